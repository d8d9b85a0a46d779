"""No cut or bound may exclude a real plan."""

import time
from functools import cache

import numpy as np
import pytest

from h2_pipeline.planning.accelerate.cuts.bounds import YearsAlone
from h2_pipeline.planning.accelerate.cuts.directions import Directed
from h2_pipeline.planning.accelerate.cuts.separation import Separator
from h2_pipeline.planning.components.assets import Assets
from h2_pipeline.planning.solve.solvers import solve_program
from h2_pipeline.planning.solving import build_model
from h2_pipeline_tests.planning.trunk_maps import FREE_FLOW, random_map
from h2_pipeline_tests.problems import case_problem
from h2_pipeline_tests.properties.studies import seeds


def bounds(model, ratio):
    """By year, and for all years together; then the program with the cuts of the second."""
    directed, deadline = Directed.of(model), time.monotonic() + 600
    years = YearsAlone(directed, Separator(directed), ratio, lambda: False)
    by_year, relaxation = max(years.bounds(deadline)), years.together()
    while relaxation.next_round(deadline):
        pass
    return (
        by_year,
        relaxation.bound,
        relaxation.with_cuts(directed.model.step(ratio)).relaxed(directed.model.columns("trucks_so_far")),
    )


@pytest.mark.parametrize("seed", seeds(14))
def test_the_bounds_and_the_cuts_keep_the_plain_optimum(seed):
    model, ratio = build_model(random_map(seed).problem()), [0.0, 2.0, -0.5][seed % 3]
    plain = solve_program(model.step(ratio).relaxed(model.columns("trucks_so_far")), "scip")
    by_year, together, with_cuts = bounds(model, ratio)
    if plain.values is None:
        pytest.skip("the required line cannot be built")
    rounding = 1e-5 * np.abs(model.step(ratio).cost) @ plain.values + 1e-6
    assert by_year <= plain.bound + rounding
    assert together <= plain.bound + rounding
    assert solve_program(with_cuts, "scip").bound == pytest.approx(plain.bound, abs=rounding)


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


def test_the_cuts_close_the_gap_of_the_texas_trunk_in_its_last_years():
    model = texas_from(2048)
    by_year, together, with_cuts = bounds(model, 0.0)
    optimum = solve_program(with_cuts, "scip", gap=1e-4).bound
    assert solve_program(model.program.relaxed(), "scip").bound < 0.8 * optimum
    assert 0.98 * optimum < by_year <= together * (1 + 1e-6) <= optimum * (1 + 1e-3)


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
