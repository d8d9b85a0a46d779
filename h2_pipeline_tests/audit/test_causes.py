from dataclasses import replace

import pytest

from h2_pipeline.planning import Start, solve_problem
from h2_pipeline_tests.audit.examples import (
    CHEAP_PIPES,
    FAR,
    NEAR,
    NO_PIPES,
    NO_TRUCKS,
    PLANT,
    buyer,
    example,
    hub,
    line,
    trunk,
)

YEARS = (2030, 2031, 2032)
TWO_SITES = {"Town": (*NEAR, 8e5), "Station": (*FAR, 2e6)}
TOWN_AND_HAMLET = {"Town": (*NEAR, 1e6), "Station": (*FAR, 1)}
CHAIN = trunk(["Plant", "Town"], ["Town", "Station"])
INSTANT = CHEAP_PIPES | {"pipeline.construction_years": 0}
NARROW = {"pipeline.base_flow_kg_per_year": 1.5e6, "pipeline.length_exponent": 0}
THROUGH_HUB = hub("Station")


def causes(*keys, site="Station", fixed_starts=None, **sites):
    """By year, at one site."""
    plan = solve_problem(replace(example(*keys, **sites), fixed_starts=fixed_starts))
    return plan.unmet[plan.unmet["site"] == site].set_index("year")["cause"].to_dict()


def always(cause):
    return dict.fromkeys(YEARS, cause)


def test_demand_that_is_met_needs_no_cause():
    assert causes() == {}


@pytest.mark.parametrize("network", [{}, INSTANT | THROUGH_HUB, trunk(["Plant", "Station"])])
def test_plants_at_capacity_are_no_supply(network):
    assert causes(network, supply={"Plant": (*PLANT, 1e6)}) == always("no supply")


def test_a_plant_that_has_not_opened_is_no_supply_even_before_a_pipe_could():
    supply = {"Plant": (*PLANT, {2030: 0, 2031: 3e6, 2032: 3e6})}
    assert causes(CHEAP_PIPES, THROUGH_HUB, supply=supply) == {2030: "no supply"}


def test_a_spare_plant_with_no_corridor_to_the_site_is_no_help():
    supply = {"Plant": (*PLANT, 1e6), "Other": (*PLANT, 9e6)}
    apart = trunk(["Plant", "Station"], ["Other", "Town"])
    assert causes(INSTANT, NO_TRUCKS, apart, supply=supply, demand=TWO_SITES) == always("no supply")


@pytest.mark.parametrize("network", [THROUGH_HUB, NO_TRUCKS, NO_TRUCKS | trunk(["Plant", "Station"])])
def test_no_route_is_open_during_the_lead_time(network):
    found = causes(CHEAP_PIPES, network, {"pipeline.construction_years": 2})
    assert found == {2030: "no route open yet", 2031: "no route open yet"}


@pytest.mark.parametrize("limit", ["max_starts_per_year", "max_under_construction"])
def test_no_route_is_open_while_the_build_limit_is_used_up(limit):
    found = causes(INSTANT, NO_TRUCKS, CHAIN, {f"pipeline.{limit}": 1}, demand=TWO_SITES)
    assert found == {2030: "no route open yet"}


def test_room_for_one_more_start_is_no_route_where_two_are_needed():
    demand = {"Town": (*NEAR, {2030: 0, 2031: 0, 2032: 1e6}), "Station": (*FAR, 1)}
    dear = {"pipeline.max_starts_per_year": 1, "pipeline.capex_usd_per_km": 1e5}
    found = causes(INSTANT, NO_TRUCKS, CHAIN, dear, demand=demand)
    assert (found[2030], found[2031]) == ("no route open yet", "cheaper left unserved")


def test_a_forbidden_line_is_no_route():
    banned = {"pipeline.forbidden": [["Station", "Plant"]]}
    assert causes(INSTANT, NO_TRUCKS, banned, demand=TWO_SITES) == always("no route open yet")


def test_a_size_kept_to_other_routes_opens_no_route_here():
    quick = {
        "pipeline.sizes": {
            "new": {"construction_years": 1},
            "reused": {"construction_years": 0, "routes": [["Plant", "Town"]]},
        }
    }
    assert causes(CHEAP_PIPES, NO_TRUCKS, quick, demand=TWO_SITES) == {2030: "no route open yet"}


def test_a_fixed_schedule_leaves_no_other_route():
    starts = (Start("Plant", "Station", "standard", 2031),)
    assert causes(INSTANT, NO_TRUCKS, fixed_starts=starts) == {2030: "no route open yet"}


def test_a_pipe_that_was_not_worth_building_is_cheaper_left_unserved():
    found = causes(CHEAP_PIPES, NO_TRUCKS, demand=TOWN_AND_HAMLET)
    assert found == always("cheaper left unserved") | {2030: "no route open yet"}


@pytest.mark.parametrize("network", [NO_TRUCKS, THROUGH_HUB])
def test_a_pipe_at_capacity_is_pipe_full(network):
    assert causes(INSTANT, NARROW, network) == always("pipe full")


def test_a_full_pipe_further_up_the_trunk_is_pipe_full():
    assert causes(INSTANT, NARROW, NO_TRUCKS, CHAIN, demand=TWO_SITES) == always("pipe full")


def test_an_existing_line_is_full_and_then_gone():
    old = {"pipeline.existing": [line("Station", "Plant", last_year=2031)]}
    assert causes(NARROW, NO_TRUCKS, NO_PIPES, old) == always("pipe full") | {2032: "no route open yet"}


@pytest.mark.parametrize("ceiling", [1e5, {"Station": 1e5}, {"Station": 0}])
def test_trucks_at_the_ceiling_are_co2_ceiling(ceiling):
    supply = {"Plant": (*PLANT, 4e6)}
    found = causes(NO_PIPES, {"co2_ceiling_kg_per_site": ceiling}, supply=supply, demand=TWO_SITES)
    assert found == always("CO2 ceiling")


def test_an_emitting_pipe_that_a_ceiling_of_zero_kept_from_being_built_is_co2_ceiling():
    keys = {"co2_ceiling_kg_per_site": {"Station": 0}, "pipeline.co2_kg_per_kg": 0.1}
    assert causes(INSTANT, NO_TRUCKS, keys, demand=TWO_SITES) == always("CO2 ceiling")


def test_a_fleet_capped_by_the_printed_equation_is_co2_ceiling():
    keys = {"printed_equations.co2": True, "co2_ceiling_kg_per_site": 400}  # a truck counts for 276 kg
    assert causes(NO_PIPES, keys) == always("CO2 ceiling")


def test_a_ceiling_with_room_is_not_blamed():
    keys = {"penalties.imbalance_usd_per_kg": 0, "co2_ceiling_kg_per_site": 1e9}
    assert causes(NO_PIPES, keys) == always("cheaper left unserved")  # a second truck would stand part idle


def test_supply_that_goes_to_a_buyer_is_not_lacking():
    keys = buyer("Station", kg=5e5, usd_per_kg=100) | {"penalties.imbalance_usd_per_kg": 60}
    assert causes(NO_PIPES, keys, supply={"Plant": (*PLANT, 2.2e6)}) == always("cheaper left unserved")
