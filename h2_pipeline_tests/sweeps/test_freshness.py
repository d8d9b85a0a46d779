"""Rows pass as current only while all that they rest on is unchanged."""

import pytest

from h2_pipeline.store import Warehouse
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.freshness import mark_freshness
from h2_pipeline.study.sweeps.requests import STRESS, SWEEP, Shelf, Stress, find_sweep, sweep_names
from h2_pipeline.study.sweeps.stressing import run_stress
from h2_pipeline.study.sweeps.sweeping import run_sweep
from h2_pipeline_tests.projects import add_shipped
from h2_pipeline_tests.sweeps.projects import InThisProcess, edit, query, swept, write

SCENARIO, SWEEP_FILE = "scenarios/one_route/scenario.yaml", "sweeps/test.yaml"


def freshness(project, results=SWEEP):
    mark_freshness(Survey(project), project.warehouse.records())
    (mark,) = Shelf(project.warehouse, results).marks().values()
    return mark


@pytest.fixture
def with_sweep(project):
    write(project, "scenarios/other.csv", "site,latitude,longitude,demand_kg\nTown,31,-97,1000000")
    write(project, SWEEP_FILE, "description: Old\nscenario: piped\nvary: {demand.file: [other.csv]}")
    run_sweep(project, find_sweep(project, "test"), InThisProcess())
    return project


def test_any_change_that_counts_makes_it_stale_until_it_is_undone(with_sweep):
    for file, old, new, expected in [
        (SCENARIO, "discount_rate: 0.066", "discount_rate: 0.066  # the paper's", "current"),
        (SWEEP_FILE, "Old", "New", "current"),
        (SCENARIO, "speed_kmh: 80", "speed_kmh: 70", "stale"),
        (SCENARIO, "speed_kmh: 80", "speed_kmh: fast", "stale"),
        ("scenarios/one_route/supply.csv", "3000000", "4000000", "stale"),
        ("scenarios/other.csv", "1000000", "1500000", "stale"),  # which only the point reads
        (SWEEP_FILE, "[other.csv]", "[other.csv, one_route/demand.csv]", "stale"),
        (SWEEP_FILE, "vary", "vray", "stale"),
    ]:
        edit(with_sweep, file, old, new)
        assert freshness(with_sweep) == expected, new
        edit(with_sweep, file, new, old)
        assert freshness(with_sweep) == "current", new


def test_the_warehouse_shows_it_and_a_new_run_replaces_the_rows(with_sweep):
    edit(with_sweep, "scenarios/other.csv", "1000000", "1500000")
    shown = "SELECT freshness, delivered_kg FROM sweep_results"
    assert query(with_sweep, shown).to_numpy().tolist() == [["stale", pytest.approx(1e6)]]
    run_sweep(with_sweep, find_sweep(with_sweep, "test"), InThisProcess())
    assert query(with_sweep, shown).to_numpy().tolist() == [["current", pytest.approx(1.5e6)]]


@pytest.mark.parametrize("file", [SWEEP_FILE, "scenarios/piped.yaml"])
def test_without_its_file_or_scenario_it_is_removed_and_can_be_forgotten(with_sweep, file):
    (with_sweep.data_raw / file).unlink()
    assert freshness(with_sweep) == "removed"
    shelf = Shelf(with_sweep.warehouse, SWEEP)
    shelf.forget("test")
    assert shelf.marks() == shelf.all() == {}
    assert sweep_names(with_sweep) == ["test"] * (file != SWEEP_FILE)
    assert len(with_sweep.warehouse.records()) == 1


@pytest.mark.parametrize(
    ("option", "expected"), [("demand.scale=0.5", "current"), ("prices.fuel_year=2020", "stale")]
)
def test_a_revised_price_counts_only_where_a_point_may_use_it(project, option, expected):
    prices = "fuel_prices/diesel_gulf_coast_weekly.csv"
    add_shipped(project, "fuel_prices")
    write(
        project,
        "scenarios/priced.yaml",
        "extends: one_route\nprices: {fuel_series: EMD_EPD2D_PTE_R30_DPG, fuel_year: 2023}\n"
        "trucks: {liquid_truck: {fuel_usd_per_litre: from_data}}",
    )
    assert swept(project, "priced", option).failed == 0
    lines = (project.data_raw / prices).read_text().splitlines(keepends=True)
    edit(project, prices, next(line for line in lines if "2020-06" in line), "")
    assert freshness(project) == expected


def test_a_crash_while_rows_are_replaced_leaves_them_stale(project, monkeypatch):
    swept(project, "one_route", "demand.scale=1")
    edit(project, SCENARIO, "speed_kmh: 80", "speed_kmh: 70")
    save = Warehouse.save_table

    def crash_after_the_rows(warehouse, name, *rest):
        save(warehouse, name, *rest)
        if name == SWEEP:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Warehouse, "save_table", crash_after_the_rows)
        swept(project, "one_route", "demand.scale=1")
    edit(project, SCENARIO, "speed_kmh: 70", "speed_kmh: 80")
    assert freshness(project) == "stale"


def test_a_stress_test_rests_on_its_cases_and_on_the_solve_that_it_holds(project):
    write(project, "scenarios/dear.yaml", "extends: piped\npipeline: {capex_usd_per_km: 2e4}")
    run_stress(project, Stress(scenario="piped", under=["dear"]), InThisProcess())
    edit(project, "scenarios/dear.yaml", "2e4", "3e4")
    assert freshness(project, STRESS) == "stale"
    edit(project, "scenarios/dear.yaml", "3e4", "2e4")
    assert freshness(project, STRESS) == "current"
    record_solve(project.warehouse, solve_prepared(Survey(project).outcome("piped")))
    assert freshness(project, STRESS) == "stale"
