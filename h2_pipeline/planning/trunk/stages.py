"""The order of the work, and each stage's share of the time. Any stage ends it once the gap is proven."""

import time

import numpy as np

from h2_pipeline.planning.search import Search
from h2_pipeline.planning.trunk.annealing import Tournament
from h2_pipeline.planning.trunk.bounds import YearsAlone
from h2_pipeline.planning.trunk.directions import Directed, with_directions
from h2_pipeline.planning.trunk.polishing import branching_options, going_ratio, retime
from h2_pipeline.planning.trunk.relaxation import Relaxation

_FEW_STARTS = 60  # with no more possible starts than this, the plain formulation is proven sooner
_CLOSE = 0.02  # within this gap, branching is a better use of time than more annealing
_IDLE_ROUNDS = 2  # of annealing without a better plan, after which branching takes over
# Shares of the time that is left when a stage begins
_FIRST_PLAN, _BY_YEAR, _EARLY_PLANS, _ALL_YEARS, _LATE_PLANS, _RETIMING = 0.2, 0.4, 0.3, 0.4, 0.7, 0.1
_PLANS_ALONE = 0.9
_QUICK = 0.15  # if the years alone take longer than this share, all years together are out of reach


def search_trunk(search: Search) -> None:
    model, problem = search.model, search.model.choices.problem
    if problem.fixed_starts is not None or model.choices.lines.may_start.sum() <= _FEW_STARTS:
        return
    if problem.settings.printed_equations.denominator:  # it rewards flows in circles; see `Directed`
        return
    tournament = Tournament(model)
    if not tournament.can_play:
        return
    search.offer(tournament.plan(going_ratio(search)))
    _play(search, tournament, _after(search, _FIRST_PLAN))
    if search.best is None or search.done:  # without a plan, the plain formulation finds one or says why not
        return
    directed, ratio, quick = with_directions(model), _ratio_for_bounds(search), _after(search, _QUICK)
    years = YearsAlone(directed, ratio)
    for bound in years.bounds(_after(search, _BY_YEAR)):
        search.prove(ratio, bound)
        if search.done:
            return
    if time.monotonic() < quick:
        _on_small_map(search, tournament, directed, years.together(), ratio)
    else:
        _on_large_map(search, tournament)


def _on_small_map(
    search: Search, tournament: Tournament, directed: Directed, relaxation: Relaxation, ratio: float
) -> None:
    deadline = _after(search, _EARLY_PLANS)
    for _ in range(2):
        _play_and_retime(search, tournament, deadline)
    _tighten(search, relaxation, ratio)
    deadline, idle = _after(search, _LATE_PLANS), 0
    while not search.done and search.gap > _CLOSE and idle < _IDLE_ROUNDS and time.monotonic() < deadline:
        idle = 0 if _play_and_retime(search, tournament, deadline) else idle + 1
    _tighten(search, relaxation, ratio)
    _branch_and_bound(search, directed, relaxation)


def _on_large_map(search: Search, tournament: Tournament) -> None:
    deadline = _after(search, _PLANS_ALONE)
    while not search.done and time.monotonic() < deadline:
        _play(search, tournament, deadline)
    assert search.best is not None
    retime(search, search.best, search.deadline)


def _after(search: Search, share: float) -> float:
    return time.monotonic() + share * search.seconds_left


def _ratio_for_bounds(search: Search) -> float:
    """A bound on cost alone is divided by all that could be delivered: too much, if some goes unmet."""
    assert search.best is not None
    all_met = search.model.counted_kg(search.best) > 0.999 * search.model.most_counted_kg
    return 0.0 if all_met else search.lcoh


def _play(search: Search, tournament: Tournament, deadline: float) -> None:
    if tournament.play(going_ratio(search), deadline):
        search.offer(tournament.plan(going_ratio(search)))


def _play_and_retime(search: Search, tournament: Tournament, deadline: float) -> bool:
    """Whether a round of annealing led to a better plan."""
    before = search.lcoh
    if not search.done:
        tournament.play(going_ratio(search), deadline)
        search.offer(values := tournament.plan(going_ratio(search)))
        retime(search, values, _after(search, _RETIMING))
    return search.lcoh < before


def _tighten(search: Search, relaxation: Relaxation, ratio: float) -> None:
    deadline = _after(search, _ALL_YEARS)
    while not search.done and relaxation.next_round(deadline):
        search.prove(ratio, relaxation.bound)


def _branch_and_bound(search: Search, directed: Directed, relaxation: Relaxation) -> None:
    """With the relaxation's cuts. Whole trucks are asked for only if the proof needs them."""
    model = search.model
    assert search.best is not None
    for fractional in model.columns.bought, np.zeros(0, int):
        improved = True
        while improved and not search.done:
            ratio = search.next_ratio
            outcome = search.solve(
                relaxation.with_cuts(directed.step(ratio)).relaxed(fractional),
                cutoff=ratio * model.most_counted_kg,
                absolute_gap=0.5 * (search.lcoh - ratio) * model.counted_kg(search.best),
                options=branching_options(search),
            )
            improved = search.offer(outcome.values)
            search.prove(ratio, outcome.bound)
