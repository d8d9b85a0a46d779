"""Any other mixed-integer solver, through cvxpy, which leaves limits and bounds in each one's own terms."""

import warnings
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.plan import NoPlanError
from h2_pipeline.planning.program import Program
from h2_pipeline.planning.solve.backends import Outcome, Request

_DEFAULT_GAP = 1e-3  # the loosest at which any of cvxpy's solvers stops unasked

# The options for seconds, gap and absolute gap; and the proven bound, from what the solver returns.
_DIALECTS: dict[str, tuple[Callable[[float, float, float], dict], Callable[[Any], float]]] = {
    "gurobi": (
        lambda s, gap, most: {"TimeLimit": s, "MIPGap": gap, "MIPGapAbs": most},
        lambda raw: raw["model"].ObjBound,
    ),
    "cplex": (
        lambda s, gap, most: {
            "cplex_params": {"timelimit": s, "mip.tolerances.mipgap": gap, "mip.tolerances.absmipgap": most}
        },
        lambda raw: raw["model"].solution.MIP.get_best_objective(),
    ),
    "scipy": (
        lambda s, gap, _: {"scipy_options": {"method": "highs", "time_limit": s} | ({"mip_rel_gap": gap})},
        lambda raw: raw["mip_dual_bound"],
    ),
}


def solve_through_cvxpy(solver: str, program: Program, request: Request) -> Outcome:
    """A solver that is not listed above gets no limits, and proves only what its default gap does."""
    integer, equal = np.flatnonzero(program.integer), program.equal
    # The constant is the cost of a column held at 1, so that the solver's gap and bound include it.
    bounds = [np.append(program.lower, 1.0), np.append(program.upper, 1.0)]
    x = cp.Variable(len(bounds[0]), integer=(integer,) if integer.size else False, bounds=bounds)
    rows = [
        program.matrix[equal] @ x[:-1] == program.limit[equal],
        program.matrix[~equal] @ x[:-1] <= program.limit[~equal],
    ]
    problem = cp.Problem(cp.Minimize(np.append(program.cost, program.constant) @ x), rows)
    limits, proven = _DIALECTS.get(solver, (lambda *_: {}, None))
    options = limits(request.seconds_left, request.gap, request.absolute_gap) | dict(request.options)
    data, chain, inverse = problem.get_problem_data(solver.upper())
    try:
        with warnings.catch_warnings(action="ignore"):  # cvxpy warns whenever a solver stops at a limit
            raw = chain.solve_via_data(problem, data, solver_opts=options)
            # If it never ran, cvxpy has swallowed why.
            if solver == "gurobi" and raw["model"].Status == 1:
                raw["model"].optimize()
            if solver == "cplex" and raw["model"].solution.get_status() == 0:
                raw["model"].solve()
            solution = chain.invert(raw, inverse)
    except Exception as refusal:  # each solver has classes of its own; a licence is the usual cause
        raise NoPlanError("solver.name", f"{solver} refuses the model: {refusal}") from None
    if solution.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
        return Outcome(None, np.inf, finished=True)
    values, finished = solution.primal_vars.get(x.id), solution.status == cp.OPTIMAL
    if values is None:
        return Outcome(None, -np.inf, finished=False)
    bound = program.objective(values[:-1]) if finished else -np.inf
    if integer.size:
        bound = proven(raw) if proven else bound - _DEFAULT_GAP * abs(bound)
    return Outcome(values[:-1], bound, finished)
