"""List what a DuckDB file holds, tell an analyst's part from ours, and make their part again elsewhere."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from h2_pipeline.store.sql import attached, identifier, literal, open_database, signature

_CATALOGUES = {
    "schema": "duckdb_schemas",
    "sequence": "duckdb_sequences",
    "table": "duckdb_tables",
    "view": "duckdb_views",
    "index": "duckdb_indexes",
}
_LISTED = re.compile(r"CREATE (SCHEMA|SEQUENCE|TABLE|VIEW|(UNIQUE )?INDEX) ")
_KIND_AND_NAME = re.compile(r'CREATE (\w+) ((?:"[^"]*"|[^\s("])+)')
_SOURCE = "analysts_file"


@dataclass(frozen=True)
class Item:
    """A table, view, macro or the like."""

    file: Path
    statements: tuple[str, ...]  # make it anew, with `file` attached
    digest: str  # of its definition and its rows


@dataclass(frozen=True)
class Contents:
    ours: str  # a digest of all that we wrote
    theirs: dict[str, Item]  # by kind and name, such as `table notes`


def read_contents(file: Path) -> Contents | None:
    """None if the file is not a DuckDB file, or any of its rows cannot be read."""
    try:
        with open_database() as connection, attached(connection, file, _SOURCE):
            connection.execute(f"USE {_SOURCE}")
            try:
                items = list(_listed_items(connection, file))
                theirs = {name: item for name, item, is_ours in items if not is_ours}
                theirs |= _exported_items(connection, file)
            finally:
                connection.execute("USE memory")
    except duckdb.Error:
        return None
    return Contents(_digest(sorted(item.digest for _, item, is_ours in items if is_ours)), theirs)


def recreate(database: DuckDBPyConnection, items: Mapping[str, Item]) -> set[str]:
    """Returns the names of those that could not be made. Passes repeat, since one may need another."""
    waiting = dict(items)
    while made := [name for name, item in waiting.items() if _made(database, item)]:
        waiting = {name: item for name, item in waiting.items() if name not in made}
    return set(waiting)


def _made(database: DuckDBPyConnection, item: Item) -> bool:
    with attached(database, item.file, _SOURCE):
        try:
            for statement in ("BEGIN", *item.statements, "COMMIT"):
                database.execute(statement)
        except duckdb.Error:
            with suppress(duckdb.TransactionException):  # a failed commit has rolled itself back
                database.execute("ROLLBACK")
            return False
    return True


def _catalogue(connection: DuckDBPyConnection, function: str) -> list[dict[str, Any]]:
    found = connection.execute(f"SELECT * FROM {function}() WHERE database_name = '{_SOURCE}'")
    names = [column[0] for column in found.description]
    rows = [dict(zip(names, row, strict=True)) for row in found.fetchall()]
    return [row for row in rows if not row.get("internal")]


def _listed_items(connection: DuckDBPyConnection, file: Path) -> Iterator[tuple[str, Item, bool]]:
    columns = defaultdict(list)
    for column in _catalogue(connection, "duckdb_columns"):
        columns[column["schema_name"], column["table_name"]].append(column)
    for kind, function in _CATALOGUES.items():
        for row in _catalogue(connection, function):
            schema, name = row["schema_name"], row[f"{kind}_name"]
            if kind == "schema":
                statement = f"CREATE SCHEMA IF NOT EXISTS {identifier(name)}"
                if name not in ("main", "history"):
                    yield f"schema {name}", Item(file, (statement,), name), False
                continue
            own_columns = columns[schema, name] if kind in ("table", "view") else []
            is_ours = (row["comment"] or "").endswith(signature(schema, name))
            shown = name if schema == "main" else f"{schema}.{name}"
            yield f"{kind} {shown}", _item(connection, file, kind, row, own_columns), is_ours


def _item(
    connection: DuckDBPyConnection, file: Path, kind: str, row: dict[str, Any], columns: list[dict[str, Any]]
) -> Item:
    name = identifier(row["schema_name"], row[f"{kind}_name"])
    comments = {f"COLUMN {name}.{identifier(c['column_name'])}": c["comment"] for c in columns}
    comments[f"{kind} {name}"] = row["comment"]
    statements = [
        row["sql"],
        *(f"COMMENT ON {on} IS {literal(text)}" for on, text in comments.items() if text),
    ]
    rows = None
    if kind == "table":
        stored = ", ".join(identifier(c["column_name"]) for c in columns if not c.get("is_generated"))
        statements.append(f"INSERT INTO {name} ({stored}) SELECT {stored} FROM {_SOURCE}.{name}")
        rows = connection.execute(f"SELECT count(*), sum(hash({stored})) FROM {_SOURCE}.{name}").fetchone()
    return Item(file, tuple(statements), _digest([statements, rows]))


def _exported_items(connection: DuckDBPyConnection, file: Path) -> dict[str, Item]:
    """Macros and types, whose full definitions only an export gives."""
    kinds = "SELECT database_name, internal FROM duckdb_functions() UNION ALL "
    kinds += "SELECT database_name, internal FROM duckdb_types()"
    if not connection.execute(
        f"FROM ({kinds}) WHERE database_name = '{_SOURCE}' AND NOT internal"
    ).fetchall():
        return {}
    folder = file.with_name("export")
    connection.execute(f"COPY FROM DATABASE {_SOURCE} TO memory (SCHEMA)")
    connection.execute(f"EXPORT DATABASE memory TO {literal(folder)}")
    script = (folder / "schema.sql").read_text(encoding="utf-8")
    items = {}
    for sql in (statement.query.strip() for statement in connection.extract_statements(script)):
        if not _LISTED.match(sql):
            named = _KIND_AND_NAME.match(sql)
            items[f"{named[1].lower()} {named[2]}" if named else sql] = Item(
                file, (sql,), _digest(sql.rstrip(";"))
            )
    return items


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()
