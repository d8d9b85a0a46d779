import subprocess
import sys

import pytest

import h2_pipeline as h2
from h2_pipeline_tests.problems import CASES


def test_three_lines_give_data_frames_without_dagster():
    script = (
        "import sys, h2_pipeline as h2\n"
        "plan = h2.solve(h2.load_scenario(sys.argv[1]))\n"
        "print(round(plan.lcoh_usd_per_kg, 5), plan.fleet.bought.sum(), 'dagster' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, CASES / "one_route"], text=True)
    assert printed.split() == ["2.14025", "2", "False"]


def test_an_override_changes_the_cost_by_what_arithmetic_says(project, monkeypatch):
    monkeypatch.chdir(project.root)
    plan = h2.solve(h2.load_scenario("one_route", {"trucks.*.capex_usd": 173_709 + 1_000_000}))
    assert plan.lcoh_usd_per_kg == pytest.approx(2.1402486 + 2 * 1_000_000 / 2_000_000)
    assert not project.warehouse.database.exists()


@pytest.mark.parametrize(
    ("scenario", "message"), [("one_rout", "did you mean 'one_route'"), ("nowhere/S9.yaml", "cannot be read")]
)
def test_an_unknown_scenario_is_bad_input(project, monkeypatch, scenario, message):
    monkeypatch.chdir(project.root)
    with pytest.raises(h2.InputError, match=message):
        h2.solve(scenario)


def test_the_public_names_are_pinned():
    assert h2.__all__ == ["HedgedPlan", "InputError", "Plan", "load_scenario", "solve"]
