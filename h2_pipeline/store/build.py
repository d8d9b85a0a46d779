"""Fill a new DuckDB file from the record."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
from duckdb import DuckDBPyConnection

from h2_pipeline.store import saved
from h2_pipeline.store.archive import DamagedRecordError, Entry
from h2_pipeline.store.record import Record, standing
from h2_pipeline.store.sql import attached, identifier, literal, open_database, signature
from h2_pipeline.store.tables import SAVED_TABLES, TABLES, Column, Table, results
from h2_pipeline.store.tables.declaration import as_text
from h2_pipeline.store.tables.solves import SOLVE_ID, SOLVES, SUMMARY
from h2_pipeline.store.views import VIEWS

Fingerprints = Mapping[str, str | None]
_SOLVES_AT_ONCE = 100  # bounds the memory that a rebuild takes
_VIEW_TERMS = {
    "main": {"key": "scenario", "solves": "main.summary"},
    "history": {"key": "solve_id, scenario", "solves": "main.solves"},
}


def shown_solves(records: Sequence[Record], fingerprints: Fingerprints) -> list[tuple[Record, str]]:
    """The record to show for each scenario or future, with its freshness. `records` are oldest first."""
    newest: dict[str, Record] = {}
    current: dict[str, Record] = {}
    for record in standing(records):
        newest[record.source] = record
        if record.fingerprint == fingerprints.get(record.source):
            current[record.source] = record
    shown = [
        (current[name], "current")
        if name in current
        else (last, "stale" if name in fingerprints else "removed")
        for name, last in sorted(newest.items())
    ]
    by_id = {record.solve_id: record for record in records}
    return [(by_id[solve_id], freshness) for record, freshness in shown for solve_id in record.solve_ids]


def declare(database: DuckDBPyConnection, scratch: Path) -> None:
    """Create every table and view, empty."""
    (file := scratch / "declared").write_bytes(_declared())
    [(name,)] = database.execute("SELECT current_database()").fetchall()
    with attached(database, file, "declared"):
        database.execute(f"COPY FROM DATABASE declared TO {identifier(name)} (SCHEMA)")


def fill(
    database: DuckDBPyConnection,
    warehouse: Path,
    entries: list[Entry],
    fingerprints: Fingerprints,
    previous: Path | None,
) -> list[str]:
    """Fill the tables that `declare` has made. Returns a note on each damaged file.

    `previous` is an earlier file of the same layout, known to be intact. Its history is quicker to copy than
    thousands of Parquet files are to read.
    """
    copied = _copy_history(database, previous, entries) if previous else set()
    database.execute("BEGIN")
    damage = _read_history(database, [entry for entry in entries if entry.record.solve_id not in copied])
    records = [entry.record for entry in entries if entry.record.solve_id not in damage]
    notes = list(damage.values())
    _fill_solves(database, SOLVES, [vars(record) for record in records])
    shown = [vars(record) | {"freshness": mark} for record, mark in shown_solves(records, fingerprints)]
    _fill_solves(database, SUMMARY, shown)
    for table in results.TABLES:
        database.execute(
            f"INSERT INTO main.{table.name} SELECT * EXCLUDE (solve_id) FROM history.{table.name} "
            "WHERE solve_id IN (SELECT solve_id FROM summary) ORDER BY scenario, rowid"
        )
    for table in SAVED_TABLES:
        rows, damaged_parts = saved.all_parts(warehouse, table)
        if table.further_columns:
            _create(database, "main", table, (*table.columns, *_further_columns(table, rows)))
        _insert(database, "main", table, rows)
        notes += damaged_parts
    database.execute("COMMIT")
    return notes


def row_counts(database: DuckDBPyConnection) -> dict[str, int]:
    counts = " UNION ALL ".join(f"SELECT '{name}', count(*) FROM main.{name}" for name in TABLES)
    return dict(database.execute(counts).fetchall())


@cache
def _declared() -> bytes:
    """A file without rows. To comment on each column takes a third of a rebuild; to copy them, no time."""
    with TemporaryDirectory() as folder:
        with open_database(file := Path(folder, "empty.duckdb")) as database:
            database.execute("BEGIN; CREATE SCHEMA history")
            for table in results.TABLES:
                _create(database, "history", table, (SOLVE_ID, *table.columns))
            for table in TABLES.values():
                _create(database, "main", table, table.columns)
            _create_views(database)
            database.execute("COMMIT; CHECKPOINT")
        return file.read_bytes()


def _copy_history(database: DuckDBPyConnection, previous: Path, entries: list[Entry]) -> set[str]:
    with attached(database, previous, "previous"):
        held = {
            solve_id for (solve_id,) in database.execute("SELECT solve_id FROM previous.solves").fetchall()
        }
        wanted = held & {entry.record.solve_id for entry in entries}
        database.register("wanted", pa.table({"solve_id": pa.array(list(wanted), pa.string())}))
        for table in results.TABLES:
            database.execute(
                f"INSERT INTO history.{table.name} SELECT * FROM previous.history.{table.name} "
                "WHERE solve_id IN (FROM wanted) ORDER BY rowid"
            )
        database.unregister("wanted")
    return wanted


def _read_history(database: DuckDBPyConnection, entries: list[Entry]) -> dict[str, str]:
    """Returns a note for each solve that is left out."""
    damage = {}
    for first in range(0, len(entries), _SOLVES_AT_ONCE):
        batch = []
        for entry in entries[first : first + _SOLVES_AT_ONCE]:
            try:
                batch.append([_history_rows(entry, table) for table in results.TABLES])
            except DamagedRecordError as error:
                damage[entry.record.solve_id] = str(error)
        for table, parts in zip(results.TABLES, zip(*batch, strict=True), strict=False):
            _insert(database, "history", table, pa.concat_tables(parts).combine_chunks())
    return damage


def _history_rows(entry: Entry, table: Table) -> pa.Table:
    rows = entry.rows(table.name)
    return rows.add_column(0, "solve_id", pa.repeat(pa.scalar(entry.record.solve_id, pa.string()), len(rows)))


def _fill_solves(database: DuckDBPyConnection, table: Table, solves: list[dict]) -> None:
    values = {
        column.name: [
            as_text(row[column.name]) if column.type == "JSON" else row[column.name] for row in solves
        ]
        for column in table.columns
    }
    _insert(database, "main", table, pa.table(values, schema=table.schema))


def _further_columns(table: Table, rows: pa.Table) -> list[Column]:
    """DuckDB ignores case in names, so one that differs from another only in case gets a number."""
    taken = {name.lower() for name in table.column_names}
    columns = []
    for field in list(rows.schema)[len(table.columns) :]:
        name = stem = field.name.replace("\0", "") or "column"
        number = 1
        while name.lower() in taken:
            number += 1
            name = f"{stem}_{number}"
        taken.add(name.lower())
        kind = {pa.float64(): "DOUBLE", pa.bool_(): "BOOLEAN"}.get(field.type, "VARCHAR")
        columns.append(Column(name, kind, table.further_columns or "", nullable=True))
    return columns


def _create(database: DuckDBPyConnection, schema: str, table: Table, columns: tuple[Column, ...]) -> None:
    declared = ", ".join(f"{identifier(column.name)} {column.type}" for column in columns)
    database.execute(f"CREATE OR REPLACE TABLE {schema}.{table.name} ({declared})")
    _comment(database, "TABLE", schema, table.name, table.description, columns)


def _insert(database: DuckDBPyConnection, schema: str, table: Table, rows: pa.Table) -> None:
    if len(rows):
        database.register("new_rows", rows.rename_columns([f"c{n}" for n in range(rows.num_columns)]))
        database.execute(f"INSERT INTO {schema}.{table.name} SELECT * FROM new_rows")
        database.unregister("new_rows")


def _create_views(database: DuckDBPyConnection) -> None:
    for view in VIEWS.values():
        for schema in view.schemas:
            query = view.query.format(schema=schema, **_VIEW_TERMS[schema])
            database.execute(f"CREATE VIEW {schema}.{view.name} AS {query}")
            columns = (SOLVE_ID, *view.columns) if schema == "history" else view.columns
            _comment(database, "VIEW", schema, view.name, view.description, columns)


def _comment(
    database: DuckDBPyConnection, kind: str, schema: str, name: str, text: str, columns: Iterable[Column]
) -> None:
    comments = {f"COLUMN {identifier(schema, name, column.name)}": column.description for column in columns}
    comments[f"{kind} {schema}.{name}"] = text + signature(schema, name)
    database.execute(";".join(f"COMMENT ON {what} IS {literal(said)}" for what, said in comments.items()))
