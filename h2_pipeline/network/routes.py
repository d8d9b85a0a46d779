"""Which routes each kind of network offers, and how long they are."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from h2_pipeline.errors import Fault, Faults
from h2_pipeline.forecast import Market
from h2_pipeline.network.checks import check_ends, check_model_size, check_network, check_sites, named_lines
from h2_pipeline.network.corridors import propose_corridors
from h2_pipeline.network.geometry import geodesic_km
from h2_pipeline.network.hubs import HubLayout
from h2_pipeline.network.model import Network
from h2_pipeline.scenario import Scenario
from h2_pipeline.sources import read_routes

Pair = tuple[str, str]
_SHORTEST_KM = 1.0
# A site may stand for a whole county, so a true length may undercut the geodesic, but not by more than this.
_UNDERCUT_KM = 30.0


def build_network(scenario: Scenario, market: Market, hubs: HubLayout) -> Network:
    settings = scenario.settings
    by_role = {"supply": market.supply.places, "hub": hubs.places, "demand": market.demand.places}
    sites = pd.concat([places.assign(role=role) for role, places in by_role.items()]).rename_axis("site")
    sites = sites.assign(hub=pd.Series(sites.index.map(hubs.hub_of), index=sites.index, dtype="str"))
    check_sites(scenario, sites)
    check_model_size(scenario, sites)
    given = _given_routes(scenario, sites)
    plants, customers = market.supply.places.index, market.demand.places.index
    if settings.network == "direct":
        pipes = trucks = list(product(plants, customers))
    elif settings.network == "hubs":
        trucks = [(hub, site) for site, hub in hubs.hub_of.items()]
        pipes = [*product(plants, hubs.places.index), *trucks]
    else:
        pipes = _corridors(scenario, market, sites, given)
        trucks = [(a, b) for a, b in product([*plants, *settings.trunk.terminals], customers) if a != b]
    pipe_routes = _measured(pipes, sites, settings.detour_factor, given, "pipe_km")
    two_way = pipe_routes["origin"].isin(customers)
    network = Network(
        sites=sites[["role", "latitude", "longitude", "hub"]],
        capacity_kg=market.supply.kg,
        demand_kg=market.demand.kg,
        pipe_routes=pipe_routes.assign(two_way=two_way),
        truck_routes=_measured(trucks, sites, settings.detour_factor, given, "road_km"),
    )
    check_network(scenario, network)
    return network


def _given_routes(scenario: Scenario, sites: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The route files that the scenario names, by key. Later ones win where lengths overlap."""
    settings = scenario.settings
    named = {
        "trunk.corridors": settings.network == "trunk" and isinstance(settings.trunk.corridors, str),
        "lengths_file": settings.lengths_file is not None,
    }
    faults = Faults()
    tables = {}
    for key in (key for key, is_named in named.items() if is_named):
        with faults.collecting():
            file = scenario.named_file(key)
            tables[key] = read_routes(file)
            for route in tables[key].itertuples():
                causes = check_ends(sites, route.origin, route.destination, corridor=key != "lengths_file")
                causes = causes or _too_short(sites, route)
                faults.found += [Fault(file, f"row {route.row}", cause) for cause in causes]
    faults.raise_any()
    return tables


def _too_short(sites: pd.DataFrame, route: pd.Series) -> list[str]:
    straight_km = geodesic_km(sites.loc[[route.origin]], sites.loc[[route.destination]])[0]
    return [
        f"{column} is {km:g}, but the sites are {straight_km:.0f} km apart in a straight line; is it in km?"
        for column, km in (("pipe_km", route.pipe_km), ("road_km", route.road_km))
        if km < straight_km - _UNDERCUT_KM
    ]


def _corridors(
    scenario: Scenario, market: Market, sites: pd.DataFrame, given: dict[str, pd.DataFrame]
) -> list[Pair]:
    """Each corridor once: from its supply site if it has one, else in order of name."""
    chosen = scenario.settings.trunk.corridors
    if chosen is None:
        named = [pair for key, pair in named_lines(scenario) if not key.startswith("pipeline.forbidden")]
        pairs = propose_corridors(market) + [p for p in named if not check_ends(sites, *p, corridor=True)]
    elif isinstance(chosen, str):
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
