"""The measures and the rule, on plans that are written out here."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

from h2_pipeline.planning import Plan
from h2_pipeline.study.replication import measures
from h2_pipeline.study.replication.claims import CLAIMS
from h2_pipeline.study.replication.results import Result
from h2_pipeline.study.replication.verdicts import answer
from h2_pipeline_tests.problems import case_problem

CLAIM = {claim.name: claim for claim in CLAIMS}
SITES = [f"Town {number}" for number in range(20)]


@cache
def problem(last_year):
    """One plant and twenty towns, so twenty routes."""
    return case_problem(
        "one_route",
        {"first_year": 2025, "last_year": last_year, "discount_rate": 0.1, "solver.gap": 0.001},
        supply={"Plant": (29, -95, 1e9)},
        demand={site: (30 + number / 10, -96, 100) for number, site in enumerate(SITES)},
    )


def result(name="A", *, legs=(), lines=(), bought=(), last_year=2050, **figures):
    """`legs`: year, origin, destination, mode, kg shipped, kg lost. `lines`: first and last year."""
    flows = pd.DataFrame(legs, columns=["year", "origin", "destination", "mode", "shipped_kg", "lost_kg"])
    to_towns = flows[flows["destination"].isin(SITES)].rename(columns={"destination": "site"})
    arrivals = to_towns.assign(delivered_kg=to_towns["shipped_kg"] - to_towns["lost_kg"])
    fleet = pd.DataFrame(bought, columns=["year", "mode", "bought"])
    pipelines = [("Plant", site, *years) for site, years in zip(SITES, lines, strict=False)]
    plan = Plan(
        *("optimal", 2.0, 2.0, 0.0, 1e6, 0.0, 0.0, 0.0),
        flows=flows,
        pipelines=pd.DataFrame(pipelines, columns=["origin", "destination", "open_year", "last_year"]),
        fleet=fleet,
        costs=fleet.assign(component="truck_capital", cost_usd=fleet["bought"] * 100_000),
        balances=arrivals.groupby(["year", "site"], as_index=False)["delivered_kg"].sum(),
        **dict.fromkeys(["sites", "offtake", "unmet"]),
    )
    return Result(name, problem(last_year), replace(plan, **figures))


def with_lines(name, count):
    return result(name, lines=[(2030, 2069)] * count)


def test_a_share_is_of_what_arrives_in_the_period_by_its_last_leg():
    legs = [
        (2025, "Plant", "Town 0", "tanker", 110, 10),
        (2030, "Plant", "Town 0", "pipeline", 320, 20),
        (2030, "Plant", "Hub", "pipeline", 100, 0),
        (2030, "Hub", "Town 1", "tanker", 100, 0),
        (2031, "Plant", "Town 0", "pipeline", 9000, 0),
    ]
    found = answer(CLAIM["S3_share_early"], [result(legs=legs, lines=[(2030, 2069)])])
    assert found.our_value == pytest.approx(100 * 300 / 500)
    assert found.verdict == "reproduced"  # 4.3 points from 64.3
    assert "1 of 20 routes in 2030" in found.reason
    assert "40.0% goes by tanker" in found.reason


@pytest.mark.parametrize(
    ("lines", "reason"), [([], "builds no pipeline"), ([(2033, 2072)], "opens only in 2033")]
)
def test_a_share_of_zero_is_a_figure_with_its_cause(lines, reason):
    trucked = result(legs=[(2026, "Plant", "Town 0", "tanker", 5, 0)], lines=lines)
    found = answer(CLAIM["S2_share_early"], [trucked])
    assert (found.our_value, found.verdict) == (0, "not reproduced")
    assert reason in found.reason


def test_the_saving_is_a_share_of_the_dearer_plan_and_its_range_is_proven():
    cheap = result(lcoh_usd_per_kg=3.0, lower_bound_usd_per_kg=2.8)
    dear = result("B", lcoh_usd_per_kg=4.0, lower_bound_usd_per_kg=3.75)
    found = answer(CLAIM["S3_lcoh_below_S2"], [cheap, dear])
    assert (found.our_value, found.verdict) == (25, "reproduced")
    assert "20.0% to 30.0%" in found.firmness  # 1 - 3/3.75 and 1 - 2.8/4
    assert found.firm is False  # 30 is over 5 points from 23


def test_coverage_counts_the_lines_in_service_in_the_last_year():
    lines = [(None, 2050), (2050, 2089), (2026, 2049)]  # existing, just opened, just retired
    assert result(lines=lines).routes_covered(2050) == 2
    assert result(lines=lines).first_opening == 2025


def test_coverage_is_compared_in_percent_and_one_line_can_turn_the_verdict():
    found = answer(CLAIM["S3_coverage_above_S1"], [with_lines("A", 14), with_lines("B", 11)])
    assert found.our_value == pytest.approx(300 / 11)
    assert (found.verdict, found.firm) == ("reproduced", False)
    assert "16.7% to 40.0%" in found.firmness  # 14/12 and 14/10


@pytest.mark.parametrize(
    ("left", "cut", "verdict", "firm"),
    [
        (10, 0, "not reproduced", True),
        (4, 60, "not reproduced", False),
        (3, 70, "reproduced", False),
        (0, 100, "reproduced", True),
    ],
)
def test_a_cut_must_be_over_sixty_percent(left, cut, verdict, firm):
    found = answer(CLAIM["S4_coverage_below_S1"], [with_lines("A", left), with_lines("B", 10)])
    assert (found.our_value, found.verdict, found.firm) == (pytest.approx(cut), verdict, firm)


def test_a_miss_on_both_sides_of_the_band_is_not_firm():
    found = answer(CLAIM["S3_coverage_above_S1"], [with_lines("A", 2), with_lines("B", 2)])
    assert (found.our_value, found.firm) == (0, False)  # -50% to 100% holds 27%


def test_a_peak_is_of_all_truck_types_in_one_year():
    hubs = result(bought=[(2026, "a", 20), (2026, "b", 10), (2027, "a", 25)], total_cost_usd=2e8)
    direct = result("B", bought=[(2025, "a", 12), (2040, "a", 11)], total_cost_usd=1.5e8)
    found = answer(CLAIM["S5_truck_peak_over_S1"], [hubs, direct])
    assert (found.our_value, found.verdict, found.firm) == (2.5, "reproduced", True)
    assert found.reason == "A peaks at 30 trucks in 2026, and B peaks at 12 trucks in 2025."
    # 0.1% pays for $200,000 / ($100,000 / 1.1) = 2 trucks, and for $150,000 / $100,000 = 1.
    spread = measures.truck_peak_ratio(hubs, direct).spread
    assert (spread.low, spread.high) == (28 / 13, 32 / 11)


@pytest.mark.parametrize(
    ("claim", "results", "reason"),
    [
        ("S3_coverage_above_S1", lambda: [with_lines("A", 3), result("B")], "B builds no pipeline"),
        ("S4_coverage_below_S1", lambda: [result(), result("B")], "B builds no pipeline"),
        (
            "S4_coverage_below_S1",
            lambda: [result(), result("B", lines=[(2026, 2030)])],
            "B has a pipeline on 0",
        ),
        ("S5_truck_peak_over_S1", lambda: [result(bought=[(2025, "a", 1)]), result("B")], "B buys no truck"),
        ("S3_lcoh_below_S2", lambda: [result(), result("B", lcoh_usd_per_kg=-1.0)], "not above zero"),
        ("S3_share_late", lambda: [result(last_year=2048)], "does not span 2046-2050"),
        ("S1_share_2050", lambda: [result()], "delivers nothing in 2050"),
    ],
)
def test_what_has_no_value_is_called_undefined(claim, results, reason):
    found = answer(CLAIM[claim], results())
    assert (found.our_value, found.verdict) == (None, "undefined")
    assert reason in found.reason


def test_a_plan_that_met_its_time_limit_is_never_firm():
    hurried = result(status="time_limit", gap=0.2)
    found = answer(CLAIM["S4_coverage_below_S1"], [hurried, with_lines("B", 10)])
    assert (found.verdict, found.firm) == ("reproduced", False)
    assert "A stopped at its time limit with a gap of 20.00%" in found.firmness


@pytest.mark.parametrize(
    ("claim", "holds", "fails"),
    [
        ("S3_share_early", [59.3, 69.3], [59.2, 69.4]),
        ("S3_share_late", [89.8, 99.8], [89.7, 99.9]),
        ("S2_share_early", [3.4, 13.4], [3.3, 13.5]),
        ("S2_share_late", [54, 64], [53.9, 64.1]),
        ("S3_lcoh_below_S2", [18, 28], [17.9, 28.1, -23]),
        ("S1_share_2050", [95, 100], [94.9]),
        ("S3_coverage_above_S1", [22, 32], [21.9, 32.1]),
        ("S4_coverage_below_S1", [60.1, 100], [60]),
        ("S5_truck_peak_over_S1", [2.01, 50], [2]),
    ],
)
def test_the_rule_at_its_edges(claim, holds, fails):
    assert all(map(CLAIM[claim].holds, holds))
    assert not any(map(CLAIM[claim].holds, fails))
