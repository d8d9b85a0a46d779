"""Faults that show only once a scenario's keys are held against its sites and routes."""

from collections.abc import Iterator

import pandas as pd

from h2_pipeline import limits
from h2_pipeline.errors import InputError, suggestion
from h2_pipeline.network.model import Network
from h2_pipeline.scenario import Scenario, Settings

Found = Iterator[tuple[str, str]]  # a dotted key and the cause


def check_sites(scenario: Scenario, sites: pd.DataFrame) -> None:
    _raise_any(scenario, _shared_names(sites))
    _raise_any(scenario, _unknown_sites(scenario.settings, sites))


def check_model_size(scenario: Scenario, sites: pd.DataFrame) -> None:
    """Estimated from counts alone, so that a model too large to build is refused before it is."""
    settings = scenario.settings
    supply, hubs, demand = ((sites["role"] == role).sum() for role in ("supply", "hub", "demand"))
    origins = 1 if hubs else supply + len(settings.trunk.terminals) * (settings.network == "trunk")
    per_route = len(settings.trucks) + 1 + len(settings.pipeline.resolved_sizes())
    variables = (origins * demand + supply * hubs) * per_route * len(settings.years)
    if len(sites) > limits.SITES:
        raise InputError(scenario.fault("demand", f"{len(sites):,} sites; the limit is {limits.SITES:,}"))
    if variables > limits.MODEL_VARIABLES:
        cause = (
            f"the model would have about {variables:,} variables, and the limit is "
            f"{limits.MODEL_VARIABLES:,}; use fewer sites, years, sizes or truck types"
        )
        raise InputError(scenario.fault("demand", cause))


def check_network(scenario: Scenario, network: Network) -> None:
    settings = scenario.settings
    _raise_any(
        scenario,
        _unknown_lines(scenario, network),
        _existing_lines(settings),
        _required_lines(settings),
        _total_losses(settings, network),
    )


def check_ends(sites: pd.DataFrame, one_end: str, other_end: str, *, corridor: bool) -> list[str]:
    """Why two names cannot be the ends of a route, if they cannot."""
    if unknown := [end for end in (one_end, other_end) if end not in sites.index]:
        return [f"{end!r} is not a site{suggestion(end, sites.index)}" for end in unknown]
    if one_end == other_end:
        return [f"both ends are {one_end!r}"]
    if corridor and sites.at[one_end, "role"] == sites.at[other_end, "role"] == "supply":
        return [f"{one_end!r} and {other_end!r} are both supply sites, and nothing flows into one"]
    return []


def named_lines(scenario: Scenario) -> list[tuple[str, tuple[str, str]]]:
    """Every pipeline route that the keys under `pipeline` name, with its key."""
    pipeline = scenario.settings.pipeline
    lists = {
        "existing": [(line.origin, line.destination) for line in pipeline.existing],
        "required": [(line.origin, line.destination) for line in pipeline.required],
        "forbidden": list(pipeline.forbidden),
        **{f"sizes.{name}.routes": list(size.routes or ()) for name, size in pipeline.sizes.items()},
    }
    return [(f"pipeline.{key}.{n}", pair) for key, pairs in lists.items() for n, pair in enumerate(pairs)]


def _raise_any(scenario: Scenario, *searches: Found) -> None:
    if faults := [scenario.fault(key, cause) for search in searches for key, cause in search]:
        raise InputError(*faults)


def _shared_names(sites: pd.DataFrame) -> Found:
    for site in sites.index[sites.index.duplicated()].unique():
        roles = list(sites.loc[[site], "role"])
        key = "hubs" if "hub" in roles else "demand"
        yield key, f"{site!r} names both a {roles[0]} site and a {roles[1]} site; rename one"


def _unknown_sites(settings: Settings, sites: pd.DataFrame) -> Found:
    demand, receiving = sites.index[sites["role"] == "demand"], sites.index[sites["role"] != "supply"]
    trunk = settings.network == "trunk"
    named = {"co2_ceiling_kg_per_site": settings.site_ceilings(), "trunk.terminals": settings.trunk.terminals}
    for key, names in named.items():
        for site in names:
            if site not in demand and (trunk or key != "trunk.terminals"):
                yield key, f"{site!r} is not a demand site{suggestion(site, demand)}"
    for name, buyer in settings.offtake.items():
        if buyer.site not in receiving:
            cause = f"{buyer.site!r} is not a hub or a demand site{suggestion(buyer.site, receiving)}"
            yield f"offtake.{name}.site", cause
    if trunk and isinstance(settings.trunk.corridors, tuple):
        for n, pair in enumerate(settings.trunk.corridors):
            yield from ((f"trunk.corridors.{n}", cause) for cause in check_ends(sites, *pair, corridor=True))


def _unknown_lines(scenario: Scenario, network: Network) -> Found:
    kind = scenario.settings.network
    for key, pair in named_lines(scenario):
        if causes := check_ends(network.sites, *pair, corridor=True):
            yield from ((key, cause) for cause in causes)
        elif network.pipe_route(*pair) is None and not key.startswith("pipeline.forbidden"):
            yield key, f"this {kind} network has no pipeline route between {pair[0]!r} and {pair[1]!r}"


def _existing_lines(settings: Settings) -> Found:
    sizes = settings.pipeline.resolved_sizes()
    seen = set()
    for n, line in enumerate(settings.pipeline.existing):
        if line.size not in sizes:
            yield f"pipeline.existing.{n}.size", f"{line.size!r} is not one of the sizes: {', '.join(sizes)}"
        identity = (frozenset((line.origin, line.destination)), line.size)
        if identity in seen:
            yield f"pipeline.existing.{n}", "a route holds at most one pipeline of each size"
        seen.add(identity)


def _required_lines(settings: Settings) -> Found:
    pipeline = settings.pipeline
    sizes = pipeline.resolved_sizes()
    for n, line in enumerate(pipeline.required):
        key, ends = f"pipeline.required.{n}", {line.origin, line.destination}
        only_on = {name: size.routes for name, size in pipeline.sizes.items() if size.routes is not None}
        lead_times = [
            size.construction_years
            for name, size in sizes.items()
            if line.size in (None, name) and (name not in only_on or ends in map(set, only_on[name]))
        ]
        deadline = min(line.open_by or settings.last_year, settings.last_year)
        if line.size is not None and line.size not in sizes:
            yield f"{key}.size", f"{line.size!r} is not one of the sizes: {', '.join(sizes)}"
        elif ends in map(set, pipeline.forbidden):
            yield key, "this line is both required and forbidden"
        elif not lead_times:
            yield key, "its size is limited by `routes` to other routes"
        elif settings.first_year + min(lead_times) > deadline:
            yield key, f"cannot open by {deadline}: the earliest is {settings.first_year + min(lead_times)}"


def _total_losses(settings: Settings, network: Network) -> Found:
    modes = [("pipeline", network.pipe_routes, 0.0, settings.pipeline.loss_per_1000km)] + [
        (f"trucks.{name}", network.truck_routes, truck.loss_per_load, truck.loss_per_1000km)
        for name, truck in settings.trucks.items()
    ]
    for key, routes, per_load, per_1000km in modes:
        for route in routes.nlargest(1, "length_km").itertuples():
            if (loss := per_load + per_1000km * route.length_km / 1000) >= 1:
                where = f"{route.length_km:,.0f} km from {route.origin!r} to {route.destination!r}"
                yield f"{key}.loss_per_1000km", f"loses {loss:.0%} on the {where}; a loss must be below 100%"
