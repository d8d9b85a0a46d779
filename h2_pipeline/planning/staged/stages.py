"""Solve a relaxation, take its bound and its plan, and tighten whatever kept the two apart."""

from dataclasses import replace

import numpy as np

from h2_pipeline.planning.model import Decisions
from h2_pipeline.planning.search import Search
from h2_pipeline.planning.solvers import too_large
from h2_pipeline.planning.staged.options import options_for_relaxations
from h2_pipeline.planning.staged.prices import band_around, guess_prices
from h2_pipeline.planning.staged.relaxation import Relaxation, relax
from h2_pipeline.planning.staged.whole_trucks import solve_with_whole_trucks
from h2_pipeline.planning.trucking import within_supply

# Widths of the band of prices, as shares of a typical cost.
_NARROW, _WIDE, _WIDEST = 0.01, 2.0, 200.0
_WIDENING = 3
_FEW_SITE_YEARS = 900
_MOST_PASSES = 12
# Shares of the allowed gap. What is left over is for rounding up the trucks.
_FOR_SMALL_STAKES, _FOR_SOLVER = 0.2, 0.5
_NOTICEABLE = 0.15


def search_in_stages(search: Search) -> None:
    # Pruning rests on a surplus being of no use, which the printed denominator undoes.
    if not search.done and not search.model.choices.problem.settings.printed_equations.denominator:
        _Relaxations(search).run()
    before = np.inf
    while not search.done and search.lcoh < before:
        before = search.lcoh
        solve_with_whole_trucks(search)


class _Relaxations:
    """Each has a fractional fleet, which is rounded up for its plan."""

    def __init__(self, search: Search) -> None:
        self.search, self.model, self.choices = search, search.model, search.model.choices
        self.options = options_for_relaxations(search.solver.name)
        # Many small sites hold prices steady, so a narrow band is then both right and worth its pruning.
        site_years = np.count_nonzero(self.choices.sites.demand_kg)
        self.width = float(np.clip((_FEW_SITE_YEARS / site_years) ** 2, _NARROW, _WIDE))
        self.gap = search.solver.gap
        self._aim_at(0.0)

    def run(self) -> None:
        search = self.search
        if self.guess.shortage_likely:
            self._aim_roughly()
        for _ in range(_MOST_PASSES):
            relaxation = self._relaxation()
            values = self._solve(relaxation)
            if values is None or search.best is None or search.done:
                return
            noticeable_usd = _NOTICEABLE * search.allowed_usd
            off_aim = self._lost_by_aim_usd(relaxation.counted_kg(values)) > noticeable_usd
            too_narrow = relaxation.traded_usd(values) > noticeable_usd and self.width < _WIDEST
            if too_narrow:
                self._replan_flows(relaxation.model.decisions(values))
                self.width *= _WIDENING
            elif not off_aim and not self._tighten(relaxation.program.objective(values)):
                return
            if search.done:
                return
            if off_aim:
                self._aim_at(search.next_ratio)

    def _tighten(self, relaxed_usd: float) -> bool:
        """Once, if the gap was missed by no more than what the relaxation was allowed to leave open."""
        search = self.search
        assert search.best is not None
        rounding_usd = self.model.step(self.ratio).objective(search.best) - relaxed_usd
        if self.gap < search.solver.gap or rounding_usd >= search.allowed_usd:
            return False
        self.gap /= 10
        return True

    def _aim_at(self, ratio: float) -> None:
        self.ratio, self.guess = ratio, guess_prices(self.choices, ratio)

    def _aim_roughly(self) -> None:
        """Find the LCOH with fractions of pipelines. A step near the true LCOH saves a second one."""
        most_kg = self.model.most_counted_kg
        for _ in range(_MOST_PASSES):
            relaxation, before = self._relaxation(), self.ratio
            outcome = self.search.solve(relaxation.program.relaxed(), options=self.options)
            self.search.prove(before, outcome.bound)
            if outcome.values is None or not outcome.finished:
                return
            delivered = max(relaxation.counted_kg(outcome.values) / most_kg, 0.01)
            self._aim_at(before + (outcome.bound / most_kg - before) / delivered)
            if abs(self.ratio - before) * (1 - delivered) <= 0.1 * abs(self.ratio):
                return

    def _lost_by_aim_usd(self, counted_kg: float) -> float:
        """A step's bound is exact only at the true LCOH, or if the plan delivers what the bound assumes."""
        search = self.search
        assumed_kg = self.model.most_counted_kg if self.ratio < search.lcoh else search.least_counted_kg
        return abs((search.next_ratio - self.ratio) * (assumed_kg - counted_kg))

    def _relaxation(self) -> Relaxation:
        band = band_around(self.choices, self.guess, self.ratio, self.width)
        may_forgo_usd = _FOR_SMALL_STAKES * self.gap * self.guess.least_cost_usd
        return relax(self.choices, self.model.most_counted_kg, self.ratio, band, may_forgo_usd=may_forgo_usd)

    def _solve(self, relaxation: Relaxation) -> np.ndarray | None:
        search, program = self.search, relaxation.program.relaxed(relaxation.model.columns.bought)
        if too_large(program):
            return None
        outcome = search.solve(
            program,
            seconds=0.9 * search.seconds_left,  # the rest is for making a good plan of its solution
            gap=_FOR_SOLVER * self.gap,
            cutoff=search.enough(self.ratio),
            options=self.options,
        )
        search.prove(self.ratio, outcome.bound)
        self._offer(relaxation, outcome.values)
        return outcome.values

    def _replan_flows(self, plan: Decisions) -> None:
        """Prices are much easier to guess once the pipelines are known. This gives a plan, but no bound."""
        starts = plan.starts > 0.5
        choices = replace(
            self.choices, lines=replace(self.choices.lines, may_start=starts, must_start=starts)
        )
        band = band_around(choices, guess_prices(choices, self.ratio), self.ratio, _NARROW)
        may_forgo_usd = _FOR_SMALL_STAKES * self.search.allowed_usd / 2
        relaxation = relax(choices, self.model.most_counted_kg, self.ratio, band, may_forgo_usd=may_forgo_usd)
        self._offer(relaxation, self.search.solve(relaxation.program.relaxed(), options=self.options).values)

    def _offer(self, relaxation: Relaxation, values: np.ndarray | None) -> None:
        if values is not None:
            plan = within_supply(self.choices, relaxation.model.decisions(values))
            self.search.offer(self.model.values(plan))
