"""A hedged scenario from `run` to the record, `diff`, `stress`, the exports and the report."""

import re
import shutil

import pandas as pd
import pytest
import yaml
from pytest import approx

from h2_pipeline.errors import InputError
from h2_pipeline.report.exports import write_export
from h2_pipeline.report.page import write_report
from h2_pipeline.study.hedging import hedge_on
from h2_pipeline.study.project import Project
from h2_pipeline.study.publishing import publish
from h2_pipeline.study.solving import known_solve, recall, record_solve
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.batch import Batch
from h2_pipeline.study.sweeps.requests import Stress
from h2_pipeline.study.sweeps.stressing import run_stress
from h2_pipeline_tests.hedge.two_prices import BUILT_IF_DEAR_USD, CAPEX, KEYS, UNBUILT_IF_CHEAP_USD
from h2_pipeline_tests.projects import bare_project, cli, query
from h2_pipeline_tests.sweeps.projects import InThisProcess, swept, write


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """`hedged` waits, and `averse`, which has the same futures, builds."""
    project = bare_project(tmp_path_factory.mktemp("hedged"), "one_route")
    write(project, "scenarios/hedged.yaml", yaml.safe_dump({"extends": "one_route", **KEYS}))
    write(project, "scenarios/averse.yaml", "extends: hedged\nhedge: {risk_weight: 1}")
    said = cli(project, "run", "hedged").stdout
    batch = Batch(project.warehouse, InThisProcess(), "futures of averse")
    record_solve(project.warehouse, hedge_on(batch, Survey(project).outcome("averse")))
    publish(project)
    return project, said, batch.solved_now


@pytest.fixture
def project(solved, tmp_path):
    return Project(shutil.copytree(solved[0].root, tmp_path / "copy"))


def test_run_fills_the_tables_and_reuses_the_own_plans(solved):
    project, said, solved_again = solved
    assert "Start nothing before 2031" in said
    assert solved_again == 0
    (figures,) = query(
        project, "SELECT objective_usd, value_of_hedging_usd FROM hedges WHERE scenario = 'hedged'"
    )
    waiting_usd = 0.2 * UNBUILT_IF_CHEAP_USD
    assert figures == approx((waiting_usd, 0.8 * BUILT_IF_DEAR_USD - waiting_usd), 2e-3)
    assert query(
        project, "SELECT scenario, kind, origin, destination, count, start_year FROM commitments"
    ) == [("averse", "pipeline", "Plant", "Station", 1, 2030)]
    assert query(project, "SELECT scenario, sum(delivered_kg) FROM balances GROUP BY 1 ORDER BY 1") == [
        (name, approx(2e6)) for name in ("averse/cheap", "averse/dear", "hedged/cheap", "hedged/dear")
    ]
    keys = "SELECT key, value FROM assumptions WHERE scenario = 'hedged/cheap' AND key LIKE 'futures.%'"
    assert query(project, keys) == [("futures.cheap.probability", "0.2")]
    recalled = recall(project.warehouse, project.warehouse.records(), Survey(project).outcome("hedged"))
    assert (recalled.violations, recalled.plan.objective_usd) == ((), figures[0])


def test_the_futures_go_stale_together_and_vanish_if_one_is_lost(project):
    write(project, "scenarios/averse.yaml", "extends: hedged\nhedge: {risk_weight: 0.9}")
    ((lost,),) = query(project, "SELECT solve_id FROM summary WHERE scenario = 'hedged/cheap'")
    shutil.rmtree(project.warehouse.folder / "solves" / lost)
    assert "the inputs of averse have changed" in cli(project, "sql", "FROM hedges").stderr
    assert query(project, "SELECT scenario, freshness FROM summary") == [
        ("averse/cheap", "stale"),
        ("averse/dear", "stale"),
    ]
    assert known_solve(project.warehouse.records(), Survey(project).outcome("hedged")) is None


def test_diff_compares_hedged_plans_and_single_futures(solved):
    whole = cli(solved[0], "diff", "hedged", "averse").stdout
    assert re.search(r"hedge.risk_weight +0 +1", whole)
    assert re.search(r"early starts of pipeline Plant to Station \(standard\) +\(none\) +2030", whole)
    assert re.search(rf"{CAPEX} +1,000 +20,000", cli(solved[0], "diff", "hedged/cheap", "hedged/dear").stdout)


def test_an_export_and_the_report_hold_all_of_a_hedged_scenario(project):
    cli(project, "export", "averse", "--format", "csv", "--output", "out")
    scenarios = {
        name: list(pd.read_csv(project.root / "out" / f"{name}.csv")["scenario"])
        for name in ("hedges", "pipelines")
    }
    assert scenarios == {"hedges": ["averse"], "pipelines": ["averse/cheap", "averse/dear"]}
    write_export(project.warehouse, project.root / "plans.xlsx", "xlsx")
    first_sheet = pd.read_excel(project.root / "plans.xlsx", header=None, engine="openpyxl").dropna(thresh=3)
    assert first_sheet[3].tolist() == ["What", "Pipeline from Plant to Station", "Nothing"]
    file = project.root / "report.html"
    assert write_report(project.warehouse, file, ["averse"]) == ["averse/dear", "averse/cheap"]
    page = file.read_text("utf-8")
    assert (
        re.sub("<.*?>", "", re.search("<h1>.*?</h1>", page)[0])
        == "Start these now: 1 pipeline, for $4.74 million"
    )
    assert "Foresight is worth $1.45 million" in page


def test_a_hedged_plan_can_be_stressed_but_not_swept(project):
    (row,) = run_stress(
        project, Stress(scenario="averse", vary=[f"{CAPEX}=2e4"]), InThisProcess()
    ).rows.itertuples()
    assert (row.held_until, row.regret_usd) == (2031, approx(BUILT_IF_DEAR_USD, 1e-3))
    with pytest.raises(InputError, match="a sweep needs a single plan"):
        swept(project, "hedged", "demand.scale=1")
