"""Sharing the DuckDB file with analysts who hold it open and keep work of their own in it."""
