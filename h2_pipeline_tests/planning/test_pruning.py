"""Pruning may only ever be faster: its bounds are held against solves that take no shortcut."""

import numpy as np
import pytest

from benchmarks.baseline import solve_plainly
from benchmarks.cases import variation
from h2_pipeline.planning import NoPlanError, audit_plan, solve_problem
from h2_pipeline.planning.accelerate.pruning.duals import Box, Duals, dual_box, estimate_duals
from h2_pipeline.planning.accelerate.pruning.relaxation import relax
from h2_pipeline.planning.solving import build_model
from h2_pipeline_tests.planning.test_solving import PIPE_USD, buyer, study
from h2_pipeline_tests.problems import case_problem, expected_range
from h2_pipeline_tests.properties.outcomes import exactly
from h2_pipeline_tests.properties.studies import random_study, seeds


def least(program):
    return exactly(program, "scip" if program.integer.any() else "highs").bound


def assert_relaxes(model, ratio, boxes, forgone_share):
    """With fractional trucks on both sides, which makes the comparison both sharper and quicker."""
    true_usd = least(model.step(ratio).relaxed(model.columns("trucks_so_far")))
    for box in boxes:
        budget_usd = forgone_share * min(abs(true_usd), 1e15)
        relaxation = relax(model, model.sets.lines, ratio, box, may_forgo_usd=budget_usd)
        bound_usd = least(relaxation.step(ratio).relaxed(relaxation.columns("trucks_so_far")))
        assert bound_usd <= true_usd + 1e-6 * abs(true_usd) + 1e-6


@pytest.mark.parametrize("seed", [seed for seed in seeds(45) if seed % 3 != 2])  # the third is a trunk
def test_any_box_gives_a_valid_bound(seed):
    random, drawn = np.random.default_rng(seed), random_study(seed)
    try:
        model = build_model(drawn.changed({"printed_equations.denominator": False}).problem())
    except NoPlanError:
        pytest.skip("the study is refused before it is formulated")
    ratio = random.choice([0, 2.0])
    estimate = estimate_duals(model, model.sets.lines, ratio)
    boxes = [dual_box(model, estimate, ratio, width) for width in (0, 0.05, 2)]
    shapes = estimate.duals.hydrogen_usd_per_kg.shape, estimate.duals.truck_usd.shape
    low = Duals(random.uniform(0, 0.3, shapes[0]), random.uniform(0, 2e4, shapes[1]))
    boxes.append(Box(low, Duals(low.hydrogen_usd_per_kg + random.uniform(0, 3), low.truck_usd * 3)))
    assert_relaxes(model, ratio, boxes, forgone_share=random.choice([0, 0.02]))


@pytest.mark.parametrize("seed", seeds(4))
def test_bounds_hold_where_plants_compete_for_counties(seed):
    model = build_model(variation(seed, {"first_year": 2048, "salvage": True}))
    boxes = [dual_box(model, estimate_duals(model, model.sets.lines, 0), 0, width) for width in (0.02, 2)]
    assert_relaxes(model, 0, boxes, forgone_share=0.01 * (seed % 2))


@pytest.mark.parametrize("seed", seeds(5))
def test_other_counties_and_prices_agree_with_the_plain_transcription(seed):
    last_years = {"first_year": 2048 if seed % 5 == 4 else 2046}  # every fifth has hubs, and is much harder
    problem = variation(seed, last_years)
    plan, plain = (
        solve_problem(problem),
        solve_plainly(variation(seed, last_years | {"solver.name": "highs"})),
    )
    assert plan.status == "optimal"
    assert plan.lower_bound_usd_per_kg <= plain.lcoh_usd_per_kg * (1 + 1e-6)
    assert plain.lower_bound_usd_per_kg <= plan.lcoh_usd_per_kg * (1 + 1e-6)
    assert audit_plan(problem, plan) == []


def test_a_pipeline_that_only_a_buyer_pays_for_is_kept():
    keys = buyer(limit_kg=9e6, price=0.33) | {"penalties.imbalance_usd_per_kg": 0.1}
    model = build_model(study(keys, supply_kg=1e7))
    box = dual_box(model, estimate_duals(model, model.sets.lines, 0), 0, width=2)
    relaxation = relax(model, model.sets.lines, 0, box, may_forgo_usd=0)
    assert least(relaxation.program) == pytest.approx(PIPE_USD - 9e6 * 0.33)


def test_nearly_all_of_the_statewide_model_is_pruned():
    model = build_model(case_problem("texas_statewide"))
    box = dual_box(model, estimate_duals(model, model.sets.lines, 0), 0, width=0.02)
    program = relax(model, model.sets.lines, 0, box, may_forgo_usd=0).program
    assert np.count_nonzero(program.lower < program.upper) < len(model.program.cost) / 5
    optimum, _ = expected_range("texas_statewide", gap=0)
    assert least(program.relaxed()) / model.most_counted_kg == pytest.approx(optimum, rel=1e-3)
