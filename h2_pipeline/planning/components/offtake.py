"""Buyers of spare hydrogen."""

import numpy as np
import pandas as pd

from h2_pipeline.planning.components.component import AtSites, Component
from h2_pipeline.planning.variables import Solution


class Offtake(Component):
    monotone = True

    def declare(self) -> None:
        buyers = self.settings.offtake.values()
        self.site = self.sites.names.get_indexer([buyer.site for buyer in buyers])
        self.usd_per_kg = self.yearly(buyer.price_usd_per_kg for buyer in buyers)
        limit_kg = self.yearly(buyer.limit_kg_per_year for buyer in buyers)
        made_kg = np.inf if self.settings.plants else self.model.made_kg().sum(axis=0)
        self.sold = self.decide("sold_kg", np.minimum(limit_kg, made_kg)).quantity()
        if buyers:
            self.outflows = [AtSites(self.sold, self.site)]
            self.costs = [("offtake", self.sold * -self.usd_per_kg)]

    def most_credit_usd(self) -> float:
        return float((self.sold.most * self.usd_per_kg * self.model.discount).sum())

    def tables(self, solution: Solution) -> dict[str, pd.DataFrame]:
        labels, sold_kg = (
            {"buyer": self.settings.offtake, "site": self.sites.names[self.site]},
            solution["sold_kg"],
        )
        return {"offtake": self.rows_by_year(labels, sold_kg=sold_kg, revenue_usd=sold_kg * self.usd_per_kg)}
