"""The reference cases. The small ones each turn on one rule, and are solved with both solvers and methods."""

from itertools import product

import pytest

from h2_pipeline.planning import audit_plan, solve_problem
from h2_pipeline_tests.problems import CASES, case_problem, expected_range

SMALL = sorted(
    case.name for case in CASES.iterdir() if case.is_dir() and not case.name.startswith(("texas", "hedge"))
)
TEXAS = [f"texas_{name}" for name in ("near", "far_low", "far_high", "slow_build", "hubs", "statewide")]


WAYS = [("scip", "auto"), ("highs", "auto"), ("highs", "plain")]


@pytest.mark.parametrize(("name", "way"), [*product(SMALL, WAYS), *product(TEXAS, WAYS[:1])], ids=str)
def test_case_gives_its_expected_lcoh(name, way):
    problem = case_problem(name, dict(zip(("solver.name", "solver.method"), way, strict=True)))
    plan = solve_problem(problem)
    least, greatest = expected_range(name, problem.settings.solver.gap)
    assert least <= plan.lcoh_usd_per_kg <= greatest
    assert plan.lower_bound_usd_per_kg <= expected_range(name, gap=0)[1]
    assert plan.status == "optimal"
    assert audit_plan(problem, plan) == []


@pytest.mark.parametrize("name", ["texas_near", "texas_far_high", "texas_hubs"])
def test_the_last_progress_line_rounds_the_plans_gap_up(name):
    lines = []
    plan = solve_problem(case_problem(name), progress=lines.append)
    shown = float(lines[-1].rpartition("gap ")[2].removesuffix("%")) / 100
    assert plan.gap - 1e-9 <= shown < plan.gap + 1e-4
