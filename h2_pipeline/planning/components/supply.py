"""Existing supply: a site makes up to its capacity."""

import numpy as np
import pandas as pd

from h2_pipeline.planning.components.component import AtSites, Component, column
from h2_pipeline.planning.plan import PRODUCTION_COLUMNS
from h2_pipeline.planning.variables import Quantity, Solution
from h2_pipeline.scenario import SUPPLY


class Supply(Component):
    monotone = True

    def declare(self) -> None:
        network, sites = self.problem.network, self.sites
        labels = {"year": self.settings.years, "site": column(sites.names), "source": SUPPLY}
        self.made = self.decide("supplied_kg", sites.capacity_kg, labels=labels).quantity()
        self.inflows = [AtSites(self.made, np.arange(len(sites)))]
        if (usd_per_kg := sites.table(network.production_usd_per_kg)).any():
            self.costs = [("production", self.made * usd_per_kg)]
        self.co2 = [self.made * sites.table(network.production_co2_kg_per_kg)]
        self.totals = {"produced_kg": self.made}

    def tables(self, solution: Solution) -> dict[str, pd.DataFrame]:
        return production_rows(self.made, self.co2[0])


def production_rows(made: Quantity, co2: Quantity) -> dict[str, pd.DataFrame]:
    columns = {**made.labels, "produced_kg": made.value, "co2_kg": co2.value}
    rows = {key: np.broadcast_to(value, made.shape).T[made.value.T > 0] for key, value in columns.items()}
    return {"production": pd.DataFrame(rows).astype(PRODUCTION_COLUMNS)}
