"""Small solves of the formulation itself, close to a good plan."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from h2_pipeline.planning.assets import earlier
from h2_pipeline.planning.backends import scip_without_heuristics
from h2_pipeline.planning.cleaning import whole_fleet
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.program import Program
from h2_pipeline.planning.search import Search


def going_ratio(search: Search) -> float:
    """Until there is a plan, delivering is worth more than almost any cost."""
    dearest_usd_per_kg = search.model.choices.flow_usd_per_kg.max()
    return 1e3 * (1 + dearest_usd_per_kg) if search.best is None else search.lcoh


def retime(search: Search, values: np.ndarray, deadline: float) -> None:
    """Let every start of a plan move by a year, again and again while that pays.

    Annealing rents its trucks, so it does not see those that a new line leaves idle.
    """
    model, options, gap = search.model, branching_options(search), 0.1 * search.solver.gap
    step, plan = model.step(going_ratio(search)).relaxed(model.columns.bought), model.decisions(values)
    values = model.values(replace(plan, bought=whole_fleet(model.choices, plan)))
    while not search.done and (seconds := deadline - time.monotonic()) > 0:
        near, before_usd = _within_a_year(model, step, values), step.objective(values)
        moved = search.solve(near, seconds=seconds, gap=gap, start=values, options=options).values
        search.offer(moved)
        if moved is None or step.objective(moved) >= before_usd - 1e-6 * abs(before_usd):
            return
        values = moved


def _within_a_year(model: Model, program: Program, values: np.ndarray) -> Program:
    may_start, so_far = model.choices.lines.may_start, model.decisions(values).starts.cumsum(axis=1).round()
    started, lower, upper = model.columns.started[may_start], program.lower.copy(), program.upper.copy()
    lower[started] = earlier(so_far, 1, 0)[may_start]
    upper[started] = np.minimum(upper[started], np.c_[so_far[:, 1:], so_far[:, -1]][may_start])
    return replace(program, lower=lower, upper=upper)


def branching_options(search: Search) -> dict[str, Any]:
    """With a good plan in hand, SCIP's own heuristics and long rounds of cuts cost more than they bring."""
    if search.solver.name != "scip":
        return {}
    return scip_without_heuristics() | {
        "branching/relpscost/maxreliable": 1,
        "branching/relpscost/inititer": 20,
        "misc/usesymmetry": 0,
        "presolving/maxrestarts": 0,
        "separating/aggregation/freq": -1,
        "separating/maxrounds": 0,
        "separating/maxroundsroot": 3,
    }
