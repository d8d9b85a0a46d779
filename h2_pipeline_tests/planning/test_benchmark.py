"""The benchmark's command, its baseline, and its check of the answers."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from benchmarks import measuring
from benchmarks.__main__ import main
from benchmarks.baseline import solve_plainly
from benchmarks.cases import named_problem
from benchmarks.measuring import Measure
from benchmarks.speed import wrong_answers
from h2_pipeline_tests.forks import fork_context
from h2_pipeline_tests.problems import case_problem, expected_range


@pytest.mark.parametrize("name", ["co2_ceiling", "ratio_not_cost", "sizes_and_existing", "trunk"])
def test_the_baseline_gives_the_expected_lcoh(name):
    problem = case_problem(name, {"solver.name": "scip" if name == "trunk" else "highs"})
    answer, gap = solve_plainly(problem), problem.settings.solver.gap
    least, greatest = expected_range(name, gap)
    assert least * (1 - gap) <= answer.lower_bound_usd_per_kg <= answer.lcoh_usd_per_kg * (1 + 1e-9)
    assert least <= answer.lcoh_usd_per_kg <= greatest


def test_the_command_measures_a_case(capsys, monkeypatch):
    monkeypatch.setattr(measuring, "multiprocessing", SimpleNamespace(get_context=lambda _: fork_context()))
    assert main(["speed", "--cases", "one_route"]) == 0
    assert capsys.readouterr().out.count("2.1402") == 2


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"lcoh_usd_per_kg": 2.1}, "below the baseline's bound"),
        ({"lower_bound_usd_per_kg": 2.2}, "below the product's bound"),
        ({"lcoh_usd_per_kg": 2.2}, "outside the expected"),
        ({"proven": False}, "the gap is"),
    ],
)
def test_a_wrong_answer_is_reported(change, fault):
    right = Measure("scip", 1, 1, 0, 0, 100, 2.14025, 2.14, proven=True, violations=())
    assert list(wrong_answers("one_route", right, right)) == []
    assert fault in " ".join(wrong_answers("one_route", replace(right, **change), right))


def test_a_region_has_its_sites_and_ten_plants():
    assert named_problem("sites_30").network.sites["role"].value_counts().to_dict() == {
        "demand": 30,
        "supply": 10,
    }
