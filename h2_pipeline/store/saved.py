"""Tables that belong to no one solve: inputs, forecasts and the results of studies."""

import hashlib
from collections import defaultdict
from pathlib import Path

import pandas as pd
import pyarrow as pa

from h2_pipeline.errors import shown_path
from h2_pipeline.store import disk
from h2_pipeline.store.tables import SAVED_TABLES, Table
from h2_pipeline.store.tables.declaration import as_text

_TABLES = "tables"


def save(warehouse: Path, name: str, frame: pd.DataFrame, part: str) -> None:
    table, file = _declared(name), _file(warehouse, name, part)
    rows = table.to_arrow(frame) if len(frame.columns) else table.schema.empty_table()
    content = disk.to_parquet(rows)
    if not (file.is_file() and file.read_bytes() == content):
        disk.replace_file(warehouse, file, content)


def read(warehouse: Path, name: str, part: str) -> pd.DataFrame | None:
    table = _declared(name)
    rows = _rows(table, _file(warehouse, name, part))
    return None if rows is None else table.to_frame(rows)


def _files(warehouse: Path, table: Table) -> list[Path]:
    return sorted((warehouse / _TABLES / table.name).glob("[!.]*.parquet"))


def digest(warehouse: Path, table: Table) -> list[str]:
    """Changes whenever a part of the table does."""
    return [hashlib.sha256(file.read_bytes()).hexdigest() for file in _files(warehouse, table)]


def all_parts(warehouse: Path, table: Table) -> tuple[pa.Table, list[str]]:
    """The parts of a table as one, and a note on each that is damaged."""
    parts = {file: _rows(table, file) for file in _files(warehouse, table)}
    notes = [
        f"{shown_path(file)}: this part of {table.name} is damaged and left out until it is made again"
        for file, rows in parts.items()
        if rows is None
    ]
    sound = [table.schema.empty_table(), *(rows for rows in parts.values() if rows is not None)]
    return pa.concat_tables(_same_types(sound), promote_options="default"), notes


def _declared(name: str) -> Table:
    for table in SAVED_TABLES:
        if table.name == name:
            return table
    raise KeyError(f"{name!r} is not among the saved tables: {', '.join(t.name for t in SAVED_TABLES)}")


def _file(warehouse: Path, name: str, part: str) -> Path:
    """A part's name is the user's text, so only its hash reaches the file system."""
    stem = hashlib.sha256(part.encode(errors="backslashreplace")).hexdigest()[:24] if part else name
    return warehouse / _TABLES / name / f"{stem}.parquet"


def _rows(table: Table, file: Path) -> pa.Table | None:
    try:
        return table.conformed(disk.from_parquet(file.read_bytes()))
    except (OSError, ValueError, pa.ArrowException):
        return None


def _same_types(parts: list[pa.Table]) -> list[pa.Table]:
    """A further column that holds numbers in one part and something else in another becomes text."""
    types = defaultdict(set)
    for field in (field for part in parts for field in part.schema):
        types[field.name].add(field.type)
    return [
        pa.table(
            {name: _text(part[name]) if len(types[name]) > 1 else part[name] for name in part.column_names}
        )
        for part in parts
    ]


def _text(values: pa.ChunkedArray) -> pa.Array:
    return pa.array([None if value is None else as_text(value) for value in values.to_pylist()], pa.string())
