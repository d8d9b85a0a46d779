"""The order of the work, and each stage's share of the time. Any stage ends it once the gap is proven."""

import time

import numpy as np

from h2_pipeline.planning.search import Search
from h2_pipeline.planning.trunk.annealing import Tournament
from h2_pipeline.planning.trunk.bounds import bound_by_year
from h2_pipeline.planning.trunk.directions import Directed, with_directions
from h2_pipeline.planning.trunk.polishing import branching_options, going_ratio, offer_schedule, retime
from h2_pipeline.planning.trunk.relaxation import Relaxation
from h2_pipeline.planning.trunk.separation import Separator

_FEW_STARTS = 60  # with no more possible starts than this, the plain formulation is proven sooner
_CLOSE = 0.02  # within this gap, branching is a better use of time than more annealing
_IDLE_ROUNDS = 3  # of annealing without a new champion, after which it stops
# Shares of the time that is left when a stage begins
_FIRST_PLAN, _BY_YEAR, _ANNEALING, _ANNEALING_ALONE, _RETIMING, _ALL_YEARS = 0.2, 0.4, 0.6, 0.9, 0.1, 0.7
_QUICK = 0.15  # if the years alone take longer than this, all years together are out of reach


def search_trunk(search: Search) -> None:
    model, problem = search.model, search.model.choices.problem
    if problem.fixed_starts is not None or model.choices.lines.may_start.sum() <= _FEW_STARTS:
        return
    if problem.settings.printed_equations.denominator:  # it rewards flows in circles; see `Directed`
        return
    tournament = Tournament(model)
    _offer_champion(search, tournament)
    if tournament.play(going_ratio(search), _after(search, _FIRST_PLAN)):
        _offer_champion(search, tournament)
    if search.done:
        return
    directed, ratio, quick = with_directions(model), _ratio_for_bounds(search), _after(search, _QUICK)
    separator = Separator(directed)
    search.prove(ratio, bound_by_year(directed, separator, ratio, _after(search, _BY_YEAR)))
    _improve(search, tournament, within_reach=time.monotonic() < quick)
    if not search.done:
        _branch_and_cut(search, directed, separator)


def _after(search: Search, share: float) -> float:
    return time.monotonic() + share * search.seconds_left


def _offer_champion(search: Search, tournament: Tournament) -> np.ndarray | None:
    starts = tournament.starts()
    return None if starts is None else offer_schedule(search, starts)


def _ratio_for_bounds(search: Search) -> float:
    """A bound on cost alone is divided by all that could be delivered: too much, if some goes unmet."""
    model = search.model
    if search.best is None or model.counted_kg(search.best) > 0.999 * model.most_counted_kg:
        return 0.0
    return search.lcoh


def _improve(search: Search, tournament: Tournament, *, within_reach: bool) -> None:
    deadline, idle = _after(search, _ANNEALING if within_reach else _ANNEALING_ALONE), 0
    while not search.done and time.monotonic() < deadline and idle < _IDLE_ROUNDS:
        idle = 0 if tournament.play(going_ratio(search), deadline) else idle + 1
        values = None if idle else _offer_champion(search, tournament)
        if values is not None and within_reach:
            retime(search, values, _after(search, _RETIMING))
        if within_reach and search.gap <= _CLOSE:
            break
    if search.best is not None:
        retime(search, search.best, _after(search, _RETIMING if within_reach else 0.8))


def _branch_and_cut(search: Search, directed: Directed, separator: Separator) -> None:
    """All years together, with the cuts. Whole trucks are asked for only if the proof needs them."""
    model, ratio = search.model, _ratio_for_bounds(search)
    relaxation = Relaxation(directed.step(ratio), separator, range(len(model.choices.discount)))
    relaxation.tighten(_after(search, _ALL_YEARS))
    search.prove(ratio, relaxation.bound)
    for fractional in model.columns.bought, np.zeros(0, int):
        improved = True
        while improved and search.best is not None and not search.done:
            ratio = search.next_ratio
            outcome = search.solve(
                relaxation.with_cuts(directed.step(ratio)).relaxed(fractional),
                cutoff=ratio * model.most_counted_kg,
                absolute_gap=0.5 * (search.lcoh - ratio) * model.counted_kg(search.best),
                options=branching_options(search),
            )
            improved = search.offer(outcome.values)
            search.prove(ratio, outcome.bound)
