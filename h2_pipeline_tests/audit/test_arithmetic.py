"""Plans worked out by hand, which the solver must find and the audit must accept."""

from dataclasses import replace

import pytest
from pytest import approx

from h2_pipeline.errors import InputError
from h2_pipeline.planning import Start, audit_plan, solve_problem
from h2_pipeline_tests.audit.examples import (
    CHEAP_PIPES,
    FAR,
    LOSSLESS,
    NEAR,
    NO_PIPES,
    NO_TRUCKS,
    buyer,
    example,
    line,
)
from h2_pipeline_tests.problems import case_problem

KM = 292.65  # from the plant to the station
SHIPPED_KG = 2e6 / (1 - 0.0465)
TRIPS = SHIPPED_KG / 3500
PIPE_ONLY = CHEAP_PIPES | NO_TRUCKS | LOSSLESS


def audited(problem):
    plan = solve_problem(problem)
    assert audit_plan(problem, plan) == []
    return plan


def by_year(plan, component, column="cost_usd"):
    return plan.costs.loc[plan.costs["component"] == component].sort_values("year")[column].tolist()


def close(expected):
    return approx(expected, rel=3e-5)  # the length is known to five figures


def test_the_worked_example():
    plan = audited(example(years=1))
    hours, litres = TRIPS * (2 * KM / 80 + 3), TRIPS * 2 * KM / 2.86
    costs = {
        "truck_capital": 2 * 173_709,
        "fuel": litres * 0.71,
        "labour": hours * 26,
        "conditioning": SHIPPED_KG * 1.62,
        "loss": (SHIPPED_KG - 2e6) * 2.3,
        "co2": litres * 2.7 * 0.19,
    }
    assert plan.flows["shipped_kg"].tolist() == [close(2_097_535)]
    assert plan.costs.query("cost_usd != 0").set_index("component")["cost_usd"].to_dict() == close(costs)
    assert (plan.total_cost_usd, plan.lcoh_usd_per_kg) == approx((4_280_497, 2.14025), rel=1e-6)


def test_a_truck_serves_its_lifetime_and_not_a_year_more():
    fleet = audited(example(NO_PIPES, {"trucks.liquid_truck.lifetime_years": 2}, years=5)).fleet
    assert fleet["bought"].tolist() == [2, 0, 2, 0, 2]
    assert fleet["retired"].tolist() == [0, 0, 2, 0, 2]


def test_an_existing_truck_serves_through_its_last_year():
    owned = {"trucks.liquid_truck.existing": [{"count": 2, "last_year": 2031}]}
    assert audited(example(NO_PIPES, owned)).fleet["bought"].tolist() == [0, 0, 2]


def test_a_pipeline_serves_its_lifetime_and_not_a_year_more():
    plan = audited(example(PIPE_ONLY, {"pipeline.lifetime_years": 2}, years=5))
    assert plan.pipelines[["start_year", "open_year", "last_year"]].to_numpy().tolist() == [
        [2030, 2031, 2032],
        [2032, 2033, 2034],
    ]


def test_an_existing_line_pays_maintenance_but_no_capital():
    old = {"pipeline.existing": [line("Plant", "Station", last_year=2031)]}
    plan = audited(example(CHEAP_PIPES, NO_PIPES, old))
    assert by_year(plan, "pipeline_maintenance") == close([10 * KM, 10 * KM, 0])
    assert by_year(plan, "pipeline_capital") == [0, 0, 0]


def test_capital_is_paid_at_the_start_at_that_years_price():
    keys = {"pipeline.construction_years": 2, "pipeline.capex_usd_per_km": {2030: 1000, 2034: 3000}}
    starts = (Start("Plant", "Station", "standard", 2031),)
    plan = audited(replace(example(PIPE_ONLY, keys, years=5), fixed_starts=starts))
    assert by_year(plan, "pipeline_capital", "present_value_usd") == close([0, 1500 * KM / 1.066, 0, 0, 0])
    assert by_year(plan, "pipeline_maintenance") == close([0, 0, 0, 10 * KM, 10 * KM])


@pytest.mark.parametrize(("rate", "charged"), [(0.25, (1 - 0.8**2) / (1 - 0.8**5)), (0, 2 / 5)])
def test_salvage_keeps_rate_and_lifetime_apart(rate, charged):
    keys = {"salvage": True, "discount_rate": rate, "pipeline.lifetime_years": 5}
    assert by_year(audited(example(PIPE_ONLY, keys)), "salvage") == close([-(1 - charged) * 1000 * KM, 0, 0])


def test_a_swapped_rate_and_lifetime_are_refused():
    with pytest.raises(InputError) as refusal:
        example({"discount_rate": 40, "pipeline.lifetime_years": 0.066})
    assert len(refusal.value.faults) == 2


def test_the_lcoh_is_the_same_in_tonnes_as_in_kg():
    """With every mass a thousand times larger, and every cost of equipment too, a kg costs the same."""
    truck = {"payload_kg": 3.5e6, "capex_usd": 173_709e3, "wage_usd_per_hour": 26e3, "km_per_litre": 2.86e-3}
    sites = {"supply": {"Plant": (30.0, -95.0, 3e9)}, "demand": {"Station": (*FAR, 2e9)}}
    plan = audited(example({"trucks.liquid_truck": truck}, years=1, **sites))
    assert plan.lcoh_usd_per_kg == approx(2.14025, rel=1e-6)


def test_a_time_out_is_not_called_optimal():
    plan = audited(case_problem("texas_trunk", {"solver.time_limit_s": 0.01}))
    assert plan.status == "time_limit"
    assert plan.lower_bound_usd_per_kg < 0.7185 < plan.lcoh_usd_per_kg  # the best plan known


def test_a_buyers_payments_count_but_its_kg_do_not():
    keys = {"pipeline.construction_years": 0} | buyer("Station", kg=5e5, usd_per_kg=0.4)
    plan = audited(example(PIPE_ONLY, keys, years=1))
    assert by_year(plan, "offtake") == close([-2e5])
    assert plan.lcoh_usd_per_kg == close((1010 * KM + 0.1 * 2.5e6 - 2e5) / 2e6)


def test_the_printed_fleet_equation_buys_fewer_trucks_for_the_same_labour():
    keys = {"printed_equations.fleet": True, "trucks.liquid_truck.hours_per_day": 12}
    plan = audited(example(keys, years=1))  # 4,226 hours in place of 6,182; a truck has 4,380
    assert plan.fleet["bought"].tolist() == [1]
    assert by_year(plan, "labour") == close([TRIPS * (2 * KM / 80 + 3) * 26])


def test_the_printed_co2_equation_charges_a_road_that_nobody_drives():
    demand = {"Station": (*FAR, 2e6), "Twin": (*FAR, 0)}
    flows = audited(example({"printed_equations.co2": True}, years=1, demand=demand)).flows
    assert flows["shipped_kg"].tolist() == close([SHIPPED_KG, 0])
    assert flows["co2_kg"].tolist() == close([2 * KM / 2.86 * 2.7] * 2)


def test_the_printed_denominator_is_shipped_and_not_discounted():
    demand = {"Station": (*FAR, 2e6), "Town": (*NEAR, 0)}
    plan = audited(example(NO_PIPES, {"printed_equations.denominator": True}, years=2, demand=demand))
    assert plan.lcoh_usd_per_kg == close(
        (347_418 + (4_280_497 - 347_418) * (1 + 1 / 1.066)) / (2 * SHIPPED_KG)
    )
