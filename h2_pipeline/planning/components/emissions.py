"""CO2: its price, the ceiling at each site, and the yearly cap."""

from functools import cached_property

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.components.component import Component
from h2_pipeline.planning.components.flows import Flows
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.variables import merged, weight_on


class Emissions(Component):
    monotone = True

    def declare(self) -> None:
        usd_per_kg = self.rates([self.settings.penalties.co2_usd_per_kg])
        self.emitted = merged(kg for part in self.model for kg in part.co2)
        self.costs = [("co2", kg * usd_per_kg) for kg in self.emitted]
        self.ceiling_kg = np.full(self.sites.demand_kg.shape, np.inf)
        if self.settings.co2_ceiling_kg_per_site is not None:
            by_site = self.settings.site_ceilings()
            for site in np.flatnonzero(self.sites.is_demand):
                name = self.sites.names[site]
                if (ceiling := by_site.get(name) if by_site else self.settings.co2_ceiling(name)) is not None:
                    self.ceiling_kg[site] = self.yearly([ceiling])

    @cached_property
    def route_kg_per_kg(self) -> np.ndarray:
        """Arc x year: what a kg that leaves counts against the ceiling of the site where it ends."""
        return weight_on(self.model[Flows].shipped, (kg for part in self.model for kg, _ in part.site_co2))

    def constraints(self) -> dict[str, cp.Constraint]:
        if not (capped := np.flatnonzero(np.isfinite(self.ceiling_kg[:, 0]))).size:
            return {}
        on_routes = self.at_sites(term for part in self.model for term in part.site_co2)
        return {"co2_ceiling": on_routes[capped] <= self.ceiling_kg[capped]}


class Co2Cap(Component):
    monotone = True

    @classmethod
    def is_used(cls, problem: Problem) -> bool:
        return problem.settings.co2_cap_kg is not None

    def declare(self) -> None:
        self.cap_kg = self.yearly([self.settings.co2_cap_kg])[0]

    def constraints(self) -> dict[str, cp.Constraint]:
        return {"co2_cap": sum(kg.by_year for kg in self.model[Emissions].emitted) <= self.cap_kg}
