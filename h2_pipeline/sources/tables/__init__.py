"""The one reader of tabular files: bytes -> sheets of cells -> a table with checked columns."""
