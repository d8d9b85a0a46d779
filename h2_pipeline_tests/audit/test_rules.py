"""A good plan is spoilt once for each rule, and that very rule must catch it."""

import ast
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from h2_pipeline.planning import COST_COMPONENTS, FacilityStart, Start, audit, solve_problem
from h2_pipeline.planning.audit import RULES, audit_plan
from h2_pipeline_tests.audit import chain
from h2_pipeline_tests.audit.examples import CHEAP_PIPES, FAR, NEAR, buyer, example, hub, line, trunk

DEMAND = {"Town": (*NEAR, 4e5), "City": (*FAR, 2e6)}
# Nothing reaches the hub in 2030. From 2031 the city has a pipe, the town a truck and the mill its fill.
HUBS = (
    CHEAP_PIPES
    | hub("Town", "City")
    | buyer("Hub", kg=1e5, usd_per_kg=1.0)
    | {"salvage": True, "pipeline.forbidden": [["Hub", "Town"]], "trucks.liquid_truck.lifetime_years": 2}
    | {"pipeline.construction_years": 1, "pipeline.co2_kg_per_kg": 0.1, "last_year": 2033}
)
# An existing line carries the city's hydrogen on from the town, against the order of their names.
TRUNK = (
    CHEAP_PIPES
    | trunk(["Plant", "Town"], ["Town", "City"])
    | {"pipeline.construction_years": 0, "pipeline.existing": [line("City", "Town", last_year=2040)]}
)
PRINTED = {"printed_equations": {"fleet": True, "co2": True, "denominator": True}, "last_year": 2030}
BASES = {"hubs": HUBS, "trunk": TRUNK, "direct": {"last_year": 2030}, "printed": PRINTED, "chain": None}


def problem_of(base, keys=None):
    if base == "chain":
        return chain.problem(keys)
    idle = {"Village": (*NEAR, 0)} if base == "printed" else {}
    return example(BASES[base], keys or {}, demand=DEMAND | idle)


@cache
def solved(base):
    problem = problem_of(base)
    return problem, chain.plan() if base == "chain" else solve_problem(problem)


def table(name, change):
    return lambda problem, plan: (problem, replace(plan, **{name: change(getattr(plan, name).copy())}))


def cell(name, where, column, value):
    """Set one cell, to a value or to a function of the old one."""

    def change(frame):
        row = frame.query(where).index[0]
        new = value(frame.at[row, column]) if callable(value) else value
        if isinstance(new, float):
            frame[column] = frame[column].astype(float)
        frame.at[row, column] = new
        return frame

    return table(name, change)


def without(name, where):
    return table(name, lambda frame: frame.drop(frame.query(where).index[0]))


def twice(name, where, **changes):
    return table(name, lambda f: pd.concat([f, f.query(where)[:1].assign(**changes)], ignore_index=True))


def figure(name, change):
    return lambda problem, plan: (problem, replace(plan, **{name: change(getattr(plan, name))}))


def settings(keys, base="hubs"):
    """Hold the plan to another scenario than the one that it was made for."""
    return lambda _, plan: (problem_of(base, keys), plan)


def network(name, change):
    def spoil(problem, plan):
        changed = replace(problem.network, **{name: change(getattr(problem.network, name))})
        return replace(problem, network=changed), plan

    return spoil


def fixed(*starts, facilities=()):
    return lambda problem, plan: (replace(problem, fixed_starts=starts, fixed_facilities=facilities), plan)


def nudged(value):
    return value * 1.0001


def unproven(problem, plan):
    return problem, replace(plan, gap=0.01, lower_bound_usd_per_kg=0.99 * plan.lcoh_usd_per_kg)


def filled_from_both_ends(problem, plan):
    """Neither direction alone is too much."""
    capacity_kg = plan.pipelines.query("existing")["capacity_kg_per_year"].item()
    return twice("flows", MAIN, origin="City", destination="Town", shipped_kg=capacity_kg)(problem, plan)


def all_short(problem, plan):
    balances = plan.balances.assign(shortage_kg=plan.balances["demand_kg"], delivered_kg=0.0)
    return problem, replace(plan, balances=balances)


FEEDER, TRUCK, MAIN = "origin == 'Plant'", "mode == 'liquid_truck'", "destination == 'City'"
LATE, LATE_CITY = "year == 2032", "year == 2032 and site == 'City'"
BUILT = Start("Plant", "Hub", "standard", 2030), Start("City", "Hub", "standard", 2030)
RETIRING, RENEWED = line("City", "Town", last_year=2030), line("City", "Town")
ROWS = {"flows": LATE, "pipelines": FEEDER, "fleet": LATE, "costs": LATE, "balances": LATE, "offtake": LATE}
ROWS |= {"sites": "site == 'Hub'", "unmet": "year == 2030"}
PLANTS, MADE, TERMINAL = "kind == 'plant'", "source == 'reformer'", "trucks.liquid_truck.terminal"
UNITS = (
    FacilityStart("plant", "reformer", "City", "small", 2, 2030),
    FacilityStart("terminal", "liquid_truck", "City", "standard", 1, 2031),
)

SPOILT = {
    "hubs": [
        ("columns", table("flows", lambda flows: flows.drop(columns="co2_kg"))),
        ("columns", table("fleet", lambda fleet: fleet.astype({"bought": str}))),
        ("missing_values", cell("flows", TRUCK, "shipped_kg", np.nan)),
        ("missing_values", cell("costs", LATE, "cost_usd", np.inf)),
        ("missing_values", cell("pipelines", FEEDER, "start_year", pd.NA)),
        ("missing_values", cell("unmet", "year == 2030", "cause", None)),
        ("missing_values", figure("lcoh_usd_per_kg", lambda _: np.nan)),
        ("negative_amounts", cell("balances", LATE, "surplus_kg", -1.0)),
        ("negative_amounts", cell("fleet", LATE, "bought", -1)),
        ("unknown_names", cell("flows", TRUCK, "destination", "Atlantis")),
        ("unknown_names", cell("flows", TRUCK, "mode", "barge")),
        ("unknown_names", cell("flows", TRUCK, "year", 2034)),
        ("unknown_names", cell("pipelines", FEEDER, "size", "huge")),
        ("unknown_names", cell("balances", LATE, "site", "Plant")),
        *(("duplicate_rows", twice(name, where)) for name, where in ROWS.items()),
        *(("missing_rows", without(n, ROWS[n])) for n in ("fleet", "costs", "balances", "offtake", "sites")),
        ("sites", cell("sites", "site == 'Town'", "latitude", nudged)),
        ("sites", cell("sites", "site == 'Town'", "hub", "Plant")),
        ("sites", cell("sites", "site == 'Hub'", "role", "demand")),
        ("candidate_routes", network("truck_routes", lambda routes: routes[routes["destination"] != "City"])),
        ("candidate_routes", network("pipe_routes", lambda routes: routes.assign(two_way=True))),
        ("candidate_routes", network("pipe_routes", lambda r: r.assign(length_km=r["length_km"] / 1.609))),
        ("allowed_routes", cell("flows", TRUCK, "origin", "Plant")),
        ("allowed_routes", twice("flows", FEEDER, mode="liquid_truck")),
        ("allowed_routes", twice("flows", MAIN, origin="City", destination="Hub")),
        ("allowed_routes", cell("pipelines", FEEDER, "destination", "Town")),
        ("route_lengths", cell("flows", TRUCK, "distance_km", nudged)),
        ("route_lengths", cell("pipelines", FEEDER, "length_km", nudged)),
        ("pipeline_dates", cell("pipelines", FEEDER, "open_year", 2030)),
        ("pipeline_dates", cell("pipelines", FEEDER, "last_year", lambda year: year + 1)),
        ("pipeline_dates", twice("pipelines", FEEDER, start_year=2033, open_year=2034, last_year=2073)),
        ("pipeline_dates", twice("pipelines", FEEDER, start_year=2029, open_year=2030, last_year=2069)),
        ("pipeline_rating", cell("pipelines", FEEDER, "capacity_kg_per_year", nudged)),
        ("one_per_size", twice("pipelines", FEEDER, start_year=2032, open_year=2033, last_year=2072)),
        ("size_routes", settings({"pipeline.sizes.standard.routes": [["Hub", "Plant"]]})),
        ("existing_lines", settings({"pipeline.existing": [line("Hub", "Town", last_year=2030)]})),
        ("start_limit", settings({"pipeline.max_starts_per_year": 1})),
        ("construction_limit", settings({"pipeline.max_under_construction": 1})),
        ("required_lines", settings({"pipeline.forbidden": [], "pipeline.required": [line("Hub", "Town")]})),
        ("forbidden_lines", settings({"pipeline.forbidden": [["City", "Hub"]]})),
        ("fixed_starts", fixed(BUILT[0])),
        ("fixed_starts", fixed(*BUILT, Start("Hub", "Town", "standard", 2031))),
        ("pipeline_capacity", settings({"pipeline.base_flow_kg_per_year": 1e6})),
        ("pipeline_capacity", settings({"pipeline.lifetime_years": 2})),
        ("pipeline_capacity", twice("flows", FEEDER, year=2030)),
        ("whole_trucks", cell("fleet", "bought > 0", "bought", 1.00001)),
        ("fleet_ageing", cell("fleet", LATE, "in_service", lambda count: count + 1)),
        ("fleet_ageing", cell("fleet", "retired > 0", "retired", 0)),
        ("fleet_ageing", cell("fleet", "year == 2030", "retired", 1)),
        ("fleet_hours", settings({"trucks.liquid_truck.hours_per_day": 1})),
        ("fleet_hours", cell("fleet", "year == 2033", "bought", 0)),
        ("losses", cell("flows", TRUCK, "lost_kg", nudged)),
        ("losses", cell("flows", FEEDER, "lost_kg", nudged)),
        ("emissions", cell("flows", TRUCK, "co2_kg", nudged)),
        ("emissions", cell("flows", MAIN, "co2_kg", 2e5)),
        ("supply_capacity", network("capacity_kg", lambda kg: kg * 0.8)),
        ("hub_balance", cell("flows", FEEDER, "shipped_kg", nudged)),
        ("hub_balance", cell("offtake", LATE, "sold_kg", 0.0)),
        ("site_balance", cell("balances", LATE_CITY, "surplus_kg", 10.0)),
        ("site_balance", without("flows", TRUCK)),
        ("demand", cell("balances", LATE_CITY, "demand_kg", nudged)),
        ("demand", cell("balances", LATE_CITY, "delivered_kg", nudged)),
        ("demand", cell("balances", "year == 2030", "shortage_kg", nudged)),
        ("co2_ceiling", settings({"co2_ceiling_kg_per_site": {2032: 1e6, 2033: 1000}})),
        ("co2_ceiling", settings({"co2_ceiling_kg_per_site": {"Town": 1000}})),
        ("offtake_limit", cell("offtake", LATE, "sold_kg", nudged)),
        ("offtake_limit", cell("offtake", LATE, "site", "Town")),
        ("offtake_revenue", cell("offtake", LATE, "revenue_usd", nudged)),
        *(
            ("costs", cell("costs", f"component == '{c}' and cost_usd != 0", "cost_usd", nudged))
            for c in COST_COMPONENTS[: COST_COMPONENTS.index("production")]
        ),
        ("present_values", cell("costs", f"{LATE} and component == 'fuel'", "present_value_usd", nudged)),
        ("total_cost", figure("total_cost_usd", nudged)),
        ("lcoh", figure("lcoh_usd_per_kg", nudged)),
        ("lcoh", all_short),
        ("unmet_demand", figure("unmet_kg", nudged)),
        ("unmet_demand", without("unmet", "year == 2030")),
        ("unmet_demand", cell("unmet", "year == 2030", "cause", "bad luck")),
        ("gap", figure("lower_bound_usd_per_kg", nudged)),
        ("gap", figure("lower_bound_usd_per_kg", lambda bound: bound * 0.99)),
        ("status", unproven),
        ("status", figure("status", lambda _: "ok")),
    ],
    "trunk": [
        ("allowed_routes", twice("flows", FEEDER, origin="Town", destination="Plant")),
        ("allowed_routes", twice("flows", MAIN, mode="liquid_truck")),
        ("allowed_routes", twice("flows", FEEDER, destination="City")),
        ("existing_lines", without("pipelines", "existing")),
        ("existing_lines", cell("pipelines", "existing", "last_year", 2041)),
        ("existing_lines", cell("pipelines", FEEDER, "existing", True)),
        ("one_per_size", twice("pipelines", "existing", existing=False, start_year=2032, open_year=2032)),
        ("construction_limit", settings({"pipeline.max_under_construction": 0}, "trunk")),
        (
            "required_lines",
            settings({"pipeline.existing": [RETIRING], "pipeline.required": [RENEWED]}, "trunk"),
        ),
        ("pipeline_capacity", filled_from_both_ends),
    ],
    "direct": [
        ("allowed_routes", cell("flows", MAIN, "origin", "Town")),
        ("lcoh", settings({"printed_equations.denominator": True}, "direct")),
        ("emissions", settings({"printed_equations.co2": True}, "direct")),
    ],
    "printed": [
        ("emissions", without("flows", "shipped_kg == 0")),
        ("co2_ceiling", settings({"co2_ceiling_kg_per_site": {"Village": 1}}, "printed")),
        ("lcoh", settings({"printed_equations.denominator": False}, "printed")),
    ],
    "chain": [
        ("columns", table("facilities", lambda units: units.drop(columns="count"))),
        ("missing_values", cell("facilities", PLANTS, "start_year", pd.NA)),
        ("negative_amounts", cell("production", MADE, "produced_kg", -1.0)),
        ("unknown_names", cell("facilities", PLANTS, "size", "standard")),
        ("unknown_names", cell("facilities", PLANTS, "kind", "terminal")),
        ("unknown_names", cell("production", MADE, "source", "magic")),
        ("duplicate_rows", twice("facilities", PLANTS)),
        ("duplicate_rows", twice("production", MADE)),
        ("missing_rows", table("costs", lambda costs: costs[costs["component"] != "station"])),
        ("sites", cell("sites", "site == 'Town'", "produces", True)),
        ("candidate_routes", network("pipe_routes", lambda routes: routes.assign(two_way=False))),
        ("route_lengths", settings({"road_detour_factor": None}, "chain")),
        ("whole_units", cell("facilities", PLANTS, "count", 1.9)),
        ("facility_sites", cell("facilities", PLANTS, "site", "Port")),
        ("facility_sites", twice("facilities", "start_year == 2031", site="Town")),
        ("facility_sites", network("plant_sites", lambda _: {"reformer": ()})),
        ("facility_dates", cell("facilities", PLANTS, "open_year", 2030)),
        ("facility_dates", cell("facilities", PLANTS, "last_year", 2033)),
        ("facility_dates", cell("facilities", "existing", "open_year", 2020)),
        ("facility_dates", twice("facilities", PLANTS, start_year=2031, open_year=2032, last_year=2033)),
        ("facility_rating", cell("facilities", PLANTS, "capacity_kg", 8e5)),
        ("existing_facilities", cell("facilities", "existing", "count", 2)),
        ("existing_facilities", without("facilities", "existing")),
        ("fixed_starts", fixed(facilities=UNITS[:1])),
        ("fixed_starts", fixed(facilities=(UNITS[0]._replace(count=3), UNITS[1]))),
        ("plant_capacity", cell("facilities", PLANTS, "count", 1)),
        ("plant_capacity", twice("production", MADE, year=2030)),
        ("plant_capacity", cell("production", MADE, "site", "Town")),
        ("terminal_capacity", without("facilities", "start_year == 2031")),
        ("terminal_capacity", settings({f"{TERMINAL}.capacity_kg": 1.2e5}, "chain")),  # 100 t arrive
        ("emissions", cell("production", MADE, "co2_kg", nudged)),
        ("emissions", settings({f"{TERMINAL}.co2_kg_per_kwh": 0}, "chain")),
        ("supply_capacity", twice("production", "site == 'Port'", site="Town")),
        ("site_balance", cell("production", MADE, "produced_kg", nudged)),
        ("site_balance", without("production", "site == 'Port'")),
        ("co2_cap", settings({"co2_cap_kg": chain.CO2_KG[0] * 0.9999}, "chain")),
        ("co2_ceiling", settings({"co2_ceiling_kg_per_site": {"Town": 24_990}}, "chain")),
        ("co2_ceiling", settings({"co2_ceiling_kg_per_site": {"City": 99_990}}, "chain")),
        *(
            ("costs", cell("costs", f"component == '{c}' and cost_usd != 0", "cost_usd", nudged))
            for c in COST_COMPONENTS[COST_COMPONENTS.index("production") :]
        ),
    ],
}
CASES = [(base, rule, spoil) for base, cases in SPOILT.items() for rule, spoil in cases]


def broken_rules(problem, plan):
    return {violation.rule for violation in audit_plan(problem, plan)}


@pytest.mark.parametrize("base", BASES)
def test_a_good_plan_passes_in_any_order_of_rows(base):
    problem, plan = solved(base)
    shuffled = {name: getattr(plan, name).sample(frac=1, random_state=0) for name in ROWS}
    assert audit_plan(problem, plan) == audit_plan(problem, replace(plan, **shuffled)) == []


@pytest.mark.parametrize(("base", "rule", "spoil"), CASES, ids=[f"{rule}-{base}" for base, rule, _ in CASES])
def test_the_rule_catches_its_fault(base, rule, spoil):
    assert rule in broken_rules(*spoil(*solved(base)))


def test_every_rule_is_put_to_the_test():
    of_hedges = {"futures", "common_starts", "regret"}  # in hedge/test_optima.py
    assert {rule for _, rule, _ in CASES} == set(RULES) - of_hedges


def test_a_required_line_must_have_its_size_and_open_in_time():
    sizes = {"pipeline.sizes": {name: {"lifetime_years": 40} for name in ("standard", "wide")}}
    problem = problem_of("trunk", {"pipeline.existing": [], "pipeline.max_starts_per_year": 1})
    plan = solve_problem(problem)  # the town's line opens in 2030, the city's in 2031

    def broken(**keys):
        required = {"pipeline.existing": [], "pipeline.required": [line("Town", "City", **keys)]}
        return broken_rules(problem_of("trunk", sizes | required), plan)

    assert broken(size="standard", open_by=2031) == set()
    assert broken(size="wide") == broken(open_by=2030) == {"required_lines"}


def test_fixed_starts_override_limits_and_bans():
    strict = {"pipeline.max_starts_per_year": 1, "pipeline.max_under_construction": 1}
    strict |= {"pipeline.forbidden": [["Hub", "City"]], "pipeline.required": [line("Hub", "Town")]}
    assert broken_rules(replace(problem_of("hubs", strict), fixed_starts=BUILT), solved("hubs")[1]) == set()


def test_a_ceiling_counts_neither_production_nor_terminals_nor_compression_at_a_demand_site():
    limits = {"co2_ceiling_kg_per_site": {"Town": 25_000, "City": 100_000}, "co2_cap_kg": chain.CO2_KG[0]}
    assert broken_rules(*fixed(facilities=UNITS)(chain.problem(limits), chain.plan())) == set()


def test_a_plan_of_the_first_release_needs_no_production_rows():
    problem, plan = solved("hubs")
    plan = replace(plan, production=plan.production[:0])
    assert broken_rules(problem, plan) == {"site_balance"}
    assert broken_rules(problem, replace(plan, sites=plan.sites.drop(columns="produces"))) == set()


def test_a_hub_has_no_ceiling():
    problem = problem_of("hubs", {"co2_ceiling_kg_per_site": 1e5})  # the line into the hub emits 250,000 kg
    assert broken_rules(problem, solved("hubs")[1]) == set()


def test_a_time_out_may_have_any_gap():
    problem, plan = unproven(*solved("hubs"))
    assert broken_rules(problem, replace(plan, status="time_limit")) == set()


def test_a_gap_far_above_one_is_judged_with_the_rounding_that_it_carries():
    problem, plan = solved("hubs")
    bound = -1e12 / 3
    gap = (1 - bound / plan.lcoh_usd_per_kg) * (1 + 1e-15)
    assert (
        audit_plan(problem, replace(plan, status="time_limit", lower_bound_usd_per_kg=bound, gap=gap)) == []
    )


def test_lengths_from_a_route_file_are_taken_on_trust(tmp_path):
    (tmp_path / "roads.csv").write_text("origin,destination,pipe_km,road_km\nPlant,City,310,400\n")
    problem = problem_of("direct", {"lengths_file": str(tmp_path / "roads.csv")})
    plan = solve_problem(problem)
    assert broken_rules(problem, plan) == set()
    assert "route_lengths" in broken_rules(*cell("flows", MAIN, "distance_km", 310.0)(problem, plan))


def test_a_violation_says_where_and_by_how_much():
    problem, plan = cell("balances", LATE_CITY, "demand_kg", 2.5e6)(*solved("hubs"))
    assert list(map(str, audit_plan(problem, plan))) == [
        "demand: demand_kg at City in 2032 is 2,500,000, but should be 2,000,000"
    ]


def test_one_fault_in_many_rows_is_told_briefly():
    problem, plan = table("flows", lambda flows: flows.assign(distance_km=1.0))(*solved("hubs"))
    violations = audit_plan(problem, plan)  # three routes in each of three years
    assert len(violations) == 5
    assert violations[-1].detail.endswith("(and 4 more like it)")


def test_the_audit_imports_none_of_the_arithmetic_that_it_checks():
    nodes = [
        n for file in Path(audit.__file__).parent.glob("*.py") for n in ast.walk(ast.parse(file.read_text()))
    ]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    ours = {name for name in modules if name.startswith("h2_pipeline") and ".audit." not in name}
    assert ours == {f"h2_pipeline.planning.{name}" for name in ("plan", "hedge.plan", "problem", "causes")}
