"""The small reference cases, each made to turn on one rule, with both solvers."""

import pytest

from h2_pipeline.planning import audit_plan, solve_problem
from h2_pipeline_tests.problems import CASES, case_problem, expected_range

SMALL = sorted(case.name for case in CASES.iterdir() if case.is_dir() and not case.name.startswith("texas"))


@pytest.mark.parametrize("solver", ["scip", "highs"])
@pytest.mark.parametrize("name", SMALL)
def test_case_gives_its_expected_lcoh(name, solver):
    problem = case_problem(name, {"solver.name": solver})
    plan = solve_problem(problem)
    least, greatest = expected_range(name, problem.settings.solver.gap)
    assert least <= plan.lcoh_usd_per_kg <= greatest
    assert plan.lower_bound_usd_per_kg <= expected_range(name, gap=0)[1]
    assert plan.status == "optimal"
    assert audit_plan(problem, plan) == []
