from random import Random

import numpy as np
import pytest

from h2_pipeline.planning import NoPlanError, audit_plan, solve_problem
from h2_pipeline.planning.accelerate import cuts
from h2_pipeline.planning.accelerate.annealing.line_moves import LineMoves
from h2_pipeline.planning.accelerate.annealing.runs import Annealer
from h2_pipeline.planning.accelerate.annealing.schedules import Scheduler
from h2_pipeline.planning.accelerate.annealing.unit_moves import UnitMoves
from h2_pipeline.planning.solve.search import Search
from h2_pipeline.planning.solving import build_model
from h2_pipeline_tests.planning.trunk_maps import FREE_FLOW, random_map
from h2_pipeline_tests.problems import case_problem
from h2_pipeline_tests.properties.chains import random_chain
from h2_pipeline_tests.properties.studies import seeds


def outcome(problem):
    try:
        plan = solve_problem(problem)
    except NoPlanError as error:
        return error.key
    assert audit_plan(problem, plan) == []
    assert plan.status == "optimal"
    return pytest.approx(plan.lcoh_usd_per_kg, rel=1e-4, abs=1e-7)


@pytest.mark.parametrize("seed", seeds(5))
def test_the_search_ends_where_the_plain_formulation_does(seed, monkeypatch):
    study = random_map(seed + 1001).changed({"solver.gap": 1e-5})
    monkeypatch.setattr(cuts, "_FEW_STARTS", 0)
    searched = outcome(study.problem())
    plain = outcome(study.problem(method="plain"))
    assert searched == getattr(plain, "expected", plain)


@pytest.mark.parametrize("study", [lambda seed: random_map(seed, sites=7, years=9), random_chain])
@pytest.mark.parametrize("seed", seeds(16))
def test_every_schedule_that_a_move_makes_is_lawful_and_rightly_priced(study, seed):
    model, random = build_model(study(seed).problem()), Random(seed)
    scheduler, program = Scheduler(model), model.program
    lines, units = LineMoves(model, scheduler, random), UnitMoves(model, scheduler, random)
    if (schedule := scheduler.settle(scheduler.least_wish(), [], random)) is None:
        pytest.skip("the required line cannot be placed")
    stocks = np.concatenate([model.columns(stock.name).ravel() for stock in model.stocks])
    rules = program.with_rows(abs(program.matrix) @ ~np.isin(np.arange(len(program.cost)), stocks) == 0)
    held_usd = sum((stock.assets.must_start * stock.assets.start_usd).sum() for stock in model.stocks)
    for _ in range(60):
        wish = lines.wish_near(schedule), units.wish_near(schedule.units) if units else []
        schedule = scheduler.settle(*wish, random) or schedule
        tables, values = scheduler.stocks(schedule), np.zeros(len(rules.cost) + 1)
        for name, so_far in tables.items():
            values[model.columns(name)] = so_far
        assert (rules.matrix @ values[:-1] <= rules.limit).all()
        assert (tables["pipelines_so_far"] <= model.decisions["pipelines_so_far"].upper).all()
        assert scheduler.cost_usd(schedule) + held_usd == pytest.approx(rules.cost @ values[:-1])


def test_annealing_alone_lays_the_shortest_tree_through_a_junction():
    corners = {
        "East": (31, -96, 1e6),
        "West": (31, -98, 1e6),
        "Junction": (30.5, -97, 0),
        "Far": (35, -97, 0),
    }
    keys = FREE_FLOW | {"last_year": 2034, "pipeline.max_starts_per_year": None}
    problem = case_problem("one_route", keys, supply={"P": (29, -97, 1e7)}, demand=corners)
    search = Search(build_model(problem), deadline=np.inf, progress=lambda _: None)
    scheduler, random = Scheduler(search.model), Random(0)
    annealer, least = (
        Annealer(search, scheduler, random, 0.0),
        scheduler.settle(scheduler.least_wish(), [], random),
    )
    best = min((annealer.run(least, 0.5, np.inf) for _ in range(4)), key=lambda priced: priced.usd)
    built = problem.network.pipe_routes[best.schedule.opens == 0]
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
    scheduler = Scheduler(build_model(problem))
    assert scheduler.settle(scheduler.least_wish(), [], Random(0)) is None
    monkeypatch.setattr(cuts, "_FEW_STARTS", 0)
    from_plant_km = problem.network.pipe_routes.query("origin == 'P'")["length_km"].sum()
    assert outcome(problem) == from_plant_km / 2e6
