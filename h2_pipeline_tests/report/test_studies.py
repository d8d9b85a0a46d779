"""Sweeps, stress tests and the replication on the page, from rows made for the purpose."""

import json
from itertools import product

import pandas as pd
import pytest

from h2_pipeline.report.sweeps import effects
from h2_pipeline.store import TABLES, Warehouse
from h2_pipeline_tests.report import names
from h2_pipeline_tests.report.pages import (
    DASH,
    MINUS,
    cautions,
    chart,
    figure,
    opened,
    report_of,
    table,
    traces,
)
from h2_pipeline_tests.store import plans


def save(warehouse, name, shared, rows):
    frame = pd.DataFrame([shared | row for row in rows])
    warehouse.save_table(name, frame.reindex(columns=TABLES[name].column_names))


def points(rows):
    return pd.DataFrame(
        [(json.dumps(varied), lcoh) for varied, lcoh in rows], columns=["varied", "lcoh_usd_per_kg"]
    )


@pytest.fixture(scope="module")
def explored(tmp_path_factory):
    """Two of a sweep's four plans build both lines, one starts the first a year late, and one builds none."""
    warehouse = Warehouse(tmp_path_factory.mktemp("explored"))
    lines = plans.plan().pipelines
    variants = [lines, lines, lines[:1].assign(start_year=2031, open_year=2032), lines[:0]]
    ids = [plans.commit(warehouse, sweep="prices", pipelines=built).solve_id for built in variants]
    moves = [
        (None, None, 2.0),
        ("wage", "40", 2.1),
        (names.TRUCK, "1000000.0", 1.5),
        (names.TRUCK, "3000000.0", 2.25),
    ]
    rows = [
        {
            "point": point,
            "moved_key": key,
            "moved_value": value,
            "lcoh_usd_per_kg": lcoh,
            "solve_id": ids[point],
        }
        for point, (key, value, lcoh) in enumerate(moves)
    ]
    rows.append(
        {"point": 4, "moved_key": "wage", "moved_value": "-1", "status": "failed", "error": names.PLANT}
    )
    shared = {"scenario": "base", "varied": "{}", "freshness": "current", "status": "optimal"}
    sweep = {"sweep": "prices", "design": "one_at_a_time", "description": "", "freshness": "stale"}
    save(warehouse, "sweep_results", shared | sweep, rows)

    def case(number, name, held, own, **more):
        regret = held - own
        return {
            "case_number": number,
            "case_name": name,
            "held_lcoh_usd_per_kg": held,
            "own_lcoh_usd_per_kg": own,
            "regret_usd_per_kg": regret,
            "regret_low_usd_per_kg": regret - 0.01,
            "regret_high_usd_per_kg": regret + 0.02,
            "regret_share": regret / own,
            "regret_usd": regret * 6000,
            "held_unmet_kg": 1000.0,
            "own_unmet_kg": 0.0,
            "within_gap": regret == 0,
        } | more

    cases = [
        case(1, "as planned", 2.0, 2.0, left_out="A to B opens in 2051"),
        case(2, names.PLANT, 5.0, 4.0),
        case(3, "slow", 2.0, 2.5, broken_rules="two starts in 2030"),
        {"case_number": 4, "case_name": "elsewhere", "status": "failed", "error": "no such route"},
    ]
    save(warehouse, "stress_results", shared | {"case_scenario": "base", "schedule_solve_id": ids[0]}, cases)
    plans.publish(warehouse)
    return warehouse


@pytest.fixture(scope="module")
def page(explored):
    return report_of(explored)


def test_a_sweep_shows_its_range_its_failures_and_its_tornado(page):
    sweep = page.find(".//section[@data-sweep]")
    assert page.findall(".//article") == []  # its points are not scenarios
    assert "Over 4 variations of base" in figure(sweep, "range")
    assert "from $1.500 to $2.250 per kg, with a median of $2.050" in figure(sweep, "range")
    assert cautions(sweep) == ["Out of date.", "1 point failed"]
    assert traces(sweep, "tornado", "x") == {"Lowers the cost": [-0.5], "Raises the cost": [0.25, 0.1]}
    assert [label.split(":")[0] for label in traces(sweep, "tornado", "text")["Raises the cost"]] == [
        "at 3,000,000",
        "at 40",
    ]


def test_a_sweep_shows_how_often_and_when_each_pipeline_is_built(page):
    assert chart(page, "often")["layout"]["yaxis"]["ticktext"] == [f"Plant {DASH} Hub", f"Hub {DASH} North"]
    assert traces(page, "often", "x") == {"": [75, 50]}
    spans, medians = chart(page, "when")["data"]
    assert (spans["base"], spans["x"], medians["x"]) == ([2029.5, 2030.5], [2, 1], [2030, 2031])


def test_a_failed_point_of_a_grid_does_not_pass_for_an_effect():
    grid = [({"a": a, "b": b}, a + 10 * b) for a, b in product((1, 2, 3), (0, 1))]
    for rows in (grid, grid[:-1]):
        found = effects(points(rows), "grid")
        assert list(found) == ["b", "a"]
        assert found["a"].to_dict() == {"1": -1, "2": 0, "3": 1}
        assert found["b"].to_dict() == {"0": -5, "1": 5}


def test_sampled_keys_are_compared_by_thirds_of_their_range_and_choices_by_name():
    sample = [({"a": a, "network": "hubs" if a % 2 else "direct"}, 2.0 * a) for a in range(6)]
    found = effects(points(sample), "latin_hypercube")
    assert found["a"].to_dict() == {"lowest third": -4, "middle third": 0, "highest third": 4}
    assert found["network"].to_dict() == {"direct": -1, "hubs": 1}


def test_a_stress_test_puts_the_greatest_regret_first_and_says_what_is_unproven(page):
    stress = page.find(".//section[@data-stress]")
    worst, even, unfair, failed = table(stress, "stress")
    assert worst == [names.PLANT, "$5.000", "$4.000", "+$1.000 (25%)", "$6,000", "1.00 t", "None"]
    assert even[0].startswith("as planned Too small to prove Left out")
    assert even[0].endswith("A to B opens in 2051")
    assert unfair[0].endswith("The regret is understated: two starts in 2030")
    assert unfair[3] == f"{MINUS}$0.500 ({MINUS}20%)"
    assert failed == ["elsewhere Failed", "no such route"]
    [bars] = chart(stress, "regret")["data"]
    assert (bars["x"], bars["error_x"]["arrayminus"]) == ([1, 0, -0.5], [0.01] * 3)


def test_a_page_of_studies_alone_draws_them(browser, explored, page):
    with opened(browser, explored.folder / "report.html") as shown:
        assert shown.locator(".chart:has(.main-svg)").count() == 4
        assert shown.locator("[data-chart=tornado] .ytick").all_text_contents() == [names.TRUCK, "wage"]
        assert (
            shown.locator("[data-chart=tornado] .bartext").first.text_content()
            == f"at 1,000,000: {MINUS}$0.500"
        )


def test_the_replication_is_a_section_and_its_variants_are_not_listed_as_plans(warehouse):
    for name in ("S1", "published_S1"):
        plans.commit(warehouse, name)
    share = {"claim": "share", "claim_text": "Pipeline share", "paper_value": 64.3, "unit": "%"}
    peak = {"claim": "peak", "claim_text": "Peak trucks", "paper_value": 2.0, "unit": "times"}
    published = {"variant": "published", "scenarios": "published_S1, published_S2"}
    defaults = {"variant": "defaults", "scenarios": "S1"}
    rows = [
        share | published | {"our_value": 0.0, "verdict": "not reproduced", "firm": True},
        share | defaults | {"our_value": 61.0, "verdict": "reproduced", "firm": False},
        peak | published | {"verdict": "undefined", "freshness": "stale"},
        peak | defaults | {"our_value": 2.5, "verdict": "reproduced", "fit_role": "fitted to"},
    ]
    save(
        warehouse,
        "replication",
        {"freshness": "current", "rule": "near", "reason": "Why.", "solve_ids": "-"},
        rows,
    )
    plans.publish(warehouse, S1="f1", published_S1="f1")

    page = report_of(warehouse)
    assert table(page, "replication") == [
        ["Pipeline share Reproduced if near", "64.3%", "0% not reproduced", "61% \N{DAGGER} reproduced"],
        [
            "Peak trucks Reproduced if near",
            "2.00 times",
            f"{DASH} undefined",
            "2.50 times reproduced fitted to",
        ],
    ]
    assert "0 of 2 reproduced Only" in figure(page, "published")
    assert "2 of 2 reproduced It was fitted to 1 of them." in figure(page, "defaults")
    assert cautions(page) == ["Out of date."]
    assert [option.text for option in page.find(".//select[@id='scenario']")] == ["S1: $2.000/kg"]

    named = report_of(warehouse, "published_S1")
    assert [option.text for option in named.find(".//select[@id='scenario']")] == ["published_S1: $2.000/kg"]
    assert table(named, "replication") == []
