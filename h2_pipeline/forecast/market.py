"""A scenario's `supply` and `demand` keys -> sites with kg in each year."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from h2_pipeline.errors import Faults, InputError
from h2_pipeline.forecast.counties import Atlas, CountyData, uses_counties
from h2_pipeline.forecast.extra import with_extra
from h2_pipeline.forecast.namesakes import far_namesakes
from h2_pipeline.forecast.sites import Market, Sites, same_place, sites_from_rows
from h2_pipeline.forecast.vehicles import kg_per_person
from h2_pipeline.scenario import Scenario, SiteFiles, by_year
from h2_pipeline.sources import TableFile


def forecast_market(
    scenario: Scenario, county_data: CountyData | None, files: SiteFiles | None = None
) -> Market:
    """Demand is the file's or the counties', then matched to a total, then scaled, then added to."""
    settings, files = scenario.settings, files or SiteFiles(scenario)
    atlas = _atlas(scenario, county_data)
    faults = Faults()
    plant_counties: dict[str, str] = {}
    extra: tuple[pd.DataFrame, TableFile] | None = None
    supply = demand = total_kg = None
    with faults.collecting():
        supply, plant_counties = _supply(scenario, files, atlas)
    with faults.collecting():
        demand = _demand(scenario, files, atlas, plant_counties)
    with faults.collecting():
        if atlas and settings.demand.match_total:
            left_out = () if settings.demand.include_supply_sites else plant_counties
            matched = atlas.chosen("demand.match_total", settings.demand.match_total, left_out)
            total_kg = _car_kg(scenario, atlas, "demand.match_total", matched).sum()
    with faults.collecting():
        if settings.demand.extra_file:
            file, rows = files["demand.extra_file"]
            extra = rows, file
    with faults.collecting():
        if supply and demand:
            demand = _scaled(scenario, demand, total_kg)
            demand = with_extra(demand, supply.places, atlas, *extra) if extra else demand
    if faults.found or supply is None or demand is None:
        raise InputError(*faults.found)
    if atlas:
        extra_names = extra[0]["site"].unique() if extra else ()
        scenario.refuse(far_namesakes(settings, atlas, supply.places, demand.places, extra_names))
    if settings.supply.by_county:
        supply = Sites(supply.places, supply.kg * demand.kg.sum() * (1 + (settings.supply.margin or 0)))
    return Market(supply, demand)


def _atlas(scenario: Scenario, data: CountyData | None) -> Atlas | None:
    if not uses_counties(scenario.settings):
        return None
    if data is None or data.counties.empty:
        key = "supply" if scenario.settings.supply.by_county else "demand"
        cause = "is chosen by county, but data_raw/counties lists none; give a site `file` instead"
        raise InputError(scenario.fault(key, cause))
    return Atlas(scenario, data)


def _supply(scenario: Scenario, files: SiteFiles, atlas: Atlas | None) -> tuple[Sites, dict[str, str]]:
    """The supply sites, and their names by county. Those chosen by county hold shares in place of kg."""
    choice, years = scenario.settings.supply, scenario.settings.years
    if not choice.file and not choice.by_county:
        nowhere = pd.DataFrame(index=pd.Index([], dtype="str", name="site"))
        return Sites(nowhere.reindex(columns=["latitude", "longitude"]), nowhere.reindex(columns=years)), {}
    if choice.file or atlas is None:
        plants = _from_file(scenario, files, "supply", "capacity_kg")
        return plants, _counties_among(plants.places, atlas) if atlas else {}
    counties = atlas.chosen("supply", choice)
    weights = list(choice.counties.values()) if isinstance(choice.counties, dict) else [1.0] * len(counties)
    shares = np.outer(weights, np.ones(len(years))) / sum(weights)
    return _at_counties(atlas, pd.DataFrame(shares, index=counties, columns=years), {}), atlas.names[
        counties
    ].to_dict()


def _counties_among(places: pd.DataFrame, atlas: Atlas) -> dict[str, str]:
    """A name alone does not make a site a county: Houston is far from Houston County."""
    found = {fips: site for site in places.index if (fips := atlas.find(site))}
    return {
        fips: site for fips, site in found.items() if same_place(places.loc[site], atlas.places.loc[fips])
    }


def _demand(
    scenario: Scenario, files: SiteFiles, atlas: Atlas | None, plant_counties: dict[str, str]
) -> Sites:
    choice = scenario.settings.demand
    if choice.file or atlas is None:
        return _from_file(scenario, files, "demand", "demand_kg")
    left_out = () if choice.include_supply_sites else plant_counties
    counties = atlas.chosen("demand", choice, left_out)
    if both := [atlas.names[fips] for fips in counties if fips in left_out]:
        cause = "is a supply site too; leave it out, or set demand.include_supply_sites: true"
        raise InputError(*(scenario.fault("demand.counties", f"{name!r} {cause}") for name in both))
    return _at_counties(atlas, _car_kg(scenario, atlas, "demand", counties), plant_counties)


def _scaled(scenario: Scenario, demand: Sites, total_kg: pd.Series | None) -> Sites:
    factor = by_year(scenario.settings.demand.scale, scenario.settings.years)
    if total_kg is not None:
        own_kg = demand.kg.sum()
        if len(empty := own_kg.index[(own_kg == 0) & (total_kg > 0)]):
            cause = f"the demand sites want nothing in {empty[0]}, so no scale brings them to that total"
            raise InputError(scenario.fault("demand.match_total", cause))
        factor = factor * (total_kg / own_kg.replace(0, 1)).to_numpy()
    return replace(demand, kg=demand.kg * factor)


def _car_kg(scenario: Scenario, atlas: Atlas, key: str, counties: list[str]) -> pd.DataFrame:
    return atlas.people(key, counties) * kg_per_person(scenario.settings.demand, scenario.settings.years)


def _from_file(
    scenario: Scenario, files: SiteFiles, key: str, amount: Literal["demand_kg", "capacity_kg"]
) -> Sites:
    file, rows = files[key]
    return sites_from_rows(rows, amount, scenario.settings.years, file)


def _at_counties(atlas: Atlas, kg: pd.DataFrame, own_names: dict[str, str]) -> Sites:
    """A county that the supply file spells its own way keeps that name, so that it is one site."""
    names = pd.Index([own_names.get(fips, atlas.names[fips]) for fips in kg.index], name="site")
    places = atlas.places.loc[kg.index].set_axis(names)
    return Sites(places.sort_index(), kg.set_axis(names).rename_axis(columns=None).sort_index())
