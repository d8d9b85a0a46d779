"""`frontier`, against arithmetic."""

from dataclasses import replace

import pytest
from pytest import approx

from h2_pipeline.study.why.asking import run_frontier
from h2_pipeline_tests.why.studies import KM, NO_LINES, solved, truck

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # that the amounts look small
DIRTY = {"trucks.dirty": truck(conditioning_usd_per_kg=1, co2_kg_per_kg=2)}
CLEAN = {"trucks.clean": truck(conditioning_usd_per_kg=4, co2_kg_per_kg=0.5)}
CLOSE = {"rel": 1e-4, "nan_ok": True}
NONE = float("nan")


def test_the_cost_of_a_tonne_is_the_price_at_which_the_clean_truck_would_pay(tmp_path):
    # To leave demand unmet would be the cheaper way to less CO2.
    keys = NO_LINES | DIRTY | CLEAN | {"penalties.co2_usd_per_kg": 0.1, "penalties.imbalance_usd_per_kg": 0.5}
    rows = run_frontier(*solved(tmp_path, keys, {"A": (0, 1, 1000)}), 3).rows
    halfway = (1.2 * 1000 + 4.05 * 800) / 1800  # the later year is cleaned first
    assert rows["lcoh_usd_per_kg"].tolist() == approx([1.2, halfway, 4.05], **CLOSE)
    assert rows["co2_kg_per_kg"].tolist() == approx([2, 1.25, 0.5], **CLOSE)
    assert rows["usd_per_tonne_avoided"].tolist() == approx([NONE, 2000, 2000], **CLOSE)
    assert rows["unmet_kg"].tolist() == [0, 0, 0]
    assert rows["least_co2_kg"][0] == approx(1000)


def test_a_plans_gap_leaves_the_cost_of_a_tonne_open(tmp_path):
    batch, planned, source = solved(tmp_path, NO_LINES | DIRTY | CLEAN, {"A": (0, 1, 1000)})
    rows = run_frontier(batch, planned, replace(source, lower_bound_usd_per_kg=0.97), 3).rows
    halfway_t, all_t = 1.5e-3 * 800 / 1800, 1.5e-3  # avoided for each discounted kg
    close = {"abs": 0.01, "nan_ok": True}
    assert rows["avoided_margin_usd_per_tonne"].tolist() == approx(
        [NONE, 0.03 / halfway_t, 0.03 / all_t], **close
    )
    assert rows["step_margin_usd_per_tonne"].tolist() == approx([NONE, 0.03 / halfway_t, 0], **close)


def test_a_shortage_stays_where_it_was_and_budgets_that_give_one_plan_give_one_point(tmp_path):
    keys = DIRTY | {"last_year": 2030, "pipeline.capex_usd_per_km": 20}
    asked = solved(tmp_path, keys, {"A": (0, 1, 1000)}, {"Plant": (0, 0, 800)})
    rows = run_frontier(*asked, 4).rows
    assert rows["lcoh_usd_per_kg"].tolist() == approx([(800 + 6000) / 800, (20 * KM + 6000) / 800], **CLOSE)
    assert rows["unmet_kg"].tolist() == approx([200, 200], **CLOSE)
    assert rows["usd_per_tonne_avoided"][1] == approx((20 * KM - 800) / 1.6, **CLOSE)


def test_the_cleanest_plan_builds_the_clean_plant_whatever_it_costs(tmp_path):
    plant = {"capacity_kg": 1000, "lifetime_years": 2, "construction_years": 1, "capex_usd": 1e5}
    keys = NO_LINES | DIRTY | {"supply.production_co2_kg_per_kg": 8}
    keys["plants.wind"] = plant | {"maintenance_usd_per_year": 0, "sites": ["A"]}
    rows = run_frontier(*solved(tmp_path, keys, {"A": (0, 1, 1000)}), 2).rows
    assert rows["co2_kg"].tolist() == approx([20_000, 10_000], **CLOSE)  # it cannot open in the first year
    assert rows["step_usd_per_tonne"][1] == approx((1e5 - 800) / 8, **CLOSE)


def test_a_plan_that_cannot_be_cleaner_is_the_only_point(tmp_path):
    answered = run_frontier(*solved(tmp_path, NO_LINES | DIRTY, {"A": (0, 1, 1000)}), 6)
    assert (answered.rows["co2_kg_per_kg"].tolist(), answered.solved_now) == (approx([2]), 1)
