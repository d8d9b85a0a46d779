"""Plants and terminals: whole units of several sizes, and what each kg through them costs and emits."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import cvxpy as cp
import numpy as np
import pandas as pd

from h2_pipeline.network.facilities import running_usd_per_kg
from h2_pipeline.planning.components.assets import Assets, Stock, most_so_far, without_idle
from h2_pipeline.planning.components.component import AtSites, Component, column
from h2_pipeline.planning.components.flow_bounds import most_made_kg
from h2_pipeline.planning.components.flows import Flows
from h2_pipeline.planning.components.supply import production_rows
from h2_pipeline.planning.plan import FACILITY_COLUMNS, NoPlanError
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.variables import Solution, sum_by
from h2_pipeline.scenario.facilities import Facility

_SLIVER = 1e-4  # of a unit: the most that a solver's tolerances can hide


@dataclass(frozen=True)
class Units(Assets):
    """One row for each size at each place. A place is one kind of facility at one site."""

    keys: list[tuple[str, str, str]]  # name, site, size
    place: np.ndarray
    capacity_kg: np.ndarray


class Facilities(Component):
    monotone = True
    kind: ClassVar[str]
    decision: ClassVar[str]  # the name of the kg that each place handles

    @abstractmethod
    def most_handled_kg(self, available: np.ndarray) -> np.ndarray:
        """Place x year, given whether a unit can be in service there."""

    def declare_units(self, facilities: Mapping[str, Facility], sites: Mapping[str, Sequence[str]]) -> None:
        years, self.facilities = self.settings.years, facilities
        self.places = [(name, site) for name in facilities for site in sites[name]]
        self.site = self.sites.names.get_indexer([site for _, site in self.places])
        units = self.units = self._list_units()
        self.most_kg = self.most_handled_kg(self.room_kg(units.may_start) > 0)
        source, site = (column([place[n] for place in self.places]) for n in (0, 1))
        labels = {"year": years, "site": site, "source": source}
        self.handled = self.decide(self.decision, self.most_kg, labels=labels).quantity()
        # A unit counts for no more than there can be, so that a sliver of hydrogen needs a whole one.
        self.useful_kg = np.minimum(units.capacity_kg[:, None], self.most_kg[units.place])
        needed = np.ceil(self.most_kg[units.place] / units.capacity_kg[:, None])
        most = most_so_far(units, needed if self.model.monotone else needed + np.inf)
        self.stock = Stock(self, f"{self.kind}s_so_far", units, most, {})
        self.model.stocks.append(self.stock)
        self.costs = self.stock.costs(f"{self.kind}_capital", f"{self.kind}_maintenance")
        own = [facilities[name] for name, _ in self.places]
        self.usd_per_kg = np.reshape([running_usd_per_kg(one, years) for one in own], (-1, len(years)))
        direct, power, grid = (
            self.yearly(getattr(one, key) for one in own)
            for key in ("co2_kg_per_kg", "kwh_per_kg", "co2_kg_per_kwh")
        )
        self.co2_kg_per_kg = direct + power * grid

    def constraints(self) -> dict[str, cp.Constraint]:
        capacity = (self.stock.in_service * self.useful_kg).by(self.units.place, len(self.places))
        return {
            f"{self.kind}_capacity": self.handled.table <= capacity,
            f"{self.kind}_starts_not_undone": self.stock.starts.live >= 0,
        }

    def room_kg(self, starts: np.ndarray) -> np.ndarray:
        units = self.units
        return sum_by(units.place, len(self.places), units.serving(starts) * units.capacity_kg[:, None])

    def rounded(self, solution: Solution) -> Solution:
        return {self.stock.name: np.maximum.accumulate(np.ceil(solution[self.stock.name] - _SLIVER), axis=1)}

    def trimmed(self, solution: Solution) -> Solution:
        starts, units = self.stock.read(solution), self.units
        spare_kg = self.room_kg(starts) - solution[self.decision]
        return self.stock.written(without_idle(units, starts, units.place, units.capacity_kg, spare_kg))

    def tables(self, solution: Solution) -> dict[str, pd.DataFrame]:
        units, first_year, starts = self.units, self.settings.first_year, self.stock.read(solution)
        rows: list[tuple] = [
            (name, old.site, old.size, old.count, None, None, old.last_year, True)
            for name, facility in self.facilities.items()
            for old in facility.existing
            if old.count and old.last_year >= first_year
        ]
        for year, unit in np.argwhere(starts.T > 0):
            opens = first_year + year + units.lead_years[unit]
            dates = first_year + year, opens, opens + units.lifetime_years[unit] - 1
            rows.append((*units.keys[unit], starts[unit, year], *dates, False))
        capacity_kg = dict(zip(units.keys, units.capacity_kg, strict=True))
        rows = [(self.kind, *row[:4], capacity_kg[row[:3]], *row[4:]) for row in rows]
        return {"facilities": pd.DataFrame(rows, columns=list(FACILITY_COLUMNS)).astype(FACILITY_COLUMNS)}

    def _list_units(self) -> Units:
        years, problem = self.settings.years, self.problem
        resolved = {name: facility.resolved_sizes() for name, facility in self.facilities.items()}
        keys = [(name, site, size) for name, site in self.places for size in resolved[name]]
        sizes = [resolved[name][size] for name, _, size in keys]
        lead_years = np.array([one.construction_years for one in sizes], int)
        possible = np.arange(len(years)) + lead_years[:, None] < len(years)
        existing, must_start = np.zeros((2, *possible.shape))
        for name, facility in self.facilities.items():
            for old in facility.existing:
                existing[keys.index((name, old.site, old.size))] += old.count * (years <= old.last_year)
        for kind, name, site, size, count, year in problem.fixed_facilities:
            if kind == self.kind:
                key = name, site, size
                if key not in keys or year not in years[possible[keys.index(key)]]:
                    cause = f"the {size} {name} {kind} at {site!r} cannot start in {year} and open in time"
                    raise NoPlanError("plants" if kind == "plant" else f"trucks.{name}.terminal", cause)
                must_start[keys.index(key), year - years[0]] += count
        return Units(
            settings=self.settings,
            lead_years=lead_years,
            lifetime_years=np.array([one.lifetime_years for one in sizes], int),
            existing=existing,
            capital_usd=self.yearly(one.capex_usd for one in sizes),
            maintenance_usd=self.yearly(one.maintenance_usd_per_year for one in sizes),
            may_start=(must_start > 0) | (possible & (years >= problem.first_free_year)),
            must_start=must_start,
            held_years=problem.first_free_year - self.settings.first_year,
            keys=keys,
            place=np.arange(len(self.places)).repeat([len(resolved[name]) for name, _ in self.places]),
            capacity_kg=np.array([one.capacity_kg for one in sizes], float),
        )


class Plants(Facilities):
    kind, decision = "plant", "made_kg"

    @classmethod
    def is_used(cls, problem: Problem) -> bool:
        return bool(problem.settings.plants)

    def declare(self) -> None:
        self.declare_units(self.settings.plants, self.problem.network.plant_sites)
        self.inflows = [AtSites(self.handled, self.site)]
        self.costs.append(("production", self.handled * self.usd_per_kg))
        self.co2 = [self.handled * self.co2_kg_per_kg]
        self.totals = {"produced_kg": self.handled}

    def most_handled_kg(self, available: np.ndarray) -> np.ndarray:
        return np.where(available, most_made_kg(self.model)[self.site], 0.0)

    def most_credit_usd(self) -> float:
        """A subsidy on hydrogen that is lost is no more than the price of losing it."""
        subsidy = -self.usd_per_kg.min(axis=0, initial=0) * self.model.discount
        return float(self.model[Flows].wanted_kg.sum(axis=0)[subsidy > 0] @ subsidy[subsidy > 0])

    def tables(self, solution: Solution) -> dict[str, pd.DataFrame]:
        return super().tables(solution) | production_rows(self.handled, self.co2[0])


class Terminals(Facilities):
    kind, decision = "terminal", "loaded_kg"

    @classmethod
    def is_used(cls, problem: Problem) -> bool:
        return bool(problem.settings.terminals) and not problem.network.truck_routes.empty

    def declare(self) -> None:
        terminals, arcs = self.settings.terminals, self.arcs
        loading = np.unique(arcs.origin[~arcs.by_pipe])
        number = np.array(
            [[*terminals, name].index(name) for name in self.settings.trucks] + [len(terminals)]
        )
        self.needed = number[arcs.mode] < len(terminals)  # by arc
        self.place = (number[arcs.mode] * len(loading) + loading.searchsorted(arcs.origin)) * self.needed
        self.leaving = self.model[Flows].shipped * self.needed[:, None]
        self.declare_units(terminals, dict.fromkeys(terminals, tuple(self.sites.names[loading])))
        self.costs.append(("conditioning", self.leaving * self.usd_per_kg[self.place]))
        self.co2 = [self.leaving * self.co2_kg_per_kg[self.place]]

    def constraints(self) -> dict[str, cp.Constraint]:
        loaded = self.leaving.by(self.place, len(self.places)) == self.handled.table
        return super().constraints() | {"loaded_at_terminal": loaded}

    def implied(self, solution: Solution) -> Solution:
        return {self.decision: sum_by(self.place, len(self.places), self.leaving.value)}

    def most_handled_kg(self, available: np.ndarray) -> np.ndarray:
        flows = self.model[Flows]
        most_kg = sum_by(self.place[self.needed], len(self.places), flows.most_kg[self.needed])
        return np.where(available, np.minimum(most_kg, most_made_kg(self.model)[self.site]), 0.0)

    def most_credit_usd(self) -> float:
        subsidy = -self.usd_per_kg * self.model.discount
        return float(self.most_kg[subsidy > 0] @ subsidy[subsidy > 0])
