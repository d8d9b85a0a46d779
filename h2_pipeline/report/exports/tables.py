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


def read_tables(
    database: DuckDBPyConnection, scenarios: Sequence[str], units: Mapping[str, Units]
) -> dict[str, pa.Table]:
    """The summary, the dictionary, results, then inputs. `scenarios` narrows those that have the column."""
    solved_scenarios(database, scenarios)
    declared: list[Table | View] = [*TABLES.values(), *VIEWS.values()]
    declared.sort(key=lambda table: table.name in INPUT_TABLES)
    tables = {}
    for position, table in enumerate(declared):
        narrowed = bool(scenarios) and any(column.name == "scenario" for column in table.columns)
        query = f"SELECT * FROM {table.name}" + " WHERE list_contains(?, scenario)" * narrowed
        rows = database.sql(query, params=[list(scenarios)] * narrowed).to_arrow_table()
        tables[table.name], added = with_display_columns(rows, table.columns, units)
        declared[position] = replace(table, columns=(*table.columns, *added))
    return {"summary": tables["summary"], DICTIONARY: _dictionary(declared, tables)} | tables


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
