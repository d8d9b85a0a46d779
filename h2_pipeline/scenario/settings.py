"""Every key of a scenario, with its type, unit and meaning."""

import re
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field, StrictBool, ValidationInfo, field_validator, model_validator

from h2_pipeline import limits
from h2_pipeline.scenario.equipment import Pipeline, Truck
from h2_pipeline.scenario.facilities import Facility, Plant
from h2_pipeline.scenario.futures import FutureKeys, Hedge
from h2_pipeline.scenario.places import Buyer, Demand, DetourFactor, Hubs, LengthsFile, Supply, Trunk
from h2_pipeline.scenario.section import Section
from h2_pipeline.scenario.values import BelowOne, Ceiling, Name, Positive, Series, Year, Yearly, is_by_site

PIPELINE = "pipeline"  # the one mode that is not a truck type
SUPPLY = "supply"  # the one source of hydrogen that is not a plant


def _not_pipeline(name: str) -> str:
    if name.casefold() == PIPELINE:
        raise ValueError(f"a truck type cannot be called {name!r}: results use that name")
    return name


def _not_supply(name: str) -> str:
    if name.casefold() == SUPPLY:
        raise ValueError(f"a plant cannot be called {name!r}: results use that name")
    return name


class Prices(Section):
    fuel_series: Name | None = None
    """The series in `data_raw/fuel_prices/` that `from_data` means."""
    fuel_year: Year | None = None
    """The year whose mean price is taken; without it, the last full year."""
    wage_area: Name | None = None
    """The area in `data_raw/wages/` that `from_data` means."""
    wage_year: Year | None = None
    """The year of the wage; without it, the newest."""


class Penalties(Section):
    loss_usd_per_kg: Series
    """Value of hydrogen lost on the way, $/kg."""
    co2_usd_per_kg: Series
    """Price of CO2, $/kg."""
    imbalance_usd_per_kg: Series
    """Penalty on shortage and on surplus, $/kg."""


class PrintedEquations(Section):
    fleet: StrictBool = False
    """Size the fleet by trips times 2L / (speed + loading time)."""
    co2: StrictBool = False
    """Count fuel CO2 as trucks in service times the one-way length of every truck route."""
    denominator: StrictBool = False
    """Divide cost by the undiscounted kg shipped towards demand sites."""


class Solver(Section):
    name: Name = "scip"
    """The solver: `scip`, `highs`, or any other for integer programs that cvxpy finds, such as `gurobi`."""
    method: Literal["auto", "plain"] = "auto"
    """`auto` uses every accelerator that is valid for the model; `plain` gives the solver the whole model."""
    gap: BelowOne = 0.001
    """Stop once the LCOH is proven within this share of the best possible."""
    time_limit_s: Positive = 300.0
    """Stop after this many seconds, with the best plan so far and its true gap."""

    @field_validator("name")
    @classmethod
    def _installed(cls, name: str) -> str:
        if name.lower() not in ("scip", "highs"):
            from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS  # takes a second

            if name.upper() not in INSTALLED_MI_SOLVERS:
                present = ", ".join(sorted(INSTALLED_MI_SOLVERS)).lower()
                raise ValueError(f"cvxpy finds no solver {name!r} for integer programs; it finds {present}")
        return name.lower()


class Display(Section):
    currency: Name = "USD"
    """The currency's code, such as `EUR`."""
    per_usd: Annotated[Positive, Field(ge=1e-6, le=1e9)] | None = None
    """How much of it one US dollar buys."""
    mass: Literal["kg", "t"] = "kg"
    """The mass that prices are per, and the least unit of amounts."""

    @field_validator("currency")
    @classmethod
    def _code(cls, currency: str) -> str:
        if not re.fullmatch("[A-Za-z]{3}", currency):
            raise ValueError(f"expected a code of three letters, such as EUR; found {currency!r}")
        return currency.upper()

    @model_validator(mode="after")
    def _rate_fits_currency(self) -> "Display":
        if self.currency != "USD" and self.per_usd is None:
            raise ValueError(f"{self.currency} needs `per_usd`, the {self.currency} that one dollar buys")
        if self.currency == "USD" and self.per_usd not in (None, 1):
            raise ValueError(f"`per_usd` is {self.per_usd:g}, but the currency is USD; name the `currency`")
        return self


class Settings(Section):
    description: str = ""
    """One line on what the scenario asks. Not inherited."""
    on_demand: StrictBool = False
    """Keep it out of a bare `run` and of the schedules. Not inherited."""
    first_year: Year
    """First year of the plan; money is discounted to it."""
    last_year: Year
    """Last year of the plan, included."""
    dollar_year: Year | None = None
    """The year whose dollars the scenario is in. Prices `from_data` are brought to it by the price index."""
    discount_rate: BelowOne
    """Real discount rate a year, as a share."""
    salvage: StrictBool
    """Credit the part of an asset's life that lies past `last_year`."""
    network: Literal["direct", "hubs", "trunk"]
    """Which routes are candidates."""
    detour_factor: DetourFactor = 1.0
    """A route's length over the geodesic between its ends."""
    road_detour_factor: DetourFactor | None = None
    """The same for trucks; without it, `detour_factor`."""
    lengths_file: LengthsFile | None = None
    """A route file of true lengths, which replace the computed ones. A path, or `{file, unit, ...}`."""
    supply: Supply = Supply()
    """Where hydrogen is made already. With `plants` there need be none."""
    plants: dict[Annotated[Name, AfterValidator(_not_supply)], Plant] = Field(default_factory=dict)
    """Kinds of plant that may be built, by any name."""
    demand: Demand
    """Where hydrogen is wanted."""
    hubs: Hubs | None = None
    """The hubs of `network: hubs`."""
    trunk: Trunk = Trunk()
    """The corridors and terminals of `network: trunk`."""
    offtake: dict[Name, Buyer] = Field(default_factory=dict)
    """Buyers of spare hydrogen, by name."""
    prices: Prices = Prices()
    """Which ingested prices `from_data` means."""
    pipeline: Pipeline
    """Pipelines."""
    trucks: dict[Annotated[Name, AfterValidator(_not_pipeline)], Truck]
    """Truck types, by any name; `{}` for none."""
    penalties: Penalties
    """Costs that are counted but not paid to a supplier."""
    co2_ceiling_kg_per_site: Ceiling | None = None
    """Most CO2 of the routes that end at a demand site, kg a year: for all sites, or `{site: ceiling}`."""
    co2_cap_kg: Series | None = None
    """Most CO2 of the whole chain, kg a year."""
    futures: dict[Name, FutureKeys] = Field(default_factory=dict)
    """What may happen, by name. With them the plan is hedged."""
    hedge: Hedge | None = None
    """When the future is learnt, and how much the worst futures count."""
    printed_equations: PrintedEquations = PrintedEquations()
    """The paper's equations as printed, in place of the corrected ones. For replication only."""
    solver: Solver = Solver()
    """How hard to look."""
    # Left out of every dump, so that it reaches neither a fingerprint nor a record.
    display: Display = Field(default=Display(), exclude=True)
    """How the report, terminal and workbook show results. Inputs and tables stay in dollars and kg."""

    @field_validator("last_year")
    @classmethod
    def _horizon(cls, last_year: int, info: ValidationInfo) -> int:
        first_year = info.data.get("first_year", last_year)
        if last_year < first_year:
            raise ValueError(f"{last_year} is before first_year, {first_year}")
        if last_year - first_year >= limits.YEARS:
            raise ValueError(f"the horizon is longer than the limit of {limits.YEARS} years")
        return last_year

    @field_validator("trucks", "offtake", "plants")
    @classmethod
    def _in_order_of_name(cls, entries: dict[str, Any]) -> dict[str, Any]:
        return dict(sorted(entries.items()))

    @property
    def years(self) -> np.ndarray:
        return np.arange(self.first_year, self.last_year + 1)

    @property
    def terminals(self) -> dict[str, Facility]:
        """By truck type, for those that need one."""
        return {name: truck.terminal for name, truck in self.trucks.items() if truck.terminal is not None}

    @property
    def facilities(self) -> dict[str, Facility]:
        """Plants and terminals, by their dotted keys."""
        terminals = {f"trucks.{name}.terminal": terminal for name, terminal in self.terminals.items()}
        return {**{f"plants.{name}": plant for name, plant in self.plants.items()}, **terminals}

    def co2_ceiling(self, site: str) -> Yearly | None:
        """The ceiling of one demand site; None where it has none."""
        ceiling: Any = self.co2_ceiling_kg_per_site
        return ceiling.get(site) if is_by_site(ceiling) else ceiling

    def site_ceilings(self) -> dict[str, Yearly]:
        """The ceilings given site by site; empty where one ceiling holds for all."""
        ceiling: Any = self.co2_ceiling_kg_per_site
        return dict(ceiling) if is_by_site(ceiling) else {}
