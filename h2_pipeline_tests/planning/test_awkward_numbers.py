"""Grams beside hundreds of thousands of tonnes, where a solver's tolerances decide."""

import json
from pathlib import Path

import pytest

from h2_pipeline.planning import audit_plan, solve_problem
from h2_pipeline_tests.problems import case_problem

# Drawn at random, and kept to the last digit because rounding makes them harmless.
STUDIES = json.loads(
    Path(__file__).with_name("awkward_numbers.json").read_text(encoding="utf-8"),
    object_hook=lambda keys: {int(key) if key.isdigit() else key: value for key, value in keys.items()},
)


@pytest.mark.parametrize("name", STUDIES)
def test_there_is_a_plan_that_passes_the_audit(name):
    problem = case_problem("texas_near", **STUDIES[name])
    assert audit_plan(problem, solve_problem(problem)) == []


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_a_millionth_of_a_pipeline_serves_nobody(solver):
    """With no penalty on shortage, the least LCOH is that of the one site near the plant, served alone."""
    overrides = {
        "last_year": 2030,
        "solver.name": solver,
        "penalties.imbalance_usd_per_kg": 0,
        "pipeline.capex_usd_per_km": 5e7,
        "trucks.tube_trailer.existing": [{"count": 1, "last_year": 2030}],
    }
    demand = {"near": (30.01, -97, 20), "A": (33, -97, 2e8), "B": (32, -100, 1e8)}
    problem = case_problem(
        "texas_near", overrides | {"network": "trunk"}, supply={"P": (30, -97, 1e9)}, demand=demand
    )
    plan = solve_problem(problem)

    km = 1.1085  # a hundredth of a degree of latitude
    usd_per_load = (2 * km / 80 + 2) * 28 + 2 * km / 2.86 * (0.71 + 2.7 * 0.19)
    assert plan.status == "optimal"
    assert plan.lcoh_usd_per_kg == pytest.approx((usd_per_load / 500 + 0.68 + 0.01 * 2.3) / 0.99, rel=1e-3)
