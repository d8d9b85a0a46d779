"""`Problem` -> `Plan`: formulation, solving and audit. No files, no Dagster."""

from collections.abc import Callable

from h2_pipeline.planning.audit import audit_plan
from h2_pipeline.planning.hedge.plan import HedgedPlan
from h2_pipeline.planning.plan import COST_COMPONENTS, PENALTY_COMPONENTS, NoPlanError, Plan
from h2_pipeline.planning.problem import MODEL_VERSION, FacilityStart, Problem, Start

__all__ = [
    "COST_COMPONENTS",
    "MODEL_VERSION",
    "PENALTY_COMPONENTS",
    "FacilityStart",
    "HedgedPlan",
    "NoPlanError",
    "Plan",
    "Problem",
    "Start",
    "audit_plan",
    "solve_problem",
]


def solve_problem(
    problem: Problem, *, progress: Callable[[str], None] | None = None, rule: Callable | None = None
) -> Plan:
    """The plan of least LCOH, or the best found within the time limit. `progress` is told of each gain.

    `rule(model)` returns further constraints. Raises `NoPlanError` if nothing can be delivered, or if the
    required lines or the rule cannot be had.
    """
    from h2_pipeline.planning.solving import solve  # imports cvxpy, which takes a second

    return solve(problem, progress or (lambda _: None), rule)
