"""The whole chain through the commands: run, diff, export, sweep and stress."""

import json
import shutil
import subprocess
from dataclasses import replace

import pytest
from pytest import approx

import h2_pipeline as h2
from h2_pipeline.planning import FacilityStart
from h2_pipeline.study.project import create_project
from h2_pipeline.study.sweeps.batch import NoAnswerError
from h2_pipeline.study.sweeps.regret import Schedule
from h2_pipeline_tests.audit import chain
from h2_pipeline_tests.problems import CASES
from h2_pipeline_tests.projects import bare_project, cli, query, write_scenario

# The station wants 2,000 t in 2030. Its own reformers beat the truck: two make 1,000 t each, at $1 a kg.
OWN = """\
extends: one_route
penalties: {co2_usd_per_kg: 0}
pipeline: {max_starts_per_year: 0}
supply: {production_usd_per_kg: 2}
plants:
  smr:
    sites: [Station]
    usd_per_kg: 1
    co2_kg_per_kg: 9
    capacity_kg: 1e6
    capex_usd: 5e5
    maintenance_usd_per_year: 0
    lifetime_years: 1
    construction_years: 0
"""
SHIPPED = CASES.parents[1] / "data_raw" / "scenarios"
RESIZED = {"trucks.liquid_truck.terminal": {"sizes": {"large": {}}, "existing": []}}


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    project = bare_project(tmp_path_factory.mktemp("chain"), "one_route")
    write_scenario(project, "own", OWN)
    return project, cli(project, "run", "--workers", 1)


def test_a_run_says_what_is_built_and_that_loss_is_paid_twice(ran):
    project, done = ran
    assert "own builds 2 smr plants." in done.stdout
    assert "own: `penalties.loss_usd_per_kg`: production has a price" in done.stderr
    figures = "SELECT lcoh_usd_per_kg, co2_kg FROM summary WHERE scenario = 'own'"
    assert query(project, figures) == [(approx(1.5), approx(18e6))]
    shares = "SELECT mode, share FROM mode_share_by_year WHERE scenario = 'own' AND share > 0"
    assert query(project, shares) == [("made on site", approx(1))]


def test_diff_shows_plants_production_and_a_sites_price(ran):
    lines = [" ".join(line.split()) for line in cli(ran[0], "diff", "one_route", "own").stdout.splitlines()]
    assert "production_usd_per_kg of Plant (none) 2" in lines
    assert "plant smr at Station (standard) (none) 2 x starts 2030, serves 2030 to 2030" in lines
    assert "produced_kg of smr at Station, 2030 (none) 2,000,000" in lines


def test_geojson_has_a_point_for_each_facility(ran, tmp_path):
    cli(ran[0], "export", "own", "--format", "geojson", "--output", tmp_path / "own.geojson")
    features = json.loads((tmp_path / "own.geojson").read_text())["features"]
    at_station = {f["properties"]["kind"]: f for f in features if f["properties"].get("site") == "Station"}
    assert at_station["plant"]["geometry"] == at_station["site"]["geometry"]
    assert at_station["plant"]["properties"]["count"] == 2
    assert at_station["site"]["properties"]["produced_kg"] == approx(2e6)


def test_a_sweep_varies_a_plant_and_counts_how_often_it_is_built(ran):
    cli(ran[0], "sweep", "own", "--vary", "plants.smr.usd_per_kg=1,20", "--workers", 1)
    built = "SELECT name, site, mean_count, share_built FROM sweep_facilities"
    assert query(ran[0], built) == [("smr", "Station", 2, 0.5)]


def test_a_stress_test_holds_the_plants(ran):
    cli(ran[0], "stress", "own", "--vary", "demand.scale=0.5", "--under", "one_route", "--workers", 1)
    rows = "SELECT held_lcoh_usd_per_kg, own_lcoh_usd_per_kg, error FROM stress_results ORDER BY case_number"
    assert query(ran[0], rows) == [
        (None, None, "the schedule does not fit: there is no smr plant"),
        (approx(2.0), approx(1.5), None),  # two plants are paid for where one would do
    ]


def held(keys):
    case = h2.load_scenario(CASES / "one_route")
    return Schedule.of(chain.plan()).held_in(replace(case, problem=chain.problem(keys))).problem


def test_a_unit_that_would_open_too_late_is_left_out_of_a_held_schedule():
    late = held({"plants.reformer.construction_years": 2})
    assert late.fixed_facilities == (FacilityStart("terminal", "liquid_truck", "City", "standard", 1, 2031),)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"plants.reformer.sites": ["Town"]}, "the reformer plant at City may not stand there"),
        (RESIZED, "no size 'standard' of liquid_truck"),
        ({"plants.reformer.construction_years": 2, "salvage": False}, "would open in 2032, after 2031"),
    ],
)
def test_a_schedule_whose_units_do_not_fit_says_why(keys, cause):
    with pytest.raises(NoAnswerError, match=cause):
        held(keys)


def test_industry_keeps_its_own_supply_and_needs_no_station():
    cars, both = (h2.load_scenario(SHIPPED / name).problem.network for name in ("texas", "texas_industry"))
    industry_kg = both.demand_kg.sub(cars.demand_kg, fill_value=0)
    added_kg = both.capacity_kg.sub(cars.capacity_kg, fill_value=0).reindex_like(industry_kg).fillna(0)
    assert added_kg.to_numpy() == approx(industry_kg.to_numpy(), abs=1)
    assert industry_kg.sum().to_numpy() == approx(1.44e9, rel=0.005)
    assert (both.demand_kg * both.station_share).sum().to_numpy() == approx(cars.demand_kg.sum().to_numpy())


def test_an_older_project_adopts_the_catalogue_by_the_manuals_step(tmp_path):
    project = create_project(tmp_path / "old")
    shutil.rmtree(project.data_raw / "price_index")
    (project.data_raw / "scenarios" / "_chain.yaml").unlink()
    before = h2.load_scenario(project.scenario_file("S1")).fingerprint
    manual = (CASES.parents[1] / "docs" / "texas.md").read_text(encoding="utf-8")
    init, *copying = manual.rpartition("```sh\n")[2].partition("```")[0].splitlines()
    cli(project, *init.split()[1:])
    subprocess.run(["bash", "-euc", "\n".join(copying)], cwd=project.root, check=True)
    write_scenario(project, "new", "extends: _chain\n")
    assert h2.load_scenario(project.scenario_file("new")).problem.network.sites["produces"].sum() == 12
    assert h2.load_scenario(project.scenario_file("S1")).fingerprint == before
