"""A `Program` -> its best solution and a proven bound, through cvxpy."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from h2_pipeline.planning.backends import BACKENDS, Outcome, Request
from h2_pipeline.planning.program import Program

_MOST_COLUMNS = 800_000  # SCIP takes about 6 kB for each
_TYPICAL_COST = 10.0  # far above the solvers' absolute tolerances, far below their rounding errors


def solve_program(
    program: Program,
    solver: str,
    *,
    seconds: float = np.inf,
    gap: float = 0.0,
    absolute_gap: float = 0.0,
    cutoff: float = np.inf,
    start: np.ndarray | None = None,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve until either gap is met or time is up.

    The solver need not look for solutions above `cutoff`. `options` are its own parameters.
    """
    if seconds <= 0:
        return Outcome(None, -np.inf, finished=False)
    deadline = time.monotonic() + seconds
    program = _with_forced_columns_fixed(program)
    scaled = _Scaled.of(program)
    if scaled is None:
        return Outcome(None, np.inf, finished=True)
    if not scaled.free.size:
        return Outcome(program.lower.copy(), program.objective(program.lower), finished=True)
    request = Request(
        deadline=deadline,
        gap=gap,
        absolute_gap=absolute_gap / scaled.cost_unit,
        cutoff=cutoff / scaled.cost_unit,
        constant=scaled.program.constant,
        start=None if start is None else start[scaled.free] / scaled.unit,
        options=options or {},
    )
    outcome = _through_cvxpy(scaled.program, solver, request)
    values = None
    if outcome.values is not None:
        values = program.lower.copy()
        values[scaled.free] = outcome.values * scaled.unit
    return replace(outcome, values=values, bound=min(outcome.bound * scaled.cost_unit, cutoff))


def too_large(program: Program) -> bool:
    """Whether a solver would run out of memory or patience long before it improved on a plan."""
    return int(np.count_nonzero(program.lower < program.upper)) > _MOST_COLUMNS


def _with_forced_columns_fixed(program: Program) -> Program:
    """An equation with one free column settles it. If its bounds forbid that, the row is found broken."""
    is_free, equations = program.lower < program.upper, program.matrix[program.equal]
    rest = program.limit[program.equal] - equations @ np.where(is_free, 0.0, program.lower)
    free = equations[:, is_free]
    alone = np.flatnonzero(np.diff(free.indptr) == 1)
    column = np.flatnonzero(is_free)[free.indices[free.indptr[alone]]]
    value = np.clip(rest[alone] / free.data[free.indptr[alone]], program.lower[column], program.upper[column])
    return program.fixed(column[~program.whole[column]], value[~program.whole[column]])


def _through_cvxpy(program: Program, solver: str, request: Request) -> Outcome:
    whole = np.flatnonzero(program.whole)
    x = cp.Variable(
        len(program.cost), integer=(whole,) if whole.size else False, bounds=[program.lower, program.upper]
    )
    equal, at_most = program.equal, ~program.equal
    constraints = [program.matrix[equal] @ x == program.limit[equal]] if equal.any() else []
    constraints += [program.matrix[at_most] @ x <= program.limit[at_most]] if at_most.any() else []
    problem = cp.Problem(cp.Minimize(program.cost @ x), constraints)
    data, chain, _ = problem.get_problem_data(BACKENDS[solver]())
    # cvxpy's statuses do not tell a time-out from a proof, so the outcome is taken as the solver gives it.
    return chain.solve_via_data(problem, data, solver_opts={"request": request})


@dataclass(frozen=True)
class _Scaled:
    """A program without its fixed columns and idle rows, and with every number near 1.

    Solvers' tolerances are absolute. With each flow a share of its own upper bound and each row divided by
    its largest term, a site that wants 2 kg is served as exactly as one that wants 1e8.
    """

    program: Program
    free: np.ndarray  # the columns kept
    unit: np.ndarray  # of each of them
    cost_unit: float

    @classmethod
    def of(cls, program: Program) -> "_Scaled | None":
        """None if some row cannot hold whatever the free columns are; cvxpy would drop an empty one."""
        is_free = program.lower < program.upper
        free, held = np.flatnonzero(is_free), np.where(is_free, 0.0, program.lower)
        lower, upper, whole = program.lower[free], program.upper[free], program.whole[free]
        matrix, limit = program.matrix[:, free], program.limit - program.matrix @ held
        slack = 1e-9 * (np.abs(program.limit) + abs(program.matrix) @ np.abs(held))
        positive, negative = matrix.maximum(0), matrix.minimum(0)
        least, most = positive @ lower + negative @ upper, positive @ upper + negative @ lower
        broken = (least > limit + slack) | (program.equal & (most < limit - slack))
        if broken.any() or (program.lower > program.upper).any():
            return None
        binding = (np.diff(matrix.indptr) > 0) & (program.equal | (most > limit))
        unit = np.where(whole | ~np.isfinite(upper), 1.0, np.maximum(np.abs(lower), np.abs(upper)))
        matrix = matrix[binding] @ sparse.diags_array(unit)
        row_unit = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1])
        cost = program.cost[free] * unit
        cost_unit = float(np.exp(np.log(np.abs(cost[cost != 0])).mean())) / _TYPICAL_COST if cost.any() else 1
        scaled = Program(
            cost=cost / cost_unit,
            constant=program.objective(held) / cost_unit,
            lower=lower / unit,
            upper=upper / unit,
            whole=whole,
            matrix=sparse.diags_array(1 / row_unit) @ matrix,
            limit=limit[binding] / row_unit,
            equal=program.equal[binding],
        )
        return cls(scaled, free, unit, cost_unit)
