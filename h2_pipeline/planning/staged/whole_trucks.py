"""The last stage, for a study so small that rounding up its trucks costs more than the gap allows."""

import numpy as np

from h2_pipeline.planning.model import serving_columns
from h2_pipeline.planning.program import ABSENT, Builder, pick
from h2_pipeline.planning.search import Search
from h2_pipeline.planning.solvers import too_large
from h2_pipeline.planning.staged.options import options_for_whole_trucks


def solve_with_whole_trucks(search: Search) -> None:
    """One step on the whole model, branching on the trucks in service and not on the trucks bought.

    If the trucks in service are whole in every year, so are the purchases. But a branch on one purchase only
    moves its fraction to another year, while a branch on the trucks in service raises the bound.
    """
    model, ratio = search.model, search.next_ratio
    if search.best is None or too_large(model.program):
        return
    purchases = serving_columns(model.choices.trucks, model.columns.bought)
    build = Builder(model.step(ratio).relaxed(model.columns.bought))
    in_service = build.columns(pick(model.program.upper, purchases).sum(axis=2), whole=True)
    rows = build.rows(np.zeros(in_service.shape), equal=True)
    build.add(rows[:, :, None], purchases)
    build.add(rows, in_service, -1)
    outcome = search.solve(
        build.program(),
        absolute_gap=search.step_gap_usd,
        start=np.append(search.best, pick(search.best, purchases).sum(axis=2)[in_service != ABSENT]),
        options=options_for_whole_trucks(search.solver.name),
    )
    search.offer(outcome.values)
    search.prove(ratio, outcome.bound)
