"""A `Program` -> its best solution and a proven bound."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from h2_pipeline.planning.program import Program
from h2_pipeline.planning.solve.backends import Outcome, Request, solve_in_highs, solve_in_scip
from h2_pipeline.planning.solve.other_solvers import solve_through_cvxpy
from h2_pipeline.planning.solve.scaling import scale

MOST_COLUMNS = 800_000  # SCIP takes about 6 kB for each

# By default a millionth of a pipeline counts as none, though it can serve a small site for nothing.
STRICT: Mapping[str, Mapping[str, Any]] = {
    "scip": {"numerics/feastol": 1e-9},
    "highs": {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-10},
    "gurobi": {"IntFeasTol": 1e-9, "FeasibilityTol": 1e-9},
}


def solve_program(
    program: Program,
    solver: str,
    *,
    seconds: float = np.inf,
    gap: float = 0.0,
    absolute_gap: float = 0.0,
    cutoff: Callable[[], float] = lambda: np.inf,
    start: np.ndarray | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Outcome:
    """Solve until either gap is met, time is up or it is `cancelled`.

    The solver need not look for solutions above `cutoff()`, which must never rise.
    `options` are its own parameters, by its name.
    """
    if seconds <= 0:
        return Outcome(None, -np.inf, finished=False)
    deadline = time.monotonic() + seconds
    if (scaled := scale(program)) is None:
        return Outcome(None, np.inf, finished=True)
    if not scaled.free.size:
        return Outcome(scaled.held, program.objective(scaled.held), finished=True)
    request = Request(
        deadline=deadline,
        gap=gap,
        absolute_gap=absolute_gap / scaled.cost_unit,
        cutoff=lambda: cutoff() / scaled.cost_unit,
        start=None if start is None else start[scaled.free] / scaled.unit,
        options=(options or {}).get(solver, {}),
        cancelled=cancelled,
    )
    backends = {"scip": solve_in_scip, "highs": solve_in_highs}
    outcome = backends.get(solver, partial(solve_through_cvxpy, solver))(scaled.program, request)
    values = None if outcome.values is None else scaled.values(outcome.values)
    return replace(outcome, values=values, bound=min(outcome.bound * scaled.cost_unit, cutoff()))
