"""Shortages that plants, terminals and the CO2 cap cause."""

from dataclasses import replace

import pytest

from h2_pipeline.planning import FacilityStart, audit_plan, solve_problem
from h2_pipeline.planning.causes import explain_shortage
from h2_pipeline_tests.audit import chain
from h2_pipeline_tests.audit.examples import NO_PIPES, PLANT, example

UNIT = {"capacity_kg": 1.2e6, "capex_usd": 1e5, "maintenance_usd_per_year": 0, "lifetime_years": 10}
SCARCE = {"Plant": (*PLANT, 1e6)}
DEAR = {"capex_usd": 1e9}
DIRTY = {"supply.production_co2_kg_per_kg": 10, "co2_cap_kg": 1e7}


def plant(lead=0, **keys):
    return {"plants.smr": UNIT | {"sites": ["Station"], "construction_years": lead} | keys}


def terminal(lead=0, **keys):
    return {"trucks.liquid_truck.terminal": UNIT | {"construction_years": lead} | keys}


def causes(*keys, fixed=None, **sites):
    """At the station, in 2030, 2031 and 2032."""
    problem = example(NO_PIPES, *keys, **sites)
    if fixed is not None:
        problem = replace(problem, fixed_starts=(), fixed_facilities=fixed)
    plan = solve_problem(problem)
    assert audit_plan(problem, plan) == []
    found = plan.unmet[plan.unmet["site"] == "Station"].set_index("year")["cause"]
    return [found.get(year) for year in (2030, 2031, 2032)]


def test_no_plant_is_open_during_its_lead_time():
    assert causes(plant(lead=2), supply=SCARCE) == ["no plant open yet"] * 2 + [None]


def test_a_plant_that_could_have_opened_was_not_built():
    assert causes(plant(lead=1, **DEAR), supply=SCARCE) == ["no plant open yet"] + ["plant not built"] * 2


def test_a_fixed_schedule_waits_for_its_plant_and_then_has_no_more():
    units = (FacilityStart("plant", "smr", "Station", "standard", 1, 2031),)
    found = causes(plant(capacity_kg=5e5), supply=SCARCE, fixed=units)
    assert found == ["no plant open yet", "no supply", "no supply"]


def test_an_idle_plant_that_costs_more_than_a_shortage_is_not_lacking():
    owned = plant(usd_per_kg=100, existing=[{"site": "Station", "last_year": 2031}])
    assert causes(owned, supply=SCARCE) == ["cheaper left unserved"] * 2 + ["plant not built"]


def test_no_terminal_is_open_during_its_lead_time():
    assert causes(terminal(lead=1)) == ["no terminal open yet", None, None]


def test_a_terminal_is_full_and_then_not_replaced():
    owned = terminal(existing=[{"site": "Plant", "last_year": 2031}], **DEAR)
    assert causes(owned) == ["terminal full"] * 2 + ["terminal not built"]


@pytest.mark.parametrize(
    "keys",
    [
        DIRTY,
        {"co2_cap_kg": 1e5},  # the trucks' diesel
        terminal(co2_kg_per_kg=10) | {"co2_cap_kg": 1e7, "trucks.liquid_truck.co2_kg_per_litre": 0},
    ],
)
def test_what_would_emit_beyond_the_cap_is_co2_cap(keys):
    assert causes(keys) == ["CO2 cap"] * 3


def test_a_cap_with_room_is_not_blamed():
    assert causes(DIRTY, {"co2_cap_kg": 1e9}, supply=SCARCE) == ["no supply"] * 3


@pytest.mark.parametrize(("ceiling", "cause"), [(25_000, "CO2 ceiling"), (30_000, "cheaper left unserved")])
def test_a_terminals_co2_does_not_use_up_a_ceiling(ceiling, cause):
    """The town's trucks burn diesel for 25 t of CO2, and their terminal emits 125 t. Its pipe is full."""
    plan, problem = chain.plan(), chain.problem({"co2_ceiling_kg_per_site": {"Town": ceiling}})
    problem = replace(problem, network=replace(problem.network, capacity_kg=problem.network.capacity_kg * 2))
    tables = {name: getattr(plan, name) for name in ("flows", "fleet", "balances", "offtake", "production")}
    narrow = plan.pipelines.assign(capacity_kg_per_year=[1e6, 175e3])
    unmet = explain_shortage(problem, pipelines=narrow, facilities=plan.facilities, **tables)
    assert list(unmet["cause"]) == [cause]
