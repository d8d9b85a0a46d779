"""Cut-set inequalities: a bound from each year alone, better rents to raise it, then whole assets."""

import numpy as np

from h2_pipeline.planning.accelerate.cuts.gates import Network
from h2_pipeline.planning.accelerate.cuts.lagrangian import YearsAlone
from h2_pipeline.planning.accelerate.options import FOR_A_BOUND, WITH_INCUMBENT
from h2_pipeline.planning.solve.search import Search
from h2_pipeline.planning.solve.solvers import MOST_COLUMNS, solve_program

NAME = "cut_sets"
_FEW_STARTS = 60  # with no more possible starts than this, the plain model is proven sooner
_SWEEP = 0.08  # share of the time that is left, for one sweep of cuts
_SWEEPS = 4
_FIRST_STEP, _DECAY, _MOST_STEPS = 0.25, 0.985, 300  # a step's length is a share of the level rent
_CUT_EVERY = 6  # steps
_STALL_STEPS, _STALL_GAIN = 30, 0.03  # share of the gap
_CLOSE, _MANY_STARTS = 0.03, 1500  # branch and bound is worth its time below this gap and this size
_ORDER = 0.3  # if moving the rents closed this share of the gap, single years have little more to give
_YEARS_TOGETHER, _GROUP_GAP, _LEVELLING = 5, 0.002, 0.25


def suits(search: Search) -> bool:
    """Where there is much to choose, and the plain relaxation buys a sliver of each."""
    return _free_starts(search) > _FEW_STARTS


def _free_starts(search: Search) -> int:
    return sum(one.assets.may_start[:, one.assets.held_years :].sum() for one in search.model.stocks)


def run(search: Search) -> None:
    years, count = YearsAlone(Network.of(search.model)), len(search.model.discount)
    level = _raise_rents(search, years)
    if search.done or level is None:
        return
    if search.gap > _CLOSE or _free_starts(search) > _MANY_STARTS:
        order_matters = search.lower_bound - level > _ORDER * (search.lcoh - level)
        if not (order_matters or _solve_groups(search, years, stride=count)):
            return
        years.level_rents(_LEVELLING)
        if not _solve_groups(search, years, stride=count // _YEARS_TOGETHER):
            return
    if years.model.size <= MOST_COLUMNS:
        _branch_and_bound(search, years)


def _raise_rents(search: Search, years: YearsAlone) -> float | None:
    """Sweeps of cuts, then subgradient steps while they gain. Returns the bound before the first step."""
    every, bounds, steps = range(len(search.model.discount)), list[float](), 0
    cut, level = list(every), None
    while not search.done and steps < _MOST_STEPS:
        # A step's bound is exact at the ratio that it proves, so each sweep aims at the last one's.
        ratio = search.proven_ratio
        bound = years.sweep(ratio, search.deadline, cut=cut, cut_until=0 if steps else search.after(_SWEEP))
        if bound == -np.inf:
            return None
        search.add_bound(ratio, bound, NAME)
        bounds.append(search.lower_bound)
        level = level if steps else search.lower_bound
        steps += bool(steps or (len(bounds) > 1 and not years.loose) or len(bounds) >= _SWEEPS)
        years.move_rents(_FIRST_STEP * _DECAY**steps if steps else 0)
        search.fractional = years.in_service
        cut = list(every[steps % _CUT_EVERY :: _CUT_EVERY]) if steps else years.loose
        if steps > _STALL_STEPS and bounds[-1] - bounds[-_STALL_STEPS] < _STALL_GAIN * (
            search.lcoh - bounds[-1]
        ):
            break
    return level


def _solve_groups(search: Search, years: YearsAlone, stride: int) -> bool:
    """Whole assets in groups of years that lie `stride` apart. Whether all were solved in their time."""
    ratio, every, solved = search.proven_ratio, range(len(years.years)), True
    bound = years.sweep(ratio, search.deadline, cut=[]) if stride > 1 else -np.inf
    for first in range(stride) if np.isfinite(bound) else ():
        group = list(every[first::stride])
        outcome = solve_program(
            years.together(group, ratio),
            "highs",  # its own cuts close these far sooner than SCIP's
            seconds=0.97 * search.seconds_left / (stride - first),
            gap=_GROUP_GAP,
            options=FOR_A_BOUND,
            cancelled=lambda: search.done,
        )
        bound += max(outcome.bound - sum(years.years[year].bound for year in group), 0)
        search.add_bound(ratio, bound, NAME)
        solved &= outcome.finished
        if search.done:
            break
    return solved and not search.done


def _branch_and_bound(search: Search, years: YearsAlone) -> None:
    """With the years' cuts. Whole trucks are asked for only if the proof needs them."""
    model = years.model
    for fractional in model.columns("trucks_so_far"), np.zeros(0, int):
        improved = True
        while improved and not search.done:
            ratio, has_plan = search.next_ratio, search.incumbent is not None
            outcome = search.solve(
                years.with_cuts(model.step(ratio)).relaxed(fractional),
                cutoff=search.cutoff(ratio),
                gap=0 if has_plan else search.solver.gap,
                absolute_gap=0.5 * search.allowed_usd,
                options=WITH_INCUMBENT if has_plan else None,
            )
            improved = outcome.values is not None and search.submit(model.solution(outcome.values))
            search.add_bound(ratio, outcome.bound, NAME)
