"""Exit status 2, the file, the place and the cause, and the warehouse as it was."""

import pytest

from h2_pipeline.commands.queries import published_project
from h2_pipeline.study import publishing
from h2_pipeline.study.project import Project
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline.study.survey import Survey
from h2_pipeline_tests.projects import cli, edit, query, write_scenario


def content(project):
    return {path: path.read_bytes() for path in project.warehouse.folder.rglob("*") if path.is_file()}


def test_faults_come_together_and_change_nothing(project):
    write_scenario(project, "typos", "extends: one_route\ndiscount_rate: 6.6\nsalvag: true\n")
    refused = cli(project, "run", status=2)
    assert "typos.yaml: line 2, discount_rate" in refused.stderr
    assert "did you mean 'salvage'" in refused.stderr
    assert query(project, "SELECT scenario FROM summary") == [("one_route",)], "the sound one is solved"

    before = content(project)
    edit(project.data_raw / "scenarios" / "one_route" / "demand.csv", "2000000", "-5")
    edit(project.data_raw / "population" / "county_population.csv", "58500", "many")
    refused = cli(project, "run", status=2)
    for part in ("demand.csv: row 2", "county_population.csv: row 2", "typos.yaml"):
        assert part in refused.stderr
    assert content(project) == before


def test_a_scenario_that_can_deliver_nothing_says_why(bare):
    edit(bare.data_raw / "scenarios" / "one_route" / "supply.csv", "3000000", "0")
    refused = cli(bare, "run", status=2)
    assert "in one_route, nothing can be delivered" in refused.stderr
    assert "supply is zero" in refused.stderr
    assert not bare.warehouse.database.exists()


def test_names_stay_text(bare):
    name = "o'k; DROP TABLE summary -- [red]<b>%s"
    write_scenario(bare, name, "extends: one_route\n")
    assert name in cli(bare, "run", name).stdout
    assert query(bare, "SELECT scenario FROM summary") == [(name,)]
    assert "there is no scenario '../one_route'" in cli(bare, "check", "../one_route", status=2).stderr


def test_a_bad_query_is_bad_input_and_none_can_write(bare):
    assert "flow" in cli(bare, "sql", "SELECT * FROM flowz", status=2).stderr
    assert "read-only" in cli(bare, "sql", "DROP TABLE flows", status=2).stderr
    assert "run it first" in cli(bare, "diff", "one_route", "one_route", status=2).stderr


def test_outside_a_project_the_message_says_how_to_make_one(tmp_path):
    assert "h2-pipeline init" in cli(Project(tmp_path), "run", status=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_init_overwrites_nothing(project):
    (project.root / "workspace.yaml").write_text("mine")
    assert "exists already" in cli(project, "init", ".", status=2).stderr
    assert (project.root / "workspace.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("prices", "key"),
    [
        ({"fuel_year": 1980}, "prices.fuel_year"),
        ({"wage_year": 1980}, "prices.wage_year"),
        ({"wage_year": 2025, "wage_area": "Mars"}, "prices.wage_area"),
    ],
)
def test_a_missing_price_is_blamed_on_the_key_that_asks_for_it(project, prices, key):
    write_scenario(project, "priced", f"extends: _base\nprices: {prices}\n")
    [fault] = Survey(project).faults(["priced"])
    assert (fault.file.name, fault.where) == ("priced.yaml", f"line 2, {key}")


def test_an_outdated_result_is_named_even_where_it_cannot_be_marked(bare, monkeypatch, capsys):
    record_solve(bare.warehouse, solve_prepared(Survey(bare).outcome("one_route")))
    publishing.publish(bare)
    monkeypatch.chdir(bare.root)

    def read_only(*_):
        raise PermissionError("read-only")

    monkeypatch.setattr(publishing, "publish", read_only)
    published_project()
    assert "have changed" not in capsys.readouterr().err
    edit(bare.data_raw / "scenarios" / "one_route" / "demand.csv", "2000000", "2100000")
    published_project()
    assert "the inputs of one_route have changed" in capsys.readouterr().err
