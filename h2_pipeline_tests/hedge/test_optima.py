"""Hedged plans against the reference cases and against arithmetic."""

import json
from dataclasses import replace

import pytest
from pytest import approx

import h2_pipeline as h2
from h2_pipeline.planning import audit_plan
from h2_pipeline.planning.hedge import search
from h2_pipeline.planning.hedge.subproblems import recourse
from h2_pipeline.planning.solve.solvers import solve_program
from h2_pipeline.planning.solving import build_model
from h2_pipeline_tests.hedge.two_prices import BUILT_IF_DEAR_USD, UNBUILT_IF_CHEAP_USD, two_prices
from h2_pipeline_tests.problems import CASES, case_problem


@pytest.fixture
def decomposed(monkeypatch):
    """The way of large problems."""
    monkeypatch.setattr(search, "_FEW_VARIABLES", 0)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("hedge_expected", {"solver.method": "plain", "solver.name": "highs"}),
        ("hedge_risk", {"solver.gap": 1e-3}),
        ("hedge_plants", {"solver.gap": 5e-3}),  # which the multipliers prove without the extensive form
    ],
)
def test_case_gives_its_expected_objective(name, keys, decomposed):
    expected = json.loads((CASES / name / "expected.json").read_text())
    plan, gap = h2.solve(h2.load_scenario(CASES / name, keys)), keys.get("solver.gap", 1e-4)
    scale_usd, accuracy = expected["scale_usd"], expected["accuracy"]
    assert plan.status == "optimal"
    assert plan.scale_usd == approx(scale_usd, gap + accuracy)
    assert plan.objective_usd == approx(expected["objective_usd"], abs=(2 * gap + accuracy) * scale_usd)
    assert plan.objective_usd - plan.gap * plan.scale_usd <= expected["objective_usd"] + accuracy * scale_usd


@pytest.fixture(scope="module")
def averse():
    """The worst 40% is all of `cheap` and as much of `dear`, or `dear` alone."""
    scenario = two_prices({"hedge.risk_weight": 1, "hedge.risk_tail": 0.4})
    return scenario.problem, h2.solve(scenario)


def test_a_plan_that_fears_the_worst_builds_what_the_odds_are_against(averse):
    _, plan = averse
    assert (
        UNBUILT_IF_CHEAP_USD * 0.2 < BUILT_IF_DEAR_USD * 0.8 and UNBUILT_IF_CHEAP_USD / 2 > BUILT_IF_DEAR_USD
    )
    assert plan.objective_usd == approx(BUILT_IF_DEAR_USD, 1e-3)
    assert plan.value_of_foresight_usd == approx(0.8 * BUILT_IF_DEAR_USD, 1e-3)
    assert plan.value_of_hedging_usd == 0
    assert plan.commitments["capital_usd"].tolist() == approx([292.65 * (0.2 * 1000 + 0.8 * 20000)], 1e-4)


def test_the_audit_sees_starts_that_are_not_common_and_figures_that_do_not_follow(averse):
    problem, plan = averse
    own = h2.solve(two_prices().futures["dear"])
    for wrong, rules in [
        ({"plans": {**plan.plans, "dear": own}}, {"common_starts", "regret"}),
        ({"plans": {**plan.plans, "dear": plan.plans["cheap"]}}, {"costs"}),
        ({"plans": {"dear": own}}, {"futures"}),
        ({"commitments": plan.commitments.assign(capital_usd=292_650)}, {"common_starts"}),
        ({"objective_usd": plan.value_of_foresight_usd}, {"regret"}),
        ({"gap": 0.01}, {"status"}),
    ]:
        assert rules <= {found.rule for found in audit_plan(problem, replace(plan, **wrong))}


@pytest.mark.parametrize(
    "in_dear",
    [
        {"pipeline.forbidden": [["Plant", "Station"]]},
        {"pipeline.max_starts_per_year": 0},
        {"pipeline.sizes": {"other": {}}},
    ],
)
def test_what_one_future_does_not_allow_is_started_in_none(in_dear, decomposed):
    plan = h2.solve(two_prices({"futures.dear.overrides": in_dear | {"pipeline.capex_usd_per_km": 20000}}))
    assert plan.commitments.empty
    assert plan.objective_usd == approx(0.2 * UNBUILT_IF_CHEAP_USD, 1e-3)
    assert plan.value_of_hedging_usd is None


def test_the_value_of_hedging_is_proven_where_the_plans_are(decomposed):
    """Without its futures the scenario builds the line, and with them it does not."""
    plan, value_usd = h2.solve(two_prices()), 0.8 * BUILT_IF_DEAR_USD - 0.2 * UNBUILT_IF_CHEAP_USD
    assert plan.value_of_hedging_usd == approx(value_usd, 1e-3)
    assert plan.least_value_of_hedging_usd == approx(value_usd, abs=2e-3 * plan.scale_usd)
    assert plan.least_value_of_hedging_usd <= plan.value_of_hedging_usd


def test_a_future_known_from_the_start_leaves_no_regret():
    plan = h2.solve(two_prices({"hedge.known_in": 2030}))
    assert plan.objective_usd == approx(0, abs=1)
    assert [len(own.pipelines) for own in plan.plans.values()] == [1, 0]


def test_futures_whose_rules_conflict_are_refused():
    required = {"pipeline.required": [{"from": "Plant", "to": "Station"}]}
    rules = {
        "futures.cheap.overrides": required,
        "futures.dear.overrides": {"pipeline.max_starts_per_year": 0},
    }
    with pytest.raises(h2.InputError, match="let every future keep its required lines"):
        h2.solve(two_prices(rules))


def test_a_future_gets_its_plan_of_least_regret_and_not_of_least_lcoh():
    """At an own LCOH of zero that is the plan of least cost, which in this case is not that of least LCOH."""
    problem = case_problem("ratio_not_cost")
    least_usd = solve_program(build_model(problem).step(0.0), "highs").bound
    plan, proven_usd = recourse(replace(problem, fixed_starts=(), fixed_until=2000), 0.0, 60, None)
    assert proven_usd == approx(least_usd, 1e-3)
    assert plan.total_cost_usd == approx(least_usd, 1e-4)
    assert (plan.status, plan.stop_reason) == ("time_limit", "least_regret")
    assert audit_plan(problem, plan) == []
