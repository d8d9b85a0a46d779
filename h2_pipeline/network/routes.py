"""Which routes each kind of network offers, and how long they are."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from h2_pipeline.errors import Faults
from h2_pipeline.forecast import Market, Sites
from h2_pipeline.network import checks
from h2_pipeline.network.corridors import propose_corridors
from h2_pipeline.network.facilities import facility_faults, plant_site_faults, plant_sites
from h2_pipeline.network.geometry import geodesic_km
from h2_pipeline.network.hubs import HubLayout
from h2_pipeline.network.lines import Pair, existing_faults, named_lines, required_faults
from h2_pipeline.network.model import Network
from h2_pipeline.network.route_files import given_routes
from h2_pipeline.network.strays import counties_overseas, mirrored_file, stray_sites
from h2_pipeline.scenario import Scenario, Settings, SiteFiles, by_year
from h2_pipeline.scenario.values import Yearly
from h2_pipeline.sources import Receipt

_SHORTEST_KM = 1.0


def build_network(
    scenario: Scenario, market: Market, hubs: HubLayout, files: SiteFiles | None = None
) -> Network:
    settings, supply, demand = scenario.settings, market.supply, market.demand
    sites = _sites(settings, market, hubs)
    scenario.refuse(
        checks.shared_names(sites), checks.namesakes_apart(market), checks.oversize(settings, sites)
    )
    given, route_receipts = _checked_routes(scenario, sites, files or SiteFiles(scenario))
    producers, customers = sites.index[sites["produces"]], demand.places.index
    if settings.network == "direct":
        pipes = trucks = [(a, b) for a, b in product(producers, customers) if a != b]
    elif settings.network == "hubs":
        trucks = [(hub, site) for site, hub in hubs.hub_of.items()]
        pipes = [*product(supply.places.index, hubs.places.index), *trucks]
    else:
        corridors = _corridors(scenario, market, given)
        scenario.refuse(checks.oversize(settings, sites, corridors=len(set(map(frozenset, corridors)))))
        pipes = [(a, b) for pair in corridors for a, b in (pair, pair[::-1]) if b in customers]
        trucks = [(a, b) for a, b in product([*producers, *settings.trunk.terminals], customers) if a != b]
    road_detour = settings.road_detour_factor or settings.detour_factor
    network = Network(
        sites=sites,
        capacity_kg=supply.kg,
        demand_kg=demand.kg,
        pipe_routes=_pipe_routes(set(pipes), sites, settings.detour_factor, given),
        truck_routes=_measured(trucks, sites, road_detour, given, "road_km"),
        production_usd_per_kg=_rates(
            supply.production_usd_per_kg, settings.supply.production_usd_per_kg, supply
        ),
        production_co2_kg_per_kg=_rates(
            supply.production_co2_kg_per_kg, settings.supply.production_co2_kg_per_kg, supply
        ),
        station_share=_rates(demand.station_share, 1.0, demand),
        plant_sites=plant_sites(settings, sites.index),
        receipts=(*supply.receipts, *demand.receipts, *route_receipts),
    )
    scenario.refuse(
        checks.lines_off_routes(settings, network),
        checks.total_losses(settings, network),
        facility_faults(settings, network),
    )
    return network


def _sites(settings: Settings, market: Market, hubs: HubLayout) -> pd.DataFrame:
    """A name on both sides of the market is one site, which stands where its demand does."""
    supply, demand = market.supply.places, market.demand.places
    by_role = {"supply": supply.drop(demand.index, errors="ignore"), "hub": hubs.places, "demand": demand}
    sites = pd.concat([places.assign(role=role) for role, places in by_role.items()]).rename_axis("site")
    return sites[["role", "latitude", "longitude"]].assign(
        hub=pd.Series(sites.index.map(hubs.hub_of), index=sites.index, dtype="str"),
        produces=sites.index.isin(set(supply.index).union(*plant_sites(settings, sites.index).values())),
    )


def _rates(of_file: pd.DataFrame | None, otherwise: Yearly, sites: Sites) -> pd.DataFrame:
    kg = sites.kg
    rates = pd.DataFrame(np.tile(by_year(otherwise, kg.columns), (len(kg), 1)), kg.index, kg.columns)
    return rates if of_file is None else of_file.reindex_like(kg).fillna(rates)


def _pipe_routes(
    arcs: set[Pair], sites: pd.DataFrame, detour: float, given: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """One route for a pair of sites: in the direction of flow or, if that is both, in order of name."""
    pairs = [(a, b) for a, b in arcs if a < b or (b, a) not in arcs]
    routes = _measured(pairs, sites, detour, given, "pipe_km")
    return routes.assign(two_way=np.array([(b, a) in arcs for a, b in sorted(pairs)], dtype=bool))


def _checked_routes(
    scenario: Scenario, sites: pd.DataFrame, files: SiteFiles
) -> tuple[dict[str, pd.DataFrame], list[Receipt]]:
    """The route files by key, once they and all that the scenario says of sites and lines hold."""
    settings = scenario.settings
    faults = Faults()
    with faults.collecting():
        unknown = checks.unknown_sites(settings, sites["role"].to_dict())
        strays = list(stray_sites(sites)) or [
            *mirrored_file(settings, sites),
            *counties_overseas(settings, sites),
        ]
        plants = plant_site_faults(settings, sites.index)
        scenario.refuse(strays, unknown, plants, existing_faults(settings), required_faults(settings))
    tables, receipts = {}, []
    for key in files.route_keys:
        with faults.collecting():
            file, sheets = files[key]
            file = replace(file, sheets=sheets)
            tables[key] = given_routes(file, sites)
            receipts.append(file.receipt)
    faults.raise_any()
    return tables, receipts


def _corridors(scenario: Scenario, market: Market, given: dict[str, pd.DataFrame]) -> list[Pair]:
    chosen = scenario.settings.trunk.corridors
    if chosen is None:
        named = [pair for _, pair in named_lines(scenario.settings, forbidden=False)]
        # A plant that may stand anywhere favours no site, so it adds no corridor.
        listed = [
            site
            for plant in scenario.settings.plants.values()
            if plant.sites != "all"
            for site in plant.sites
        ]
        return propose_corridors(market, listed) + named
    if not isinstance(chosen, tuple):
        return list(given["trunk.corridors"][["origin", "destination"]].itertuples(index=False, name=None))
    return list(chosen)


def _measured(
    pairs: Iterable[Pair], sites: pd.DataFrame, detour: float, given: dict[str, pd.DataFrame], column: str
) -> pd.DataFrame:
    routes = pd.DataFrame(sorted(set(pairs)), columns=["origin", "destination"], dtype="str")
    length_km = geodesic_km(sites.loc[routes["origin"]], sites.loc[routes["destination"]]) * detour
    true_km = {
        frozenset((origin, destination)): km
        for table in given.values()
        for origin, destination, km in table[["origin", "destination", column]].dropna().to_numpy()
    }
    if true_km:
        ends = map(frozenset, routes.to_numpy())
        length_km = np.array([true_km.get(pair, km) for pair, km in zip(ends, length_km, strict=True)])
    return routes.assign(length_km=np.maximum(length_km, _SHORTEST_KM))
