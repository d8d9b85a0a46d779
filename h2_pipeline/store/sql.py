"""Opening DuckDB, and names and paths as SQL text for the statements that take no parameters."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

_OLDEST_CLIENT = "v1.0.0"


def open_database(file: Path | None = None) -> duckdb.DuckDBPyConnection:
    """A file that any DuckDB from 1.0 on can open, or without `file` a database in memory."""
    settings = {"storage_compatibility_version": _OLDEST_CLIENT, "autoinstall_known_extensions": False}
    return duckdb.connect(file or ":memory:", config=settings)  # type: ignore[arg-type]


@contextmanager
def attached(connection: duckdb.DuckDBPyConnection, file: Path, name: str) -> Iterator[None]:
    attach(connection, file, name)
    yield
    connection.execute(f"DETACH {identifier(name)}")


def attach(connection: duckdb.DuckDBPyConnection, file: Path, name: str) -> None:
    connection.execute(f"ATTACH {literal(file)} AS {identifier(name)} (TYPE duckdb, READ_ONLY)")


def signature(schema: str, name: str) -> str:
    """Ends the comment of each of our tables and views, and so tells them from an analyst's."""
    return f" (h2-pipeline rewrites {schema}.{name}.)"


def identifier(*parts: str) -> str:
    return ".".join('"' + part.replace('"', '""') + '"' for part in parts)


def literal(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"
