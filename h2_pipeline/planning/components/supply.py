"""Existing supply: a site makes up to its capacity."""

import numpy as np

from h2_pipeline.planning.components.component import AtSites, Component, column


class Supply(Component):
    monotone = True

    def declare(self) -> None:
        labels = {"year": self.settings.years, "site": column(self.sites.names), "source": "supply"}
        self.made = self.decide("supplied_kg", self.sites.capacity_kg, labels=labels).quantity()
        self.inflows = [AtSites(self.made, np.arange(len(self.sites)))]
        self.totals = {"produced_kg": self.made}
