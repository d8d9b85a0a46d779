"""A scenario file and the raw data -> a `Problem`, stage by stage, with the files that it rests on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from h2_pipeline import sources
from h2_pipeline.errors import Faults, InputError
from h2_pipeline.forecast import CountyData, Market, forecast_market, uses_counties
from h2_pipeline.network import HubLayout, build_network, place_hubs
from h2_pipeline.planning import Problem
from h2_pipeline.scenario import FROM_DATA, Scenario, read_scenario
from h2_pipeline.study.fingerprint import fingerprint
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
class WithMarket(Draft):
    market: Market


@dataclass(frozen=True)
class WithHubs(WithMarket):
    hubs: HubLayout


@dataclass(frozen=True)
class Prepared(Draft):
    """A scenario that is ready to solve."""

    problem: Problem

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.problem)


def prepare(path: Path, raw: RawData, overrides: Mapping[str, Any] | None = None) -> Prepared:
    return prepare_draft(read_draft(path, raw, overrides), raw)


def prepare_draft(draft: Draft, raw: RawData) -> Prepared:
    faults = Faults()
    with faults.collecting():
        draft = add_prices(draft, raw)
    with faults.collecting():
        prepared = add_network(add_hubs(add_market(draft, raw)), raw)
    faults.raise_any()
    return prepared


def read_draft(path: Path, raw: RawData, overrides: Mapping[str, Any] | None = None) -> Draft:
    scenario = read_scenario(path, overrides)
    return Draft(scenario, raw.hashes_of(scenario.files))


def add_prices(draft: Draft, raw: RawData) -> Draft:
    """Put the ingested prices in place of `from_data`, and note where each came from."""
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


def add_market(draft: Draft, raw: RawData) -> WithMarket:
    scenario, settings = draft.scenario, draft.scenario.settings
    tables = [raw[name] for name in COUNTY_TABLES] if uses_counties(settings) else []
    market = forecast_market(scenario, CountyData(*(table.rows for table in tables)) if tables else None)
    hashes = {file: digest for table in tables for file, digest in table.file_hashes.items()}
    return WithMarket(
        scenario, hashes | _with_files(draft, raw, market.supply.receipts + market.demand.receipts), market
    )


def add_hubs(draft: WithMarket) -> WithHubs:
    hubs = place_hubs(draft.scenario, draft.market.demand)
    return WithHubs(draft.scenario, draft.file_hashes, draft.market, hubs)


def add_network(draft: WithHubs, raw: RawData) -> Prepared:
    settings = draft.scenario.settings
    network = build_network(draft.scenario, draft.market, draft.hubs)
    return Prepared(draft.scenario, _with_files(draft, raw, network.receipts), Problem(settings, network))


def _with_files(draft: Draft, raw: RawData, receipts: Iterable[sources.Receipt]) -> dict[str, str]:
    files = [file for receipt in receipts for file in receipt.files]
    return {**draft.file_hashes, **raw.hashes_of(files)}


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
