"""The incumbent and the proven bound on the LCOH, which the solver and every accelerator add to."""

import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from h2_pipeline.gaps import rounded_up
from h2_pipeline.planning.components import Sites
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.plan import FalseBoundError, NoPlanError
from h2_pipeline.planning.program import Program
from h2_pipeline.planning.solve.backends import Outcome
from h2_pipeline.planning.solve.repair import feasible_plans
from h2_pipeline.planning.solve.solvers import solve_program
from h2_pipeline.planning.variables import Solution

NOTHING = 1e-9  # a plan that delivers less than this share of what could be delivered has no LCOH
AIM = 0.95  # share of the allowed gap that a step aims for; the rest is room for repairing the plan
_ROUNDING = 1e-8  # relative error in a solver's objective
_CONTRADICTION = 1e-5  # a bound this far above a plan's LCOH is wrong, and not merely rounded
_TINY_USD_PER_KG = 1e-9  # keeps the gap finite at an LCOH of zero


class _Bound(NamedTuple):
    """In every plan, cost - `ratio` x kg >= `slack_usd`."""

    ratio: float
    slack_usd: float
    source: str


class Search:
    """Threads may share it."""

    def __init__(self, model: Model, *, deadline: float, progress: Callable[[str], None]) -> None:
        self.model, self.solver, self.progress = model, model.problem.settings.solver, progress
        self.deadline = deadline  # on the clock of `time.monotonic`
        self.incumbent: Solution | None = None
        self.lcoh, self.cost_usd, self.counted_kg = np.inf, np.inf, 0.0  # of the incumbent
        self.fractional: Solution = {}  # a hint from a relaxation: how many of each stock are in service
        self.lock = threading.RLock()  # over the values of the model's variables, too
        self._credit_usd = sum(part.most_credit_usd() for part in model)
        self._bounds = [_Bound(0.0, -self._credit_usd, "the components' most_credit_usd")]
        self.lower_bound = -np.inf
        self._update()

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def cancel(self) -> None:
        self.deadline = -np.inf

    def after(self, share: float) -> float:
        """The moment at which this share of the time that is left has passed."""
        return time.monotonic() + share * self.seconds_left

    @property
    def gap(self) -> float:
        if self.incumbent is None:
            return np.inf
        return (self.lcoh - self.lower_bound) / max(abs(self.lcoh), _TINY_USD_PER_KG)

    @property
    def proven(self) -> bool:
        return self.gap <= self.solver.gap

    @property
    def done(self) -> bool:
        return self.proven or self.seconds_left <= 0

    @property
    def next_ratio(self) -> float:
        """Just below the best LCOH: a proof of "no gain" there meets the gap, whatever a rival delivers."""
        return 0.0 if self.incumbent is None else self.lcoh - AIM * self.solver.gap * abs(self.lcoh)

    @property
    def proven_ratio(self) -> float:
        """Where a relaxation's step should aim: at the bound so far, unless that is still far below zero."""
        return max(self.lower_bound, min(2 * self.lcoh, 0.0))

    @property
    def going_ratio(self) -> float:
        """For a heuristic. Until there is a plan, delivering is worth more than almost any cost."""
        if self.incumbent is not None:
            return self.lcoh
        return 1e3 * (1 + self.model.flow_usd_per_kg.max(initial=0))

    @property
    def allowed_usd(self) -> float:
        """The gap asked for, as a cost of the incumbent."""
        return 0.0 if self.incumbent is None else self.solver.gap * abs(self.lcoh) * self.counted_kg

    @property
    def step_gap_usd(self) -> float:
        """The absolute gap to ask of the step at `next_ratio`, so that it mostly ends the search."""
        return AIM * max(self.solver.gap * abs(self.lcoh) * self.least_counted_kg, self.allowed_usd / 2)

    def cutoff(self, ratio: float) -> Callable[[], float]:
        """The bound on `model.step(ratio)` that would meet the gap: a solver need not look above it."""
        least, most_kg = np.inf, self.model.most_counted_kg

        def now() -> float:
            nonlocal least
            if self.incumbent is not None:
                rise = self.next_ratio - ratio
                least = min(least, ratio * most_kg + rise * (most_kg if rise >= 0 else self.least_counted_kg))
            return least

        return now

    @property
    def least_counted_kg(self) -> float:
        """No plan better than the incumbent has a smaller denominator.

        Its cost is at least penalty x (demand - kg) - credits, and at most the best LCOH x kg.
        """
        model, floor_kg = self.model, NOTHING * self.model.most_counted_kg
        penalty = model[Sites].penalty_usd_per_kg.min()
        if not 0 < penalty + self.lcoh < np.inf:
            return floor_kg
        demand_kg = model.sets.sites.demand_kg.sum(axis=0) @ model.discount
        return max(floor_kg, (penalty * demand_kg - self._credit_usd) / (penalty + self.lcoh))

    def least_margin_usd(self, price: float) -> float:
        """What the bounds say of cost - `price` x kg, in plans that deliver `least_counted_kg` or more."""
        most_kg, least_kg = self.model.most_counted_kg, self.least_counted_kg
        return max(usd + (q - price) * (most_kg if q < price else least_kg) for q, usd, _ in self._bounds)

    def solve(self, program: Program, *, seconds: float = np.inf, **request: Any) -> Outcome:
        """`solve_program` with the scenario's solver, until the search is done."""
        seconds = min(seconds, self.seconds_left)
        return solve_program(
            program, self.solver.name, seconds=seconds, cancelled=lambda: self.done, **request
        )

    def submit(self, solution: Solution | np.ndarray | None) -> bool:
        """Repair a solution, or values of the model's program. Whether that gave a new incumbent."""
        with self.lock:
            model, before = self.model, self.lcoh
            solution = model.solution(solution) if isinstance(solution, np.ndarray) else solution
            for plan in () if solution is None else feasible_plans(model, solution, self.next_ratio):
                cost_usd, counted_kg = (
                    np.asarray(one.value).item() for one in (model.cost_usd, model.counted_kg)
                )
                if counted_kg <= NOTHING * model.most_counted_kg:
                    if cost_usd < -_ROUNDING * self._credit_usd:
                        raise NoPlanError("offtake", _BUYERS_PAY_TOO_MUCH)
                elif cost_usd / counted_kg < self.lcoh:
                    self.incumbent, self.cost_usd, self.counted_kg = plan, cost_usd, counted_kg
                    self.lcoh = cost_usd / counted_kg
            if self.lcoh < before:
                self._update(report=True)
            return self.lcoh < before

    def add_bound(self, ratio: float, bound: float, source: str) -> None:
        """Record that no plan has an objective below `bound` in `model.step(ratio)`."""
        if np.isfinite(bound):
            with self.lock:
                level = ratio * self.model.most_counted_kg
                slack_usd = 0.0 if abs(bound - level) <= _ROUNDING * abs(level) else bound - level
                self._bounds.append(_Bound(ratio, slack_usd, source))
                self._update()

    def _update(self, *, report: bool = False) -> None:
        """Each bound gives LCOH >= ratio + slack / kg, at the least helpful kg."""
        most_kg, least_kg = self.model.most_counted_kg, self.least_counted_kg
        bound, source = max(
            (q + usd / (most_kg if usd >= 0 else least_kg), by) for q, usd, by in self._bounds
        )
        if bound > self.lcoh + _CONTRADICTION * abs(bound) + _TINY_USD_PER_KG:
            raise FalseBoundError(
                f"{source} gave a lower bound of ${bound:.6g}/kg, but a plan costs ${self.lcoh:.6g}/kg. "
                "This is a fault in h2-pipeline; `solver.method: plain` or another solver may avoid it"
            )
        before = self.lower_bound
        self.lower_bound = self.lcoh if bound >= self.lcoh - _ROUNDING * abs(bound) else bound
        if self.incumbent is not None and (report or self.lower_bound > before):
            shown = self.model.problem.settings.display
            price = self.lcoh * (shown.per_usd or 1) * (1000 if shown.mass == "t" else 1)
            sign = "$" if shown.currency == "USD" else f"{shown.currency} "
            self.progress(f"{sign}{price:.4f}/{shown.mass}, gap {rounded_up(self.gap):.2%}")


_BUYERS_PAY_TOO_MUCH = (
    "the buyers pay more than the penalty on all demand, so the LCOH falls without end as less is "
    "delivered; lower their price or limit, or raise penalties.imbalance_usd_per_kg"
)
