"""Exit status 2, the file, the place and the cause, and the warehouse as it was."""

from h2_pipeline.study.project import Project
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


def test_a_scenario_that_can_deliver_nothing_says_why(project):
    edit(project.data_raw / "scenarios" / "one_route" / "supply.csv", "3000000", "0")
    refused = cli(project, "run", status=2)
    assert "in one_route, nothing can be delivered" in refused.stderr
    assert "supply is zero" in refused.stderr
    assert not project.warehouse.database.exists()


def test_names_stay_text(project):
    name = "o'k; DROP TABLE summary -- [red]<b>%s"
    write_scenario(project, name, "extends: one_route\n")
    assert name in cli(project, "run", name).stdout
    assert query(project, "SELECT scenario FROM summary") == [(name,)]
    assert "there is no scenario '../one_route'" in cli(project, "check", "../one_route", status=2).stderr


def test_a_bad_query_is_bad_input_and_none_can_write(project):
    assert "flow" in cli(project, "sql", "SELECT * FROM flowz", status=2).stderr
    assert "read-only" in cli(project, "sql", "DROP TABLE flows", status=2).stderr
    assert "run it first" in cli(project, "diff", "one_route", "one_route", status=2).stderr


def test_outside_a_project_the_message_says_how_to_make_one(tmp_path):
    assert "h2-pipeline init" in cli(Project(tmp_path), "run", status=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_init_overwrites_nothing(project):
    (project.root / "workspace.yaml").write_text("mine")
    assert "exists already" in cli(project, "init", ".", status=2).stderr
    assert (project.root / "workspace.yaml").read_text() == "mine"
