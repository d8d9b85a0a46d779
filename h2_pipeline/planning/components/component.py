"""What every component offers to the model that joins them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import reduce
from operator import add
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import cvxpy as cp
import numpy as np
import pandas as pd

from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.variables import Decision, Quantity, Solution
from h2_pipeline.scenario import by_year

if TYPE_CHECKING:
    from h2_pipeline.planning.model import Model


class AtSites(NamedTuple):
    kg: Quantity
    site: np.ndarray  # for each of its rows


class Component(ABC):
    """One thing that a planner knows. It may use the components that were built before it."""

    # True promises that making, shipping or buying less never breaks its rules nor raises its costs.
    # One component without that promise loosens the bounds of the whole model.
    monotone: ClassVar[bool] = False
    # Exceptions to that promise: by site and year, how much it may pay to receive only to send it on round
    # a circle; and whether that never needs a pipeline to run both ways in one year.
    circling_kg: np.ndarray | float = 0.0
    one_way = True

    def __init__(self, model: "Model") -> None:
        self.model, self.problem, self.settings = model, model.problem, model.problem.settings
        self.sites, self.arcs = model.sets.sites, model.sets.arcs
        self.inflows: list[AtSites] = []  # its terms in the site balances
        self.outflows: list[AtSites] = []
        self.costs: list[tuple[str, Quantity]] = []  # $, not discounted, by cost component
        self.co2: list[Quantity] = []  # kg
        self.site_co2: list[AtSites] = []  # the part of it that counts against a site's ceiling
        self.totals: dict[str, Quantity] = {}  # for `Model.total`
        self.declare()

    @classmethod
    def is_used(cls, problem: Problem) -> bool:
        return True

    @abstractmethod
    def declare(self) -> None:
        """Make its variables, and fill the lists above."""

    def constraints(self) -> dict[str, cp.Constraint]:
        return {}

    def most_credit_usd(self) -> float:
        """The most that its costs can fall below zero, in present value. A proof of the LCOH rests on it."""
        return 0.0 if self.monotone else np.inf

    def rewards_waste(self) -> bool:
        """Whether the prices of the finished model break the promise of `monotone` after all."""
        return False

    def arc_co2_kg(self) -> np.ndarray | float:
        """Arc x year: its CO2 in the `flows` table, at the values that the variables hold."""
        return sum(kg.value for kg in self.co2 if "destination" in kg.labels)

    def tables(self, solution: Solution) -> dict[str, pd.DataFrame]:
        """Its result rows. The model's variables hold the solution too."""
        return {}

    def rounded(self, solution: Solution) -> Solution:
        """The tables to change so that its assets are whole and fit the flows."""
        return {}

    def implied(self, solution: Solution) -> Solution:
        """Its tables that follow from the flows, which the model's variables hold."""
        return {}

    def trimmed(self, solution: Solution) -> Solution:
        """The tables to change so that it buys nothing that is not used."""
        return {}

    def decide(self, name: str, upper: np.ndarray, **options: Any) -> Decision:
        self.model.decisions[name] = Decision(name, self.model.upper.get(name, upper), **options)
        return self.model.decisions[name]

    def at_sites(self, terms: Iterable[AtSites]) -> cp.Expression:
        """Site x year: the sum of at least one term."""
        return reduce(add, (kg.by(site, len(self.sites)) for kg, site in terms))

    def yearly(self, values: Iterable) -> np.ndarray:
        return yearly(values, self.settings.years)

    def rates(self, values: Iterable) -> np.ndarray:
        """`yearly`, but as one column if no year differs: a weight on every arc then takes far less room."""
        table = self.yearly(values)
        return table[:, :1] if (table == table[:, :1]).all() else table

    def rows_by_year(self, labels: dict[str, Iterable[str]], **amounts: np.ndarray) -> pd.DataFrame:
        """A row for each year and each row of the `amounts`, which `labels` name."""
        years, count = self.settings.years, len(next(iter(amounts.values())))
        named = {key: pd.array(list(names) * len(years), dtype="str") for key, names in labels.items()}
        flat = {key: amount.T.ravel() for key, amount in amounts.items()}
        return pd.DataFrame({"year": years.repeat(count), **named, **flat})


def yearly(values: Iterable, years: np.ndarray) -> np.ndarray:
    """One row for each number or `{year: value}` map."""
    return np.array([by_year(value, years) for value in values]).reshape(-1, len(years))


def column(values: Iterable) -> np.ndarray:
    """A label for each row, in every year."""
    return np.array(values, dtype=object)[:, None]
