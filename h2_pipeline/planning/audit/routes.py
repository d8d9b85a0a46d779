"""Where this kind of network lets hydrogen go, and how far it is."""

import numpy as np
import pandas as pd
from pyproj import Geod

from h2_pipeline.planning.audit.rules import SHOWN, Violation, Violations, differs, unequal, wherever
from h2_pipeline.planning.plan import Plan
from h2_pipeline.planning.problem import Problem

_MILLIMETRE = 1e-6  # km


class Atlas:
    """Sites are numbered, and an arc from a to b is the number a * sites + b."""

    def __init__(self, problem: Problem) -> None:
        self.settings, self.network = problem.settings, problem.network
        self.sites = self.network.sites.index
        self.has_supply = self.sites.isin(self.network.capacity_kg.index)
        self.is_customer = self.sites.isin(self.network.demand_kg.index)
        self.is_hub = ~self.has_supply & ~self.is_customer
        self.may_stand = {
            name: self.sites.isin(self.sites if plant.sites == "all" else plant.sites)
            for name, plant in self.settings.plants.items()
        }
        self.produces = np.any([self.has_supply, *self.may_stand.values()], axis=0)
        self.pipe_arcs, self.road_arcs = (np.unique(arcs) for arcs in self._allowed())

    def arcs(self, table: pd.DataFrame) -> np.ndarray:
        return self._arc(*(self.sites.get_indexer(table[end]) for end in ("origin", "destination")))

    def ends(self, arcs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.divmod(arcs, len(self.sites))

    def reverse(self, arcs: np.ndarray) -> np.ndarray:
        return self._arc(*self.ends(arcs)[::-1])

    def corridors(self, arcs: np.ndarray) -> np.ndarray:
        """One number for both directions."""
        return np.minimum(arcs, self.reverse(arcs))

    def corridor(self, one_end: str, other_end: str) -> int:
        first, second = sorted((self.sites.get_loc(one_end), self.sites.get_loc(other_end)))
        return first * len(self.sites) + second

    def name(self, arc: int) -> str:
        origin, destination = divmod(int(arc), len(self.sites))
        return f"{self.sites[origin]} to {self.sites[destination]}"

    def length_km(self, arcs: np.ndarray, *, piped: bool) -> np.ndarray:
        distinct, back = np.unique(self.corridors(arcs), return_inverse=True)
        settings, network = self.settings, self.network
        corridor_file = settings.network == "trunk" and not isinstance(settings.trunk.corridors, tuple | None)
        if settings.lengths_file or corridor_file:
            routes = network.pipe_routes if piped else network.truck_routes
            given = dict(zip(self.corridors(self.arcs(routes)), routes["length_km"], strict=True))
            km = np.array([given[corridor] for corridor in distinct])
        else:
            east, north = (network.sites[axis].to_numpy(float) for axis in ("longitude", "latitude"))
            places = [axis[end].tolist() for end in self.ends(distinct) for axis in (east, north)]
            detour = (None if piped else settings.road_detour_factor) or settings.detour_factor
            km = np.array(Geod(ellps="WGS84").inv(*places)[2]) / 1000 * detour
        return km.clip(min=1.0)[back]

    def _arc(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        return origins.astype(np.int64) * len(self.sites) + destinations

    def _each_to_each(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        a, b = (grid.ravel() for grid in np.meshgrid(np.flatnonzero(origins), np.flatnonzero(destinations)))
        return self._arc(a, b)[a != b]

    def _allowed(self) -> tuple[np.ndarray, np.ndarray]:
        """The arcs open to pipelines, and to trucks."""
        if self.settings.network == "direct":
            arcs = self._each_to_each(self.produces, self.is_customer)
            return arcs, arcs
        if self.settings.network == "hubs":
            hub = self.sites.get_indexer(self.network.sites["hub"])
            served = np.flatnonzero(self.is_customer & (hub >= 0) & self.is_hub[hub])
            spokes = self._arc(hub[served], served)
            return np.concatenate([self._each_to_each(self.has_supply, self.is_hub), spokes]), spokes
        trunk = self.settings.trunk
        if isinstance(trunk.corridors, tuple):
            corridors = np.array([self.corridor(*pair) for pair in trunk.corridors], dtype=np.int64)
        else:  # proposed, or read from a file: only the network knows them
            corridors = self.arcs(self.network.pipe_routes)
        both_ways = np.concatenate([corridors, self.reverse(corridors)])
        depots = self.produces | self.sites.isin(trunk.terminals)
        into_demand = self.is_customer[self.ends(both_ways)[1]]
        return both_ways[into_demand], self._each_to_each(depots, self.is_customer)


def check_routes(atlas: Atlas, plan: Plan) -> Violations:
    yield from _sites(atlas, plan.sites)
    yield from _candidates(atlas)
    arcs, piped = atlas.arcs(plan.flows), (plan.flows["mode"] == "pipeline").to_numpy()
    allowed = np.where(piped, np.isin(arcs, atlas.pipe_arcs), np.isin(arcs, atlas.road_arcs))
    yield from wherever(
        "allowed_routes",
        ~allowed,
        lambda row: f"{plan.flows['mode'].iloc[row]} may not carry hydrogen from {atlas.name(arcs[row])}",
    )
    lines = atlas.arcs(plan.pipelines)
    yield from wherever(
        "allowed_routes",
        ~np.isin(atlas.corridors(lines), atlas.corridors(atlas.pipe_arcs)),
        lambda row: f"no pipeline may run from {atlas.name(lines[row])}",
    )


def _sites(atlas: Atlas, stated: pd.DataFrame) -> Violations:
    order = np.argsort(atlas.sites.get_indexer(stated["site"]))
    right = atlas.network.sites
    wrong = np.zeros(len(right), dtype=bool)
    for column in ("role", "hub"):
        found, expected = (table[column].to_numpy(object, na_value="") for table in (stated, right))
        wrong |= found[order] != expected
    for column in ("latitude", "longitude"):
        wrong |= differs(stated[column].to_numpy(float)[order], right[column].to_numpy(float), 1e-9)
    yield from wherever("sites", wrong, lambda n: f"{atlas.sites[n]} has the wrong role, place or hub")
    if "produces" in stated:
        mislabelled = stated["produces"].to_numpy(object, na_value=None)[order] != atlas.produces
        yield from wherever("sites", mislabelled, lambda n: f"`produces` is wrong for {atlas.sites[n]}")
    if atlas.settings.network != "hubs" or atlas.settings.hubs is None:
        return
    hubless = np.setdiff1d(np.flatnonzero(atlas.is_customer), atlas.ends(atlas.road_arcs)[1])
    yield from (Violation("sites", f"{atlas.sites[n]} has no hub") for n in hubless)
    hub_of = right["hub"].to_dict()
    for name, hub in (atlas.settings.hubs.sites or {}).items():
        if strays := [site for site in hub.serves if hub_of.get(site) != name]:
            yield Violation("sites", f"{name} should serve {', '.join(strays)}")


def _candidates(atlas: Atlas) -> Violations:
    """A route left out or mismeasured, even an unused one, voids the claim that the plan is the best."""
    pipes, roads = atlas.network.pipe_routes, atlas.network.truck_routes
    for name, allowed in atlas.may_stand.items():
        if set(atlas.network.plant_sites.get(name, ())) != set(atlas.sites[allowed]):
            yield Violation("facility_sites", f"the solver was not offered exactly the sites of {name}")
    yield from _offered(atlas, "pipeline", pipes, pipes["two_way"].to_numpy(bool), atlas.pipe_arcs)
    yield from _offered(atlas, "truck", roads, np.zeros(len(roads), dtype=bool), atlas.road_arcs)


def _offered(
    atlas: Atlas, kind: str, routes: pd.DataFrame, two_way: np.ndarray, allowed: np.ndarray
) -> Violations:
    arcs = atlas.arcs(routes)
    odd = np.setxor1d(np.concatenate([arcs, atlas.reverse(arcs[two_way])]), allowed)
    for arc in odd[:SHOWN]:
        fault = "left out" if arc in allowed else "not one of this network's"
        yield Violation("candidate_routes", f"the {kind} route from {atlas.name(arc)} is {fault}")
    yield from unequal(
        "candidate_routes",
        routes["length_km"].to_numpy(float),
        atlas.length_km(arcs, piped=kind == "pipeline"),
        _MILLIMETRE,
        lambda n: f"the length of the {kind} route from {atlas.name(arcs[n])}",
    )
