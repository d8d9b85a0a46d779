"""The components of a problem, joined by the site balances, the costs and the CO2."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import cvxpy as cp
import numpy as np
import pandas as pd

from h2_pipeline.planning.components import COMPONENTS, Component, Flows, Sets, Sites, Surplus
from h2_pipeline.planning.components.assets import Stock
from h2_pipeline.planning.finance import discount_factors
from h2_pipeline.planning.plan import COST_COMPONENTS
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.program import Program, compile_program, pick
from h2_pipeline.planning.totals import matching_total
from h2_pipeline.planning.variables import (
    ABSENT,
    Decision,
    Quantity,
    Solution,
    merged,
    sum_by,
    total,
    weight_on,
)

Part = TypeVar("Part", bound=Component)
_LARGEST_UNIT = 10  # times a year's demand; only loose bounds, such as a pipe's capacity, lie above it


def components_of(problem: Problem, *further: type[Component]) -> list[type[Component]]:
    """Those that a problem uses, and `further` ones."""
    used = [kind for kind in COMPONENTS if kind.is_used(problem) and kind is not Surplus] + list(further)
    if not all(kind.monotone for kind in used):
        used = [kind for kind in used if kind is not Surplus]
        used.insert(used.index(Flows), Surplus)
    return [kind for kind in used if not any(other is not kind and issubclass(other, kind) for other in used)]


class Model:
    """LCOH = `cost_usd` / `counted_kg`. It owns its variables, so several can stand in one cvxpy problem."""

    def __init__(
        self,
        sets: Sets,
        kinds: Iterable[type[Component]] | None = None,
        upper: Mapping[str, np.ndarray] | None = None,
        rule: Callable | None = None,
    ) -> None:
        """`upper` replaces the upper bounds of decisions, by name."""
        self.sets, self.problem, self.upper, self.rule = sets, sets.problem, upper or {}, rule
        self.kinds = list(components_of(self.problem) if kinds is None else kinds)
        self.monotone = Surplus not in self.kinds
        self.discount = discount_factors(
            rate=self.problem.settings.discount_rate, years=sets.sites.demand_kg.shape[1]
        )
        self.decisions: dict[str, Decision] = {}
        self.denominator: tuple[cp.Expression, float] | None = (
            None  # another one, and the most that it can be
        )
        self.stocks: list[Stock] = []  # of all that is built: pipelines, plants and terminals
        self._parts: list[Component] = []
        for kind in self.kinds:
            self._parts.append(kind(self))

    def __iter__(self) -> Iterator[Component]:
        return iter(self._parts)

    def __getitem__(self, kind: type[Part]) -> Part:
        return next(part for part in self._parts if isinstance(part, kind))

    @property
    def one_way(self) -> bool:
        """Whether some optimal plan uses each pipeline route in one direction a year."""
        return self.monotone and all(part.one_way for part in self)

    @cached_property
    def constraints(self) -> dict[str, cp.Constraint]:
        return {name: rule for part in self for name, rule in part.constraints().items() if rule.size}

    @cached_property
    def other_variables(self) -> dict[str, cp.Variable]:
        """Those that are no decision of a component: a user's own."""
        decided = {decision.variable.id for decision in self.decisions.values()}
        variables = (variable for rule in self.constraints.values() for variable in rule.variables())
        return {f"variable {one.id}": one for one in variables if one.id not in decided}

    @cached_property
    def costs(self) -> list[Quantity]:
        return merged(usd for part in self for _, usd in part.costs)

    @cached_property
    def cost_usd(self) -> cp.Expression:
        """The present value of every cost."""
        return total(self.costs, self.discount)

    @cached_property
    def counted_kg(self) -> cp.Expression:
        """The discounted demand met."""
        if self.denominator:
            return self.denominator[0]
        return self.sets.sites.demand_kg.sum(axis=0) @ self.discount + total(
            [self[Sites].shortage], -self.discount
        )

    @cached_property
    def most_counted_kg(self) -> float:
        if self.denominator:
            return self.denominator[1]
        sites, arcs, flows = self.sets.sites, self.sets.arcs, self[Flows]
        within_reach_kg = flows.made_kg + sum_by(arcs.destination, len(sites), flows.most_kg * arcs.kept)
        most_kg = np.minimum(within_reach_kg, sites.demand_kg).sum(axis=0)
        return float(np.minimum(most_kg, flows.made_kg.sum(axis=0)) @ self.discount)

    @cached_property
    def program(self) -> Program:
        """As cvxpy compiles it. A large model is never compiled unless a solver is to see all of it."""
        program = compile_program(self.cost_usd, self.constraints.values(), denominator=self.counted_kg)
        demand_kg = self.sets.sites.demand_kg.sum(axis=0).max()
        return replace(program, largest_unit=_LARGEST_UNIT * demand_kg)

    def step(self, ratio: float, program: Program | None = None) -> Program:
        """Dinkelbach's step: cost + `ratio` x (the most that could be counted - what is counted)."""
        program = program or self.program
        constant = program.constant + ratio * (self.most_counted_kg - program.denominator_constant)
        return replace(program, cost=program.cost - ratio * program.denominator, constant=constant)

    def columns(self, name: str) -> np.ndarray:
        """The column of `program` for each entry of a decision's table."""
        decision = self.decisions[name]
        return np.append(self.program.columns(decision.variable)[:-1], ABSENT)[decision.position]

    def solution(self, values: np.ndarray) -> Solution:
        """The values of the columns of `program`, as tables."""
        tables = {name: pick(values, self.columns(name)) for name in self.decisions}
        return tables | {
            name: values[self.program.columns(one)] for name, one in self.other_variables.items()
        }

    def values(self, solution: Solution) -> np.ndarray:
        values = np.zeros(len(self.program.cost) + 1)  # the last takes what is absent
        for variable, entries in self._entries(solution):
            values[self.program.columns(variable)] = entries
        return values[:-1]

    def total(self, quantity: str, **where: Any) -> cp.Expression:
        """The sum of a quantity over the entries that match; `where` takes its result table's columns."""
        return matching_total(self, quantity, where)

    def made_kg(self) -> np.ndarray:
        """Site x year: the most that the components built so far put in."""
        terms, sites = (term for part in self for term in part.inflows), self.sets.sites
        return sum((sum_by(site, len(sites), kg.most) for kg, site in terms), 0 * sites.demand_kg)

    def wanted_kg(self) -> np.ndarray:
        """Site x year: demand, and the most that the components built so far take out."""
        terms, sites = (term for part in self for term in part.outflows), self.sets.sites
        return sum((sum_by(site, len(sites), kg.most) for kg, site in terms), sites.demand_kg)

    @cached_property
    def flow_usd_per_kg(self) -> np.ndarray:
        """Arc x year: all that is charged on a kg that leaves, not discounted."""
        return weight_on(self[Flows].shipped, self.costs)

    @property
    def size(self) -> int:
        return sum(decision.variable.size - 1 for decision in self.decisions.values())

    def assign(self, solution: Solution) -> Solution:
        """Give the variables these values, within their bounds. Returns what they then hold."""
        for variable, entries in self._entries(solution):
            variable.save_value(entries)
        return solution | {
            name: np.asarray(one.variable.value)[one.position] for name, one in self.decisions.items()
        }

    def _entries(self, solution: Solution) -> Iterator[tuple[cp.Variable, np.ndarray]]:
        for name, decision in self.decisions.items():
            yield decision.variable, decision.entries(solution.get(name, np.zeros(decision.position.shape)))
        for name, variable in self.other_variables.items():
            yield variable, variable.project(solution.get(name, np.zeros(variable.shape)))

    def broken(self, *, relative: float, absolute: float = 0.0) -> list[str]:
        """The constraints that the variables' values miss by more than a share of their terms' size."""
        return [
            name
            for name, rule in self.constraints.items()
            if (missed := np.asarray(rule.residual)).max() > absolute
            and (missed > absolute + relative * sum(map(_size_of_terms, rule.args))).any()
        ]

    def tables(self, solution: Solution) -> dict[str, pd.DataFrame]:
        solution, cost_usd = self.assign(solution), dict[str, Any]()
        for name, usd in (cost for part in self for cost in part.costs):
            cost_usd[name] = cost_usd.get(name, 0.0) + usd.value.sum(axis=0)
        names = sorted(cost_usd, key=COST_COMPONENTS.index)
        table = np.array([cost_usd[name] for name in names])
        costs = self[Sites].rows_by_year(
            {"component": names}, cost_usd=table, present_value_usd=table * self.discount
        )
        tables = {"costs": costs}
        for name, rows in (item for part in self for item in part.tables(solution).items()):
            tables[name] = pd.concat([tables[name], rows], ignore_index=True) if name in tables else rows
        return tables


def _size_of_terms(expression: Any) -> Any:
    """Its value if no term cancelled another."""
    if not expression.args:
        return abs(expression.value)
    return np.abs(expression.numeric([_size_of_terms(argument) for argument in expression.args]))
