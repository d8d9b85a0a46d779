"""Which rows an export holds, and the data dictionary that describes them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pyarrow as pa
from duckdb import DuckDBPyConnection

from h2_pipeline.report.exports.converted import with_display_columns
from h2_pipeline.report.results import solved_scenarios
from h2_pipeline.report.units import Units
from h2_pipeline.store import INPUT_TABLES, TABLES, VIEWS, Table
from h2_pipeline.store.views import View

DICTIONARY = "data_dictionary"
_NAMED = "list_contains($1, scenario)"
_IN_THEIR_SWEEPS = f"IN (SELECT sweep FROM sweep_results WHERE {_NAMED})"
_THEIRS = {
    # Another scenario's stress test solves this one too, with its own pipelines.
    "solves": f"""
        {_NAMED} AND (
            sweep IS NULL OR sweep {_IN_THEIR_SWEEPS}
            OR solve_id IN (SELECT unnest([held_solve_id, own_solve_id]) FROM stress_results WHERE {_NAMED})
        )
    """,
    "sweep_requests": "list_contains($1, request ->> 'scenario')",
    "replication": "list_has_all($1, string_split(scenarios, ', '))",
}


def read_tables(
    database: DuckDBPyConnection, scenarios: Sequence[str], units: Mapping[str, Units]
) -> dict[str, pa.Table]:
    """The summary, the dictionary, results, then inputs. `scenarios` narrows all but the inputs."""
    with_futures = solved_scenarios(database, scenarios)
    scenarios = scenarios and [*scenarios, *with_futures]
    declared: list[Table | View] = [*TABLES.values(), *VIEWS.values()]
    declared.sort(key=lambda table: table.name in INPUT_TABLES)
    tables = {}
    for position, table in enumerate(declared):
        narrowed = bool(scenarios) and table.name not in INPUT_TABLES
        query = f"SELECT * FROM {table.name}" + (f" WHERE {_is_theirs(table)}" if narrowed else "")
        rows = database.sql(query, params=[list(scenarios)] * narrowed).to_arrow_table()
        tables[table.name], added = with_display_columns(rows, table.columns, units)
        declared[position] = replace(table, columns=(*table.columns, *added))
    return {"summary": tables["summary"], DICTIONARY: _dictionary(declared, tables)} | tables


def _is_theirs(table: Table | View) -> str:
    """Whether a row is the work of the scenarios `$1`."""
    has_scenario = any(column.name == "scenario" for column in table.columns)
    return _THEIRS.get(table.name, _NAMED if has_scenario else f"sweep {_IN_THEIR_SWEEPS}")


def _dictionary(declared: list[Table | View], tables: dict[str, pa.Table]) -> pa.Table:
    entries: list[tuple[str, str | None, str | None, str]] = []
    for table in declared:
        columns = {column.name: column for column in table.columns}
        entries.append((table.name, None, None, table.description))
        for name in tables[table.name].column_names:
            if name in columns:
                entries.append((table.name, name, columns[name].type, columns[name].description))
            else:
                entries.append((table.name, name, None, getattr(table, "further_columns", "")))
    return pa.table(list(map(list, zip(*entries, strict=True))), names=["table", "column", "type", "meaning"])
