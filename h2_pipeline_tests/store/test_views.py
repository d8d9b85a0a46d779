"""The views, against arithmetic on the written-out plan and against real solves."""

import pytest
from pytest import approx

from h2_pipeline.planning import solve_problem
from h2_pipeline.store import Provenance, Warehouse
from h2_pipeline_tests.problems import case_problem
from h2_pipeline_tests.store.plans import ASSUMPTIONS, commit, frame, plan, problem, publish, query

SOLVED = {
    "hubs": ("hubs", {}),
    "trunk": ("trunk", {}),
    "printed": ("trucks_only", {"printed_equations.denominator": True}),
}
HORIZONS = {
    (2025, 2050): ["2025-2030", "2031-2035", "2036-2040", "2041-2045", "2046-2050"],
    (2029, 2037): ["2029-2030", "2031-2035", "2036-2037"],
    (2030, 2030): ["2030"],
}


@pytest.fixture(scope="module")
def several(tmp_path_factory):
    warehouse = Warehouse(tmp_path_factory.mktemp("views"))
    for name, (case, overrides) in SOLVED.items():
        posed = case_problem(case, {"solver.gap": 0.2} | overrides)
        warehouse.commit(posed, solve_problem(posed), Provenance(name, "", "f", {}, None, 1.0), ASSUMPTIONS)
    for first, last in HORIZONS:
        commit(warehouse, f"{first}", of=problem({"first_year": first, "last_year": last}))
    # North takes 300 kg by pipeline and 100 by truck, keeps half, and sends the rest on by truck.
    legs = [
        (2031, "Plant", "North", "pipeline", 100.0, 300.0, 0.0, 0.0),
        (2031, "Plant", "North", "liquid_truck", 100.0, 100.0, 0.0, 0.0),
        (2031, "North", "South", "liquid_truck", 10.0, 200.0, 0.0, 0.0),
    ]
    kept = [(2031, site, 200.0, 200.0, 0.0, 0.0) for site in ("North", "South")]
    commit(warehouse, "relay", flows=frame("flows", legs), balances=frame("balances", kept))
    free = plan().costs.assign(present_value_usd=[6000.0, -6000.0] + [0.0] * 7)
    commit(warehouse, "free", costs=free, total_cost_usd=0.0, lcoh_usd_per_kg=0.0)
    publish(warehouse)
    return warehouse


def test_a_kg_through_a_hub_counts_once_by_its_last_leg(one_solve):
    rows = query(
        one_solve, "SELECT year, delivered_kg, share FROM mode_share_by_year WHERE mode = 'pipeline'"
    )
    assert rows == [(2030, 0, None), (2031, 0, 0), *[(year, 900, 0.9) for year in range(2032, 2037)]]


def test_a_site_that_passes_hydrogen_on_keeps_the_mix_that_reached_it(several):
    shares = "SELECT delivered_kg, kg_km FROM mode_share_by_year WHERE scenario = 'relay' AND year = 2031"
    assert query(several, shares) == [(50 + 200, 100 * 100 + 200 * 10), (150, 300 * 100)]


def test_a_periods_share_is_of_its_kg_not_a_mean_of_its_years(one_solve):
    rows = query(
        one_solve, "SELECT period, share, kg_km_share FROM mode_share_by_period WHERE mode = 'pipeline'"
    )
    piped, trucked = 5 * 1030 * 200 + 4 * 910 * 50, 910 * 50 + 5 * 110 * 60
    assert rows[0] == ("2030-2035", approx(4 * 900 / 5000), approx(piped / (piped + trucked)))


@pytest.mark.parametrize(("horizon", "periods"), HORIZONS.items())
def test_periods_are_the_papers_on_any_horizon(several, horizon, periods):
    listed = "SELECT period FROM mode_share_by_period WHERE scenario = ? AND mode = 'pipeline'"
    assert [row[0] for row in query(several, listed, str(horizon[0]))] == periods


def test_coverage_counts_a_route_once_and_only_while_a_line_serves(one_solve):
    rows = query(one_solve, "SELECT pipelines_in_service, length_km, coverage FROM pipeline_coverage")
    assert rows == [(1, 50, 1 / 3), (2, 250, 2 / 3), *[(3, 300, 2 / 3)] * 2, *[(2, 250, 2 / 3)] * 3]


def test_trucks_bought_keeps_a_running_total(one_solve):
    assert query(one_solve, "SELECT list(bought_to_date) FROM trucks_bought") == [([0, 2, 2, 2, 2, 3, 3],)]


def test_cost_per_kg_sets_penalties_apart(one_solve):
    totals = "SELECT is_penalty, sum(usd_per_kg) FROM cost_per_kg GROUP BY ALL ORDER BY ALL"
    assert query(one_solve, totals) == [(False, approx(9600 / 6000)), (True, approx(2400 / 6000))]


def test_money_paid_is_apart_from_credits_and_penalties(one_solve):
    totals = "SELECT cost_group, round(sum(usd_per_kg), 9) FROM cost_per_kg GROUP BY 1"
    assert dict(query(one_solve, totals)) == {"paid": 12_600 / 6000, "credit": -0.5, "penalty": 0.4}


def test_cost_per_kg_holds_where_credits_cancel_the_costs(several):
    capital = "SELECT usd_per_kg FROM cost_per_kg WHERE scenario = 'free' AND component = 'pipeline_capital'"
    assert query(several, capital) == [(6000 / 6000,)]


@pytest.mark.parametrize("scenario", SOLVED)
def test_the_parts_of_a_real_solve_add_up_to_its_summary(several, scenario):
    sums = """
        SELECT (SELECT sum(usd_per_kg) FROM cost_per_kg WHERE scenario = $1) / lcoh_usd_per_kg,
            (SELECT sum(delivered_kg) FROM mode_share_by_period WHERE scenario = $1) / delivered_kg
        FROM summary WHERE scenario = $1
    """
    assert query(several, sums, scenario) == [(approx(1), approx(1))]
