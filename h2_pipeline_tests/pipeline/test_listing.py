"""`list`, and the help."""

import re

from h2_pipeline.cli import app
from h2_pipeline.study.project import create_project
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline.study.survey import Survey
from h2_pipeline_tests.projects import cli, edit, write_scenario


def sections(project):
    """For each table, its rows by name."""
    tables = [part.splitlines()[3:] for part in cli(project, "list").stdout.strip().split("\n\n")]
    return [{row.split()[0]: " ".join(row.split()[1:]) for row in rows} for rows in tables]


def test_a_new_project_lists_the_papers_variants_apart(tmp_path):
    project = create_project(tmp_path)
    usual, others, variants, sweeps = sections(project)
    assert usual["S1"].startswith("not solved Dallas, Austin and San Antonio")
    assert set(variants) == {
        f"{kind}_S{n}" for kind in ("published", "printed", "fitted") for n in range(1, 6)
    }
    assert sorted([*usual, *others, *variants]) == project.scenario_names()
    assert "200 points of S1" in sweeps["S1_uncertainty"]
    assert not project.warehouse.database.exists()


def test_freshness_is_listed(bare):
    for name in ("changed", "gone"):
        write_scenario(bare, name, "extends: one_route\ndetour_factor: 1.2\n")
    for prepared in Survey(bare).ready(bare.scenario_names()).values():
        record_solve(bare.warehouse, solve_prepared(prepared))
    edit(bare.scenario_file("changed"), "1.2", "1.3")
    bare.scenario_file("gone").unlink()
    write_scenario(bare, "wrong", "extends: one_route\ndetour_factr: 1.2\n")
    usual, gone = sections(bare)
    marks = {name: row.split()[0] for name, row in (usual | gone).items()}
    assert marks == {"changed": "stale", "one_route": "current", "wrong": "faulty", "gone": "removed"}
    assert "did you mean 'detour_factor'" in usual["wrong"]


def test_the_help_is_whole_and_names_no_python_type(bare):
    assert "run [OPTIONS] [SCENARIO]...\n" in cli(bare, "run", "--help").stdout
    assert not re.search(r"\w\.\.\.$", cli(bare, "--help").stdout, re.MULTILINE)
    for command in app.registered_commands:
        assert not re.search(r"\[\[|<(str|int|list|path)", cli(bare, command.name, "--help").stdout, re.I)
