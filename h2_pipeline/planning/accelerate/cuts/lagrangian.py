"""A Lagrangian relaxation by years: with every asset rented, each year is a small linear program."""

import time
from dataclasses import replace

import numpy as np
from scipy import sparse

from h2_pipeline.planning.accelerate.cuts.gates import AtWork, Network
from h2_pipeline.planning.accelerate.cuts.multipliers import Rents
from h2_pipeline.planning.accelerate.cuts.separation import Separator
from h2_pipeline.planning.accelerate.years import with_rented_trucks, year_alone
from h2_pipeline.planning.program import Program, pick
from h2_pipeline.planning.solve.warm_lp import WarmLp
from h2_pipeline.planning.variables import ABSENT, Solution, sum_by

_STALL_ROUNDS, _STALL_GAIN = 5, 3e-4  # a year is tight once that many rounds have gained less than this share
_SLACK = 0.05  # a cut that is met with this share to spare is dropped; it returns if it is missed again
_NEWEST = 0.2  # weight of the last solution in the running mean


class Year:
    """Its linear program, tightened round by round with the cuts that it misses."""

    def __init__(self, program: Program, separator: Separator, year: int) -> None:
        self.lp, self._separator, self._year = WarmLp(program), separator, year
        self.cuts = sparse.csr_array((0, len(program.cost)))  # `cuts @ values >= 1`
        self.bound, self._before = -np.inf, [-np.inf] * _STALL_ROUNDS
        self.tight = False

    def solve(self, deadline: float) -> bool:
        bound = self.lp.solve(deadline)
        self.bound = self.bound if bound is None else bound
        return bound is not None

    def cut(self, deadline: float) -> bool:
        """Exchange the cuts that its solution has no need of for those that it misses, and solve again."""
        values = self.lp.values()
        missed, keep = self._separator.missed_cuts(values, self._year), self.cuts @ values < 1 + _SLACK
        self._before.append(self.bound)
        self.tight = not missed.shape[0] or self.bound - self._before.pop(0) <= _STALL_GAIN * abs(self.bound)
        self.lp.keep_of_last_rows(keep)
        self.lp.add_rows(-missed, -np.ones(missed.shape[0]))
        self.cuts = sparse.vstack([self.cuts[keep], missed], format="csr")
        return self.solve(deadline)


class YearsAlone:
    """A lower bound on a step: the sum of a bound for each year.

    Every plan pays at least the rents of its assets in service and of its busy trucks, and each of its years
    is a solution of that year alone. All else that ties the years together is left out, which can only lower
    the bound.
    """

    def __init__(self, network: Network) -> None:
        self.model, self._separator = network.model, Separator(network)
        self._gates = self.model[AtWork].gates
        self._rents = [Rents(gates.stock.assets) for gates in self._gates]
        self._rented = with_rented_trucks(self.model, self.model.program)
        self._columns = [self.model.columns(gates.name) for gates in self._gates]
        self._priced = np.concatenate(
            [np.flatnonzero(self._rented.denominator), *(one.ravel() for one in self._columns)]
        )
        self._priced = self._priced[self._priced != ABSENT]
        self.years: dict[int, Year] = {}
        self.in_service: Solution = {}  # by stock: a running mean of the years' solutions

    @property
    def loose(self) -> list[int]:
        return [year for year, alone in self.years.items() if not alone.tight]

    def sweep(self, ratio: float, deadline: float, *, cut: list[int], cut_until: float = 0.0) -> float:
        """The bound at today's rents. The years in `cut` get a round of cuts, and more until `cut_until`."""
        program, cut = self._priced_step(ratio), cut.copy()
        self._at_work = [np.zeros(columns.shape) for columns in self._columns]
        for year in reversed(range(len(self.model.discount))):  # the last teaches most regions
            if year not in self.years:
                self.years[year] = Year(year_alone(self.model, program, [year]), self._separator, year)
            alone = self.years[year]
            alone.lp.price(self._priced, program.cost[self._priced])
            if not alone.solve(deadline):
                return -np.inf
            values = alone.lp.values()
            if year in cut:
                until = time.monotonic() + (cut_until - time.monotonic()) / len(cut)
                cut.remove(year)
                while alone.cut(deadline) and not alone.tight and time.monotonic() < until:
                    pass
                values = alone.lp.values()
            for at_work, columns in zip(self._at_work, self._columns, strict=True):
                at_work[:, year] = pick(values, columns[:, year])
        return program.constant + sum(alone.bound for alone in self.years.values())

    def move_rents(self, length: float) -> None:
        for gates, rents, at_work in zip(self._gates, self._rents, self._at_work, strict=True):
            last = sum_by(gates.asset, len(rents.usd), at_work * gates.share[:, None])
            mean = self.in_service.get(gates.stock.name, last)
            mean = mean + _NEWEST * (last - mean)
            self.in_service = self.in_service | {gates.stock.name: mean}
            if length:
                rents.step(mean + _NEWEST * (last - mean), length)

    def together(self, years: list[int], ratio: float) -> Program:
        """Some years with whole assets, which stay from one to the next. Bounds on such groups add up too."""
        program = self.model.step(ratio, self._rented)
        cost, integer = program.cost.copy(), program.integer.copy()
        for gates, rents, columns in zip(self._gates, self._rents, self._columns, strict=True):
            stock = program.columns(gates.stock.so_far.variable)
            paid = gates.stock.new_in_service * (rents.usd * np.isin(np.arange(rents.usd.shape[1]), years))
            cost[stock] = np.bincount(paid.terms[2], paid.coefficients(), len(stock))
            integer[columns[columns != ABSENT]] = True  # which lets the solver find cuts across years
        program = self.with_cuts(replace(program, cost=cost, integer=integer))
        group = year_alone(self.model, program, years, [gates.stock.name for gates in self._gates])
        held_usd = sum(
            (
                rents.usd
                * (gates.stock.assets.serving(gates.stock.assets.must_start) - gates.stock.assets.existing)
            )[:, years].sum()
            for gates, rents in zip(self._gates, self._rents, strict=True)
        )
        return replace(group, constant=-held_usd)

    def level_rents(self, share: float) -> None:
        """Move part of the way back. Years that are solved together need less of a push."""
        for gates, rents in zip(self._gates, self._rents, strict=True):
            rents.usd += share * (gates.stock.assets.rent_usd() - rents.usd)

    def with_cuts(self, program: Program) -> Program:
        """A program of the whole model, with the cuts that matter to the years."""
        cuts = sparse.vstack([alone.cuts for alone in self.years.values()])
        return replace(
            program,
            matrix=sparse.vstack([program.matrix, -cuts], format="csr"),
            limit=np.r_[program.limit, -np.ones(cuts.shape[0])],
            equal=np.r_[program.equal, np.zeros(cuts.shape[0], bool)],
        )

    def _priced_step(self, ratio: float) -> Program:
        program = self.model.step(ratio, self._rented)
        for gates, rents, columns in zip(self._gates, self._rents, self._columns, strict=True):
            assets = gates.stock.assets
            held_usd = (assets.must_start * assets.start_usd).sum()
            program = program.charged(columns, rents.usd[gates.asset] * gates.share[:, None], held_usd)
        return program
