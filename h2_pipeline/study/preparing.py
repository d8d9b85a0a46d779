"""A scenario file and the raw data -> a `Problem`, stage by stage, with the files that it rests on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from h2_pipeline import sources
from h2_pipeline.errors import Faults, InputError
from h2_pipeline.forecast import CountyData, Market, forecast_market, uses_counties
from h2_pipeline.network import HubLayout, build_network, place_hubs
from h2_pipeline.planning import Problem
from h2_pipeline.planning.problem import Future
from h2_pipeline.scenario import FROM_DATA, Scenario, SiteFiles, read_scenario
from h2_pipeline.study.fingerprint import fingerprint
from h2_pipeline.study.futures import given_futures
from h2_pipeline.study.raw_data import RawData

# A truck's key -> the table that `from_data` reads, how, and the keys under `prices` that choose the row.
_PRICES = {
    "fuel_usd_per_litre": ("fuel_price_series", sources.fuel_price, "fuel_series", "fuel_year"),
    "wage_usd_per_hour": ("wages", sources.wage, "wage_area", "wage_year"),
}
PRICE_TABLES = (*(table for table, *_ in _PRICES.values()), "price_index")
COUNTY_TABLES = ("counties", "county_regions", "population", "population_forecast")


@dataclass(frozen=True)
class Draft:
    """A scenario on its way to a problem. Each stage carries the one before, so stages never mix."""

    scenario: Scenario
    file_hashes: Mapping[str, str]


@dataclass(frozen=True)
class WithFiles(Draft):
    files: SiteFiles


@dataclass(frozen=True)
class WithMarket(Draft):
    market: Market


@dataclass(frozen=True)
class WithHubs(WithMarket):
    hubs: HubLayout


@dataclass(frozen=True)
class Prepared(Draft):
    """A scenario that is ready to solve."""

    problem: Problem
    rule: Any = None  # further constraints, as `solve_problem` takes them; its repr must say all that it does
    futures: Mapping[str, "Prepared"] = field(default_factory=dict)

    @property
    def unhedged(self) -> "Prepared":
        """The scenario without its futures."""
        settings = self.problem.settings.model_copy(update={"futures": {}, "hedge": None})
        problem = replace(self.problem, settings=settings, futures=())
        return Prepared(replace(self.scenario, settings=settings), self.file_hashes, problem)

    def refuse_futures(self, what: str) -> None:
        if self.futures:
            cause = f"{what} needs a single plan, but {self.scenario.name} has one for each future"
            raise InputError(self.scenario.fault("hedge", f"{cause}; use a scenario without them"))

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.problem, self.rule)


def prepare(path: Path, raw: RawData, overrides: Mapping[str, Any] | None = None) -> Prepared:
    return prepare_draft(read_draft(path, raw, overrides), raw)


def prepare_draft(draft: Draft, raw: RawData) -> Prepared:
    """Every stage in turn. The faults of all that can run come in one report."""
    values: dict[str, Any] = {SCENARIO_FILE: draft}
    faults = Faults()
    for name, stage in STAGES.items():
        if values.keys() >= set(stage.needs):
            if stage.stand_in:
                values[name] = stage.stand_in(draft)
            with faults.collecting():
                values[name] = stage.make(*(values[need] for need in stage.needs), raw)
    faults.raise_any()
    return values[PREPARED]


def read_draft(path: Path, raw: RawData, overrides: Mapping[str, Any] | None = None) -> Draft:
    scenario = read_scenario(path, overrides)
    return Draft(scenario, raw.hashes_of(scenario.files))


def read_site_files(draft: Draft, raw: RawData) -> WithFiles:
    """The tables of sites and routes that the scenario names, as a planner saved them."""
    files = draft.files if isinstance(draft, WithFiles) else SiteFiles(draft.scenario)
    opened = [path for file in files.read_all() for path in file.receipt.files]
    return WithFiles(draft.scenario, raw.hashes_of(opened), files)


def add_prices(draft: Draft, raw: RawData) -> Draft:
    """The scenario with the ingested diesel price and wage in place of `from_data`, in its own dollars."""
    scenario, hashes = draft.scenario, dict(draft.file_hashes)
    trucks, origins = dict(scenario.settings.trucks), dict(scenario.origins)
    faults, looked_up = Faults(), set()
    for key, (table, *_) in _PRICES.items():
        users = [name for name, truck in trucks.items() if getattr(truck, key) == FROM_DATA]
        if not users:
            continue
        with faults.collecting():
            quote = _quote(scenario, raw, key)
            hashes |= raw[table].file_hashes
            basis, dollar_year = "published", scenario.settings.dollar_year
            if dollar_year is not None and dollar_year != quote.year:
                basis, quote = "derived", _deflated(scenario, raw, quote, dollar_year)
                hashes |= raw["price_index"].file_hashes
            looked_up.add(key)
            for name in users:
                trucks[name] = trucks[name].model_copy(update={key: quote.value})
                where = ("trucks", name, key)
                origins[where] = replace(origins[where], basis=basis, source=quote.source)
    faults.raise_any()
    settings = scenario.settings.model_copy(update={"trucks": trucks})
    return Draft(
        replace(scenario, settings=settings, origins=origins, looked_up=frozenset(looked_up)), hashes
    )


def add_market(draft: Draft, read: WithFiles, raw: RawData) -> WithMarket:
    """Hydrogen demand and supply by site and year, from the population forecast or from site files."""
    scenario = draft.scenario
    tables = [raw[name] for name in COUNTY_TABLES] if uses_counties(scenario.settings) else []
    counties = CountyData(*(table.rows for table in tables)) if tables else None
    hashes = {file: digest for table in tables for file, digest in table.file_hashes.items()}
    hashes |= {**draft.file_hashes, **read.file_hashes}
    return WithMarket(scenario, hashes, forecast_market(scenario, counties, read.files))


def add_hubs(draft: WithMarket, _: RawData) -> WithHubs:
    """Hubs, found by K-means or given, and the sites that each serves. None unless `network: hubs`."""
    hubs = place_hubs(draft.scenario, draft.market.demand)
    return WithHubs(draft.scenario, draft.file_hashes, draft.market, hubs)


def add_network(draft: WithHubs, read: WithFiles, raw: RawData) -> Prepared:
    """The routes on which pipelines may be built and trucks may run, with their lengths, in each future."""
    network = build_network(draft.scenario, draft.market, draft.hubs, read.files)
    given, hashes, futures = given_futures(draft.scenario, raw.data_raw), dict(draft.file_hashes), {}

    def prepared(scenario: Scenario) -> Prepared:
        return prepare_draft(WithFiles(scenario, hashes, read.files.shared_with(scenario)), raw)

    for future in given:
        with future.named_in_faults():
            own = prepared(future.of(draft.scenario))
            if future.moves_hubs(own.problem.network, network):
                own = prepared(future.of(draft.scenario, draft.hubs))
        futures[future.name] = own
        hashes = {**own.file_hashes, **raw.hashes_of(filter(Path.is_file, [future.origin.file]))}
    problems = tuple(Future(one.name, one.probability, futures[one.name].problem) for one in given)
    return Prepared(
        draft.scenario, hashes, Problem(draft.scenario.settings, network, futures=problems), futures=futures
    )


@dataclass(frozen=True)
class Stage:
    """`make` takes the values of the stages in `needs`, then the raw data, of which it reads `tables`."""

    make: Callable[..., Draft]
    needs: tuple[str, ...]
    tables: tuple[str, ...] = ()
    # What later stages take if this one is at fault, so that their own faults are found too.
    stand_in: Callable[[Draft], Draft] | None = None


# In order, under their asset keys. The Dagster graph, the commands and the Python API all follow this.
SCENARIO_FILE, PREPARED = "data_raw/scenarios", "candidate_network"
STAGES = {
    "scenario_settings": Stage(add_prices, (SCENARIO_FILE,), PRICE_TABLES, stand_in=lambda draft: draft),
    "site_files": Stage(
        read_site_files,
        (SCENARIO_FILE,),
        stand_in=lambda draft: WithFiles(draft.scenario, {}, SiteFiles(draft.scenario)),
    ),
    "demand_forecast": Stage(add_market, ("scenario_settings", "site_files"), COUNTY_TABLES),
    "hubs": Stage(add_hubs, ("demand_forecast",)),
    PREPARED: Stage(add_network, ("hubs", "site_files"), (*PRICE_TABLES, *COUNTY_TABLES)),
}


def _quote(scenario: Scenario, raw: RawData, key: str) -> sources.Quote:
    table, look_up, choice_key, year_key = _PRICES[key]
    choice, year = getattr(scenario.settings.prices, choice_key), getattr(scenario.settings.prices, year_key)
    if choice is None:
        raise InputError(scenario.fault(f"prices.{choice_key}", f"is missing, and {key} is {FROM_DATA}"))
    rows = raw[table].rows
    try:
        return look_up(rows, choice, year)
    except LookupError as error:
        at_fault = year_key if year is not None and str(year) in str(error) else choice_key
        raise InputError(scenario.fault(f"prices.{at_fault}", str(error))) from None


def _deflated(scenario: Scenario, raw: RawData, quote: sources.Quote, dollar_year: int) -> sources.Quote:
    try:
        return sources.in_dollars_of(dollar_year, quote, raw["price_index"].rows)
    except LookupError as error:
        raise InputError(scenario.fault("dollar_year", str(error))) from None
