"""Read the DuckDB file, whoever else has it open."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb

from h2_pipeline.errors import Fault, InputError
from h2_pipeline.store.analysts import snapshot
from h2_pipeline.store.analysts.open_files import has_writer, is_empty
from h2_pipeline.store.sql import attach, identifier


@contextmanager
def connect(database: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """Attaches the file: `duckdb.connect` would hand back a replaced one that this process still has open."""
    if not database.is_file():
        raise InputError(Fault(database, "", "does not exist; `h2-pipeline run` makes it"))
    with ExitStack() as copies, duckdb.connect() as connection:
        if not _attached_in_place(connection, database):
            folder = Path(copies.enter_context(tempfile.TemporaryDirectory(prefix="h2-pipeline-")))
            copy = snapshot.take(database, snapshot.own_log(database), folder / "copy")
            try:
                attach(connection, copy.file, database.stem)
            except duckdb.Error:
                cause = "is damaged; `h2-pipeline run` rebuilds it without solving again"
                raise InputError(Fault(database, "", cause)) from None
        connection.execute(f"USE {identifier(database.stem)}")
        yield connection


def _attached_in_place(connection: duckdb.DuckDBPyConnection, database: Path) -> bool:
    if is_empty(snapshot.log_path(database)) and not has_writer(database):
        with suppress(duckdb.Error):
            attach(connection, database, database.stem)
            return True
    return False
