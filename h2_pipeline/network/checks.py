"""Faults that show only once a scenario's keys are held against its sites and routes."""

from collections.abc import Mapping

import pandas as pd

from h2_pipeline import limits
from h2_pipeline.errors import suggestion
from h2_pipeline.forecast import Market
from h2_pipeline.network.geometry import geodesic_km
from h2_pipeline.network.lines import named_lines
from h2_pipeline.network.model import Network
from h2_pipeline.scenario import Settings
from h2_pipeline.scenario.origins import Found

_ONE_SITE_KM = 50  # a plant at the edge of a county is still that county


def check_ends(roles: Mapping[str, str], one_end: str, other_end: str, *, corridor: bool) -> list[str]:
    """Why two names cannot be the ends of a route, if they cannot."""
    if unknown := [end for end in (one_end, other_end) if end not in roles]:
        return [f"{end!r} is not a site{suggestion(end, roles)}" for end in unknown]
    if one_end == other_end:
        return [f"both ends are {one_end!r}"]
    if corridor and roles[one_end] == roles[other_end] == "supply":
        return [
            f"{one_end!r} and {other_end!r} are both supply sites, and nothing flows into one without demand"
        ]
    return []


def shared_names(sites: pd.DataFrame) -> Found:
    for site in sites.index[sites.index.duplicated()].unique():
        roles = list(sites.loc[[site], "role"])
        yield "hubs", f"{site!r} names both a {roles[0]} site and a {roles[1]} site; rename one"


def namesakes_apart(market: Market) -> Found:
    supply, demand = market.supply.places, market.demand.places
    shared = supply.index.intersection(demand.index)
    for site, km in zip(shared, geodesic_km(supply.loc[shared], demand.loc[shared]), strict=True):
        if km > _ONE_SITE_KM:
            both = f"{site!r} names both a supply site and a demand site {km:,.0f} km from it"
            yield "demand", f"{both}; give it one place, or rename one"


def oversize(settings: Settings, sites: pd.DataFrame, corridors: int = 0) -> Found:
    """Estimated from counts alone, so that a model too large to build is refused before it is."""
    supply, hubs, demand = map(sites["role"].tolist().count, ("supply", "hub", "demand"))
    terminals = settings.trunk.terminals if settings.network == "trunk" else ()
    truck_routes = demand if hubs else (sites["produces"] | sites.index.isin(terminals)).sum() * demand
    pipe_routes = corridors if settings.network == "trunk" else truck_routes + supply * hubs
    per_pipe = 1 + len(settings.pipeline.resolved_sizes())
    variables = (truck_routes * len(settings.trucks) + pipe_routes * per_pipe) * len(settings.years)
    if len(sites) > limits.SITES:
        yield "demand", f"{len(sites):,} sites; the limit is {limits.SITES:,}"
    elif max(variables, truck_routes) > limits.MODEL_VARIABLES:
        size = f"the model would have about {max(variables, truck_routes):,} variables"
        advice = "use fewer sites, years, sizes or truck types"
        yield "demand", f"{size}, and the limit is {limits.MODEL_VARIABLES:,}; {advice}"


def unknown_sites(settings: Settings, roles: Mapping[str, str]) -> Found:
    demand = {site for site, role in roles.items() if role == "demand"}
    receiving = {site for site, role in roles.items() if role != "supply"}
    trunk = settings.network == "trunk"
    named = {f"co2_ceiling_kg_per_site.{site}": site for site in settings.site_ceilings()}
    named |= {f"trunk.terminals.{n}": site for n, site in enumerate(settings.trunk.terminals) if trunk}
    for key, site in named.items():
        if site not in demand:
            yield key, f"{site!r} is not a demand site{suggestion(site, sorted(demand))}"
    for name, buyer in settings.offtake.items():
        if buyer.site not in receiving:
            cause = f"{buyer.site!r} is not a hub or a demand site{suggestion(buyer.site, sorted(receiving))}"
            yield f"offtake.{name}.site", cause
    pairs = named_lines(settings, forbidden=True)
    if trunk and isinstance(settings.trunk.corridors, tuple):
        pairs += [(f"trunk.corridors.{n}", pair) for n, pair in enumerate(settings.trunk.corridors)]
    for key, pair in pairs:
        yield from ((key, cause) for cause in check_ends(roles, *pair, corridor=True))


def lines_off_routes(settings: Settings, network: Network) -> Found:
    for key, (one_end, other_end) in named_lines(settings, forbidden=False):
        if network.pipe_route(one_end, other_end) is None:
            cause = f"this {settings.network} network has no pipeline route"
            yield key, f"{cause} between {one_end!r} and {other_end!r}"


def total_losses(settings: Settings, network: Network) -> Found:
    modes = [("pipeline", network.pipe_routes, 0.0, settings.pipeline.loss_per_1000km)] + [
        (f"trucks.{name}", network.truck_routes, truck.loss_per_load, truck.loss_per_1000km)
        for name, truck in settings.trucks.items()
    ]
    for key, routes, per_load, per_1000km in modes:
        if routes.empty:
            continue
        origin, destination, length_km = routes.loc[routes["length_km"].idxmax()].iloc[:3]
        if (loss := per_load + per_1000km * length_km / 1000) >= 1:
            where = f"{length_km:,.0f} km from {origin!r} to {destination!r}"
            yield f"{key}.loss_per_1000km", f"loses {loss:.0%} on the {where}; a loss must be below 100%"
