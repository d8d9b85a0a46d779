"""The paper's equations as printed, for replication. docs/model.md says what is wrong with each."""

from dataclasses import replace

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.components.component import Component
from h2_pipeline.planning.components.fleet import Fleet
from h2_pipeline.planning.components.flows import Flows
from h2_pipeline.planning.plan import NoPlanError
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.variables import ABSENT, Quantity, earlier, total


class PrintedFleet(Fleet):
    @classmethod
    def is_used(cls, problem: Problem) -> bool:
        return problem.settings.printed_equations.fleet or problem.settings.printed_equations.co2

    def hours_per_kg(self) -> np.ndarray:
        if not self.settings.printed_equations.fleet:
            return super().hours_per_kg()
        speed_plus_loading = self.of_arcs("speed_kmh") + self.of_arcs("loading_hours")
        return self.trips_per_kg * 2 * self.arcs.length_km[:, None] / speed_plus_loading

    def fuel_co2(self, litres: Quantity) -> Quantity:
        """Every truck in service is charged for the length of every road, driven or not."""
        if not (self.settings.printed_equations.co2 and self.settings.trucks):
            return super().fuel_co2(litres)
        so_far, trucks = self.stock.so_far, self.trucks
        retired = earlier(so_far.position, trucks.lifetime_years, ABSENT)
        new = so_far.quantity(so_far.position[self.type], retired[self.type])
        in_service = replace(new, constant=trucks.existing[self.type], labels=litres.labels)
        road_km = (self.arcs.length_km * ~self.arcs.by_pipe)[:, None]
        return in_service * (road_km / self.of_arcs("km_per_litre") * self.of_arcs("co2_kg_per_litre"))


class PrintedDenominator(Component):
    """Cost is divided by the undiscounted kg shipped towards demand sites, so waste lowers the LCOH."""

    @classmethod
    def is_used(cls, problem: Problem) -> bool:
        return problem.settings.printed_equations.denominator

    def declare(self) -> None:
        flows, counts = self.model[Flows], self.sites.is_demand[self.arcs.destination]
        most_kg = flows.most_kg[counts].sum(axis=0)
        if np.isinf(most_kg).any():
            cause = (
                "trucks without loss could circle between terminals for ever, so the LCOH has no least value"
            )
            raise NoPlanError("printed_equations.denominator", cause)
        if not self.sites.is_demand[self.arcs.origin].any():  # each kg is counted once
            most_kg = np.minimum(most_kg, flows.made_kg.sum(axis=0))
        shipped: cp.Expression = total([flows.shipped * counts[:, None]])
        self.model.denominator = shipped, float(most_kg.sum())

    def most_credit_usd(self) -> float:
        return 0.0
