from pathlib import Path

import pytest

from h2_pipeline.commands.reports import ExportFormat, export, report
from h2_pipeline.errors import InputError
from h2_pipeline.orchestration.instance import open_instance
from h2_pipeline.report.destinations import destination
from h2_pipeline.study.preparing import prepare
from h2_pipeline.study.raw_data import RawData
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline_tests.projects import add_shipped, bare_project, cli, edit


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = bare_project(tmp_path / "study", "one_route")
    add_shipped(project, "counties")
    monkeypatch.chdir(project.root)
    return project


def solve(project):
    prepared = prepare(project.scenario_file("one_route"), RawData(project.data_raw))
    record_solve(project.warehouse, solve_prepared(prepared))


def test_the_report_is_an_asset_and_sees_that_inputs_have_changed(project):
    solve(project)
    edit(project.scenario_file("one_route"), "capex_usd: 173709", "capex_usd: 200000")
    assert "warehouse/report.html" in cli(project, "report").stdout
    page = (project.root / "warehouse" / "report.html").read_text(encoding="utf-8")
    assert '<span data-figure="lcoh">$2.140</span>' in page  # the manual's worked example
    assert "<strong>Out of date.</strong>" in page
    with open_instance(project) as instance:
        assert "report" in {key.to_user_string() for key in instance.all_asset_keys()}


@pytest.mark.slow
def test_exports_go_to_their_usual_places_and_a_wrong_name_is_refused(project):
    for command in (report, export):
        with pytest.raises(InputError, match="`h2-pipeline run` makes"):
            command()
    solve(project)
    for command in (report, export):
        with pytest.raises(InputError, match=r"not a solved scenario.*did you mean 'one_route'"):
            command(["../one_route"])
    export(file_format=ExportFormat.CSV)
    export(["one_route"], ExportFormat.GEOJSON)
    exports = project.root / "warehouse" / "exports"
    assert {path.name for path in exports.iterdir()} == {"csv", "network.geojson"}
    assert (exports / "csv" / "counties.csv").read_text().count("\n") == 1 + 254


@pytest.mark.parametrize(
    ("file_format", "asked", "cause"),
    [
        ("html", "warehouse/h2.duckdb", "end it with .html"),
        ("xlsx", "tables.csv", "end it with .xlsx"),
        ("csv", "tables.csv", "name a folder"),
        ("csv", "data_raw/counties", "lies in data_raw/"),
        ("parquet", "warehouse/exports/../solves/one", "lies in warehouse/solves/"),
        ("html", "notes/report.html", "notes: is a file"),
    ],
)
def test_a_slip_in_the_output_path_overwrites_nothing(tmp_path, file_format, asked, cause):
    (tmp_path / "notes").touch()
    with pytest.raises(InputError, match=cause):
        destination(tmp_path, file_format, tmp_path / asked)


def test_a_folder_gets_the_usual_file_name(tmp_path):
    assert destination(Path("study"), "xlsx", tmp_path) == tmp_path / "h2.xlsx"
