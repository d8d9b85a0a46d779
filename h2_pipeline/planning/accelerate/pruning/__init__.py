"""Lagrangian pruning: solve a far smaller relaxation, take its bound and plan, and tighten it if need be."""

from dataclasses import replace

import numpy as np

from h2_pipeline.planning.accelerate.options import PLAIN_BRANCHING
from h2_pipeline.planning.accelerate.pruning.duals import dual_box, estimate_duals
from h2_pipeline.planning.accelerate.pruning.relaxation import Market, relax
from h2_pipeline.planning.components import Lines, Pipelines
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.solve.search import Search
from h2_pipeline.planning.solve.solvers import MOST_COLUMNS, solve_program
from h2_pipeline.planning.solve.trucking import within_supply

NAME = "lagrangian_pruning"
# Widths of the box of duals, as shares of a typical cost.
_NARROW, _WIDE, _WIDEST = 0.01, 2.0, 200.0
_WIDENING, _HARD_WIDENING = 3, 10
_FEW_SITE_YEARS = 900
_MOST_PASSES, _MANY_STARTS = 12, 1000
# Shares of the allowed gap. What is left over is for rounding up the trucks.
_FOR_SMALL_STAKES, _FOR_SOLVER = 0.2, 0.5
_NOTICEABLE = 0.15


def suits(search: Search) -> bool:
    """The proof of the pruning needs every truck route to end at a site that passes nothing on."""
    sites, arcs = search.model.sets.sites, search.model.sets.arcs
    return not sites.is_demand[arcs.origin].any() and (sites.produces == sites.is_supply).all()


def run(search: Search) -> None:
    _Passes(search).run()


class _Passes:
    """Each relaxation has a fractional fleet, which is rounded up for its plan."""

    def __init__(self, search: Search) -> None:
        self.search, self.model, self.gap = search, search.model, search.solver.gap
        # Many small sites hold the duals steady, so a narrow box is then both right and worth its pruning.
        site_years = np.count_nonzero(self.model.sets.sites.demand_kg)
        self.width = float(np.clip((_FEW_SITE_YEARS / site_years) ** 2, _NARROW, _WIDE))
        self.is_hard = False  # whether plain branching is too slow for further passes
        self._aim_at(0.0)

    def run(self) -> None:
        search = self.search
        if self.estimate.shortage_likely:
            self._aim_roughly()
        for _ in range(_MOST_PASSES):
            relaxed, was_hard = self._relaxation(), self.is_hard
            values = self._solve(relaxed)
            if values is None or search.incumbent is None or search.done:
                return
            noticeable_usd = _NOTICEABLE * search.allowed_usd
            off_aim = self._lost_by_aim_usd(relaxed.program.counted(values)) > noticeable_usd
            if relaxed[Market].traded_usd(values) > noticeable_usd and self.width < _WIDEST:
                self._replan_flows(relaxed[Pipelines].stock.read(relaxed.solution(values)) > 0.5)
                self.width *= _WIDENING if self.is_hard == was_hard else _HARD_WIDENING
            elif (
                self.is_hard == was_hard
                and not off_aim
                and not self._tighten(relaxed.step(self.ratio).objective(values))
            ):
                return
            if search.done:
                return
            if off_aim:
                self._aim_at(search.next_ratio)

    def _tighten(self, relaxed_usd: float) -> bool:
        """Once, if the gap was missed by no more than what the relaxation was allowed to leave open."""
        search = self.search
        incumbent_usd = search.cost_usd + self.ratio * (self.model.most_counted_kg - search.counted_kg)
        if self.gap < search.solver.gap or incumbent_usd - relaxed_usd >= search.allowed_usd:
            return False
        self.gap /= 10
        return True

    def _aim_at(self, ratio: float) -> None:
        self.ratio, self.estimate = ratio, estimate_duals(self.model, self.model.sets.lines, ratio)

    def _aim_roughly(self) -> None:
        """Find the LCOH with fractions of pipelines. A step near the true LCOH saves a second one."""
        most_kg = self.model.most_counted_kg
        for _ in range(_MOST_PASSES):
            program, before = self._relaxation().step(self.ratio), self.ratio
            outcome = self.search.solve(program.relaxed(), options=PLAIN_BRANCHING)
            self.search.add_bound(before, outcome.bound, NAME)
            if outcome.values is None or not outcome.finished:
                return
            delivered = max(program.counted(outcome.values) / most_kg, 0.01)
            self._aim_at(before + (outcome.bound / most_kg - before) / delivered)
            if abs(self.ratio - before) * (1 - delivered) <= 0.1 * abs(self.ratio):
                return

    def _lost_by_aim_usd(self, counted_kg: float) -> float:
        """A step's bound is exact only at the true LCOH, or if the plan delivers what the bound assumes."""
        search = self.search
        assumed_kg = self.model.most_counted_kg if self.ratio < search.lcoh else search.least_counted_kg
        return abs((search.next_ratio - self.ratio) * (assumed_kg - counted_kg))

    def _relaxation(self) -> Model:
        box = dual_box(self.model, self.estimate, self.ratio, self.width)
        may_forgo_usd = _FOR_SMALL_STAKES * self.gap * self.estimate.least_cost_usd
        return relax(self.model, self.model.sets.lines, self.ratio, box, may_forgo_usd=may_forgo_usd)

    def _solve(self, relaxed: Model) -> np.ndarray | None:
        if relaxed.size > MOST_COLUMNS:
            return None
        search, step = self.search, relaxed.step(self.ratio).relaxed(relaxed.columns("trucks_so_far"))
        # A tenth of the time is kept for making a good plan of its solution.
        request: dict = {"seconds": 0.9 * search.seconds_left, "gap": _FOR_SOLVER * self.gap}
        if self.is_hard:  # HiGHS's own cuts close these far sooner than SCIP's
            start = None if search.incumbent is None else relaxed.values(search.incumbent)
            outcome = solve_program(step, "highs", start=start, cancelled=lambda: search.done, **request)
        else:
            outcome = search.solve(step, cutoff=search.cutoff(self.ratio), options=PLAIN_BRANCHING, **request)
        self.is_hard |= not outcome.finished or step.integer.sum() > _MANY_STARTS
        self.search.add_bound(self.ratio, outcome.bound, NAME)
        self._submit(relaxed, outcome.values)
        return outcome.values

    def _replan_flows(self, starts: np.ndarray) -> None:
        """Duals are much easier to estimate once the pipelines are known. This gives a plan, but no bound."""
        lines: Lines = replace(self.model.sets.lines, may_start=starts, must_start=starts)
        box = dual_box(self.model, estimate_duals(self.model, lines, self.ratio), self.ratio, _NARROW)
        relaxed = relax(
            self.model, lines, self.ratio, box, may_forgo_usd=_FOR_SMALL_STAKES * self.search.allowed_usd / 2
        )
        self._submit(
            relaxed, self.search.solve(relaxed.step(self.ratio).relaxed(), options=PLAIN_BRANCHING).values
        )

    def _submit(self, relaxed: Model, values: np.ndarray | None) -> None:
        if values is not None:
            self.search.submit(within_supply(self.model, relaxed.solution(values)))
