"""What the paper reads off one plan: shares, coverage and truck purchases."""

from dataclasses import dataclass

import pandas as pd

from h2_pipeline.planning import Plan, Problem


class UndefinedError(Exception):
    """A measure has no value. The message says why, as a sentence."""


@dataclass(frozen=True)
class Result:
    name: str
    problem: Problem
    plan: Plan

    @property
    def last_year(self) -> int:
        return self.problem.settings.last_year

    def mode_shares(self, first_year: int, last_year: int) -> pd.Series:
        """Each mode's share of the demand met, by last leg, as in the view `mode_share_by_period`."""
        if first_year < self.problem.settings.first_year or last_year > self.last_year:
            raise UndefinedError(f"The plan of {self.name} does not span {period(first_year, last_year)}.")
        flows = self.plan.flows[self.plan.flows["year"].between(first_year, last_year)]
        legs = flows.merge(self.plan.balances, left_on=["year", "destination"], right_on=["year", "site"])
        arrived_kg = legs["shipped_kg"] - legs["lost_kg"]
        of_arrivals = arrived_kg / arrived_kg.groupby([legs["year"], legs["site"]]).transform("sum")
        kg = (of_arrivals * legs["delivered_kg"]).groupby(legs["mode"]).sum()
        if not kg.sum() > 0:
            raise UndefinedError(f"{self.name} delivers nothing in {period(first_year, last_year)}.")
        return kg[kg > 0] / kg.sum()

    def routes_covered(self, year: int) -> int:
        lines = self.plan.pipelines
        serving = lines[(lines["open_year"].fillna(year) <= year) & (year <= lines["last_year"])]
        return len(set(map(frozenset, zip(serving["origin"], serving["destination"], strict=True))))

    @property
    def candidate_routes(self) -> int:
        return len(self.problem.network.pipe_routes)

    @property
    def first_opening(self) -> int | None:
        """The first year of the plan with a pipeline in service."""
        return next((year for year in self.problem.settings.years if self.routes_covered(year)), None)

    @property
    def trucks_bought(self) -> pd.Series:
        """By year, all types together."""
        bought = self.plan.fleet.groupby("year")["bought"].sum()
        return bought.reindex(self.problem.settings.years, fill_value=0)

    @property
    def slack_usd(self) -> float:
        """How much dearer than the optimum a plan could be, and still have been accepted."""
        return max(self.plan.gap, self.problem.settings.solver.gap) * abs(self.plan.total_cost_usd)


def period(first_year: int, last_year: int) -> str:
    return f"{first_year}-{last_year}" if last_year > first_year else str(first_year)
