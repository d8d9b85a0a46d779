"""The manual's commands run, and its links lead somewhere."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest

from h2_pipeline.cli import app
from h2_pipeline.study.project import Project, create_project
from h2_pipeline_tests.projects import CHECKOUT, cli, query

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]


def blocks(page, language):
    text = (CHECKOUT / "docs" / page).read_text(encoding="utf-8")
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE))


def typed(script, folder):
    """What the script's `h2-pipeline` lines print. They run in this process, and all between them in bash."""
    printed = ""
    for part in re.split(r"^(h2-pipeline .*)$", script, flags=re.MULTILINE):
        if part.startswith("h2-pipeline "):
            printed += cli(Project(folder), *shlex.split(part, comments=True)[1:]).stdout
        else:
            shell = subprocess.check_output(["bash", "-euc", f"{part}\npwd"], cwd=folder, text=True)
            folder = Path(shell.splitlines()[-1])
    return printed


@pytest.mark.slow
def test_the_tutorial_runs(tmp_path):
    printed = typed(blocks("tutorial.md", "sh"), tmp_path)
    assert "pipeline.capex_usd_per_km" in printed
    assert blocks("tutorial.md", "text") in printed

    project = Project(tmp_path / "study")
    lcoh = dict(query(project, "SELECT scenario, lcoh_usd_per_kg FROM summary"))
    assert lcoh["cheap_pipe"] < lcoh["andalusia"]
    delivered = "SELECT sum(delivered_kg) FROM balances WHERE scenario = 'andalusia'"
    assert query(project, delivered) == [(pytest.approx(16 * (12 + 120) / 2 * 365_000),)]
    assert "Sevilla" in (project.warehouse.folder / "report.html").read_text(encoding="utf-8")


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(create_project(tmp_path).root)
    exec(blocks("commands.md", "python"), {})
    assert "Madrid" in capsys.readouterr().out


def test_the_example_of_a_component_runs(capsys):
    exec(blocks("development.md", "python"), names := {})
    costs = names["plan"].costs.set_index("component")["cost_usd"]
    assert costs["production"] == pytest.approx(0.2 * 2_000_000)  # `one_route` delivers at $2.14/kg
    assert "/kg" in capsys.readouterr().out


def test_every_command_is_in_the_manual():
    manual = (CHECKOUT / "docs" / "commands.md").read_text(encoding="utf-8")
    names = [command.name or command.callback.__name__ for command in app.registered_commands]
    assert [name for name in names if f"`{name}" not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_every_page(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8")):
        target = page.parent / (file or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
    assert page == PAGES[0] or f"({page.relative_to(CHECKOUT).as_posix()})" in PAGES[0].read_text("utf-8")
