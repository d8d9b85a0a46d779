"""Corridors for a trunk network whose planner gave none."""

from collections.abc import Collection, Iterator
from itertools import combinations

import numpy as np

from h2_pipeline.forecast import Market
from h2_pipeline.network.geometry import FlatMap

_THINNING = 3  # each tier keeps the largest third of the tier before
_FEWEST_IN_TIER = 3
_NEAREST = 2


def propose_corridors(market: Market, plant_sites: Collection[str] = ()) -> list[tuple[str, str]]:
    """Delaunay neighbours among all demand sites, and again among ever fewer of the largest.

    Neighbours alone would make a line between two cities zigzag through every village, and each leg counts
    against the build limits. In every tier a plant is linked to its neighbours and to its nearest sites.
    """
    total_kg = market.demand.kg.sum(axis=1).sort_index().sort_values(ascending=False, kind="stable")
    demand = market.demand.places.loc[total_kg.index]
    places = demand.combine_first(market.supply.places)
    producing = places.loc[sorted({*market.supply.places.index, *plant_sites})]
    flat_map = FlatMap(demand)
    demand_km = flat_map.to_km(demand)
    corridors = set()
    for count in _tier_sizes(len(demand)):
        tier_km = demand_km[:count]
        corridors |= {(demand.index[a], demand.index[b]) for a, b in _neighbours(tier_km)}
        plants = producing.drop(demand.index[:count], errors="ignore")
        links = _plant_links(flat_map.to_km(plants), tier_km) if len(plants) else set()
        corridors |= {(plants.index[a], demand.index[b]) for a, b in links}
    return sorted(corridors)


def _tier_sizes(count: int) -> Iterator[int]:
    yield count
    while (count := -(-count // _THINNING)) >= _FEWEST_IN_TIER:
        yield count


def _plant_links(plant_km: np.ndarray, site_km: np.ndarray) -> set[tuple[int, int]]:
    """Plants are triangulated apart from the sites' own corridors, since nothing passes through a plant."""
    plants = len(plant_km)
    links = {(a, b - plants) for a, b in _neighbours(np.vstack([plant_km, site_km])) if a < plants <= b}
    for plant, km in enumerate(plant_km):
        nearest = np.argsort(np.linalg.norm(site_km - km, axis=1), kind="stable")[:_NEAREST]
        links |= {(plant, site) for site in nearest}
    return links


def _neighbours(km: np.ndarray) -> set[tuple[int, int]]:
    from scipy.spatial import Delaunay

    if len(km) < 4:
        return set(combinations(range(len(km)), 2))
    # QJ nudges the points, so that sites on one line or one spot still triangulate.
    triangles = Delaunay(km, qhull_options="QJ").simplices
    return {pair for triangle in triangles for pair in combinations(sorted(triangle), 2)}
