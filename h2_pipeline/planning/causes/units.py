"""Where one kind of plant or terminal has room in a year, or could have had."""

from enum import Enum, auto

import numpy as np
import pandas as pd

from h2_pipeline.planning.problem import Problem
from h2_pipeline.scenario import by_year
from h2_pipeline.scenario.facilities import Facility


class Stock(Enum):
    """Which units are counted on."""

    WITH_ROOM = auto()
    IN_SERVICE = auto()
    BUILDABLE = auto()  # those with room, and any that could have opened by this year
    ANY = auto()


def has_room(limit: np.ndarray | float, used: np.ndarray | float) -> np.ndarray:
    """Whether more is left than a solver's rounding."""
    return np.less(used, limit * (1 - 1e-6) - 1e-3)


class Units:
    """Every array is by site. `rows` are this facility's in the plan, and `handled_kg` what it handles."""

    def __init__(
        self, problem: Problem, year: int, facility: Facility, rows: pd.DataFrame, handled_kg: np.ndarray
    ) -> None:
        sites, settings = problem.network.sites.index, problem.settings
        opened = rows["open_year"].fillna(year) <= year
        serving = rows[opened & (rows["last_year"] >= year)]
        capacity_kg = (serving["count"] * serving["capacity_kg"]).to_numpy(float)
        capacity_kg = np.bincount(sites.get_indexer(serving["site"]), capacity_kg, len(sites))
        quickest = min(size.construction_years for size in facility.resolved_sizes().values())
        may_build = problem.fixed_starts is None
        with_room = has_room(capacity_kg, handled_kg)
        self.at = {
            Stock.WITH_ROOM: with_room,
            Stock.IN_SERVICE: capacity_kg > 0,
            Stock.BUILDABLE: with_room | (may_build and settings.first_year + quickest <= year),
            Stock.ANY: np.ones(len(sites), dtype=bool),
        }
        self.to_come = sites.isin(rows.loc[~opened, "site"]) | may_build
        direct, kwh, per_kwh = (
            by_year(value, [year])[0]
            for value in (facility.co2_kg_per_kg, facility.kwh_per_kg, facility.co2_kg_per_kwh)
        )
        self.co2_kg_per_kg = float(direct + kwh * per_kwh)
