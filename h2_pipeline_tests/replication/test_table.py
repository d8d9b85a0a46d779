"""The table, its asset and its command, with one small scenario standing in for each of the twenty."""

import shutil
from dataclasses import replace

import pytest

from h2_pipeline.commands import replication as command
from h2_pipeline.errors import InputError
from h2_pipeline.orchestration.instance import open_instance
from h2_pipeline.study.project import Project
from h2_pipeline.study.publishing import publish
from h2_pipeline.study.replication import ready_scenarios, replicate
from h2_pipeline.study.replication.table import SCENARIOS
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline.study.survey import Survey
from h2_pipeline_tests.projects import bare_project, edit, query, write_scenario

# Trucks cost $10/kg and a pipeline next to nothing, so the one line is built at once and opens in 2026.
STAND_IN = """
extends: one_route
first_year: 2025
last_year: 2050
pipeline: {capex_usd_per_km: 1, maintenance_usd_per_km_year: 0, lifetime_years: 40, construction_years: 1}
trucks: {liquid_truck: {conditioning_usd_per_kg: 10}}
penalties: {imbalance_usd_per_kg: 100}
"""
DIFFERENT = {
    "S3": "pipeline: {construction_years: 2}",
    "S5": "demand: {scale: 3}",
    "published_S1": "pipeline: {max_starts_per_year: 0}\nsolver: {gap: 0.05}",
}


@pytest.fixture(scope="module")
def answered(tmp_path_factory):
    project = bare_project(tmp_path_factory.mktemp("replication") / "study", "one_route")
    case = project.scenario_file("one_route").parent
    (case / "supply.csv").write_text("site,latitude,longitude,capacity_kg\nPlant,29.86,-95.39,1e7\n")
    (case / "demand.csv").write_text("site,latitude,longitude,demand_kg\nTown,29.45,-98.39,2e6\n")
    write_scenario(project, "_stand_in", STAND_IN)
    for name in SCENARIOS:
        write_scenario(project, name, f"extends: _stand_in\n{DIFFERENT.get(name, '')}")
    ready = ready_scenarios(project)
    distinct = {prepared.fingerprint: prepared for prepared in ready.values()}
    plans = {fingerprint: solve_prepared(prepared) for fingerprint, prepared in distinct.items()}
    solved = {name: replace(plans[its.fingerprint], prepared=its) for name, its in ready.items()}
    recorded = {
        name: replace(its, record=record_solve(project.warehouse, its)) for name, its in solved.items()
    }
    replicate(project.warehouse, recorded)
    publish(project)
    return project


@pytest.fixture
def project(answered, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(answered.root, tmp_path / "study"))
    return Project.here()


def answers(project, variant):
    rows = query(project, "SELECT claim, our_value, verdict FROM replication WHERE variant = ?", variant)
    return {claim: (value and round(value, 2), verdict) for claim, value, verdict in rows}


def stale(project):
    publish(project)
    return set(query(project, "SELECT variant, claim FROM replication WHERE freshness <> 'current'"))


def test_every_claim_is_answered_under_every_variant(answered):
    assert query(answered, "SELECT count(DISTINCT claim), count(*) FROM replication") == [(9, 36)]
    found = answers(answered, "defaults")
    assert found.pop("S3_lcoh_below_S2")[0] < 0  # a second year of trucks makes S3 the dearer
    assert found == {
        "S3_share_early": (66.67, "reproduced"),  # four years of six
        "S3_share_late": (100, "not reproduced"),
        "S2_share_early": (83.33, "not reproduced"),
        "S2_share_late": (100, "not reproduced"),
        "S1_share_2050": (100, "reproduced"),
        "S3_coverage_above_S1": (0, "not reproduced"),
        "S4_coverage_below_S1": (0, "not reproduced"),
        "S5_truck_peak_over_S1": (3, "reproduced"),  # 1.7 trucks' work, and three times that: 2 and 6
    }
    assert answers(answered, "published")["S4_coverage_below_S1"] == (None, "undefined")
    roles = (
        "SELECT variant, fit_role, count(*) FROM replication WHERE fit_role NOTNULL GROUP BY ALL ORDER BY 2"
    )
    assert query(answered, roles) == [("fitted", "fitted to", 4), ("fitted", "held out", 5)]


def test_the_shares_agree_with_the_warehouses_view(answered):
    pairs = query(
        answered,
        """
        SELECT our_value, 100 * share FROM replication JOIN history.mode_share_by_period
            ON solve_ids = solve_id AND ends_with(claim_text, period) AND mode = 'pipeline'
        """,
    )
    assert len(pairs) == 16
    assert all(ours == pytest.approx(views) for ours, views in pairs)


def test_a_row_is_stale_while_its_inputs_differ_or_its_scenario_is_gone(project):
    file, its_claim = project.scenario_file("fitted_S4"), {("fitted", "S4_coverage_below_S1")}
    text = file.read_text()
    file.write_text(text + "discount_rate: 0.01")
    assert stale(project) == its_claim
    file.write_text(text)
    assert stale(project) == set()
    file.unlink()
    assert stale(project) == its_claim


def test_the_command_reuses_known_solves_and_materialises_the_asset(project, capsys):
    edit(project.scenario_file("S5"), "scale: 3", "scale: 2")
    record_solve(project.warehouse, solve_prepared(Survey(project).outcome("S5")))
    command.replicate(reasons=True)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "S4_coverage_below_S1 > 60.0% undefined 0.0% no? 0.0% no? 0.0% no?" in lines
    assert any(line.startswith("defaults: not reproduced. S5 peaks at 4 trucks in 2025") for line in lines)
    assert answers(project, "defaults")["S5_truck_peak_over_S1"] == (2, "not reproduced")
    assert len(project.warehouse.records()) == 21
    with open_instance(project) as instance:
        assert "replication" in {key.to_user_string() for key in instance.all_asset_keys()}


def test_missing_and_faulty_scenarios_are_named_before_anything_is_solved(project):
    project.scenario_file("printed_S2").unlink()
    write_scenario(project, "S1", "extends: _stand_in\ndiscount_rate: 6.6")
    write_scenario(project, "published_S2", "extends: _stand_in\ndiscount_rate: 0.01")
    with pytest.raises(InputError, match=r"(?s)discount_rate.*needs printed_S2; `h2-pipeline init"):
        command.replicate()
    assert len(project.warehouse.records()) == 20
