"""The solved scenarios that a report or an export is about, as read from the warehouse."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from h2_pipeline.errors import Fault, InputError, suggestion
from h2_pipeline.report.units import DOLLARS_AND_KG, Units, read_units
from h2_pipeline.scenario import by_year
from h2_pipeline.store import RESULT_TABLES, TABLES, VIEWS
from h2_pipeline.store.tables import why

_SCENARIO_VIEWS = [name for name, view in VIEWS.items() if view.columns[0].name == "scenario"]
_FUTURES = """
    SELECT scenario, list(scenario || '/' || future ORDER BY probability DESC, rowid)
    FROM hedge_futures GROUP BY 1
"""
_ANY_EXPLORATION = "SELECT 1 FROM sweep_results UNION SELECT 1 FROM stress_results"


@dataclass(frozen=True)
class Result:
    """One scenario's row of `summary`, and its rows of every result table and view."""

    summary: Any  # a named tuple
    settings: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    units: Units

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    @property
    def name(self) -> str:
        return self.summary.scenario

    @property
    def printed_equations(self) -> list[str]:
        return [name for name, on in self.settings.get("printed_equations", {}).items() if on]

    @property
    def years(self) -> list[int]:
        return list(range(self.summary.first_year, self.summary.last_year + 1))

    @property
    def new_pipelines(self) -> pd.DataFrame:
        pipelines = self["pipelines"]
        return pipelines[~pipelines["existing"]].sort_values(["start_year", "origin", "destination", "size"])

    @property
    def yearly_co2_kg(self) -> pd.Series:
        return self.yearly("flows", "co2_kg") + self.yearly("production", "co2_kg")

    @staticmethod
    def in_years(setting: Any, years: Sequence[int] | np.ndarray) -> np.ndarray:
        """A number or a `{year: value}` map of `settings`, whose years JSON has made text."""
        is_map = isinstance(setting, dict)
        return by_year({int(year): value for year, value in setting.items()} if is_map else setting, years)

    def yearly(self, table: str, column: str) -> pd.Series:
        """The column's total in every year of the plan."""
        return self[table].groupby("year")[column].sum().reindex(self.years, fill_value=0)

    def yearly_by(self, table: str, column: str, kind: str = "mode") -> pd.DataFrame:
        """The same, with a column for each value of `kind`."""
        totals = self[table].groupby(["year", kind])[column].sum().unstack(fill_value=0)
        return totals.reindex(self.years, fill_value=0)


def solved_scenarios(
    database: DuckDBPyConnection, names: Sequence[str] = (), *, most_futures: int | None = None
) -> list[str]:
    """`names`, if each has been solved. Without names, all: the planner's everyday scenarios first.

    A hedged scenario stands for its futures, the likeliest first.
    """
    futures = dict(database.execute(_FUTURES).fetchall())
    rows = database.execute(
        "SELECT DISTINCT coalesce(summary.hedge, summary.scenario), freshness = 'removed', "
        "coalesce(settings ->> 'on_demand', '') = 'true' "
        "FROM summary JOIN solves USING (solve_id)"
    ).fetchall()
    solved = [name for name, *_ in sorted(rows, key=lambda row: (*row[1:], _natural_order(row[0])))]
    if not solved and not database.execute(_ANY_EXPLORATION).fetchall():
        raise InputError(Fault("the warehouse", "", "holds no results yet; `h2-pipeline run` makes them"))
    known = [*solved, *chain(*futures.values())]
    if unknown := [name for name in names if name not in known]:
        cause = "is not a solved scenario (`h2-pipeline run` solves them)"
        raise InputError(*(Fault(repr(name), "", cause + suggestion(name, known)) for name in unknown))
    return list(dict.fromkeys(chain(*(futures.get(name, [name])[:most_futures] for name in names or solved))))


def read_results(database: DuckDBPyConnection, names: Sequence[str]) -> list[Result]:
    tables: dict[str, dict[str, pd.DataFrame]] = {name: {} for name in names}
    for table in (*RESULT_TABLES, *_SCENARIO_VIEWS, "scenario_notes", *(table.name for table in why.TABLES)):
        rows = database.execute(f"SELECT * FROM {table} WHERE list_contains(?, scenario)", [names]).df()
        positions = rows.groupby("scenario").indices
        for name in names:
            tables[name][table] = rows.iloc[positions.get(name, [])]
    summaries = database.execute(
        "SELECT summary.*, settings FROM summary JOIN solves USING (solve_id) "
        "WHERE list_contains($1, summary.scenario) ORDER BY list_position($1, summary.scenario)",
        [names],
    ).df()
    units = read_units(database)
    return [
        Result(row, json.loads(row.settings), tables[row.scenario], units.get(row.scenario, DOLLARS_AND_KG))
        for row in summaries.itertuples(index=False)
    ]


def rows_about(
    database: DuckDBPyConnection, table: str, scenarios: Sequence[str], order: str
) -> pd.DataFrame:
    """The declared columns of a table, in the rows of `scenarios`, or in all."""
    columns = ", ".join(TABLES[table].column_names)
    query = f"SELECT {columns} FROM {table} WHERE len($1) = 0 OR list_contains($1, scenario) ORDER BY {order}"
    return TABLES[table].to_frame(database.sql(query, params=[list(scenarios)]).to_arrow_table())


def _natural_order(name: str) -> list[str | int]:
    """S2 before S10, and capitals before small letters, as in a listing of the files."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"(\d+)", name))]
