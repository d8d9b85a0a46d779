"""Simulated annealing over which lines open when, with each year priced by the model's own flows."""

import numpy as np

from h2_pipeline.planning.accelerate.annealing.tournament import Tournament
from h2_pipeline.planning.accelerate.retiming import retime
from h2_pipeline.planning.solve.search import Search

NAME = "annealing"
_IDLE_ROUNDS = 3  # without a better plan, after which it gives up; each takes as long as all before it
_ROUND, _RETIMING = 0.9, 0.1  # shares of the time that is left


def run(search: Search) -> None:
    tournament, idle = Tournament(search.model, lambda: search.done), 0
    if not tournament.can_play:
        return
    search.submit(tournament.plan(search.going_ratio))
    while not search.done and idle < _IDLE_ROUNDS:
        before = search.lcoh
        tournament.play(search.going_ratio, search.after(_ROUND))
        search.submit(solution := tournament.plan(search.going_ratio))
        retime(search, solution, search.after(_RETIMING))
        idle = 0 if search.lcoh < before or np.isinf(before) else idle + 1
        if search.incumbent is None:  # the whole model finds a plan, or says why there is none
            return
