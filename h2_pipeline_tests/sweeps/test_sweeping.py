"""A sweep's rows: their figures, their failures, and what is not solved twice."""

import json
import multiprocessing
from dataclasses import replace

import pytest
from pytest import approx

from h2_pipeline import planning
from h2_pipeline.errors import RunError
from h2_pipeline.store import TABLES
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.requests import find_sweep
from h2_pipeline.study.sweeps.sweeping import run_sweep
from h2_pipeline.study.workers import WorkerDiedError, Workers
from h2_pipeline_tests.sweeps.projects import (
    CONDITIONING,
    InThisProcess,
    Meddling,
    edit,
    piped_usd_per_kg,
    query,
    swept,
    trucked_usd_per_kg,
    write,
)


def test_each_row_has_its_values_and_the_cost_that_arithmetic_gives(project):
    swept(project, "piped", "pipeline.capex_usd_per_km=1000,2e4", f"{CONDITIONING}=1,{{2020: 1, 2040: 3}}")
    rows = query(project, "FROM sweep_results ORDER BY point")
    assert list(rows["lcoh_usd_per_kg"]) == approx(
        [piped_usd_per_kg(1000), piped_usd_per_kg(1000), trucked_usd_per_kg(1), trucked_usd_per_kg(2)], 1e-4
    )
    assert list(rows["pipeline.capex_usd_per_km"]) == [1000, 1000, 2e4, 2e4]
    assert json.loads(rows["varied"][1]) == {
        "pipeline.capex_usd_per_km": 1000,
        CONDITIONING: {"2020": 1, "2040": 3},
    }
    assert set(TABLES["summary"].column_names) <= set(rows)
    assert query(project, "FROM summary").empty  # a point is never taken for its scenario's result


def test_one_at_a_time_names_each_move_for_a_tornado(project):
    text = (
        f"scenario: one_route\ndesign: one_at_a_time\nvary: {{{CONDITIONING}: [1], trucks.*.capex_usd: [0]}}"
    )
    write(project, "sweeps/tornado.yaml", text)
    run_sweep(project, find_sweep(project, "tornado"), InThisProcess())
    rows = query(project, "FROM sweep_results ORDER BY point")
    assert rows[["moved_key", "base_value", "moved_value"]].fillna("").to_numpy().tolist() == [
        ["", "", ""],
        [CONDITIONING, "1.62", "1"],
        ["trucks.*.capex_usd", "173709", "0"],
    ]
    assert list(rows[CONDITIONING]) == [1.62, 1, 1.62]
    base = trucked_usd_per_kg(1.62)
    assert list(rows["lcoh_usd_per_kg"]) == approx([base, trucked_usd_per_kg(1), base - 2 * 173709 / 2e6])


def test_how_often_and_when_a_pipeline_is_built(project):
    """The line pays at $1,000 a km and not at $20,000; a failed point is not counted."""
    write(project, "scenarios/early.yaml", "extends: piped\nfirst_year: 2029\ndemand: {file: late.csv}")
    write(project, "scenarios/late.csv", "site,latitude,longitude,demand_kg\nStation,32,-97,2000000")
    write(project, "scenarios/one_route/supply.csv", "site,latitude,longitude,capacity_kg\nPlant,30,-95,3e6")
    costs = "1000,900,{2029: 1e6, 2030: 1000},1e6,-1"
    swept(project, "early", f"pipeline.capex_usd_per_km={costs}")
    (row,) = query(project, "FROM sweep_pipelines").to_dict("records")
    assert (row["origin"], row["destination"], row["points_built"], row["points_solved"]) == (
        "Plant", "Station", 3, 4,
    )  # fmt: skip
    assert row["share_built"] == 0.75
    assert [row[f"{which}_start_year"] for which in ("earliest", "median", "latest")] == [2029, 2029, 2030]


def test_a_point_that_is_invalid_or_has_no_plan_fails_alone(project):
    answered = swept(project, "one_route", "demand.scale=-1,0,.nan,1")
    rows = query(project, "FROM sweep_results ORDER BY point")
    assert list(rows["status"]) == ["failed", "failed", "failed", "optimal"]
    for error, cause in zip(rows["error"], ["demand.scale: must", "zero", "expected a number"], strict=False):
        assert cause in error
    assert rows["solve_id"].isna().tolist() == rows["error"].notna().tolist() == [True, True, True, False]
    assert (answered.failed, answered.breakdowns) == (3, 0)


def test_a_plan_that_fails_its_audit_is_not_recorded(project, monkeypatch):
    solve = planning.solve_problem

    def too_cheap_once(problem, **_):
        plan = solve(problem)
        return replace(plan, total_cost_usd=1.0) if problem.settings.demand.scale == 0.5 else plan

    monkeypatch.setattr(planning, "solve_problem", too_cheap_once)
    answered = swept(project, "one_route", "demand.scale=0.5,1")
    assert list(answered.rows["status"]) == ["failed", "optimal"]
    assert "failed its audit" in answered.rows["error"][0]
    assert (answered.breakdowns, len(project.warehouse.records())) == (1, 1)


def test_no_problem_is_solved_twice_whoever_solved_it(project):
    own = record_solve(project.warehouse, solve_prepared(Survey(project).outcome("one_route")))
    answered = swept(project, "one_route", f"{CONDITIONING}=1.62,1,1.0")
    first, second, third = answered.rows["solve_id"]
    assert (answered.solved_now, first, second) == (1, own.solve_id, third)
    assert swept(project, "piped", "pipeline.capex_usd_per_km=1000,1000").solved_now == 1


def test_an_interrupted_sweep_leaves_the_old_rows_and_goes_on_from_there(project):
    def interrupt(number, _):
        if number == 3:
            raise KeyboardInterrupt

    swept(project, "one_route", f"{CONDITIONING}=0")
    with pytest.raises(KeyboardInterrupt):
        swept(project, "one_route", f"{CONDITIONING}=1,2,3", pool=Meddling(interrupt))
    assert list(project.warehouse.read_table("sweep_results", "test")[CONDITIONING]) == [0]
    assert swept(project, "one_route", f"{CONDITIONING}=1,2,3").solved_now == 1
    assert list(project.warehouse.read_table("sweep_results", "test")[CONDITIONING]) == [1, 2, 3]


def test_the_point_of_a_killed_process_is_solved_by_another(project):
    others = set(multiprocessing.active_children())

    def kill_the_worker(number, _):
        if number == 1:
            (worker,) = set(multiprocessing.active_children()) - others
            worker.kill()

    with Workers(1) as workers:
        answered = swept(
            project, "one_route", f"{CONDITIONING}=1,2,3", pool=Meddling(kill_the_worker, workers)
        )
    assert list(answered.rows["lcoh_usd_per_kg"]) == approx([trucked_usd_per_kg(usd) for usd in (1, 2, 3)])
    assert len(project.warehouse.records()) == 3


def test_a_point_that_kills_every_process_fails_alone(project):
    deadly = Meddling(lambda number, _: WorkerDiedError("it died") if number != 2 else None)
    answered = swept(project, "one_route", f"{CONDITIONING}=1,2", pool=deadly)
    assert list(answered.rows["error"].fillna("")) == ["it died", ""]
    assert answered.breakdowns == 1


def test_points_never_mix_two_versions_of_a_file(project):
    editing = Meddling(lambda *_: edit(project, "scenarios/one_route/demand.csv", "Station", "Station2"))
    with pytest.raises(RunError, match=r"demand\.csv changed meanwhile"):
        swept(project, "one_route", f"{CONDITIONING}=1,2", pool=editing)
    assert project.warehouse.read_table("sweep_results", "test") is None
