"""Which routes each kind of network offers, and how long they are."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from h2_pipeline.errors import Faults
from h2_pipeline.forecast import Market
from h2_pipeline.network import checks
from h2_pipeline.network.corridors import propose_corridors
from h2_pipeline.network.geometry import geodesic_km
from h2_pipeline.network.hubs import HubLayout
from h2_pipeline.network.lines import Pair, existing_faults, named_lines, required_faults
from h2_pipeline.network.model import Network
from h2_pipeline.network.route_files import given_routes, route_file_keys
from h2_pipeline.network.strays import counties_overseas, mirrored_file, stray_sites
from h2_pipeline.scenario import Scenario
from h2_pipeline.sources import Receipt

_SHORTEST_KM = 1.0


def build_network(scenario: Scenario, market: Market, hubs: HubLayout) -> Network:
    settings = scenario.settings
    by_role = {"supply": market.supply.places, "hub": hubs.places, "demand": market.demand.places}
    sites = pd.concat([places.assign(role=role) for role, places in by_role.items()]).rename_axis("site")
    sites = sites.assign(hub=pd.Series(sites.index.map(hubs.hub_of), index=sites.index, dtype="str"))
    scenario.refuse(checks.shared_names(sites), checks.oversize(settings, sites))
    given, route_receipts = _checked_routes(scenario, sites)
    plants, customers = market.supply.places.index, market.demand.places.index
    if settings.network == "direct":
        pipes = trucks = list(product(plants, customers))
    elif settings.network == "hubs":
        trucks = [(hub, site) for site, hub in hubs.hub_of.items()]
        pipes = [*product(plants, hubs.places.index), *trucks]
    else:
        pipes = _corridors(scenario, market, given)
        scenario.refuse(checks.oversize(settings, sites, corridors=len(set(pipes))))
        trucks = [(a, b) for a, b in product([*plants, *settings.trunk.terminals], customers) if a != b]
    pipe_routes = _measured(pipes, sites, settings.detour_factor, given, "pipe_km")
    two_way = pipe_routes["origin"].isin(customers)
    network = Network(
        sites=sites[["role", "latitude", "longitude", "hub"]],
        capacity_kg=market.supply.kg,
        demand_kg=market.demand.kg,
        receipts=(*market.supply.receipts, *market.demand.receipts, *route_receipts),
        pipe_routes=pipe_routes.assign(two_way=two_way),
        truck_routes=_measured(trucks, sites, settings.detour_factor, given, "road_km"),
    )
    scenario.refuse(checks.lines_off_routes(settings, network), checks.total_losses(settings, network))
    return network


def _checked_routes(scenario: Scenario, sites: pd.DataFrame) -> tuple[dict[str, pd.DataFrame], list[Receipt]]:
    """The route files by key, once they and all that the scenario says of sites and lines hold."""
    settings = scenario.settings
    faults = Faults()
    with faults.collecting():
        unknown = checks.unknown_sites(settings, sites["role"].to_dict())
        strays = list(stray_sites(sites)) or [
            *mirrored_file(settings, sites),
            *counties_overseas(settings, sites),
        ]
        scenario.refuse(strays, unknown, existing_faults(settings), required_faults(settings))
    tables, receipts = {}, []
    for key in route_file_keys(scenario):
        with faults.collecting():
            file = scenario.table_file(key)
            tables[key] = given_routes(file, sites)
            receipts.append(file.receipt)
    faults.raise_any()
    return tables, receipts


def _corridors(scenario: Scenario, market: Market, given: dict[str, pd.DataFrame]) -> list[Pair]:
    """Each corridor once: from its supply site if it has one, else in order of name."""
    chosen = scenario.settings.trunk.corridors
    if chosen is None:
        named = [pair for _, pair in named_lines(scenario.settings, forbidden=False)]
        pairs = propose_corridors(market) + named
    elif not isinstance(chosen, tuple):
        pairs = list(given["trunk.corridors"][["origin", "destination"]].itertuples(index=False, name=None))
    else:
        pairs = list(chosen)
    plants = set(market.supply.places.index)
    return [(a, b) if a in plants or (b not in plants and a < b) else (b, a) for a, b in pairs]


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
