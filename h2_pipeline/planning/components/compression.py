"""Pipeline conditioning: hydrogen is compressed where it is made, and not where it only passes through."""

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.components.component import AtSites, Component, column
from h2_pipeline.planning.components.flows import Flows
from h2_pipeline.planning.components.pipelines import Pipelines
from h2_pipeline.planning.variables import Solution, sum_by, weight_on
from h2_pipeline.scenario import PIPELINE


class Compression(Component):
    monotone = True

    def declare(self) -> None:
        arcs, sites, pipeline, flows = self.arcs, self.sites, self.settings.pipeline, self.model[Flows]
        self.piped, self.arrived = self.model[Pipelines].piped, flows.inflows[0].kg
        self.usd_per_kg = self.rates([pipeline.conditioning_usd_per_kg])
        self.co2_kg_per_kg = self.rates([pipeline.co2_kg_per_kg])
        at_source = self.piped * sites.is_supply[arcs.origin, None]  # nothing arrives there
        self.costs = [("conditioning", at_source * self.usd_per_kg)]
        self.co2 = [at_source * self.co2_kg_per_kg]
        self.site_co2 = [AtSites(self.co2[0], arcs.destination)]
        self.relays = np.flatnonzero(sites.produces & ~sites.is_supply)
        if self.relays.size:
            labels = {
                "year": self.settings.years,
                "origin": column(sites.names[self.relays]),
                "mode": PIPELINE,
            }
            most_kg = sum_by(arcs.origin[arcs.by_pipe], len(sites), flows.most_kg[arcs.by_pipe])
            most_kg = np.minimum(most_kg, flows.made_kg)[self.relays]
            self.compressed = self.decide("compressed_kg", most_kg, labels=labels).quantity()
            self.costs.append(("conditioning", self.compressed * self.usd_per_kg))
            self.co2.append(self.compressed * self.co2_kg_per_kg)

    def constraints(self) -> dict[str, cp.Constraint]:
        if not self.relays.size:
            return {}
        arcs, count = self.arcs, len(self.sites)
        fresh = self.piped.by(arcs.origin, count) - self.arrived.by(arcs.destination, count)
        return {"compression": fresh[self.relays] <= self.compressed.table}

    def implied(self, solution: Solution) -> Solution:
        if not self.relays.size:
            return {}
        arrived_kg = sum_by(self.arcs.destination, len(self.sites), self.arrived.value)
        return {"compressed_kg": (self._piped_kg() - arrived_kg)[self.relays].clip(min=0)}

    def arc_co2_kg(self) -> np.ndarray:
        """A site's is shared by kg among the pipelines that leave it."""
        kg_per_kg = np.zeros_like(piped_kg := self._piped_kg())
        if self.relays.size:
            kg_per_kg[self.relays] = self.co2[1].value / np.maximum(piped_kg[self.relays], 1e-300)
        return self.co2[0].value + self.piped.value * kg_per_kg[self.arcs.origin]

    def _piped_kg(self) -> np.ndarray:
        return sum_by(self.arcs.origin, len(self.sites), self.piped.value)

    def rewards_waste(self) -> bool:
        """Whether a kg trucked round in a circle can save more compression than its trip costs or emits."""
        arcs, model = self.arcs, self.model
        trips = ~arcs.by_pipe & np.isin(arcs.origin, self.relays) & np.isin(arcs.destination, arcs.origin)
        if not trips.any():
            return False
        co2_kg_per_kg = weight_on(self.piped, (kg for part in model for kg in part.co2))[trips]
        saved_usd = weight_on(self.compressed, model.costs).max(axis=0)
        # The price of losses is left out, as it may have to offset a subsidy.
        trip_usd = (model.flow_usd_per_kg - weight_on(self.piped, [model[Flows].costs[0][1]]))[trips]
        capped = self.settings.co2_cap_kg is not None
        return bool((trip_usd < saved_usd).any() or (capped and (co2_kg_per_kg < self.co2_kg_per_kg).any()))
