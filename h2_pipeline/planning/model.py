"""A problem as arrays, and as a program whose columns are its decisions."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from h2_pipeline.planning.arcs import Arcs, list_arcs
from h2_pipeline.planning.assets import Assets, Lines, earlier, list_lines, list_trucks
from h2_pipeline.planning.bounds import reached_sites, useful_flow_kg
from h2_pipeline.planning.finance import discount_factors
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.program import ABSENT, Program, pick
from h2_pipeline.planning.sites import Sites, list_sites
from h2_pipeline.scenario import by_year


@dataclass(frozen=True)
class Choices:
    """All that can be done in a problem, with its prices and bounds, as arrays."""

    problem: Problem
    sites: Sites
    arcs: Arcs
    lines: Lines
    trucks: Assets
    most_flow_kg: np.ndarray  # arc x year
    most_busy: np.ndarray  # truck type x year
    discount: np.ndarray  # by year

    @cached_property
    def flow_usd_per_kg(self) -> np.ndarray:
        """Arc x year, not discounted."""
        return np.sum(list(self.arcs.usd_per_kg(self.problem.settings).values()), axis=0)

    @cached_property
    def imbalance_usd_per_kg(self) -> np.ndarray:
        return by_year(self.problem.settings.penalties.imbalance_usd_per_kg, self.problem.settings.years)

    @cached_property
    def start_usd(self) -> np.ndarray:
        """Line x year: the present value of all that a start costs, maintenance included."""
        lines = self.lines
        maintenance_usd = lines.over_life(lines.maintenance_usd * self.discount)
        return (lines.capital_usd + lines.salvage_usd) * self.discount + maintenance_usd

    @property
    def work_per_truck(self) -> np.ndarray:
        """Type x year: a truck counts for no more work than there can be, so a sliver needs a whole one."""
        return np.minimum(self.most_busy, 1)

    def by_site(self, site: np.ndarray, amount: np.ndarray) -> np.ndarray:
        """Site x year: an amount by arc and year, summed over the arcs that have that site at one end."""
        shape = len(self.sites.names), len(site)
        return sparse.csc_array((np.ones(len(site)), site, np.arange(len(site) + 1)), shape=shape) @ amount

    def trucks_busy(self, flow_kg: np.ndarray) -> np.ndarray:
        return self.arcs.trucks_busy(flow_kg, len(self.trucks.existing))


def list_choices(problem: Problem) -> Choices:
    settings, sites, lines = problem.settings, list_sites(problem), list_lines(problem)
    arcs = list_arcs(problem, sites)
    most_flow_kg = useful_flow_kg(sites, arcs, lines, waste_counts=settings.printed_equations.denominator)
    discount = discount_factors(rate=settings.discount_rate, years=len(settings.years))
    most_busy = arcs.trucks_busy(most_flow_kg, len(settings.trucks))
    return Choices(problem, sites, arcs, lines, list_trucks(settings), most_flow_kg, most_busy, discount)


@dataclass(frozen=True)
class Columns:
    """The column number of each decision, by year; ABSENT where it can only be zero."""

    flow: np.ndarray  # arc x year, kg that leave
    shortage: np.ndarray  # site x year, kg
    surplus: np.ndarray  # site x year, kg
    sold: np.ndarray  # buyer x year, kg
    bought: np.ndarray  # truck type x year
    # Line x year: the starts so far. A year without a possible start has the column of the year before.
    started: np.ndarray


@dataclass(frozen=True)
class Rows:
    """The row numbers of the limits that sites compete for."""

    site: np.ndarray  # site x year: a supply site's capacity, or another site's balance
    fleet: np.ndarray  # truck type x year


@dataclass(frozen=True)
class Decisions:
    """A plan as arrays by year, shaped like `Columns`."""

    flow_kg: np.ndarray
    shortage_kg: np.ndarray
    surplus_kg: np.ndarray
    sold_kg: np.ndarray
    bought: np.ndarray
    starts: np.ndarray  # in that very year


@dataclass(frozen=True)
class Model:
    """LCOH = `program`'s objective / (`counted @ values + counted_constant_kg`)."""

    choices: Choices
    columns: Columns
    rows: Rows
    program: Program
    counted: np.ndarray
    counted_constant_kg: float
    most_counted_kg: float  # no plan has a larger denominator

    def counted_kg(self, values: np.ndarray) -> float:
        return float(self.counted @ values + self.counted_constant_kg)

    def step(self, ratio: float) -> Program:
        """Dinkelbach's step: cost + `ratio` x (the most that could be delivered - what is delivered)."""
        constant = self.program.constant + ratio * (self.most_counted_kg - self.counted_constant_kg)
        return replace(self.program, cost=self.program.cost - ratio * self.counted, constant=constant)

    def with_starts(self, program: Program, starts: np.ndarray) -> Program:
        """With the pipeline schedule fixed, and no column left for flow that no plant can then feed."""
        arcs, lines = self.choices.arcs, self.choices.lines
        usable = self.choices.most_flow_kg > 0
        usable[arcs.by_pipe] &= lines.room_kg(starts)[arcs.route[arcs.by_pipe]] > 0
        usable &= reached_sites(self.choices.sites, arcs, usable)[arcs.origin]
        return program.fixed(self.columns.started, starts.cumsum(axis=1)).fixed(
            self.columns.flow[~usable], 0.0
        )

    def decisions(self, values: np.ndarray) -> Decisions:
        columns, values = self.columns, values[: len(self.counted)]
        amounts = (columns.flow, columns.shortage, columns.surplus, columns.sold, columns.bought)
        starts = np.diff(pick(values, columns.started), axis=1, prepend=0.0)
        flow_kg, shortage_kg, surplus_kg, sold_kg, bought = (pick(values, amount) for amount in amounts)
        return Decisions(flow_kg, shortage_kg, surplus_kg, sold_kg, bought, starts)

    def values(self, decisions: Decisions) -> np.ndarray:
        columns, values = self.columns, np.zeros(len(self.counted) + 1)  # the last takes what is absent
        values[columns.flow], values[columns.sold] = decisions.flow_kg, decisions.sold_kg
        values[columns.shortage], values[columns.surplus] = decisions.shortage_kg, decisions.surplus_kg
        values[columns.bought], values[columns.started] = decisions.bought, decisions.starts.cumsum(axis=1)
        return values[:-1]


def opened_and_ended(lines: Lines, started: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Line x year: the columns whose difference is the number of new pipelines in service."""
    ended = earlier(started, lines.lead_years + lines.lifetime_years, ABSENT)
    return earlier(started, lines.lead_years, ABSENT), ended


def serving_columns(trucks: Assets, bought: np.ndarray) -> np.ndarray:
    """Type x year x year of purchase: the column of those trucks, if they serve in that year."""
    years = np.arange(bought.shape[1])
    age = years[:, None] - years
    return np.where((age >= 0) & (age < trucks.lifetime_years[:, None, None]), bought[:, None, :], ABSENT)
