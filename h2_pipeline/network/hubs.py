"""Hubs, given or found by K-means, and the one hub of each demand site."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from h2_pipeline import limits
from h2_pipeline.errors import InputError, suggestion
from h2_pipeline.forecast import Sites
from h2_pipeline.network.geometry import FlatMap
from h2_pipeline.scenario import Scenario
from h2_pipeline.scenario.origins import Found
from h2_pipeline.scenario.places import GivenHub

_RESTARTS = 50
_SITE_HUB_PAIRS = 5_000_000  # over all restarts, so that very large problems restart less often
_LEAST_WEIGHT = 1e-9  # of the largest site's, so that a site without demand still joins a cluster


@dataclass(frozen=True)
class HubLayout:
    places: pd.DataFrame = field(  # by hub: latitude, longitude
        default_factory=lambda: pd.DataFrame(columns=["latitude", "longitude"], dtype=float)
    )
    hub_of: dict[str, str] = field(default_factory=dict)  # by demand site


def place_hubs(scenario: Scenario, demand: Sites) -> HubLayout:
    """Empty unless the network is `hubs`."""
    hubs = scenario.settings.hubs
    if scenario.settings.network != "hubs" or hubs is None:
        return HubLayout()
    if hubs.count is None:
        return _given(scenario, hubs.sites or {}, demand)
    locations = len(demand.places.drop_duplicates())
    if hubs.count > locations:
        cause = f"{hubs.count} hubs are more than the {locations} distinct locations of demand"
        raise InputError(scenario.fault("hubs.count", cause))
    if len(demand.places) + hubs.count > limits.SITES:
        cause = f"these hubs and the demand sites are more than the limit of {limits.SITES:,} sites"
        raise InputError(scenario.fault("hubs.count", cause))
    return _clustered(demand, hubs.count, hubs.demand_similarity)


def _given(scenario: Scenario, hubs: dict[str, GivenHub], demand: Sites) -> HubLayout:
    scenario.refuse(_serving_faults(hubs, demand.places.index))
    hub_of = {site: name for name, hub in sorted(hubs.items()) for site in hub.serves}
    places = {name: (hub.latitude, hub.longitude) for name, hub in sorted(hubs.items())}
    return HubLayout(
        pd.DataFrame.from_dict(places, orient="index", columns=["latitude", "longitude"]), hub_of
    )


def _serving_faults(hubs: dict[str, GivenHub], demand: pd.Index) -> Found:
    hub_of: dict[str, str] = {}
    for name, hub in sorted(hubs.items()):
        for n, site in enumerate(hub.serves):
            key = f"hubs.sites.{name}.serves.{n}"
            if site not in demand:
                yield key, f"{site!r} is not a demand site{suggestion(site, demand)}"
            elif hub_of.setdefault(site, name) != name:
                yield key, f"{site!r} is served by {hub_of[site]!r} too"
    yield from (("hubs.sites", f"no hub serves {site!r}") for site in demand if site not in hub_of)


def _clustered(demand: Sites, count: int, similarity: float) -> HubLayout:
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    # One order of rows, one seed and one thread make the result the same on every run.
    sites = demand.places.assign(kg=demand.kg.sum(axis=1)).sort_values(["latitude", "longitude", "kg"])
    weights = np.maximum(sites["kg"].to_numpy() / (sites["kg"].max() or 1), _LEAST_WEIGHT)
    flat_map = FlatMap(sites)
    km = flat_map.to_km(sites)
    features = np.column_stack([km, similarity * _level_in_km(weights, km)])
    with threadpool_limits(1):
        restarts = min(max(_SITE_HUB_PAIRS // (len(sites) * count), 1), _RESTARTS)
        kmeans = KMeans(count, n_init=restarts, tol=0, random_state=0)
        labels = kmeans.fit_predict(features, sample_weight=weights)
    by_demand = np.argsort(-np.bincount(labels, weights), kind="stable")
    names = {label: f"Hub {rank}" for rank, label in enumerate(by_demand, start=1)}
    centres = [np.average(km[labels == label], axis=0, weights=weights[labels == label]) for label in names]
    # Rounding to 0.1 m keeps a last-digit difference between machines from counting as a new input.
    places = flat_map.to_places(np.array(centres)).round(6).set_axis(list(names.values()))
    return HubLayout(
        places.sort_index(), {site: names[n] for site, n in zip(sites.index, labels, strict=True)}
    )


def _level_in_km(weights: np.ndarray, km: np.ndarray) -> np.ndarray:
    """The logarithm of demand, stretched to the same spread as the locations."""
    level = np.log(weights)
    return (level - level.mean()) / (level.std() or 1) * np.sqrt(km.var(axis=0).sum())
