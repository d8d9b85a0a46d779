"""A schedule -> a plan. The formulation itself sets the flows and the fleet, and says what they cost."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from h2_pipeline.planning.assets import earlier
from h2_pipeline.planning.backends import scip_without_heuristics
from h2_pipeline.planning.search import Search


def going_ratio(search: Search) -> float:
    """Until there is a plan, delivering is worth more than almost any cost."""
    dearest_usd_per_kg = search.model.choices.flow_usd_per_kg.max()
    return 1e3 * (1 + dearest_usd_per_kg) if search.best is None else search.lcoh


def offer_schedule(search: Search, starts: np.ndarray) -> np.ndarray | None:
    """The values of the best plan with exactly these starts, its fleet fractional."""
    model = search.model
    step = model.step(going_ratio(search)).relaxed(model.columns.bought)
    values = search.solve(model.with_starts(step, starts)).values
    search.offer(values)
    return values


def retime(search: Search, values: np.ndarray, deadline: float) -> None:
    """Let every start of a plan move by a year, again and again while that pays.

    Annealing rents its trucks, so it does not see those that a new line leaves idle.
    """
    model, may_start = search.model, search.model.choices.lines.may_start
    step, started = (
        model.step(going_ratio(search)).relaxed(model.columns.bought),
        model.columns.started[may_start],
    )
    gap = 0.1 * search.solver.gap
    while not search.done and (seconds := deadline - time.monotonic()) > 0:
        so_far = model.decisions(values).starts.cumsum(axis=1).round()
        lower, upper = step.lower.copy(), step.upper.copy()
        lower[started] = earlier(so_far, 1, 0)[may_start]
        upper[started] = np.minimum(upper[started], np.c_[so_far[:, 1:], so_far[:, -1]][may_start])
        near = replace(step, lower=lower, upper=upper)
        moved = search.solve(
            near, seconds=seconds, gap=gap, start=values, options=branching_options(search)
        ).values
        search.offer(moved)
        if moved is None or step.objective(moved) >= step.objective(values) - 1e-6 * abs(
            step.objective(values)
        ):
            return
        values = moved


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
