"""No change, no solve; and every result can be traced and compared."""

import csv
import io
import shutil

import pytest

from h2_pipeline.study import fingerprint
from h2_pipeline.study.survey import Survey
from h2_pipeline_tests.projects import add_shipped, cli, edit, query, write_scenario

MARKET = """
extends: one_route
prices: {fuel_series: EMD_EPD2D_PTE_R30_DPG}
trucks: {liquid_truck: {fuel_usd_per_litre: from_data}}
"""
LITRES, KG = 122_646, 2_000_000  # of the one route


@pytest.fixture
def project(bare):
    add_shipped(bare, "fuel_prices")
    return bare


def solves(project):
    return dict(query(project, "SELECT scenario, count(*) FROM solves GROUP BY 1"))


def sql(project, text):
    return list(csv.reader(io.StringIO(cli(project, "sql", "--csv", text).stdout)))[1:]


def test_only_what_changed_is_solved_and_the_rest_is_marked(project):
    write_scenario(project, "market", MARKET)
    diesel = project.data_raw / "fuel_prices" / "diesel_gulf_coast_weekly.csv"
    cli(project, "run")
    assert cli(project, "run").stdout.count("unchanged") == 2
    assert solves(project) == {"one_route": 1, "market": 1}
    [(old_id, old_lcoh)] = query(
        project, "SELECT solve_id, lcoh_usd_per_kg FROM summary WHERE scenario = 'market'"
    )

    # One of 52 weeks costs $52 a gallon more, so the year's mean rises by $1 a gallon.
    original = diesel.read_text()
    week = next(line for line in original.splitlines() if line.startswith("2025-06"))
    start, _, price = week.rpartition(",")
    edit(diesel, week, f"{start},{float(price) + 5.2:.3f}")
    marks = "SELECT scenario, freshness FROM summary ORDER BY 1"
    assert sql(project, marks) == [["market", "stale"], ["one_route", "current"]]
    cli(project, "run")
    assert solves(project) == {"one_route": 1, "market": 2}
    [(lcoh,)] = query(project, "SELECT lcoh_usd_per_kg FROM summary WHERE scenario = 'market'")
    assert lcoh - old_lcoh == pytest.approx(0.1 / 3.785411784 * LITRES / KG, rel=1e-3)
    assert query(project, "SELECT count(*) FROM history.flows WHERE solve_id = ?", old_id) == [(1,)]

    difference = cli(project, "diff", old_id, "market").stdout
    assert "trucks.liquid_truck.fuel_usd_per_litre" in difference
    assert "diesel_gulf_coast_weekly.csv" in difference
    assert "wage_usd_per_hour" not in difference

    # Going back brings the earlier solve back, and a deleted database returns, with no solving.
    diesel.write_text(original)
    project.warehouse.database.unlink()
    cli(project, "run")
    assert solves(project) == {"one_route": 1, "market": 2}
    assert query(project, "SELECT solve_id FROM summary WHERE scenario = 'market'") == [(old_id,)]

    (project.data_raw / "scenarios" / "market.yaml").unlink()
    cli(project, "run", "--force")
    assert solves(project) == {"one_route": 2, "market": 2}
    assert query(project, marks) == [("market", "removed"), ("one_route", "current")]


@pytest.mark.parametrize(
    ("file", "old", "new", "changes"),
    [
        ("scenario.yaml", "first_year", "# a comment\ndescription: another\nfirst_year", False),
        ("demand.csv", "2000000", "2e6", False),
        ("demand.csv", "2000000", "2000000.001", True),
        ("demand.csv", "32.0", "32.0001", True),
        ("demand.csv", "Station", "Depot", True),
        ("supply.csv", "3000000", "3000001", True),
        ("scenario.yaml", "salvage: false", "salvage: true", True),
        ("scenario.yaml", "gap: 0.0001", "gap: 0.001", True),
    ],
)
def test_the_fingerprint_follows_content(project, file, old, new, changes):
    before = Survey(project).outcome("one_route").fingerprint
    edit(project.data_raw / "scenarios" / "one_route" / file, old, new)
    assert (Survey(project).outcome("one_route").fingerprint != before) is changes


def test_the_fingerprint_follows_the_model_and_not_the_folder(project, tmp_path, monkeypatch):
    before = Survey(project).outcome("one_route").fingerprint
    moved = type(project)(shutil.copytree(project.root, tmp_path / "elsewhere"))
    assert Survey(moved).outcome("one_route").fingerprint == before
    monkeypatch.setattr(fingerprint, "MODEL_VERSION", fingerprint.MODEL_VERSION + 1)
    assert Survey(project).outcome("one_route").fingerprint != before
