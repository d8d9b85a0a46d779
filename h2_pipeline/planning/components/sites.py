"""Sites: what they want, and the balance of hydrogen at each."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pandas as pd

from h2_pipeline.planning.components.component import Component, column
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.variables import Solution


@dataclass(frozen=True)
class SiteSet:
    names: pd.Index
    is_supply: np.ndarray  # with no demand, so that nothing flows in
    is_demand: np.ndarray
    produces: np.ndarray
    capacity_kg: np.ndarray  # site x year
    demand_kg: np.ndarray

    def __len__(self) -> int:
        return len(self.names)

    def table(self, by_name: pd.DataFrame) -> np.ndarray:
        return by_name.reindex(self.names, fill_value=0.0).to_numpy(float)


def list_sites(problem: Problem) -> SiteSet:
    network = problem.network
    names = network.sites.index.sort_values()
    role = network.sites["role"][names].to_numpy()
    capacity_kg, demand_kg = (
        table.reindex(names, fill_value=0.0).to_numpy(float)
        for table in (network.capacity_kg, network.demand_kg)
    )
    produces = network.sites["produces"][names].to_numpy(bool)
    return SiteSet(names, role == "supply", role == "demand", produces, capacity_kg, demand_kg)


class Sites(Component):
    monotone = True

    def declare(self) -> None:
        labels = {"year": self.settings.years, "site": column(self.sites.names)}
        self.shortage = self.decide("shortage_kg", self.sites.demand_kg, labels=labels).quantity()
        self.penalty_usd_per_kg = self.yearly([self.settings.penalties.imbalance_usd_per_kg])[0]
        self.costs = [("imbalance", self.shortage * self.penalty_usd_per_kg)]
        self.totals = {"shortage_kg": self.shortage}

    def constraints(self) -> dict[str, cp.Constraint]:
        inflow = self.at_sites(term for part in self.model for term in part.inflows)
        outflow = self.at_sites(term for part in self.model for term in part.outflows)
        return {"site_balance": inflow + self.shortage.table == outflow + self.sites.demand_kg}

    def missed_kg(self) -> np.ndarray:
        """Site x year: what the balance lacks, at the values that the variables hold."""
        inflow, outflow = self.model.constraints["site_balance"].args
        return outflow.value - inflow.value

    def tables(self, solution: Solution) -> dict[str, pd.DataFrame]:
        sites, shown, shortage_kg = self.sites, self.sites.is_demand, solution["shortage_kg"]
        balances = self.rows_by_year(
            {"site": sites.names[shown]},
            demand_kg=sites.demand_kg[shown],
            delivered_kg=(sites.demand_kg - shortage_kg)[shown],
            shortage_kg=shortage_kg[shown],
            surplus_kg=solution.get("surplus_kg", 0 * shortage_kg)[shown],
        )
        return {"balances": balances, "sites": self.problem.network.sites.rename_axis("site").reset_index()}
