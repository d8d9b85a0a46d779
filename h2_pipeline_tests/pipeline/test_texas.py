"""The main job: a new project, from raw data to its plans in DuckDB."""

import csv
from statistics import mean

import pytest

import h2_pipeline as h2
from h2_pipeline.study.project import create_project
from h2_pipeline_tests.projects import cli, edit, query

NEAR = "Bastrop Bexar Collin Comal Dallas Denton Guadalupe Hays Medina Tarrant Travis Williamson"
FAR = "Brewster El Paso Gray Hudspeth Montague Moore Potter Presidio Randall Wichita Wilbarger Young"
LITRES_PER_GALLON = 3.785411784


def test_a_new_project_solves_the_five_scenarios_and_texas(tmp_path):
    project = create_project(tmp_path / "texas")
    # The whole study takes a minute, and belongs in the benchmark.
    edit(
        project.data_raw / "scenarios" / "texas" / "scenario.yaml", "\nsolver:", "\nlast_year: 2026\nsolver:"
    )
    printed = cli(project, "run").stdout

    *summary, texas = query(project, "SELECT scenario, status, gap, lcoh_usd_per_kg FROM summary ORDER BY 1")
    assert texas[:2] == ("texas", "optimal")
    houston = "SELECT role, produces FROM sites WHERE scenario = 'texas' AND site = 'Harris'"
    assert query(project, houston) == [("demand", True)]
    assert [row[:2] for row in summary] == [(f"S{n}", "optimal") for n in range(1, 6)]
    assert all(gap <= 0.001 and f"{lcoh:.4f}" in printed for *_, gap, lcoh in summary)
    counties = (
        "SELECT scenario, string_agg(site, ' ' ORDER BY site) FROM sites "
        "WHERE role = 'demand' AND scenario <> 'texas' GROUP BY 1"
    )
    assert dict(query(project, counties)) == {"S1": NEAR, "S2": FAR, "S3": FAR, "S4": NEAR, "S5": NEAR}
    demand = dict(
        query(project, "SELECT scenario, sum(demand_kg) FROM balances WHERE year = 2040 GROUP BY 1")
    )
    assert demand["S3"] == pytest.approx(demand["S1"])
    assert query(project, "SELECT count(*) FROM population") == [(254 * 16,)]

    # With hubs and a lead time nothing arrives in the first year, and the run says so.
    assert query(project, "SELECT DISTINCT cause FROM unmet WHERE scenario = 'S5' AND year = 2025") == [
        ("no route open yet",)
    ]
    assert "no route open yet" in printed

    # The ingested diesel price is what S2's trucks pay: all types burn 1 L in 2.86 km, there and back.
    with (project.data_raw / "fuel_prices" / "diesel_gulf_coast_weekly.csv").open() as file:
        gallon = mean(
            float(row["usd_per_gallon"]) for row in csv.DictReader(file) if row["week"][:4] == "2025"
        )
    payload_kg = {"tube_trailer": 500, "liquid_truck": 3500, "lohc_trailer": 1500}
    trucked = "SELECT mode, shipped_kg, distance_km FROM flows WHERE scenario = 'S2' AND mode <> 'pipeline'"
    litres = sum(kg / payload_kg[mode] * 2 * km / 2.86 for mode, kg, km in query(project, trucked))
    [(fuel_usd,)] = query(
        project, "SELECT sum(cost_usd) FROM costs WHERE scenario = 'S2' AND component = 'fuel'"
    )
    assert fuel_usd == pytest.approx(litres * gallon / LITRES_PER_GALLON, rel=1e-4)


def test_every_shipped_scenario_is_valid_and_only_the_papers_and_texas_run_by_default(tmp_path):
    project = create_project(tmp_path / "texas")
    assert project.default_scenarios() == ["S1", "S2", "S3", "S4", "S5", "texas"]
    assert (
        "statewide: ok. 2025 to 2050, direct network, 2 supply and 252 demand" in cli(project, "check").stdout
    )


def test_the_wage_comes_from_the_data(tmp_path, monkeypatch):
    monkeypatch.chdir(create_project(tmp_path / "texas").root)
    trucks = h2.load_scenario("S1").problem.settings.trucks
    assert {truck.wage_usd_per_hour for truck in trucks.values()} == {27.88}
