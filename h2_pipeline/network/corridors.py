"""Corridors for a trunk network whose planner gave none."""

from itertools import combinations

import numpy as np

from h2_pipeline.forecast import Market
from h2_pipeline.network.geometry import FlatMap

_PLANT_LINKS = 3


def propose_corridors(market: Market) -> list[tuple[str, str]]:
    """Delaunay neighbours among demand sites, and links from each plant to its nearest and largest."""
    demand, plants = market.demand.places, market.supply.places
    flat_map = FlatMap(demand)
    km = flat_map.to_km(demand)
    corridors = [(demand.index[a], demand.index[b]) for a, b in _neighbours(km)]
    largest = np.argsort(-market.demand.kg.sum(axis=1).to_numpy(), kind="stable")[:_PLANT_LINKS]
    for plant, plant_km in zip(plants.index, flat_map.to_km(plants), strict=True):
        nearest = np.argsort(np.linalg.norm(km - plant_km, axis=1), kind="stable")[:_PLANT_LINKS]
        corridors += [(plant, demand.index[site]) for site in {*nearest, *largest}]
    return corridors


def _neighbours(km: np.ndarray) -> set[tuple[int, int]]:
    from scipy.spatial import Delaunay

    if len(km) < 4:
        return set(combinations(range(len(km)), 2))
    # QJ nudges the points, so that sites on one line or one spot still triangulate.
    triangles = Delaunay(km, qhull_options="QJ").simplices
    return {pair for triangle in triangles for pair in combinations(sorted(triangle), 2)}
