"""What a planner should know about a scenario and its data, though it is no fault."""

import re
from collections.abc import Iterator

import pandas as pd

from h2_pipeline import sources
from h2_pipeline.forecast import unprojected
from h2_pipeline.sources import STATES, State
from h2_pipeline.study.doubts import doubts, mixed_dollars
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.raw_data import RawData

_MANY_SITES = 0.25  # a few sites over a border change little
_FUEL_AREAS = {
    "R10": "the East Coast",
    "R1X": "New England",
    "R1Y": "the Central Atlantic",
    "R1Z": "the Lower Atlantic",
    "R20": "the Midwest",
    "R30": "the Gulf Coast",
    "R40": "the Rocky Mountains",
    "R50": "the West Coast",
}
_NATION = "the US", list(STATES.values())

Region = tuple[str, list[State]]  # its name and its states; none if the price does not say where it is from


def notes_on(prepared: Prepared, raw: RawData) -> list[str]:
    """`check` and `run` print them, and the report shows them beside the answer."""
    doubted = [*doubts(prepared.problem), *mixed_dollars(prepared.scenario)]
    of_keys = [f"`{key}`: {cause}" for key, cause in doubted]
    return [*_forecast_notes(prepared, raw), *_price_notes(prepared), *of_keys]


def _forecast_notes(prepared: Prepared, raw: RawData) -> Iterator[str]:
    demand = prepared.scenario.settings.demand
    if demand.file and not demand.match_total:
        return
    counties = raw["counties"].rows.set_index("fips")["county"]
    if not demand.match_total:
        counties = counties[counties.isin(prepared.problem.network.demand_kg.index)]
    known = pd.Index(raw["population"].rows["fips"].unique())
    by_trend = known[unprojected(known, raw["county_regions"].rows, raw["population_projections"].rows)]
    if states := sources.states_of(by_trend.intersection(counties.index)):
        method = "county trends" if demand.population_method == "county_trends" else "the state's past growth"
        yield (
            f"data_raw/projections has no regional projections for {' or '.join(s.name for s in states)}, "
            f"so the population forecast uses {method} alone"
        )


def _price_notes(prepared: Prepared) -> Iterator[str]:
    """Prices `from_data` that were published for another region than the study's."""
    settings, looked_up = prepared.scenario.settings, prepared.scenario.looked_up
    states = sources.states_at(prepared.problem.network.sites) if looked_up else []
    for key, what, (region, members) in (
        ("fuel_usd_per_litre", "fuel price", _fuel_region(settings.prices.fuel_series or "")),
        ("wage_usd_per_hour", "drivers' wage", _wage_region(settings.prices.wage_area or "")),
    ):
        outside = [state for state in states if state not in members]
        if key in looked_up and members and len(outside) >= _MANY_SITES * len(states):
            usual = max(outside, key=outside.count)
            where = f"in {usual.name}" if usual and set(outside) == {usual} else "elsewhere"
            which = "the sites" if len(outside) == len(states) else f"{len(outside)} of {len(states)} sites"
            yield (
                f"the {what} is that of {region}, but {which} lie {where}. "
                f"Set each truck type's `{key}`{_published_remedy(key, usual)}"
            )


def _published_remedy(key: str, state: State | None) -> str:
    if state is None:
        return ""
    if key == "wage_usd_per_hour":
        return f", or put the BLS's state file in data_raw/wages/ and set `prices.wage_area: {state.name}`"
    return f", or run `h2-pipeline refresh` and set `prices.fuel_series: EMD_EPD2D_PTE_{state.fuel_area}_DPG`"


def _fuel_region(series: str) -> Region:
    """An EIA key names the nation, a petroleum district or a state."""
    found = re.fullmatch(r"E\w+_(NUS|R\d\w|S[A-Z]{2})_DPG", sources.series_key(series))
    area = found[1] if found else ""
    if area in _FUEL_AREAS:
        members = [state for state in STATES.values() if state.fuel_area.startswith(area.rstrip("0"))]
        return _FUEL_AREAS[area], members
    if area.startswith("S") and (state := sources.find_state(area[1:])):
        return state.name, [state]
    return _NATION if area == "NUS" else ("", [])


def _wage_region(area: str) -> Region:
    """`Ohio`, `Texarkana, TX-AR` or `Hill Country Region of Texas nonmetropolitan area`."""
    if sources.is_nation(area):
        return _NATION
    coded = [state for code in area.rpartition(",")[2].split("-") if (state := sources.find_state(code))]
    return area, coded or sources.states_named(area)
