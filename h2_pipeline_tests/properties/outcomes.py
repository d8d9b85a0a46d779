"""What the properties ask of a solve."""

from h2_pipeline.planning import NoPlanError, audit_plan, solve_problem
from h2_pipeline.planning.accelerate.options import FOR_A_BOUND, WITH_INCUMBENT
from h2_pipeline.planning.solve.solvers import solve_program

# On a small program, a solver's heuristics and rounds of cuts take many times as long as its branching.
_LIGHT = FOR_A_BOUND | WITH_INCUMBENT


def exactly(program, solver="scip", **request):
    """The solver's outcome, with no shortcut of ours."""
    outcome = solve_program(program, solver, options=_LIGHT, **request)
    assert outcome.finished
    return outcome


def audited(study, **solver):
    """The plan, which must pass the audit; None if the study has no LCOH."""
    problem = study.problem(**solver)
    try:
        plan = solve_problem(problem)
    except NoPlanError:
        return None
    assert audit_plan(problem, plan) == [], study
    return plan


def at_most(low, high):
    """For two costs in $/kg, allowing for a solver's tolerances."""
    return low <= high + 1e-5 * abs(high) + 1e-7


def assert_same_optimum(one, other, study):
    assert (one is None) == (other is None), study
    if one is not None:
        assert at_most(one.lower_bound_usd_per_kg, other.lcoh_usd_per_kg), study
        assert at_most(other.lower_bound_usd_per_kg, one.lcoh_usd_per_kg), study
