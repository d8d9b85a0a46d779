"""Cut-set inequalities: a bound from each year alone, then from all years together, then branch and bound."""

import time

import numpy as np

from h2_pipeline.planning.accelerate.cuts.bounds import YearsAlone
from h2_pipeline.planning.accelerate.cuts.directions import Directed
from h2_pipeline.planning.accelerate.cuts.relaxation import Relaxation
from h2_pipeline.planning.accelerate.cuts.separation import Separator
from h2_pipeline.planning.accelerate.options import WITH_INCUMBENT
from h2_pipeline.planning.solve.search import Search

NAME = "cut_sets"
_FEW_STARTS = 60  # with no more possible starts than this, the plain model is proven sooner
_QUICK = 0.2  # if the years alone take longer than this share of the time, all together are out of reach
_DRIFT = 0.1  # share by which the LCOH must fall for the bound to be begun again
_ALL_YEARS = 0.6  # share of the time that is left


def suits(search: Search) -> bool:
    """Where demand sites pass hydrogen on, so that the plain relaxation buys a sliver of every pipe."""
    sets, is_free = search.model.sets, search.model.problem.fixed_starts is None
    return (
        (sets.sites.produces == sets.sites.is_supply).all()
        and is_free
        and sets.lines.may_start.sum() > _FEW_STARTS
        and sets.sites.is_demand[sets.arcs.origin].any()
    )


def run(search: Search) -> None:
    directed, quick = Directed.of(search.model), search.after(_QUICK)
    separator, ratio = Separator(directed), np.nan
    while not search.done and ratio != (ratio := _ratio_for_bounds(search, ratio)):
        years = YearsAlone(directed, separator, ratio, lambda: search.done)
        for bound in years.bounds(search.deadline):
            search.add_bound(ratio, bound, NAME)
            if ratio != _ratio_for_bounds(search, ratio):
                break
    if search.done or time.monotonic() > quick:
        return
    relaxation, deadline = years.together(), search.after(_ALL_YEARS)
    while not search.done and relaxation.next_round(deadline):
        search.add_bound(ratio, relaxation.bound, NAME)
    _branch_and_bound(search, directed, relaxation)


def _ratio_for_bounds(search: Search, before: float) -> float:
    """A step's bound is exact only at the true LCOH, or if all that could be delivered is."""
    short = 0.0 if search.incumbent is None else 1 - search.counted_kg / search.model.most_counted_kg
    ratio = search.lcoh if short > 0.001 else 0.0
    return before if abs(ratio - before) <= _DRIFT * abs(ratio) else ratio


def _branch_and_bound(search: Search, directed: Directed, relaxation: Relaxation) -> None:
    """With the relaxation's cuts. Whole trucks are asked for only if the proof needs them."""
    model = directed.model
    for fractional in model.columns("trucks_so_far"), np.zeros(0, int):
        improved = True
        while improved and not search.done:
            ratio, has_plan = search.next_ratio, search.incumbent is not None
            outcome = search.solve(
                relaxation.with_cuts(model.step(ratio)).relaxed(fractional),
                cutoff=search.cutoff(ratio),
                gap=0 if has_plan else search.solver.gap,
                absolute_gap=0.5 * search.allowed_usd,
                options=WITH_INCUMBENT if has_plan else None,
            )
            improved = outcome.values is not None and search.submit(model.solution(outcome.values))
            search.add_bound(ratio, outcome.bound, NAME)
