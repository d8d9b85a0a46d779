"""Starts held until a year. The second method is the free model, with a user's rules that say the same."""

from dataclasses import replace

import pytest

from h2_pipeline.planning import FacilityStart, Start, audit_plan, solve_problem
from h2_pipeline_tests.problems import case_problem

EXACT = {"solver.gap": 1e-4, "trucks.tube_trailer": None}
EARLY = Start("Plant A", "Site 2", "standard", 2031), Start("Plant B", "Site 4", "standard", 2031)


def held(problem, until, lines=(), units=()):
    problem = replace(problem, fixed_starts=lines, fixed_facilities=units, fixed_until=until)
    plan = solve_problem(problem)
    assert audit_plan(problem, plan) == []
    return problem, plan


def test_later_starts_are_the_best_that_the_build_limits_leave_room_for():
    free = case_problem("build_limits", EXACT)
    problem, plan = held(free, 2032, EARLY[:1])
    by_rule = solve_problem(
        free,
        rule=lambda model: [
            model.total("pipelines_started", year=[2030, 2031]) == 1,
            model.total("pipelines_started", year=2031, origin="Plant A", destination="Site 2") == 1,
        ],
    )
    assert plan.lcoh_usd_per_kg == pytest.approx(by_rule.lcoh_usd_per_kg, rel=1e-4)
    assert plan.pipelines["start_year"].max() > 2032
    assert audit_plan(free, plan) == []
    assert {fault.rule for fault in audit_plan(replace(problem, fixed_until=2040), plan)} == {"fixed_starts"}


def test_held_starts_may_break_a_limit_but_then_leave_no_room():
    free = case_problem("build_limits")  # one under construction at a time, for two years
    _, plan = held(free, 2032, EARLY)
    assert sorted(plan.pipelines["start_year"])[:3] == [2031, 2031, 2033]
    assert {fault.rule for fault in audit_plan(free, plan)} == {"construction_limit"}


def test_more_units_are_held_than_could_ever_be_used():
    many = FacilityStart("plant", "reformer_with_capture", "Alder", "120t", 40, 2031)
    _, plan = held(case_problem("plant_siting"), 2033, units=(many,))
    early = plan.facilities[plan.facilities["start_year"] < 2033]
    assert early[list(FacilityStart._fields)].to_numpy().tolist() == [list(many)]
