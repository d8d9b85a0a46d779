import time
from random import Random

import numpy as np
import pytest

from h2_pipeline.planning import NoPlanError, audit_plan, solve_problem
from h2_pipeline.planning.accelerate import cuts
from h2_pipeline.planning.accelerate.annealing.moves import Moves
from h2_pipeline.planning.accelerate.annealing.schedules import Scheduler
from h2_pipeline.planning.accelerate.annealing.tournament import Tournament
from h2_pipeline.planning.solving import build_model
from h2_pipeline_tests.planning.trunk_maps import FREE_FLOW, random_map
from h2_pipeline_tests.problems import case_problem
from h2_pipeline_tests.properties.studies import seeds


def outcome(problem):
    try:
        plan = solve_problem(problem)
    except NoPlanError as error:
        return error.key
    assert audit_plan(problem, plan) == []
    assert plan.status == "optimal"
    return pytest.approx(plan.lcoh_usd_per_kg, rel=1e-4, abs=1e-7)


@pytest.mark.parametrize("seed", seeds(8))
def test_the_search_ends_where_the_plain_formulation_does(seed, monkeypatch):
    study = random_map(seed + 1001).changed({"solver.gap": 1e-5})
    monkeypatch.setattr(cuts, "_FEW_STARTS", 0)
    searched = outcome(study.problem())
    plain = outcome(study.changed({"solver.method": "plain"}).problem())
    assert searched == getattr(plain, "expected", plain)


@pytest.mark.parametrize("seed", seeds(20))
def test_every_schedule_that_a_move_makes_is_lawful_and_rightly_priced(seed):
    model, random = build_model(random_map(seed, sites=7, years=9).problem()), Random(seed)
    scheduler = Scheduler(model)
    moves, schedule = (
        Moves(model, scheduler, random),
        scheduler.settle(scheduler.least_wish(), random),
    )
    if schedule is None:
        pytest.skip("the required line cannot be placed")
    rules = rules_on_starts(model)
    for _ in range(100):
        schedule = scheduler.settle(moves.wish_near(schedule), random) or schedule
        values = np.zeros(len(rules.cost) + 1)
        values[model.columns("pipelines_so_far")] = scheduler.starts(schedule.opens).cumsum(axis=1)
        assert (rules.matrix @ values[:-1] <= rules.limit).all()
        assert (values[:-1] <= rules.upper).all()
        assert scheduler.cost_usd(schedule.opens) == pytest.approx(rules.cost @ values[:-1])


def rules_on_starts(model):
    program = model.program
    others = ~np.isin(np.arange(len(program.cost)), model.columns("pipelines_so_far"))
    rows = abs(program.matrix) @ others == 0
    return program.with_rows(rows)


def test_annealing_alone_lays_the_shortest_tree_through_a_junction():
    corners = {
        "East": (31, -96, 1e6),
        "West": (31, -98, 1e6),
        "Junction": (30.5, -97, 0),
        "Far": (35, -97, 0),
    }
    keys = FREE_FLOW | {"last_year": 2034, "pipeline.max_starts_per_year": None}
    problem = case_problem("one_route", keys, supply={"P": (29, -97, 1e7)}, demand=corners)
    model = build_model(problem)
    tournament = Tournament(model)
    for _ in range(3):
        tournament.play(0.0, time.monotonic() + 600)
    built = problem.network.pipe_routes[tournament.plan(0.0)["pipelines_so_far"][:, 0] > 0]
    assert set(map(frozenset, built[["origin", "destination"]].to_numpy())) == {
        frozenset(("Junction", end)) for end in ("P", "East", "West")
    }


def test_the_texas_trunk_is_proven_within_three_percent_of_the_best_plan_known():
    best_known = 0.7185
    problem = case_problem("texas_trunk", {"solver.gap": 0.03, "solver.time_limit_s": 600})
    plan = solve_problem(problem)
    assert audit_plan(problem, plan) == []
    assert plan.status == "optimal"
    assert 0.97 * plan.lcoh_usd_per_kg <= plan.lower_bound_usd_per_kg < best_known


@pytest.mark.parametrize("seconds", [0.01, 2])
def test_out_of_time_there_is_a_plan_and_its_gap_is_true(seconds):
    best_known = 0.5137
    problem = case_problem("texas_trunk_sizes", {"solver.time_limit_s": seconds})
    plan = solve_problem(problem)
    assert audit_plan(problem, plan) == []
    assert plan.status == "time_limit"
    assert plan.lower_bound_usd_per_kg < best_known


def test_required_lines_that_annealing_cannot_place_are_still_planned(monkeypatch):
    # It would renew both lines every year, which one start a year does not allow.
    required = [{"from": "P", "to": site} for site in "AB"]
    keys = {"last_year": 2031, "pipeline.required": required, "pipeline.lifetime_years": 1}
    keys |= {"pipeline.max_starts_per_year": 1, "discount_rate": 0}
    demand = {"A": (30, -97, {2030: 1e6, 2031: 0}), "B": (29, -96, {2030: 0, 2031: 1e6})}
    problem = case_problem("one_route", FREE_FLOW | keys, supply={"P": (29, -97, 1e7)}, demand=demand)
    assert not Tournament(build_model(problem)).can_play
    monkeypatch.setattr(cuts, "_FEW_STARTS", 0)
    from_plant_km = problem.network.pipe_routes.query("origin == 'P'")["length_km"].sum()
    assert outcome(problem) == from_plant_km / 2e6
