"""Stations: what dispensing costs depends on how the hydrogen came."""

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.components.component import Component, yearly
from h2_pipeline.planning.components.flows import Flows
from h2_pipeline.planning.components.sites import Sites
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.variables import Solution, sum_by


class Stations(Component):
    """Rows are `site * modes + mode`, with the pipeline as mode 0."""

    monotone = True

    @classmethod
    def is_used(cls, problem: Problem) -> bool:
        return bool(_prices(problem).any())

    def declare(self) -> None:
        sites, self.usd_per_kg = self.sites, _prices(self.problem)
        self.share, self.modes = sites.table(self.problem.network.station_share), len(self.usd_per_kg)
        self.site = np.arange(len(sites)).repeat(self.modes)
        self.dispensed = self.decide("dispensed_kg", (self.share * sites.demand_kg)[self.site]).quantity()
        self.costs = [("station", self.dispensed * np.tile(self.usd_per_kg, (len(sites), 1)))]
        # It may pay to send hydrogen away, and to have as much come by a mode with cheaper stations.
        self.circling_kg = self.share * sites.demand_kg * (np.ptp(self.usd_per_kg, axis=0) > 0)
        self.one_way = bool((self.usd_per_kg <= self.usd_per_kg[0]).all())

    def constraints(self) -> dict[str, cp.Constraint]:
        sites, rows = self.sites, len(self.site)
        unmet = (self.model[Sites].shortage * self.share).table
        came = sum(kg.by(row, rows) for kg, row in self._arrivals())
        return {
            "dispensed_share": self.dispensed.by(self.site, len(sites)) + unmet
            == self.share * sites.demand_kg,
            "dispensed_as_it_came": self.dispensed.table <= came,
        }

    def _arrivals(self) -> list[tuple]:
        """What a site makes counts as pipeline."""
        flows, by_mode = self.model[Flows], self.arcs.mode + 1
        return [
            (kg, site * self.modes + (by_mode if part is flows else 0))
            for part in self.model
            for kg, site in part.inflows
        ]

    def implied(self, solution: Solution) -> Solution:
        """The cheapest stations first."""
        sites, order = self.sites, np.argsort(self.usd_per_kg, axis=0)[None]
        came_kg = sum(sum_by(row, len(self.site), kg.value) for kg, row in self._arrivals())
        ranked_kg = np.take_along_axis(np.reshape(came_kg, (len(sites), self.modes, -1)), order, axis=1)
        due_kg = self.share * (sites.demand_kg - solution["shortage_kg"])
        taken_kg = np.diff(np.minimum(ranked_kg.cumsum(axis=1), due_kg[:, None]), axis=1, prepend=0)
        dispensed_kg = np.take_along_axis(taken_kg, order.argsort(axis=1), axis=1)
        return {"dispensed_kg": dispensed_kg.reshape(self.dispensed.shape)}


def _prices(problem: Problem) -> np.ndarray:
    modes = problem.settings.pipeline, *problem.settings.trucks.values()
    return yearly((mode.station_usd_per_kg for mode in modes), problem.settings.years)  # type: ignore[attr-defined]
