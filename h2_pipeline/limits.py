"""Sizes past which input is refused. Each is well above real use; docs/reference/keys.md lists them."""

DATA_FILE_BYTES = 100_000_000
TABLE_CELLS = 20_000_000  # also bounds what a compressed workbook or Parquet file may expand to
YAML_BYTES = 1_000_000
YAML_DEPTH = 20
YAML_VALUES = 200_000  # after aliases are expanded
EXTENDS_DEPTH = 50
SITES = 20_000
YEARS = 200
MODEL_VARIABLES = 10_000_000
FUTURES = 1_000
SWEEP_POINTS = 100_000
