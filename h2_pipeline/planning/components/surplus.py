"""Hydrogen left at a site beyond its demand. It is part of a model only where waste may pay."""

import numpy as np

from h2_pipeline.planning.components.component import AtSites, Component
from h2_pipeline.planning.components.sites import Sites


class Surplus(Component):
    def declare(self) -> None:
        allowed = self.sites.is_demand & (not self.settings.facilities)  # or a subsidy could pay for dumping
        most_kg = np.where(allowed[:, None], self.model.made_kg().sum(axis=0), 0.0)
        self.left = self.decide("surplus_kg", most_kg).quantity()
        self.outflows = [AtSites(self.left, np.arange(len(self.sites)))]
        self.costs = [("imbalance", self.left * self.model[Sites].penalty_usd_per_kg)]

    def most_credit_usd(self) -> float:
        return 0.0
