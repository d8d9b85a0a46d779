"""Regret, against arithmetic and against what must hold of any regret."""

from types import SimpleNamespace

import pytest
from pytest import approx

from h2_pipeline.errors import InputError, RunError
from h2_pipeline.study.sweeps.regret import regret
from h2_pipeline.study.sweeps.requests import Stress, last_stress, stress_meant
from h2_pipeline.study.sweeps.stressing import run_stress
from h2_pipeline_tests.sweeps.projects import (
    DEMAND_KG,
    InThisProcess,
    piped_usd_per_kg,
    query,
    trucked_usd_per_kg,
    write,
)


def stressed(project, scenario, **cases):
    return run_stress(project, Stress(scenario=scenario, **cases), InThisProcess()).rows


def test_the_regret_of_a_pipeline_that_turns_out_dear(project):
    stressed(project, "piped", under=["piped"], vary=["pipeline.capex_usd_per_km=2e4"])
    itself, dear = query(project, "FROM stress_results ORDER BY case_number").to_dict("records")
    held, own = piped_usd_per_kg(2e4), trucked_usd_per_kg(1.62)
    assert dear["case_name"] == "piped with pipeline.capex_usd_per_km=20000"
    assert [dear[name] for name in ("regret_usd_per_kg", "regret_share", "regret_usd")] == approx(
        [held - own, held / own - 1, (held - own) * DEMAND_KG], 1e-3
    )
    assert (dear["within_gap"], itself["within_gap"]) == (False, True)
    assert itself["regret_usd_per_kg"] == approx(0, abs=1e-9)
    (shown,) = query(project, "FROM summary").to_dict("records")
    assert (shown["solve_id"], shown["new_pipelines"]) == (dear["schedule_solve_id"], 1)


def test_building_nothing_is_a_schedule_too(project):
    write(project, "scenarios/no_trucks.yaml", "extends: piped\ntrucks: {}")
    cheap, stranded = stressed(project, "one_route", under=["piped", "no_trucks"]).to_dict("records")
    assert cheap["regret_usd_per_kg"] == approx(trucked_usd_per_kg(1.62) - piped_usd_per_kg(1000), 1e-4)
    assert stranded["status"] == "failed"
    assert "nothing can be delivered" in stranded["error"]


def test_demand_that_the_held_pipeline_cannot_carry_goes_unmet(project):
    """The held size carries 1.5e6 kg, of which 0.146% is lost; the case's own plan takes the large one."""
    write(
        project,
        "scenarios/sized.yaml",
        "extends: piped\ntrucks: {}\ndemand: {scale: 0.5}\npipeline:\n  length_exponent: 0\n"
        "  sizes: {small: {base_flow_kg_per_year: 1.5e6}, large: {capex_usd_per_km: 2000}}",
    )
    (row,) = stressed(project, "sized", vary=["demand.scale=1"]).to_dict("records")
    assert row["held_unmet_kg"] == approx(2e6 - 1.5e6 * (1 - 0.005 * 0.29265), 1e-5)
    assert row["own_unmet_kg"] == 0


def test_regret_is_never_below_the_gaps_and_the_schedule_is_what_is_held(project):
    write(
        project,
        "sweeps/sample.yaml",
        "scenario: lead_time\ndesign: latin_hypercube\npoints: 5\nvary:\n"
        "  demand.scale: {from: 0.05, to: 1.2}\n"
        "  pipeline.capex_usd_per_km: {from: 4e5, to: 3e6}\n  pipeline.construction_years: {from: 0, to: 4}",
    )
    rows = stressed(project, "lead_time", under=["lead_time"], sweeps=["sample"])
    assert list(rows["point"][1:]) == [1, 2, 3, 4, 5]
    assert rows["broken_rules"].isna().all()
    assert (rows["regret_usd_per_kg"] >= -(rows["own_gap"] + 1e-6) * rows["own_lcoh_usd_per_kg"]).all()
    assert rows["within_gap"][0] and abs(rows["regret_share"][0]) <= 1e-4
    assert rows["regret_share"].max() > 0.1

    def starts(solve_id):
        return (
            project.warehouse.read(solve_id, "pipelines")[["destination", "start_year"]].to_numpy().tolist()
        )

    planned = starts(rows["schedule_solve_id"][0])
    assert planned and all(starts(solve_id) == planned for solve_id in rows["held_solve_id"])


def test_a_schedule_that_breaks_a_limit_of_the_case_is_flagged(project):
    (row,) = stressed(project, "piped", vary=["pipeline.max_starts_per_year=0"]).to_dict("records")
    assert row["regret_usd_per_kg"] == approx(piped_usd_per_kg(1000) - trucked_usd_per_kg(1.62), 1e-4)
    assert row["broken_rules"].startswith("start limit")
    assert not row["within_gap"]


def test_with_salvage_a_line_that_would_open_too_late_costs_nothing(project):
    """Trucks are charged the share of their eight years that the one year is."""
    write(project, "scenarios/slow.yaml", "extends: piped\nsalvage: true\npipeline: {construction_years: 1}")
    (row,) = stressed(project, "piped", under=["slow"]).to_dict("records")
    credit_usd = 2 * 173709 * (1 - (1 - 1.066**-1) / (1 - 1.066**-8))
    assert row["held_lcoh_usd_per_kg"] == approx(trucked_usd_per_kg(1.62) - credit_usd / DEMAND_KG)
    assert row["left_out"] == "the line from Plant to Station would open in 2031, after 2030"


def test_a_schedule_that_does_not_fit_says_why(project):
    places = "site,latitude,longitude,{}\n{},{},-97,2e6"
    write(project, "scenarios/moved.csv", places.format("demand_kg", "Station", 33))
    write(project, "scenarios/always.csv", places.format("demand_kg", "Station", 32))
    write(project, "scenarios/one_route/supply.csv", "site,latitude,longitude,capacity_kg\nPlant,30,-95,3e6")
    cases = {
        "demand: {file: lead_time/demand.csv}": "there is no pipeline route from Plant to Station",
        "demand: {file: moved.csv}": "Station lies 111 km from where the schedule has it",
        "pipeline: {sizes: {wide: {lifetime_years: 9}}}": "there is no size 'standard'",
        "first_year: 2031\nlast_year: 2032\ndemand: {file: always.csv}": "in 2030, outside 2031 to 2032",
        "pipeline: {construction_years: 1}": "would open in 2031, after 2030",
        "pipeline: {existing: [{from: Plant, to: Station, last_year: 2035}]}": "cannot start in 2030",
    }
    for number, text in enumerate(cases):
        write(project, f"scenarios/case{number}.yaml", f"extends: piped\n{text}")
    rows = stressed(project, "piped", under=[f"case{number}" for number in range(len(cases))])
    assert set(rows["status"]) == {"failed"}
    for error, cause in zip(rows["error"], cases.values(), strict=True):
        assert cause in error


def test_misspelt_cases_are_refused_together_before_any_solve(project):
    with pytest.raises(InputError, match=r"(?s)did you mean 'one_route'.*did you mean 'scale'"):
        stressed(project, "piped", under=["one_rout"], vary=["demand.scal=1"])
    assert project.warehouse.records() == []


def test_without_cases_the_last_test_is_repeated(project):
    assert last_stress(project, "piped").under == ["lead_time", "one_route"]
    stressed(project, "piped", under=["one_route"])
    assert last_stress(project, "piped").under == ["one_route"]


def solve(lcoh, bound, status="optimal"):
    figures = {"lcoh_usd_per_kg": lcoh, "lower_bound_usd_per_kg": bound, "total_cost_usd": 10 * lcoh}
    return SimpleNamespace(solve_id="some", status=status, **figures)


@pytest.mark.parametrize(
    ("held", "low", "high", "within"),
    [((1.95, 1.94), 0, 0.05, True), ((2.1, 1.99), 0, 0.2, True), ((2.5, 2.4), 0.4, 0.6, False)],
)
def test_the_range_of_a_regret_follows_from_both_bounds(held, low, high, within):
    found = regret(held=solve(*held), own=solve(2.0, 1.9, "time_limit"), rules_broken=False)
    assert (found["regret_low_usd_per_kg"], found["regret_high_usd_per_kg"]) == approx((low, high))
    assert (found["within_gap"], found["status"]) == (within, "time_limit")


def test_a_held_plan_below_the_proven_bound_is_a_fault_of_the_program():
    with pytest.raises(RunError, match="less than the proven bound"):
        regret(held=solve(1.8, 1.8), own=solve(2.0, 1.9), rules_broken=False)


def test_only_the_starts_before_a_year_are_held(project):
    """Two years of `piped`. A dear line is never started, so a cheap one comes a year late."""
    for side, row in {
        "supply": "capacity_kg\nPlant,30,-95,3e6",
        "demand": "demand_kg\nStation,32,-97,2e6",
    }.items():
        write(project, f"scenarios/{side}.csv", f"site,latitude,longitude,{row}")
    write(
        project,
        "scenarios/dear.yaml",
        "extends: piped\nlast_year: 2031\ndiscount_rate: 0\npipeline: {capex_usd_per_km: 1e6}\n"
        "supply: {file: supply.csv}\ndemand: {file: demand.csv}",
    )
    (row,) = stressed(project, "dear", vary=["pipeline.capex_usd_per_km=1000"], until=2031).itertuples()
    assert row.held_lcoh_usd_per_kg == approx((trucked_usd_per_kg(1.62) + piped_usd_per_kg(1000)) / 2, 1e-4)
    assert stress_meant(project, Stress(scenario="dear")).until == row.held_until == 2031
    with pytest.raises(InputError, match="would hold nothing"):
        stressed(project, "dear", under=["dear"], until=2030)
