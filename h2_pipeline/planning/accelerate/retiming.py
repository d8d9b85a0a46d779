"""Local search on the model itself, close to a good plan."""

import time
from dataclasses import replace

import numpy as np

from h2_pipeline.planning.accelerate.options import WITH_INCUMBENT
from h2_pipeline.planning.components import Fleet
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.program import Program, pick
from h2_pipeline.planning.solve.search import Search
from h2_pipeline.planning.variables import Solution, earlier


def retime(search: Search, solution: Solution, deadline: float) -> None:
    """Let every start of a plan move by a year, again and again while that pays.

    Annealing rents its trucks, so it does not see those that a new line leaves idle.
    """
    model, gap = search.model, 0.1 * search.solver.gap
    step = model.step(search.going_ratio).relaxed(model.columns("trucks_so_far"))
    values = model.values(solution | model[Fleet].rounded(solution))
    while not search.done and (seconds := deadline - time.monotonic()) > 0:
        near, before_usd = _within_a_year(model, step, values), step.objective(values)
        moved = search.solve(near, seconds=seconds, gap=gap, start=values, options=WITH_INCUMBENT).values
        search.submit(moved)
        if moved is None or step.objective(moved) >= before_usd - 1e-6 * abs(before_usd):
            return
        values = moved


def _within_a_year(model: Model, program: Program, values: np.ndarray) -> Program:
    lower, upper = program.lower.copy(), program.upper.copy()
    for name in (stock.name for stock in model.stocks):
        free, so_far = model.decisions[name].upper > 0, pick(values, model.columns(name)).round()
        np.maximum.at(lower, model.columns(name)[free], earlier(so_far, 1)[free])
        np.minimum.at(upper, model.columns(name)[free], np.c_[so_far[:, 1:], so_far[:, -1]][free])
    return replace(program, lower=lower, upper=upper)
