"""No cut or bound may exclude a real plan."""

from functools import cache

import numpy as np
import pytest

from h2_pipeline.planning.accelerate.cuts.gates import Network
from h2_pipeline.planning.accelerate.cuts.lagrangian import YearsAlone
from h2_pipeline.planning.accelerate.cuts.multipliers import Rents
from h2_pipeline.planning.components.assets import Assets
from h2_pipeline.planning.solving import build_model
from h2_pipeline_tests.planning.trunk_maps import FREE_FLOW, random_map
from h2_pipeline_tests.problems import case_problem
from h2_pipeline_tests.properties.chains import random_chain
from h2_pipeline_tests.properties.outcomes import exactly
from h2_pipeline_tests.properties.studies import seeds


def bounds(model, ratio, steps=6):
    """By years alone; by whole assets in the even and in the odd years; and the step with the cuts."""
    years, every, by_year = YearsAlone(Network.of(model)), list(range(len(model.discount))), []
    for _ in range(steps):
        by_year.append(years.sweep(ratio, np.inf, cut=every))
        years.move_rents(0.3)
    groups = [years.together(every[first::2], ratio) for first in (0, 1) if every[first::2]]
    constant = years.sweep(ratio, np.inf, cut=[]) - sum(year.bound for year in years.years.values())
    with_cuts = years.with_cuts(years.model.step(ratio)).relaxed(years.model.columns("trucks_so_far"))
    return max(by_year), constant + sum(exactly(one, "highs").bound for one in groups), with_cuts


@pytest.mark.parametrize("study", [random_map, random_chain])
@pytest.mark.parametrize("seed", seeds(6, also=[7, 14, 23, 31]))
def test_the_bounds_and_the_cuts_keep_the_plain_optimum(study, seed):
    model, ratio = build_model(study(seed).problem()), [0.0, 2.0, -0.5][seed % 3]
    plain = exactly(model.step(ratio).relaxed(model.columns("trucks_so_far")))
    if plain.values is None:
        pytest.skip("the required line cannot be built")
    by_year, by_group, with_cuts = bounds(model, ratio)
    rounding = 1e-5 * np.abs(model.step(ratio).cost) @ plain.values + 1e-6
    assert by_year <= plain.bound + rounding
    assert by_group <= plain.bound + rounding
    assert exactly(with_cuts).bound == pytest.approx(plain.bound, abs=rounding)


def pipes_alone(corridors, demand, supply, **keys):
    """One year in which nothing costs but lines, at $1 a km, and unmet demand: the km and both bounds."""
    keys = FREE_FLOW | {"trunk.corridors": corridors} | keys
    problem = case_problem("one_route", keys, supply=supply, demand=demand)
    km = problem.network.pipe_routes.set_index(["origin", "destination"])["length_km"]
    return km, bounds(build_model(problem), 0.0)[:2]


def test_a_small_site_at_the_end_of_a_chain_pays_for_a_whole_line():
    demand = {"A": (30, -97, 1e6), "B": (31, -97, 1e6), "C": (32, -97, 1e3)}
    km, both = pipes_alone([["P", "A"], ["A", "B"], ["B", "C"]], demand, {"P": (29, -97, 1e7)})
    assert both == pytest.approx([km.sum()] * 2)


def test_a_plant_that_is_needed_for_a_little_pays_for_a_whole_line():
    demand, supply = {"A": (30, -97, 1e6)}, {"Near": (29.5, -97, 0.9e6), "Far": (33, -97, 0.9e6)}
    km, both = pipes_alone([["Near", "A"], ["Far", "A"]], demand, supply)
    assert both == pytest.approx([km.sum()] * 2)


def test_a_need_of_a_line_and_a_third_pays_for_two_lines():
    sizes = {"pipeline.sizes": {"new": {}, "twin": {}}, "pipeline.base_flow_kg_per_year": 0.75e6}
    km, both = pipes_alone([["P", "A"]], {"A": (30, -97, 1e6)}, {"P": (29, -97, 1e7)}, **sizes)
    assert both == pytest.approx([2 * km.sum()] * 2)


def test_a_need_of_a_plant_and_a_third_pays_for_two_plants():
    plant = {"sites": ["A"], "capacity_kg": 0.75e6, "capex_usd": 2e6, "maintenance_usd_per_year": 0}
    plant |= {"lifetime_years": 1, "construction_years": 0}
    _, both = pipes_alone([["P", "A"]], {"A": (30, -97, 1e6)}, {"P": (29, -97, 0)}, plants={"new": plant})
    assert both == pytest.approx([4e6] * 2)


def test_rent_moves_to_the_year_that_wants_an_asset_and_never_exceeds_its_price():
    settings = case_problem("one_route", {"salvage": False, "discount_rate": 0}).settings
    none, price_usd = np.zeros((1, 3)), np.full((1, 3), 12.0)
    rents = Rents(Assets(settings, np.array([0]), np.array([9]), none, price_usd, none, none == 0, none))
    assert rents.usd[0] == pytest.approx([4, 4, 4])
    for _ in range(20):
        rents.step(np.array([[1.0, 0, 0]]), 0.5)
    assert rents.usd[0] == pytest.approx([12, 0, 0])


def test_the_cuts_close_the_gap_of_the_texas_trunk_in_its_last_years():
    model = texas_from(2048)
    by_year, together, with_cuts = bounds(model, 0.0, steps=25)
    optimum = exactly(with_cuts, gap=1e-4).bound
    assert exactly(model.program.relaxed()).bound < 0.8 * optimum
    assert 0.98 * optimum < min(by_year, together) <= max(by_year, together) <= optimum * (1 + 1e-3)


@cache
def texas_from(first_year):
    unlimited = {"pipeline.max_starts_per_year": None, "pipeline.max_under_construction": None}
    keys = {"first_year": first_year, "pipeline.construction_years": 0} | unlimited
    return build_model(case_problem("texas_trunk", keys))


def test_a_rent_is_the_least_yearly_share_of_any_purchase_that_serves():
    settings = case_problem("one_route", {"salvage": False}).settings.model_copy(
        update={"discount_rate": 1.0}
    )
    none, price_usd, may_buy = np.zeros((1, 4)), np.array([[12.0, 6.0, 0, 0]]), np.array([[1, 1, 0, 0]], bool)
    trucks = Assets(settings, np.array([1]), np.array([2]), none, price_usd, none, may_buy, none)
    # Bought in year 0 it asks 12 / (0.5 + 0.25) = 16 a year; in year 1, 6 x 0.5 / (0.25 + 0.125) = 8.
    assert trucks.rent_usd()[0] == pytest.approx([0, 16 * 0.5, 8 * 0.25, 8 * 0.125])
