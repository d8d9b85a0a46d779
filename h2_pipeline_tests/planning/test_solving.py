"""Single rules, on variations of the worked example that can be reckoned by hand."""

from dataclasses import replace

import pytest

from h2_pipeline.planning import NoPlanError, Start, audit_plan, solve_problem
from h2_pipeline.planning.accelerate import cuts
from h2_pipeline_tests.problems import case_problem

KM = 300.0
PLANT, TOWN, OTHER_TOWN = (0.0, 0.0), (0.0, KM / 111.319490793), (0.0, -KM / 111.319490793)  # on the equator
YEAR = 2030
TRUCK = "trucks.liquid_truck"
# A trip takes 600 / 80 + 2.5 = 10 hours and 200 litres: $450 for 1,000 kg. A truck makes 365 trips a year.
ROUND_NUMBERS = {
    "first_year": YEAR,
    "last_year": YEAR,
    "discount_rate": 0,
    "salvage": False,
    "solver.gap": 1e-7,
    "penalties": {"loss_usd_per_kg": 0, "co2_usd_per_kg": 0, "imbalance_usd_per_kg": 30},
    "pipeline.capex_usd_per_km": 10_000,
    "pipeline.maintenance_usd_per_km_year": 0,
    "pipeline.construction_years": 0,
    "pipeline.conditioning_usd_per_kg": 0,
    "pipeline.loss_per_1000km": 0,
    f"{TRUCK}.capex_usd": 100_000,
    f"{TRUCK}.payload_kg": 1000,
    f"{TRUCK}.loading_hours": 2.5,
    f"{TRUCK}.km_per_litre": 3,
    f"{TRUCK}.fuel_usd_per_litre": 1,
    f"{TRUCK}.wage_usd_per_hour": 25,
    f"{TRUCK}.conditioning_usd_per_kg": 0,
    f"{TRUCK}.loss_per_load": 0,
    f"{TRUCK}.co2_kg_per_litre": 3,
}
BY_TRUCK_USD = 450_000 + 3 * 100_000  # 1,000 trips need 3 trucks
PIPE_USD = 3_000_000
LINE = {"from": "Plant", "to": "Town"}
LATE = {
    "capacity_kg": 1e6,
    "capex_usd": 2e6,
    "maintenance_usd_per_year": 0,
    "lifetime_years": 30,
    "construction_years": 1,
}


def study(keys=None, *, supply_kg=2e6, demand_kg=1e6, other_kg=None):
    demand = {"Town": (*TOWN, demand_kg)} | ({} if other_kg is None else {"Other": (*OTHER_TOWN, other_kg)})
    supply = {"Plant": (*PLANT, supply_kg)}
    return case_problem("one_route", ROUND_NUMBERS | (keys or {}), supply=supply, demand=demand)


def solved(problem):
    plan = solve_problem(problem)
    assert audit_plan(problem, plan) == []
    assert plan.status == "optimal"
    return plan


def buyer(*, limit_kg, price):
    return {"offtake": {"Mill": {"site": "Town", "limit_kg_per_year": limit_kg, "price_usd_per_kg": price}}}


@pytest.mark.parametrize(
    ("keys", "cost_usd"),
    [
        ({}, BY_TRUCK_USD),
        ({"pipeline.required": [LINE]}, PIPE_USD),
        ({"pipeline.capex_usd_per_km": 1000}, PIPE_USD / 10),
        ({"pipeline.capex_usd_per_km": 1000, "pipeline.forbidden": [["Town", "Plant"]]}, BY_TRUCK_USD),
        ({"pipeline.existing": [LINE | {"last_year": YEAR}]}, 0),
        ({f"{TRUCK}.existing": [{"count": 2, "last_year": YEAR}]}, BY_TRUCK_USD - 200_000),
        ({"trucks": {}}, PIPE_USD),
        ({"co2_ceiling_kg_per_site": 300_000}, PIPE_USD),  # trucks could bring only half
        # 1,000 trips of 600 / 82.5 hours need 2 trucks.
        ({"printed_equations.fleet": True}, BY_TRUCK_USD - 100_000),
        # 95 more trips fill the third truck.
        (buyer(limit_kg=200_000, price=1), BY_TRUCK_USD + 95 * (450 - 1000)),
        (buyer(limit_kg=460_000, price=1), BY_TRUCK_USD + 460 * (450 - 1000) + 100_000),
        (buyer(limit_kg=460_000, price=0.4), BY_TRUCK_USD),
        (buyer(limit_kg=460_000, price=5), BY_TRUCK_USD + 460 * (450 - 5000) + 100_000),  # below zero
    ],
)
def test_all_demand_is_met_at_this_cost(keys, cost_usd):
    plan = solved(study(keys))
    assert plan.unmet_kg == 0
    assert plan.lcoh_usd_per_kg == pytest.approx(cost_usd / 1e6, abs=1e-6)


def test_printed_co2_is_charged_on_a_route_that_nobody_drives():
    plan = solved(study({"printed_equations.co2": True, "penalties.co2_usd_per_kg": 10}, other_kg=0))
    assert plan.flows["co2_kg"].tolist() == pytest.approx([3 * 100 * 3] * 2)  # trucks x litres x kg
    assert plan.total_cost_usd == pytest.approx(BY_TRUCK_USD + 2 * 900 * 10)


def test_the_printed_denominator_rewards_waste():
    keys = {
        "printed_equations.denominator": True,
        "pipeline.required": [LINE],
        "penalties.imbalance_usd_per_kg": 1,
    }
    plan = solved(study(keys))
    assert plan.balances["surplus_kg"].sum() == pytest.approx(1e6)
    assert plan.lcoh_usd_per_kg == pytest.approx((PIPE_USD + 1e6) / 2e6)


def test_fixed_starts_override_the_build_limit_and_allow_no_others():
    problem = study({"pipeline.max_starts_per_year": 0, "pipeline.capex_usd_per_km": 1000}, other_kg=1e6)
    plan = solved(replace(problem, fixed_starts=(Start("Plant", "Town", "standard", YEAR),)))
    assert plan.total_cost_usd == pytest.approx(PIPE_USD / 10 + BY_TRUCK_USD)


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_what_costs_nothing_is_not_bought_for_nothing(solver):
    free = {"pipeline.capex_usd_per_km": 0, f"{TRUCK}.capex_usd": 0, "last_year": YEAR + 3}
    keys = free | {"solver.name": solver, "pipeline.construction_years": 1}
    plan = solved(study(keys, other_kg=0))
    assert plan.pipelines[["destination", "start_year"]].to_numpy().tolist() == [["Town", YEAR]]
    assert plan.fleet["bought"].tolist() == [3, 0, 0, 0]


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_two_kg_need_a_whole_truck_beside_a_site_that_wants_a_hundred_million(solver):
    keys = {"solver.name": solver, "penalties.imbalance_usd_per_kg": 1e5}
    plan = solved(study(keys, supply_kg=2e8, demand_kg=1e8, other_kg=2))
    assert plan.total_cost_usd == pytest.approx(PIPE_USD + 100_000 + 2 * 0.45, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "amounts", "blamed"),
    [
        ({}, {"supply_kg": 0}, "supply"),
        ({}, {"demand_kg": 0}, "demand"),
        ({"co2_ceiling_kg_per_site": 0, "pipeline.construction_years": 1}, {}, "co2_ceiling_kg_per_site"),
        ({"trucks": {}, "pipeline.construction_years": 1}, {}, "pipeline.construction_years"),
        ({"trucks": {}, "pipeline.max_starts_per_year": 0}, {}, "pipeline.max_starts_per_year"),
        ({"trucks": {}, "pipeline.forbidden": [["Plant", "Town"]]}, {}, "pipeline.forbidden"),
        (buyer(limit_kg=1e6, price=100), {}, "offtake"),
        ({"co2_cap_kg": 0, "pipeline.construction_years": 1}, {}, "co2_cap_kg"),
        ({"plants.late": LATE | {"sites": ["Plant"]}}, {"supply_kg": 0}, "plants"),
    ],
)
def test_no_plan_names_its_cause(keys, amounts, blamed):
    with pytest.raises(NoPlanError) as raised:
        solve_problem(study(keys, **amounts))
    assert raised.value.key == blamed


def test_a_late_terminal_is_not_called_a_want_of_trucks():
    with pytest.raises(NoPlanError, match="no truck's terminal can be in service"):
        solve_problem(study({f"{TRUCK}.terminal": LATE, "pipeline.construction_years": 1}))


def test_a_plant_is_sited_where_no_line_can_be_built(monkeypatch):
    """With no route, the heuristics have only units to move."""
    monkeypatch.setattr(cuts, "_FEW_STARTS", 0)
    plant = LATE | {"sites": ["Town"], "construction_years": 0, "usd_per_kg": 1}
    keys = {"plants.local": plant, "network": "trunk", "trunk.corridors": []}
    assert solved(study(keys, supply_kg=0)).total_cost_usd == pytest.approx(2e6 + 1e6)


def test_required_lines_that_cannot_all_be_built_are_blamed():
    """Past the checks on a scenario's keys, which catch only the plainer conflicts."""
    problem = study({"pipeline.required": [LINE, LINE | {"to": "Other"}]}, other_kg=1)
    pipeline = problem.settings.pipeline.model_copy(update={"max_starts_per_year": 1})
    with pytest.raises(NoPlanError) as raised:
        solve_problem(replace(problem, settings=problem.settings.model_copy(update={"pipeline": pipeline})))
    assert raised.value.key == "pipeline.required"


def test_a_fixed_start_outside_the_horizon_is_refused():
    with pytest.raises(NoPlanError, match="cannot start in 2031"):
        solve_problem(replace(study(), fixed_starts=(Start("Plant", "Town", "standard", YEAR + 1),)))
