"""The answer to a `Problem`, and how good it is proven to be."""

from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import pandas as pd

from h2_pipeline.errors import RunError

Status = Literal["optimal", "time_limit"]
# Why the search ended, in the words that stand beside a status other than `optimal`.
STOP_REASONS = {
    "gap_met": "the gap asked for is proven",
    "time_limit": "it reached its time limit",
    "too_large": "the model is too large to be given to the solver whole",
    "least_regret": "the plan of least regret in this future delivers less than that of least LCOH",
    "stalled": "the solver could neither improve the plan nor prove it",
}

COST_COMPONENTS = (
    "pipeline_capital",
    "truck_capital",
    "fuel",
    "labour",
    "pipeline_maintenance",
    "conditioning",
    "loss",
    "co2",
    "imbalance",
    "salvage",
    "offtake",
    "production",
    "plant_capital",
    "plant_maintenance",
    "terminal_capital",
    "terminal_maintenance",
    "truck_maintenance",
    "station",
)
PENALTY_COMPONENTS = ("loss", "co2", "imbalance")  # counted in the LCOH, but not money paid for transport
FACILITY_COLUMNS = {
    "kind": "str",
    "name": "str",
    "site": "str",
    "size": "str",
    "count": "int64",
    "capacity_kg": "float64",
    "start_year": "Int64",
    "open_year": "Int64",
    "last_year": "int64",
    "existing": "bool",
}
PRODUCTION_COLUMNS = {
    "year": "int64",
    "site": "str",
    "source": "str",
    "produced_kg": "float64",
    "co2_kg": "float64",
}


def no_rows(columns: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(columns=list(columns)).astype(columns)


class NoPlanError(Exception):
    """The inputs allow no LCOH: nothing can be delivered, or the required lines cannot all be built."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key = key  # the scenario key most to blame
        self.cause = cause


class FalseBoundError(RunError):
    """A plan costs less than a bound allows. That is a fault in this program, never in the input."""


@dataclass(frozen=True)
class Plan:
    """The tables have the columns of the warehouse tables of the same names, without `scenario`."""

    status: Status  # `optimal` only if `gap` is within the gap asked for
    lcoh_usd_per_kg: float
    lower_bound_usd_per_kg: float  # proven: no plan has a lower LCOH
    gap: float  # (LCOH - lower bound) / |LCOH|
    total_cost_usd: float  # present value
    unmet_kg: float  # over all years, not discounted
    build_seconds: float
    solver_seconds: float
    # year, origin, destination, mode, distance_km, shipped_kg, lost_kg, co2_kg; only routes in use.
    # A terminal's CO2 stands with its trucks; that of compression is shared by kg among a site's pipelines
    flows: pd.DataFrame
    # origin, destination, size, length_km, start_year, open_year, last_year (may lie past the horizon),
    # capacity_kg_per_year, existing; an existing line has no start_year or open_year (nullable Int64)
    pipelines: pd.DataFrame
    # year, mode, bought, retired, in_service; every year and type. `retired` served last in the year before
    fleet: pd.DataFrame
    # year, component, cost_usd, present_value_usd; every year and component, but `offtake` and those after
    # it only where the scenario has such a buyer, price or facility.
    # Salvage stands in the year that its asset is paid for
    costs: pd.DataFrame
    # year, site, demand_kg, delivered_kg (demand - shortage), shortage_kg, surplus_kg; every demand site
    balances: pd.DataFrame
    # site, role, latitude, longitude, hub, produces
    sites: pd.DataFrame
    # year, buyer, site, sold_kg, revenue_usd; every year and buyer
    offtake: pd.DataFrame
    # year, site, shortage_kg, cause; only where there is a shortage
    unmet: pd.DataFrame
    stop_reason: str | None = None  # a key of STOP_REASONS; None in a record that does not say
    accelerators: str | None = None  # those that ran, between commas
    # A row for each start and each existing entry. A terminal's name is its truck type, and `capacity_kg`
    # is that of one unit; existing units have no start_year or open_year
    facilities: pd.DataFrame = field(default_factory=partial(no_rows, FACILITY_COLUMNS))
    # Only where something is made. `source` is `supply` or a plant's name
    production: pd.DataFrame = field(default_factory=partial(no_rows, PRODUCTION_COLUMNS))
    # Who pays what: `allocation` fills both once the plan has passed its audit
    pipeline_use: pd.DataFrame = field(default_factory=pd.DataFrame)
    site_costs: pd.DataFrame = field(default_factory=pd.DataFrame)
