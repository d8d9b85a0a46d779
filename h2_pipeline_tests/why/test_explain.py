"""`line_values` and `binding_limits`, against arithmetic."""

import pytest
from pytest import approx

from h2_pipeline.allocation import allocated
from h2_pipeline.planning import solve_problem
from h2_pipeline.study.why.asking import run_explain
from h2_pipeline.study.why.limits import binding_limits
from h2_pipeline_tests.problems import case_problem
from h2_pipeline_tests.why.studies import FREE, KM, PLANT, solved, truck

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # that the amounts look small
LINE = 10 * KM  # $ for each degree
KEYS = {"pipeline.capex_usd_per_km": 10}
VAN = {"trucks.van": truck(conditioning_usd_per_kg=5)}


def test_a_line_is_worth_the_trucking_that_it_saves_and_is_never_solved_twice(tmp_path):
    asked = solved(
        tmp_path, KEYS | VAN, {"A": (0, 1, {2030: 1000, 2031: 1000}), "B": (0, -2, {2030: 0, 2031: 900})}
    )
    answered = run_explain(*asked)
    a, b = answered.rows.itertuples()
    assert (a.destination, a.start_year, b.destination, b.start_year) == ("A", 2030, "B", 2031)
    assert (a.cost_without_usd, a.cost_a_year_later_usd) == approx((5 * 1800 - LINE, 5000 - 0.2 * LINE))
    assert (a.without_proven, a.a_year_later_proven) == (True, True)
    assert (a.without_at_least_usd, a.a_year_later_at_least_usd) == approx(
        (5 * 1800 - LINE, 5000 - 0.2 * LINE), rel=1e-4
    )
    assert b.cost_without_usd == approx(0.8 * (4500 - 2 * LINE))
    assert b.a_year_later_remark == "it would open after 2031"
    assert answered.solved_now == run_explain(*asked).solved_now == 3  # the batch counts on


def test_lost_deliveries_count_at_the_plans_own_price(tmp_path):
    keys = KEYS | {"last_year": 2030, "pipeline.required": [{"from": "Plant", "to": "A"}]}
    a, b = run_explain(*solved(tmp_path, keys, {"A": (0, 1, 1000), "B": (0, -2, 500)})).rows.itertuples()
    assert a.without_remark == "the scenario requires it"
    price = 3 * LINE / 1500
    assert (b.cost_without_usd, b.without_unmet_kg) == approx((30 * 500 - 2 * LINE + price * 500, 500))


def test_a_line_that_another_can_replace_at_no_cost_is_unproven(tmp_path):
    supply = PLANT | {"Twin": (0, 2, 1e6)}
    (line,) = run_explain(*solved(tmp_path, KEYS, {"A": (0, 1, 1000)}, supply)).rows.itertuples()
    assert (line.cost_without_usd, line.without_proven) == (approx(0, abs=1e-3), False)
    # It must still be built, beside the twin's line that serves the first year.
    assert line.cost_a_year_later_usd == approx(0.8 * LINE)


def test_a_line_and_its_replacement_are_valued_apart(tmp_path):
    keys = KEYS | VAN | {"last_year": 2033, "discount_rate": 0, "pipeline.lifetime_years": 2}
    demand = {"A": (0, 1, {2030: 1000, 2031: 2000, 2032: 3000, 2033: 100})}
    first, second = run_explain(*solved(tmp_path, keys, demand)).rows.itertuples()
    assert (first.start_year, second.start_year) == (2030, 2032)
    assert (first.cost_without_usd, second.cost_without_usd) == approx((5 * 3000 - LINE, 5 * 3100 - LINE))
    assert first.cost_a_year_later_usd == approx(5 * 1100 - LINE)  # the last year then needs no line
    assert second.cost_a_year_later_usd == approx(5 * 3000)


def test_the_only_way_to_a_site_has_no_cost_without_it(tmp_path):
    answered = run_explain(*solved(tmp_path, KEYS | {"last_year": 2030}, {"A": (0, 1, 1000)}))
    assert answered.rows["cost_without_usd"].isna().all()
    assert (answered.rows["without_remark"][0][:7], answered.breakdowns) == ("no plan", 0)


@pytest.mark.parametrize(
    ("keys", "reached"),
    [
        ({}, []),
        ({"pipeline.max_starts_per_year": 2}, [("max_starts_per_year", "", 2030)]),
        ({"pipeline.max_under_construction": 1}, [("max_under_construction", "", y) for y in (2030, 2031)]),
        ({"pipeline.loss_per_1000km": 0.5}, [("supply", "Plant", 2031)]),
        ({"co2_cap_kg": 2500}, [("co2_cap_kg", "", 2031)]),
        ({"co2_ceiling_kg_per_site": 1500}, [("co2_ceiling_kg_per_site", "A", 2031)]),
        ({"pipeline.base_flow_kg_per_year": 1500}, [("pipeline_capacity", "Plant \N{EN DASH} A", 2031)]),
    ],
    ids=str,
)
def test_a_limit_is_named_in_the_years_in_which_it_is_reached(keys, reached):
    keys = FREE | KEYS | {"pipeline.co2_kg_per_kg": 1, "pipeline.length_exponent": 0} | keys
    demand = {"A": (0, 1, {2030: 1000, 2031: 2000}), "B": (0, -1, 1000)}
    problem = case_problem("one_route", keys, supply={"Plant": (0, 0, 3100)}, demand=demand)
    found = binding_limits(problem, allocated(problem, solve_problem(problem))).fillna("")
    assert list(found[["kind", "place", "year"]].itertuples(index=False, name=None)) == reached
