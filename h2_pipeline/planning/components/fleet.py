"""Trucks: how many of each type are bought, and what their trips take, cost and emit."""

from functools import cached_property

import cvxpy as cp
import numpy as np
import pandas as pd

from h2_pipeline.planning.components.assets import Assets, Stock, most_so_far, without_idle
from h2_pipeline.planning.components.component import AtSites, Component, column
from h2_pipeline.planning.components.flows import Flows
from h2_pipeline.planning.variables import Quantity, Solution, sum_by

_SLIVER = 1e-4  # of a truck: the most that a solver's tolerances can hide
_ROUNDING = 1e-8  # share of a year's hours


class Fleet(Component):
    monotone = True

    def declare(self) -> None:
        flows, types, km = self.model[Flows], self.settings.trucks, self.arcs.length_km[:, None]
        self.type = np.maximum(self.arcs.mode, 0)  # of each arc; a pipeline makes no trips
        self.trips_per_kg = ~self.arcs.by_pipe[:, None] / self.of_arcs("payload_kg")
        self.paid_hours_per_kg = self.trips_per_kg * (
            2 * km / self.of_arcs("speed_kmh") + self.of_arcs("loading_hours")
        )
        driven_km = flows.shipped * (self.trips_per_kg * 2 * km)
        litres = driven_km * (1 / self.of_arcs("km_per_litre"))
        self.trucked = flows.shipped * ~self.arcs.by_pipe[:, None]
        self._hours = flows.shipped * self.hours_per_kg()
        self.hours_per_truck = 365 * np.array([one.hours_per_day for one in types.values()]).reshape(-1, 1)
        self.trucks, self.most_busy = self._list_trucks(), self.busy(flows.most_kg)
        # A truck counts for no more work than there can be, so that a sliver of work needs a whole one.
        self.useful_hours = self.hours_per_truck * np.minimum(self.most_busy, 1)
        needed = np.ceil(self.most_busy) if self.model.monotone else np.full_like(self.most_busy, np.inf)
        labels = {"year": self.settings.years, "mode": column(list(types))}
        self.stock = Stock(self, "trucks_so_far", self.trucks, most_so_far(self.trucks, needed), labels)
        self.costs = [
            *self.stock.costs("truck_capital"),
            ("fuel", litres * self.prices("fuel_usd_per_litre")),
            ("labour", flows.shipped * self.paid_hours_per_kg * self.prices("wage_usd_per_hour")),
            ("conditioning", self.trucked * self.prices("conditioning_usd_per_kg")),
        ]
        if self.yearly(one.maintenance_usd_per_km for one in types.values()).any():
            self.costs.append(("truck_maintenance", driven_km * self.prices("maintenance_usd_per_km")))
        self.co2 = [self.fuel_co2(litres), self.trucked * self.prices("co2_kg_per_kg")]
        self.site_co2 = [AtSites(kg, self.arcs.destination) for kg in self.co2]
        self.totals = {"trucks_bought": self.stock.starts}

    def constraints(self) -> dict[str, cp.Constraint]:
        if not self.settings.trucks:
            return {}
        return {
            "fleet_hours": self.hours_worked <= (self.stock.in_service * self.useful_hours).table,
            "purchases_not_undone": self.stock.starts.live >= 0,
        }

    def hours_per_kg(self) -> np.ndarray:
        return self.paid_hours_per_kg

    def fuel_co2(self, litres: Quantity) -> Quantity:
        return litres * self.of_arcs("co2_kg_per_litre")

    @cached_property
    def hours_worked(self) -> cp.Expression:
        return self._hours.by(self.type, len(self.hours_per_truck))

    def rent_usd_per_kg(self, rent_usd: np.ndarray) -> np.ndarray:
        """Arc x year: the rent of the trucks that one kg keeps busy, from a truck's by type and year."""
        return self._hours.weight * np.pad(rent_usd / self.hours_per_truck, ((0, 1), (0, 0)))[self.arcs.mode]

    def of_arcs(self, key: str) -> np.ndarray:
        """Arc x 1: a key of the arc's truck type; 1 for a pipeline."""
        return np.array([*(getattr(one, key) for one in self.settings.trucks.values()), 1.0])[
            self.arcs.mode, None
        ]

    def prices(self, key: str) -> np.ndarray:
        """Arc x year; 0 for a pipeline."""
        return self.rates([*(getattr(one, key) for one in self.settings.trucks.values()), 0])[self.arcs.mode]

    def busy(self, shipped_kg: np.ndarray) -> np.ndarray:
        """Type x year: the trucks, in fractions, that these flows keep busy."""
        by_road = ~self.arcs.by_pipe
        hours = self._hours.weight[by_road] * shipped_kg[by_road]
        return sum_by(self.type[by_road], len(self.hours_per_truck), hours) / self.hours_per_truck

    def _list_trucks(self) -> Assets:
        types, years = self.settings.trucks.values(), self.settings.years
        capital_usd = self.yearly(one.capex_usd for one in types)
        existing = [
            sum((old.count * (years <= old.last_year) for old in one.existing), 0 * years) for one in types
        ]
        return Assets(
            settings=self.settings,
            lead_years=np.zeros(len(types), int),
            lifetime_years=np.array([one.lifetime_years for one in types], int),
            existing=np.array(existing, float).reshape(capital_usd.shape),
            capital_usd=capital_usd,
            maintenance_usd=0 * capital_usd,
            may_start=np.ones(capital_usd.shape, bool),
            must_start=0 * capital_usd,
        )

    def rounded(self, solution: Solution) -> Solution:
        """Fractions are dropped, and what a year then lacks is bought in that year."""
        bought = np.floor(self.stock.read(solution).clip(min=0) + _SLIVER)
        spare = self._spare(bought, solution)
        for truck, life in enumerate(self.trucks.lifetime_years):
            for year in range(bought.shape[1]):
                if (lacking := -spare[truck, year]) > 0:
                    bought[truck, year] += lacking
                    spare[truck, year : year + life] += lacking
        return self.stock.written(bought)

    def trimmed(self, solution: Solution) -> Solution:
        bought, types = self.stock.read(solution), np.arange(len(self.hours_per_truck))
        kept = without_idle(self.trucks, bought, types, np.ones(len(types)), self._spare(bought, solution))
        return self.stock.written(kept)

    def _spare(self, bought: np.ndarray, solution: Solution) -> np.ndarray:
        return self.trucks.serving(bought) - np.ceil(self.busy(solution["shipped_kg"]) * (1 - _ROUNDING))

    def tables(self, solution: Solution) -> dict[str, pd.DataFrame]:
        types, bought = self.settings.trucks, self.stock.read(solution).astype(np.int64)
        serving, year_before = self.trucks.serving(bought).astype(np.int64), self.settings.first_year - 1
        before = [
            sum(old.count for old in one.existing if old.last_year >= year_before) for one in types.values()
        ]
        retired = bought - np.diff(serving, axis=1, prepend=np.array(before, np.int64)[:, None])
        return {
            "fleet": self.rows_by_year({"mode": types}, bought=bought, retired=retired, in_service=serving)
        }
