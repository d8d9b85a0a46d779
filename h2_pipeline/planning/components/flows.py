"""Flows: the kg that leave on each arc, of which a share is lost on the way."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from h2_pipeline.planning.components.component import AtSites, Component, column
from h2_pipeline.planning.components.flow_bounds import most_flow_kg
from h2_pipeline.planning.components.sites import SiteSet
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.variables import Solution
from h2_pipeline.scenario import PIPELINE

BY_PIPE = -1  # in `Arcs.mode`


@dataclass(frozen=True)
class Arcs:
    """An arc is one direction of a route by one mode. Pipeline arcs come first, in the routes' order."""

    origin: np.ndarray  # numbers of sites
    destination: np.ndarray
    mode: np.ndarray  # number of the truck type, or BY_PIPE
    route: np.ndarray  # row of the network's `pipe_routes` or `truck_routes`
    length_km: np.ndarray
    loss: np.ndarray  # share of what leaves

    @property
    def by_pipe(self) -> np.ndarray:
        return self.mode == BY_PIPE

    @property
    def kept(self) -> np.ndarray:
        """Arc x 1: the share that arrives."""
        return 1 - self.loss[:, None]


def list_arcs(problem: Problem, sites: SiteSet) -> Arcs:
    def arcs(routes: pd.DataFrame, two_way: np.ndarray) -> tuple[np.ndarray, ...]:
        one_end, other_end = (sites.names.get_indexer(routes[end]) for end in ("origin", "destination"))
        route = np.r_[np.arange(len(routes)), two_way]
        km = routes["length_km"].to_numpy(float)[route]
        return np.r_[one_end, other_end[two_way]], np.r_[other_end, one_end[two_way]], route, km

    settings, network = problem.settings, problem.network
    pipes = arcs(network.pipe_routes, np.flatnonzero(network.pipe_routes["two_way"]))
    roads = arcs(network.truck_routes, np.zeros(0, int))
    modes = [(BY_PIPE, pipes, 0.0, settings.pipeline.loss_per_1000km)]
    modes += [
        (n, roads, one.loss_per_load, one.loss_per_1000km) for n, one in enumerate(settings.trucks.values())
    ]
    parts = [
        (origin, destination, np.full(len(km), mode), route, km, per_load + per_1000km * km / 1000)
        for mode, (origin, destination, route, km), per_load, per_1000km in modes
    ]
    return Arcs(*map(np.concatenate, zip(*parts, strict=True)))


class Flows(Component):
    monotone = True

    def declare(self) -> None:
        arcs, names = self.arcs, column(self.sites.names)
        labels = {
            "year": self.settings.years,
            "origin": names[arcs.origin],
            "destination": names[arcs.destination],
            "mode": column([*self.settings.trucks, PIPELINE])[arcs.mode],
        }
        self.made_kg, self.wanted_kg = self.model.made_kg(), self.model.wanted_kg()
        self.most_kg = (
            given["shipped_kg"] if "shipped_kg" in (given := self.model.upper) else most_flow_kg(self.model)
        )
        self.shipped = self.decide("shipped_kg", self.most_kg, labels=labels).quantity()
        self.inflows = [AtSites(self.shipped * arcs.kept, arcs.destination)]
        self.outflows = [AtSites(self.shipped, arcs.origin)]
        lost_usd_per_kg = arcs.loss[:, None] * self.rates([self.settings.penalties.loss_usd_per_kg])
        self.costs = [("loss", self.shipped * lost_usd_per_kg)]
        self.totals = {"shipped_kg": self.shipped}

    def tables(self, solution: Solution) -> dict[str, pd.DataFrame]:
        arcs, labels, shipped_kg = self.arcs, self.shipped.labels, solution["shipped_kg"]
        co2_kg = 0 * shipped_kg + sum(part.arc_co2_kg() for part in self.model)
        arc, year = np.nonzero((shipped_kg > 0) | (co2_kg > 0))
        order = np.lexsort((arcs.mode[arc], arcs.destination[arc], arcs.origin[arc], year))
        arc, year = arc[order], year[order]
        flows = {
            "year": self.settings.years[year],
            **{key: pd.array(labels[key][arc, 0], dtype="str") for key in ("origin", "destination", "mode")},
            "distance_km": arcs.length_km[arc],
            "shipped_kg": shipped_kg[arc, year],
            "lost_kg": shipped_kg[arc, year] * arcs.loss[arc],
            "co2_kg": co2_kg[arc, year],
        }
        return {"flows": pd.DataFrame(flows)}
