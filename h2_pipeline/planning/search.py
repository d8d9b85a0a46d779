"""The best plan so far and the proven bound on the LCOH, which every way of searching adds to."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from h2_pipeline.planning.backends import Outcome
from h2_pipeline.planning.cleaning import clean_plans
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.plan import NoPlanError
from h2_pipeline.planning.program import Program
from h2_pipeline.planning.solvers import solve_program

NOTHING = 1e-9  # a plan that delivers less than this share of what could be delivered has no LCOH
AIM = 0.95  # share of the allowed gap that a step aims for; the rest is room for cleaning the plan
_ROUNDING = 1e-8  # relative error in a solver's objective
_CONTRADICTION = 1e-5  # a bound this far above a plan's LCOH is wrong, and not merely rounded
_TINY_USD_PER_KG = 1e-9  # keeps the gap finite at an LCOH of zero


class Search:
    def __init__(self, model: Model, *, deadline: float, progress: Callable[[str], None]) -> None:
        self.model = model
        self.deadline = deadline  # on the clock of `time.monotonic`
        self.progress = progress
        self.solver = model.choices.problem.settings.solver
        self.best: np.ndarray | None = None  # values of the model's columns
        self.lcoh = np.inf
        sites, discount = model.choices.sites, model.choices.discount
        self._most_revenue_usd = float((sites.buyer_limit_kg * sites.buyer_usd_per_kg * discount).sum())
        self._proofs = [(0.0, -self._most_revenue_usd)]  # no other cost is negative

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def lower_bound(self) -> float:
        """If cost - q x kg >= slack in every plan, then LCOH >= q + slack / kg, at the least helpful kg."""
        most_kg, least_kg = self.model.most_counted_kg, self.least_counted_kg
        bounds = (q + slack / (most_kg if slack >= 0 else least_kg) for q, slack in self._proofs)
        # A proof that an actual plan contradicts is worth nothing.
        bound = max(
            bound for bound in bounds if bound <= self.lcoh + _CONTRADICTION * abs(bound) + _TINY_USD_PER_KG
        )
        return self.lcoh if bound >= self.lcoh - _ROUNDING * abs(bound) else bound

    @property
    def next_ratio(self) -> float:
        """Just below the best LCOH: a proof of "no gain" there meets the gap, whatever a rival delivers."""
        return 0.0 if self.best is None else self.lcoh - AIM * self.solver.gap * abs(self.lcoh)

    @property
    def allowed_usd(self) -> float:
        """The gap asked for, as a cost of the best plan."""
        return (
            0.0 if self.best is None else self.solver.gap * abs(self.lcoh) * self.model.counted_kg(self.best)
        )

    @property
    def step_gap_usd(self) -> float:
        """The absolute gap to ask of the step at `next_ratio`, so that it mostly ends the search."""
        least_usd = self.solver.gap * abs(self.lcoh) * self.least_counted_kg
        return AIM * max(least_usd, self.allowed_usd / 2)

    def enough(self, ratio: float) -> float:
        """The bound on `model.step(ratio)` that would meet the gap: a solver need not look above it."""
        if self.best is None:
            return np.inf
        most_kg, rise = self.model.most_counted_kg, self.next_ratio - ratio
        return ratio * most_kg + rise * (most_kg if rise >= 0 else self.least_counted_kg)

    @property
    def gap(self) -> float:
        if self.best is None:
            return np.inf
        return (self.lcoh - self.lower_bound) / max(abs(self.lcoh), _TINY_USD_PER_KG)

    @property
    def proven(self) -> bool:
        return self.gap <= self.solver.gap

    @property
    def done(self) -> bool:
        return self.proven or self.seconds_left <= 0

    @property
    def least_counted_kg(self) -> float:
        """No plan better than the best so far has a smaller denominator.

        Its cost is at least penalty x (demand - kg) - revenue, and at most the best LCOH x kg.
        """
        choices, floor_kg = self.model.choices, NOTHING * self.model.most_counted_kg
        penalty = choices.imbalance_usd_per_kg.min()
        if not 0 < penalty + self.lcoh < np.inf:
            return floor_kg
        demand_kg = choices.sites.demand_kg.sum(axis=0) @ choices.discount
        return max(floor_kg, (penalty * demand_kg - self._most_revenue_usd) / (penalty + self.lcoh))

    def solve(self, program: Program, *, seconds: float = np.inf, **request: Any) -> Outcome:
        """`solve_program` with the scenario's solver, within the time that is left."""
        return solve_program(program, self.solver.name, seconds=min(seconds, self.seconds_left), **request)

    def offer(self, values: np.ndarray | None) -> bool:
        """Keep this plan if it is the best so far. Its fleet may be fractional; its pipelines may not."""
        before = self.lcoh
        for plan in () if values is None else clean_plans(self.model, values, self.next_ratio):
            self._keep_if_best(plan)
        if self.lcoh < before:
            self._report()
        return self.lcoh < before

    def _keep_if_best(self, values: np.ndarray) -> None:
        cost_usd, counted_kg = self.model.program.objective(values), self.model.counted_kg(values)
        if counted_kg <= NOTHING * self.model.most_counted_kg:
            if cost_usd < -_ROUNDING * self._most_revenue_usd:
                raise NoPlanError("offtake", _BUYERS_PAY_TOO_MUCH)
        elif cost_usd / counted_kg < self.lcoh:
            self.best, self.lcoh = values, cost_usd / counted_kg

    def prove(self, ratio: float, bound: float) -> None:
        """Record that no plan has an objective below `bound` in `model.step(ratio)`."""
        if np.isfinite(bound):
            before, level = self.lower_bound, ratio * self.model.most_counted_kg
            slack = 0.0 if abs(bound - level) <= _ROUNDING * abs(level) else bound - level
            self._proofs.append((ratio, slack))
            if self.best is not None and self.lower_bound > before:
                self._report()

    def _report(self) -> None:
        self.progress(f"${self.lcoh:.4f}/kg, gap {self.gap:.2%}")


_BUYERS_PAY_TOO_MUCH = (
    "the buyers pay more than the penalty on all demand, so the LCOH falls without end as less is "
    "delivered; lower their price or limit, or raise penalties.imbalance_usd_per_kg"
)
