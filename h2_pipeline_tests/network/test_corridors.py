import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from h2_pipeline_tests.problems import case_problem

PLANT = {"Plant": (29.0, -95.0, 1e7)}


def proposed(demand, supply=PLANT):
    network = case_problem("one_route", {"network": "trunk"}, supply=supply, demand=demand).network
    return set(zip(network.pipe_routes["origin"], network.pipe_routes["destination"], strict=True))


def scattered(count, seed=0):
    random = np.random.default_rng(seed)
    return {
        f"Site {n}": (random.uniform(28, 34), random.uniform(-101, -95), random.lognormal(12, 2))
        for n in range(count)
    }


def test_a_rhombus_gets_its_sides_and_its_short_diagonal():
    rhombus = {"E": (31, -96, 1), "N": (31.3, -97, 1), "S": (30.7, -97, 1), "W": (31, -98, 1)}
    between_sites = {pair for pair in proposed(rhombus) if "Plant" not in pair}
    assert between_sites == {("E", "N"), ("E", "S"), ("N", "S"), ("N", "W"), ("S", "W")}


def test_cities_are_linked_past_the_villages_between_them():
    villages = {
        f"Village {row} {column}": (29.5 + 0.5 * row, -99 + 0.5 * column + 0.01 * row, 1e3)
        for row in range(6)
        for column in range(7)
    }
    cities = {"East": (32.3, -95.7, 3e6), "North": (32.4, -99.2, 2e6), "South": (29.2, -99.3, 1e6)}
    corridors = proposed(villages | cities)
    assert {("East", "North"), ("North", "South"), ("Plant", "East"), ("Plant", "South")} <= corridors
    assert ("Village 0 0", "Village 5 6") not in corridors


@pytest.mark.parametrize(
    "demand",
    [
        pytest.param({"Only": (31, -97, 1)}, id="one site"),
        pytest.param({f"Site {n}": (30 + n, -95, n + 1) for n in range(6)}, id="on one line"),
        pytest.param({f"Site {n}": (29, -95, 1) for n in range(10)}, id="all on the plant"),
        pytest.param(scattered(60), id="scattered"),
    ],
)
def test_every_plant_reaches_every_site_without_passing_a_plant(demand):
    supply = {f"Plant {n}": (29.0, -95.0 + 0.01 * n, 1e7) for n in range(5)}
    corridors, number = proposed(demand, supply), {site: n for n, site in enumerate(demand)}
    links = sparse.lil_array((len(demand), len(demand)))
    for origin, destination in corridors:
        if origin in demand:
            links[number[origin], number[destination]] = 1
    assert connected_components(links, directed=False)[0] == 1
    assert {origin for origin, _ in corridors} >= set(supply)
    assert not {destination for _, destination in corridors} & set(supply)


def test_their_number_grows_in_step_with_the_sites():
    # A plane graph has fewer than three edges a point, and the tiers hold 1 + 1/3 + 1/9 ... of the sites.
    assert 2 * 300 < len(proposed(scattered(300))) < 3 * 1.5 * 300


def test_the_order_of_the_rows_changes_nothing_even_on_a_grid_of_equals():
    grid = {f"Site {row}{column}": (30 + row, -99 + column, 5) for row in range(4) for column in range(4)}
    assert proposed(grid) == proposed(dict(reversed(grid.items())))
