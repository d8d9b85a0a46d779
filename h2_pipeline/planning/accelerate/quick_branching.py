"""The whole model with a light solver setting, where rounding up the trucks costs more than the gap."""

import numpy as np

from h2_pipeline.planning.accelerate.options import WITH_ROUNDING
from h2_pipeline.planning.solve.search import Search
from h2_pipeline.planning.solve.solvers import MOST_COLUMNS

NAME = "quick_branching"


def suits(search: Search) -> bool:
    return search.incumbent is not None and search.model.size <= MOST_COLUMNS


def run(search: Search) -> None:
    model, before = search.model, np.inf
    while search.incumbent is not None and not search.done and search.lcoh < before:
        before, ratio, start = search.lcoh, search.next_ratio, model.values(search.incumbent)
        outcome = search.solve(
            model.step(ratio), absolute_gap=search.step_gap_usd, start=start, options=WITH_ROUNDING
        )
        search.submit(outcome.values)
        search.add_bound(ratio, outcome.bound, NAME)
