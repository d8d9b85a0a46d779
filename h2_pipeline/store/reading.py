"""Read the DuckDB file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from h2_pipeline.errors import Fault, InputError


@contextmanager
def connect(database: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    if not database.is_file():
        raise InputError(Fault(database, "", "there are no results yet; `h2-pipeline run` makes them"))
    with duckdb.connect(database, read_only=True) as connection:
        yield connection
