from itertools import product

import numpy as np
import pandas as pd
import pytest

from h2_pipeline import limits
from h2_pipeline.errors import InputError
from h2_pipeline.forecast import Sites
from h2_pipeline.network import place_hubs
from h2_pipeline.scenario import read_scenario
from h2_pipeline_tests.problems import CASES, case_problem


def hubs(sites, /, **keys):
    """`sites` is `{name: (latitude, longitude, kg)}`."""
    table = pd.DataFrame.from_dict(
        sites, orient="index", columns=["latitude", "longitude", 2030], dtype=float
    )
    scenario = read_scenario(CASES / "one_route" / "scenario.yaml", {"network": "hubs", "hubs": keys})
    return place_hubs(scenario, Sites(table[["latitude", "longitude"]], table[[2030]]))


def groups(hub_of):
    return {frozenset(site for site in hub_of if hub_of[site] == hub) for hub in hub_of.values()}


def test_k_means_finds_the_hubs_of_the_reference_case():
    given, found = (case_problem("texas_hubs", keys).network.sites for keys in ({}, {"hubs.count": 3}))
    assert groups(found.hub.dropna().to_dict()) == groups(given.hub.dropna().to_dict())
    axes = ["latitude", "longitude"]
    assert found.loc[["Hub 1", "Hub 2", "Hub 3"], axes].to_numpy() == pytest.approx(
        given.loc[["North", "Alamo", "Capital"], axes].to_numpy(), abs=0.005
    )


def test_a_hub_stands_at_the_centre_of_demand_even_across_the_date_line():
    layout = hubs({"a": (0, 179, 1), "b": (0, -179, 3)}, count=1)
    assert list(layout.places.loc["Hub 1"]) == pytest.approx([0, -179.5])


def test_distance_is_in_km_and_not_in_degrees():
    # At 70 degrees north, 2 degrees of longitude are 76 km and 1 of latitude is 112.
    sites = {f"{north},{east}": (north, east, 1) for north, east in product((70, 71), (20, 22))}
    assert groups(hubs(sites, count=2).hub_of) == {
        frozenset({"70,20", "70,22"}),
        frozenset({"71,20", "71,22"}),
    }


def test_neither_row_order_nor_the_run_matters_even_among_ties():
    sites = [(f"{north},{east}", (north, east, 1)) for north, east in product(range(-2, 3), range(-2, 3))]
    first = hubs(dict(sites), count=4)
    for seed in range(3):
        other = hubs({sites[n][0]: sites[n][1] for n in np.random.default_rng(seed).permutation(25)}, count=4)
        assert other.hub_of == first.hub_of
        pd.testing.assert_frame_equal(other.places, first.places, check_exact=True)


def test_similarity_groups_sites_of_like_demand():
    sites = {"a": (30, -97, 100), "b": (30, -96.9, 10), "c": (30, -95, 100), "d": (30, -94.9, 10)}
    assert groups(hubs(sites, count=2).hub_of) == {frozenset("ab"), frozenset("cd")}
    assert groups(hubs(sites, count=2, demand_similarity=5).hub_of) == {frozenset("ac"), frozenset("bd")}


@pytest.mark.parametrize("kg", [0, 1e9])
def test_sites_without_demand_still_get_a_hub(kg):
    sites = {"a": (30, -97, kg), "b": (31, -97, 0), "c": (32, -97, 0), "twin": (32, -97, 0)}
    assert groups(hubs(sites, count=3).hub_of) == {frozenset("a"), frozenset("b"), frozenset({"c", "twin"})}


def test_more_hubs_than_places_are_refused():
    with pytest.raises(InputError, match=r"hubs\.count: 2 hubs are more than the 1 distinct"):
        hubs({"a": (30, -97, 1), "b": (30, -97, 1)}, count=2)


def test_hubs_past_the_limit_of_sites_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "SITES", 3)
    with pytest.raises(InputError, match="limit of 3 sites"):
        hubs({"a": (30, -97, 1), "b": (31, -97, 1)}, count=2)


def test_each_site_needs_exactly_one_given_hub():
    place = {"latitude": 30, "longitude": -97}
    given = {"A": place | {"serves": ["Waco", "Austn"]}, "St. B": place | {"serves": ["Waco"]}}
    with pytest.raises(InputError) as error:
        hubs({"Waco": (31, -97, 1), "Austin": (30, -98, 1)}, sites=given)
    assert [(fault.where, fault.cause) for fault in error.value.faults] == [
        ("hubs.sites.A.serves.1", "'Austn' is not a demand site; did you mean 'Austin'?"),
        ("hubs.sites.St. B.serves.0", "'Waco' is served by 'A' too"),
        ("hubs.sites", "no hub serves 'Austin'"),
    ]
