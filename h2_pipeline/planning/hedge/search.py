"""The best common starts so far and the proven bound, and the ways that improve them."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from h2_pipeline.gaps import rounded_up
from h2_pipeline.planning.accelerate import cuts
from h2_pipeline.planning.accelerate.options import PLAIN_BRANCHING
from h2_pipeline.planning.finance import discount_factors
from h2_pipeline.planning.hedge.common import CommonStarts
from h2_pipeline.planning.hedge.extensive import Relaxed, TwoStage, relax, solve_whole
from h2_pipeline.planning.hedge.plan import HedgedPlan, Starts
from h2_pipeline.planning.hedge.subproblems import Recourse, lagrangian_bound, recourse
from h2_pipeline.planning.plan import FalseBoundError, NoPlanError, Plan
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.solve.search import AIM
from h2_pipeline.planning.solve.solvers import MOST_COLUMNS
from h2_pipeline.planning.variables import Solution

SideBySide = Callable[[Iterable[Callable[[], Any]]], Iterable[Any]]  # calls each, and keeps their order

_FEW_VARIABLES = 2_000  # with no more than these, the extensive form is proven sooner
_ROUND = 0.2  # share of the time limit for solving every future once
_OWN_FIRST = 2  # own plans whose starts are tried before a weak relaxation gets any time
_FOR_BOUNDS = 0.25  # share of the gap that a relaxation may leave open
_CONTRADICTION = 1e-5  # share of the scale by which a bound above the objective is wrong, not merely rounded


class HedgeSearch:
    def __init__(
        self,
        problem: Problem,
        own: Sequence[Plan],
        side_by_side: SideBySide,
        width: int,
        progress: Callable[[str], None],
    ) -> None:
        """`own` has each future's plan if it were sure. `side_by_side` runs `width` calls at a time."""
        assert problem.settings.hedge is not None
        self.hedge, self.solver = problem.settings.hedge, problem.settings.solver
        self.began, self.side_by_side, self.progress = time.monotonic(), side_by_side, progress
        self.names, probability, self.problems = zip(*problem.futures, strict=True)
        self.probability, self.own, self.turns = np.array(probability), own, ceil(len(own) / width)
        self.common = CommonStarts(problem.futures, self.hedge.known_in)
        self.fits = bool(self.common.most.size) and self.common.size <= MOST_COLUMNS  # the extensive form
        self.own_lcoh = np.array([plan.lcoh_usd_per_kg for plan in own])  # falls if a hedged plan beats it
        self.own_starts = [Starts.of(plan, self.hedge.known_in) for plan in own]
        self.demand_kg = self.discounted_kg(own, "demand_kg")
        self.tried: dict[Starts, list[Plan]] = {}  # with no plans if a future does not allow them
        self.least_regrets_usd: dict[Starts, np.ndarray] = {}  # proven, by future
        self.best: list[Plan] = []
        self.best_usd, self.bound_usd, self.round_seconds = np.inf, -np.inf, 0.0

    def run(self, unhedged: Plan | None) -> HedgedPlan:
        """`unhedged` is the plan of the scenario without its futures, if it has one."""
        naive = [] if unhedged is None else [Starts.of(unhedged, self.hedge.known_in)]
        if not self.common.most.size:  # nothing can be common
            self.offer(Starts((), ()))
        elif self.solver.method == "auto" and self.common.size > _FEW_VARIABLES:
            self.decompose(naive)
        for starts in naive:
            self.offer(starts)
        before: Any = np.inf
        while not self.best or (self.fits and not self.done and (self.own_lcoh < before).any()):
            before = self.own_lcoh
            self.branch(absolute_gap=self.allowed_usd)
            if not self.best:  # any plan, however long it takes
                self.branch(absolute_gap=self.scale_usd, seconds=np.inf)
            if not self.best:
                raise NoPlanError("futures", _NO_COMMON_STARTS)
        return self.result(naive[0] if naive and self.tried[naive[0]] else None)

    def decompose(self, naive: list[Starts]) -> None:
        """Dual decomposition (Carøe and Schultz, 1999), at the multipliers of the linear relaxation."""
        likeliest = np.argsort(-self.probability, kind="stable")
        own = [self.own_starts[future] for future in likeliest]
        if any(cuts.NAME in (plan.accelerators or "") for plan in self.own):  # it buys slivers of assets
            for starts in [one for one in dict.fromkeys(own) if one not in naive][:_OWN_FIRST]:
                self.offer(starts)
        relaxation = partial(relax, self.futures, own, self.seconds_left / 2) if self.fits else type(None)
        relaxed, *answers = self.side_by_side([relaxation, *(self.recourse(naive[0]) if naive else ())])
        if naive:
            self.take(naive[0], answers)
        if relaxed is not None:
            self.add_bound(relaxed.bound_usd)
        for rank, (bound_usd, starts) in enumerate(
            relaxed.candidates if relaxed else [(-np.inf, s) for s in own]
        ):
            if not (self.done and self.best) and bound_usd < self.best_usd - self.allowed_usd * (rank > 0):
                self.offer(starts)
            if relaxed and not (rank or self.done):
                self.bound_by_prices(relaxed)
        if self.fits and not self.done:
            gap_usd = _FOR_BOUNDS * self.allowed_usd
            self.branch(fractional_fleets=True, absolute_gap=gap_usd, options=PLAIN_BRANCHING)

    def bound_by_prices(self, relaxed: Relaxed) -> None:
        """Prices that sum to zero over the futures cost nothing where the starts are common."""
        prices_usd = relaxed.prices_usd - self.probability[:, None, None] * relaxed.prices_usd.sum(axis=0)
        gaps_usd = _FOR_BOUNDS * self.solver.gap * self.scales_usd
        each = zip(
            self.problems, self.own_lcoh, self.weights(relaxed.tail), prices_usd, gaps_usd, strict=True
        )
        calls = (partial(lagrangian_bound, self.common, *future, self.seconds_each) for future in each)
        self.add_bound(sum(self.side_by_side(calls)))

    def branch(self, **request: Any) -> None:
        """Give the solver the extensive form."""
        request = {"seconds": self.seconds_left, "cutoff_usd": self.best_usd - self.allowed_usd} | request
        ((bound_usd, starts, solutions),) = self.side_by_side([partial(solve_whole, self.futures, **request)])
        if starts is not None:
            self.take(starts, list(self.side_by_side(self.recourse(starts, solutions))))
        self.add_bound(bound_usd)

    def offer(self, starts: Starts) -> None:
        if starts not in self.tried:
            self.take(starts, list(self.side_by_side(self.recourse(starts))))

    def recourse(self, starts: Starts, solutions: Sequence[Solution] = ()) -> Iterator[Callable]:
        """A future whose own plan has these starts keeps it: that plan had far more time."""
        for n, (problem, start) in enumerate(zip_longest(self.problems, solutions)):
            if start is None and starts == self.own_starts[n]:
                own = replace(self.own[n], build_seconds=0.0, solver_seconds=0.0)
                yield partial(Recourse, own, self.foreseen_regrets_usd[n])
            else:
                held = starts.held_in(problem, self.hedge.known_in)
                yield partial(recourse, held, self.own_lcoh[n], self.seconds_each, start)

    def take(self, starts: Starts, answers: list[Recourse]) -> None:
        """`answers` has None for a future that does not allow these starts."""
        before = self.tried.setdefault(starts, [])
        if all(answers):
            plans, least_usd = zip(*answers, strict=True)
            least_before_usd = self.least_regrets_usd.get(starts, self.foreseen_regrets_usd)
            self.least_regrets_usd[starts] = np.maximum(least_before_usd, least_usd)
            seconds = [plan.build_seconds + plan.solver_seconds for plan in plans]
            self.round_seconds = max(*seconds, self.turns * float(np.mean(seconds)))
            is_worse = self.regrets_usd(plans) > self.regrets_usd(before or plans)
            self.tried[starts] = [before[n] if worse else plans[n] for n, worse in enumerate(is_worse)]
            self.own_lcoh = np.minimum(self.own_lcoh, [plan.lcoh_usd_per_kg for plan in plans])
            values = [(self.objective_usd(self.regrets_usd(one)), one) for one in self.tried.values() if one]
            self.best_usd, self.best = min(values, key=lambda pair: pair[0])
            self.add_bound(-np.inf)

    def add_bound(self, bound_usd: float) -> None:
        """It stays true when `own_lcoh` falls, since every regret then rises."""
        self.bound_usd = max(self.bound_usd, bound_usd)
        if self.best:
            regret = self.best_usd / self.scale_usd
            self.progress(f"regret {regret:.2%} of the cost, gap {rounded_up(self.gap):.2%}")

    def discounted_kg(self, plans: Sequence[Plan], column: str) -> np.ndarray:
        by_year = (plan.balances.groupby("year")[column].sum() for plan in plans)
        rates = (problem.settings.discount_rate for problem in self.problems)
        return np.array(
            [kg @ discount_factors(rate=r, years=len(kg)) for kg, r in zip(by_year, rates, strict=True)]
        )

    def regrets_usd(self, plans: Sequence[Plan]) -> np.ndarray:
        above = np.array([plan.lcoh_usd_per_kg for plan in plans]) - self.own_lcoh
        return above * self.discounted_kg(plans, "delivered_kg")

    def weights(self, tail: np.ndarray) -> np.ndarray:
        """What each future counts for, given its share of the tail."""
        return (1 - self.hedge.risk_weight) * self.probability + self.hedge.risk_weight * tail

    def objective_usd(self, regrets_usd: np.ndarray) -> float:
        worst_first, tail = np.argsort(-regrets_usd), np.zeros_like(regrets_usd)
        filled = np.minimum(self.probability[worst_first].cumsum() / self.hedge.risk_tail, 1)
        tail[worst_first] = np.diff(filled, prepend=0)
        return float(self.weights(tail) @ regrets_usd)

    @property
    def scales_usd(self) -> np.ndarray:
        return self.probability * np.abs(self.own_lcoh) * self.demand_kg

    @property
    def scale_usd(self) -> float:
        return max(float(self.scales_usd.sum()), 1e-9)

    @property
    def foreseen_regrets_usd(self) -> np.ndarray:
        """The least that they can be with any starts: below zero as far as the own plans are not proven."""
        least_lcoh = np.array([plan.lower_bound_usd_per_kg for plan in self.own])
        return np.minimum(least_lcoh - self.own_lcoh, 0) * self.demand_kg

    @property
    def gap(self) -> float:
        with_foresight_usd = self.objective_usd(self.foreseen_regrets_usd)
        gap = (self.best_usd - max(self.bound_usd, with_foresight_usd)) / self.scale_usd
        if gap < -_CONTRADICTION:
            raise FalseBoundError(_FALSE_BOUND.format(self.bound_usd, self.best_usd))
        return max(gap, 0.0)

    @property
    def seconds_left(self) -> float:
        """Less what it takes to plan every future for one more set of starts."""
        return self.began + self.solver.time_limit_s - self.round_seconds - time.monotonic()

    @property
    def done(self) -> bool:
        return self.gap <= self.solver.gap or self.seconds_left <= 0

    @property
    def seconds_each(self) -> float:
        return _ROUND * self.solver.time_limit_s / self.turns

    @property
    def allowed_usd(self) -> float:
        return AIM * self.solver.gap * self.scale_usd

    @property
    def futures(self) -> TwoStage:
        return TwoStage(
            self.hedge, self.common, self.problems, self.probability, self.own_lcoh, self.scale_usd
        )

    def result(self, naive: Starts | None) -> HedgedPlan:
        regrets_usd, naive_usd = self.regrets_usd(self.best), np.full(len(self.best), np.nan)
        value_usd = least_value_usd = None
        if naive is not None:
            naive_usd = self.regrets_usd(self.tried[naive])
            value_usd = self.objective_usd(naive_usd) - self.best_usd
            proven_usd = self.objective_usd(self.least_regrets_usd[naive]) - self.best_usd
            least_value_usd = min(max(proven_usd, 0.0), value_usd)
        least_lcoh = np.minimum([plan.lower_bound_usd_per_kg for plan in self.own], self.own_lcoh)
        own_gap = (self.own_lcoh - least_lcoh) / np.maximum(np.abs(self.own_lcoh), 1e-9)
        futures = {
            "future": pd.array(self.names, dtype="str"),
            "probability": self.probability,
            "lcoh_usd_per_kg": [plan.lcoh_usd_per_kg for plan in self.best],
            "own_lcoh_usd_per_kg": self.own_lcoh,
            "regret_usd": regrets_usd,
            "own_gap": own_gap,
            "unhedged_regret_usd": naive_usd,
        }
        return HedgedPlan(
            status="optimal" if max(self.gap, *own_gap) <= self.solver.gap else "time_limit",
            objective_usd=self.best_usd,
            scale_usd=self.scale_usd,
            gap=self.gap,
            value_of_hedging_usd=value_usd,
            least_value_of_hedging_usd=least_value_usd,
            value_of_foresight_usd=float(self.probability @ regrets_usd),
            solve_seconds=time.monotonic() - self.began,
            **self.hedge.model_dump(exclude={"sweep"}),
            hedge_futures=pd.DataFrame(futures),
            commitments=self.common.commitments(
                self.common.table(Starts.of(self.best[0], self.hedge.known_in))
            ),
            plans=dict(zip(self.names, self.best, strict=True)),
        )


_NO_COMMON_STARTS = (
    "no starts before hedge.known_in let every future keep its required lines and build limits, and deliver "
    "some hydrogen"
)
_FALSE_BOUND = (
    "the hedged plan has a lower bound of ${:,.0f}, but an objective of ${:,.0f}. This is a fault in "
    "h2-pipeline; `solver.method: plain` or another solver may avoid it"
)
