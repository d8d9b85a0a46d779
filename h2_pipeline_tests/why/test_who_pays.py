"""`site_costs` and `pipeline_use`, against arithmetic."""

from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

from h2_pipeline.allocation import allocated
from h2_pipeline.planning import Start, audit_plan, solve_problem
from h2_pipeline_tests.problems import case_problem
from h2_pipeline_tests.why.studies import FREE, KM, NO_LINES, PLANT, truck

TRUNK = {"network": "trunk", "trunk.corridors": [["Plant", "A"], ["A", "B"]]}


def study(keys, demand, supply=PLANT):
    return case_problem("one_route", FREE | keys, supply=supply, demand=demand)


def solved(problem):
    plan = solve_problem(problem)
    assert audit_plan(problem, plan) == []
    return allocated(problem, plan)


def by_site(plan, column="present_value_usd"):
    return plan.site_costs.set_index("site")[column].to_dict()


def test_a_shared_line_is_paid_for_by_discounted_kg():
    keys = TRUNK | {"pipeline.capex_usd_per_km": 10, "pipeline.maintenance_usd_per_km_year": 1}
    keys |= {"pipeline.base_flow_kg_per_year": 4000, "pipeline.length_exponent": 0}
    plan = solved(study(keys, {"A": (0, 1, 1000), "B": (0, 2, {2030: 0, 2031: 1500})}))
    first, second = KM * (10 + 1.8), KM * (10 + 1) * 0.8  # the second is built a year later
    a_kg, b_kg = 1800, 1200  # discounted
    assert by_site(plan) == approx({"A": first * 0.6, "B": first * 0.4 + second})
    assert by_site(plan, "lcoh_usd_per_kg") == approx({"A": first / 3000, "B": first / 3000 + second / b_kg})
    use = {(frozenset(row[:2]), row[2]): row[3:] for row in plan.pipeline_use.itertuples(index=False)}
    assert use == {
        (frozenset(["Plant", "A"]), 2030): approx((4000, 1000, 0.25, first / (a_kg + b_kg))),
        (frozenset(["Plant", "A"]), 2031): approx((4000, 2500, 0.625, first / (a_kg + b_kg))),
        (frozenset(["A", "B"]), 2031): approx((4000, 1500, 0.375, second / b_kg)),
    }


def test_a_tariff_repays_only_the_life_that_lies_in_the_horizon():
    keys = {"pipeline.capex_usd_per_km": 10, "salvage": True, "pipeline.lifetime_years": 3}
    plan = solved(study(keys, {"A": (0, 1, 1000)}))
    assert plan.pipeline_use["tariff_usd_per_kg"].tolist() == approx([10 * KM * (1.8 / 2.44) / 1800] * 2)


def test_a_site_pays_for_the_hours_and_fuel_of_its_trips_and_for_what_is_lost_on_them():
    van = truck(
        capex_usd=700, fuel_usd_per_litre=1, wage_usd_per_hour=2, co2_kg_per_litre=3, loss_per_load=0.5
    )
    keys = NO_LINES | {"trucks.van": van, "supply.production_usd_per_kg": 2, "penalties.co2_usd_per_kg": 1}
    plan = solved(study(keys, {"Near": (0, 1, 1000), "Far": (0, 3, 2000)}))
    # 40 hours and litres a year to Near and 240 to Far; each costs $1 + $2 + $3.
    near, far = 100 + (40 * 6 + 2000 * 2) * 1.8, 600 + (240 * 6 + 4000 * 2) * 1.8
    assert by_site(plan) == approx({"Near": near, "Far": far})
    assert by_site(plan, "co2_kg_per_kg") == approx({"Near": 120 / 1000, "Far": 720 / 2000})
    assert plan.pipeline_use.empty


def test_a_plant_a_terminal_and_stations_are_paid_for_by_those_who_use_them():
    unit = {"capacity_kg": 1e4, "lifetime_years": 2, "construction_years": 0}
    plant = unit | {"capex_usd": 820, "maintenance_usd_per_year": 100, "usd_per_kg": 1, "co2_kg_per_kg": 9}
    terminal = unit | {"capex_usd": 50, "maintenance_usd_per_year": 0, "usd_per_kg": 0.5, "co2_kg_per_kg": 1}
    keys = NO_LINES | {"plants.smr": plant | {"sites": ["A"]}, "pipeline.station_usd_per_kg": 2}
    keys["trucks.van"] = truck(terminal=terminal, station_usd_per_kg=3)
    demand = {"A": (0, 1, 3000, {"station_share": 0.5}), "B": (0, 2, 1000, {"station_share": 1})}
    plan = solved(study(keys, demand, supply={}))
    a, b = 750 + (3000 + 1500 * 2) * 1.8, 250 + 50 + 1000 * (1 + 0.5 + 3) * 1.8
    assert by_site(plan) == approx({"A": a, "B": b})
    assert by_site(plan, "co2_kg_per_kg") == approx({"A": 9, "B": 10})


def test_a_shortage_is_the_sites_own_and_an_idle_line_and_a_buyer_are_common():
    keys = {"pipeline.maintenance_usd_per_km_year": 1, "pipeline.forbidden": [["Plant", "Cut off"]]}
    keys |= {"supply.production_usd_per_kg": 1, "supply.production_co2_kg_per_kg": 2}
    keys["offtake.mill"] = {"site": "A", "price_usd_per_kg": 4, "limit_kg_per_year": 1000}
    demand = {"A": (0, 1, 1000), "B": (0, -1, 3000), "Cut off": (0, 2, 10), "Idle": (0, 3, 0)}
    starts = tuple(Start("Plant", site, "standard", 2030) for site in ("A", "B", "Idle"))
    plan = solved(replace(study(keys, demand), fixed_starts=starts))
    common = 3 * KM + KM / 2 + 1000 * (1 - 4)  # a year: the idle line, and the mill's half of A's
    a, b = KM / 2 + 1000 + common / 4, KM + 3000 + common * 3 / 4
    assert by_site(plan) == approx({"A": a * 1.8, "B": b * 1.8, "Cut off": 300 * 1.8, "Idle": 0})
    assert by_site(plan, "imbalance_usd")["Cut off"] == approx(300 * 1.8)
    assert by_site(plan, "co2_kg") == approx({"A": 5000, "B": 15000, "Cut off": 0, "Idle": 0})
    assert plan.site_costs["lcoh_usd_per_kg"].isna().tolist() == [False, False, True, True]
    assert plan.pipeline_use.groupby("destination")["tariff_usd_per_kg"].count().to_dict()["Idle"] == 0


def circling(demand_kg, flows, total_usd):
    """A plan of one year in which each kg shipped by van costs $1."""
    keys = NO_LINES | TRUNK | {"last_year": 2030, "trucks.van": truck(conditioning_usd_per_kg=1)}
    problem = study(keys, {site: (0, n, kg) for n, (site, kg) in enumerate(demand_kg.items(), 1)})
    rows = pd.DataFrame(flows, columns=["origin", "destination", "shipped_kg", "lost_kg"])
    rows = rows.assign(year=2030, mode="van", distance_km=KM, co2_kg=0.0)
    return allocated(problem, replace(solve_problem(problem), flows=rows, total_cost_usd=total_usd))


def test_cost_follows_hydrogen_round_a_circle():
    plan = circling(
        {"A": 100, "B": 100}, [("Plant", "A", 200, 0), ("A", "B", 200, 0), ("B", "A", 100, 0)], 500
    )
    # By the kg: 300 a = 200 + 100 (b + 1), and b = a + 1.
    assert by_site(plan, "lcoh_usd_per_kg") == approx({"A": 2, "B": 3})
    assert by_site(plan, "common_usd") == {"A": 0, "B": 0}


def test_a_circle_that_only_loses_hydrogen_is_common():
    flows = [("Plant", "A", 10, 0), ("A", "B", 20, 5), ("B", "A", 15, 5), ("Plant", "C", 100, 0)]
    plan = circling({"A": 0, "B": 0, "C": 100}, flows, 145)
    assert by_site(plan, "common_usd") == approx({"A": 0, "B": 0, "C": 45})


@pytest.mark.parametrize("case", ["retire_and_rebuild", "moving_prices", "plants_at_hubs", "plants_on_trunk"])
def test_every_dollar_of_a_case_is_traced_to_a_site(case):
    plan = solved(case_problem(case, {"solver.gap": 0.05, "solver.name": "highs"}))
    sites = plan.site_costs
    assert sites["common_usd"].abs().sum() <= 1e-9 * plan.total_cost_usd
    assert sites["present_value_usd"].sum() / sites["levelized_kg"].sum() == approx(plan.lcoh_usd_per_kg)
    assert sites["co2_kg"].sum() == approx(plan.flows["co2_kg"].sum() + plan.production["co2_kg"].sum())
