"""Whether a plan's tables are whole and speak of this scenario."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from h2_pipeline.planning.audit.rules import GRAM, Violation, Violations, wherever
from h2_pipeline.planning.plan import COST_COMPONENTS, Plan
from h2_pipeline.planning.problem import Problem


@dataclass(frozen=True)
class _Layout:
    keys: tuple[str, ...]
    amounts: tuple[str, ...] = ()  # never negative
    signed: tuple[str, ...] = ()
    others: tuple[str, ...] = ()
    complete: bool = False  # a row for every combination of its keys


_LAYOUTS = {
    "flows": _Layout(
        ("year", "origin", "destination", "mode"), ("distance_km", "shipped_kg", "lost_kg", "co2_kg")
    ),
    "pipelines": _Layout(
        ("origin", "destination", "size", "start_year"),
        ("length_km", "open_year", "last_year", "capacity_kg_per_year"),
        others=("existing",),
    ),
    "fleet": _Layout(("year", "mode"), ("bought", "retired", "in_service"), complete=True),
    "costs": _Layout(("year", "component"), signed=("cost_usd", "present_value_usd"), complete=True),
    "balances": _Layout(
        ("year", "site"), ("demand_kg", "delivered_kg", "shortage_kg", "surplus_kg"), complete=True
    ),
    "sites": _Layout(("site",), signed=("latitude", "longitude"), others=("role", "hub"), complete=True),
    "offtake": _Layout(("year", "buyer"), ("sold_kg", "revenue_usd"), others=("site",), complete=True),
    "unmet": _Layout(("year", "site"), ("shortage_kg",), others=("cause",)),
    "facilities": _Layout(
        ("kind", "name", "site", "size", "start_year"),
        ("count", "capacity_kg", "open_year", "last_year"),
        others=("existing",),
    ),
    "production": _Layout(("year", "site", "source"), ("produced_kg", "co2_kg")),
}
_FIGURES = ("lcoh_usd_per_kg", "lower_bound_usd_per_kg", "gap", "total_cost_usd", "unmet_kg")


def check_tables(problem: Problem, plan: Plan) -> list[Violation]:
    found = [
        Violation("missing_values", f"{figure} is {getattr(plan, figure)}")
        for figure in _FIGURES
        if not isfinite(getattr(plan, figure))
    ]
    for name, names in _known_names(problem).items():
        table, layout = getattr(plan, name), _LAYOUTS[name]
        found += (
            list(_columns(name, table, layout))
            or list(_values(name, table, layout))
            or list(_rows(name, table, layout, names))
        )
    return found or list(_unknown_units(problem, plan.facilities))


def facilities_of(problem: Problem) -> dict[tuple[str, str], Any]:
    """By kind and name."""
    settings = problem.settings
    plants = {("plant", name): plant for name, plant in settings.plants.items()}
    return plants | {("terminal", name): t.terminal for name, t in settings.trucks.items() if t.terminal}


def components_of(problem: Problem) -> list[str]:
    """Those that the scenario has a buyer, a price or a facility for."""
    settings, trucks = problem.settings, problem.settings.trucks.values()

    def priced(prices: Iterable[Any]) -> bool:
        maps = (price if isinstance(price, dict) else {0: price} for price in prices)
        return any(np.interp(settings.years, list(price), list(price.values())).any() for price in maps)

    has_terminal = any(truck.terminal for truck in trucks)
    optional = {
        "offtake": settings.offtake,
        "production": settings.plants or problem.network.production_usd_per_kg.to_numpy().any(),
        "plant_capital": settings.plants,
        "plant_maintenance": settings.plants,
        "terminal_capital": has_terminal,
        "terminal_maintenance": has_terminal,
        "truck_maintenance": priced(truck.maintenance_usd_per_km for truck in trucks),
        "station": priced([settings.pipeline.station_usd_per_kg, *(t.station_usd_per_kg for t in trucks)]),
    }
    return [name for name in COST_COMPONENTS if optional.get(name, True)]


def _unknown_units(problem: Problem, table: pd.DataFrame) -> Violations:
    facilities = facilities_of(problem)
    for kind, name, size in table[["kind", "name", "size"]].drop_duplicates().to_numpy():
        if (kind, name) not in facilities or size not in (facilities[kind, name].sizes or ["standard"]):
            yield Violation("unknown_names", f"facilities has an unknown unit: {kind}, {name}, {size}")


def _known_names(problem: Problem) -> dict[str, dict[str, pd.Index]]:
    """What each key column of each table may hold."""
    settings, network = problem.settings, problem.network
    years = pd.RangeIndex(settings.first_year, settings.last_year + 1)
    sites = network.sites.index
    ends = {"origin": sites, "destination": sites}
    return {
        "flows": {"year": years, **ends, "mode": pd.Index(["pipeline", *settings.trucks])},
        "pipelines": {**ends, "size": pd.Index(list(settings.pipeline.sizes) or ["standard"])},
        "fleet": {"year": years, "mode": pd.Index(list(settings.trucks))},
        "costs": {"year": years, "component": pd.Index(components_of(problem))},
        "balances": {"year": years, "site": network.demand_kg.index},
        "sites": {"site": sites},
        "offtake": {"year": years, "buyer": pd.Index(list(settings.offtake))},
        "unmet": {"year": years, "site": network.demand_kg.index},
        "facilities": {"site": sites},
        "production": {"year": years, "site": sites, "source": pd.Index(["supply", *settings.plants])},
    }


def _columns(name: str, table: pd.DataFrame, layout: _Layout) -> Violations:
    numbers = (*layout.amounts, *layout.signed, "year", "start_year")
    kinds = table.dtypes.to_dict()
    for column in (*layout.keys, *layout.amounts, *layout.signed, *layout.others):
        if column not in kinds:
            yield Violation("columns", f"{name} has no column {column}")
        elif len(table) and column in numbers and not pd.api.types.is_numeric_dtype(kinds[column]):
            yield Violation("columns", f"{name}.{column} holds {kinds[column]}, not numbers")


def _values(name: str, table: pd.DataFrame, layout: _Layout) -> Violations:
    def cells(rule: str, column: str, broken: np.ndarray) -> list[Violation]:
        return wherever(
            rule, broken, lambda row: f"{name}.{column} is {table[column].iloc[row]} in row {row}"
        )

    for column in (*layout.keys, *layout.others, *layout.amounts, *layout.signed):
        if column in layout.keys or column in layout.others:
            missing = np.asarray(table[column].array.isna())
        else:
            numbers = table[column].to_numpy(float, na_value=np.nan)
            missing = ~np.isfinite(numbers)
            yield from cells("negative_amounts", column, (numbers < -GRAM) & (column in layout.amounts))
        if column in ("start_year", "open_year"):
            missing = missing & ~table["existing"].to_numpy(bool, na_value=False)
        if column != "hub":
            yield from cells("missing_values", column, missing)


def _rows(name: str, table: pd.DataFrame, layout: _Layout, names: Mapping[str, pd.Index]) -> Violations:
    codes = np.array([known.get_indexer(table[column]) for column, known in names.items()])
    columns = list(names)

    def keys(row: int) -> str:
        return ", ".join(str(table[column].iloc[row]) for column in layout.keys)

    if (codes < 0).any():
        yield from wherever(
            "unknown_names", codes < 0, lambda n, row: f"{name} has an unknown {columns[n]}: {keys(row)}"
        )
        return
    shape = [len(known) for known in names.values()]
    if name == "pipelines":  # a line may be rebuilt, so its start is part of its identity
        repeated = table.duplicated(list(layout.keys)).to_numpy()
    elif name == "facilities":  # existing units of one size may retire in different years
        repeated = table.duplicated([*layout.keys, "last_year"]).to_numpy()
    else:
        repeated = pd.Index(np.ravel_multi_index(tuple(codes), np.maximum(shape, 1).tolist())).duplicated()
    yield from wherever("duplicate_rows", repeated, lambda row: f"{name} repeats {keys(row)}")
    if layout.complete:
        absent = np.ones(shape, dtype=bool)
        absent[tuple(codes)] = False

        def lacking(*at: int) -> str:
            return f"{name} lacks " + ", ".join(str(x[n]) for x, n in zip(names.values(), at, strict=True))

        yield from wherever("missing_rows", absent, lacking)
