"""What a scenario's futures may be."""

import pandas as pd
import pytest
import yaml

import h2_pipeline as h2
from h2_pipeline_tests.hedge.two_prices import CAPEX, KEYS, two_prices
from h2_pipeline_tests.problems import CASES
from h2_pipeline_tests.projects import bare_project
from h2_pipeline_tests.sweeps.projects import write

IN_DEAR = "futures.dear.overrides"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"futures.dear.probability": 0.7}, "the probabilities sum to 0.9, but must sum to 1"),
        ({"futures.dear.probability": 80}, "for 80% write 0.8"),
        ({"hedge": None}, "hedge.known_in: is missing"),
        ({"hedge.sweep": "some"}, "exactly one of futures, hedge.sweep"),
        ({"hedge.risk_tail": 0}, "must be above zero"),
        ({IN_DEAR: {"last_year": 2031}}, "in the future 'dear': a future cannot change the years"),
        ({IN_DEAR: {"network": "trunk"}}, "cannot change the kind of network"),
        ({IN_DEAR: {"demand.file": "../lead_time/demand.csv"}}, "cannot change the sites, but this one adds"),
        ({IN_DEAR: {"demand.scael": 2}}, "in the future 'dear': unknown key; did you mean 'scale'"),
        ({IN_DEAR: {"trucks.liquid.capex_usd": 2e5}}, "trucks has no entry 'liquid'"),
    ],
)
def test_a_fault_names_its_cause(keys, words):
    with pytest.raises(h2.InputError, match=words):
        two_prices(keys)


def test_futures_are_never_ignored_but_can_be_removed():
    with pytest.raises(h2.InputError, match="needs a single plan"):
        h2.solve(two_prices(), constraints=lambda model: [])
    without = h2.load_scenario(CASES / "hedge_risk", {"futures": None})
    assert without.fingerprint == h2.load_scenario(CASES / "hedge_risk").futures["steady"].fingerprint


def test_hubs_stay_where_they_are_when_demand_shifts():
    towns = [
        ("A", 32, -97, 2030, 9e6),
        ("A", 32, -97, 2031, 1e6),
        ("B", 33, -98, 2030, 1e6),
        ("B", 33, -98, 2031, 9e6),
    ]
    sites = {
        "demand": pd.DataFrame(towns, columns=["site", "latitude", "longitude", "year", "demand_kg"]),
        "supply": pd.DataFrame({"site": ["P"], "latitude": [30], "longitude": [-95], "capacity_kg": [2e7]}),
    }
    keys, late = (
        {"last_year": 2031, "network": "hubs", "hubs.count": 1},
        {"demand.scale": {2030: 0.1, 2031: 1}},
    )
    hedged = two_prices(keys | {IN_DEAR: late}, **sites)
    alone = h2.load_scenario(CASES / "one_route", keys | late, **sites)
    usual, held, free = (
        one.problem.network.sites.loc["Hub 1", "latitude"] for one in (hedged, hedged.futures["dear"], alone)
    )
    assert held == usual < free - 0.2


def test_a_sweep_file_gives_equally_likely_futures(tmp_path):
    project = bare_project(tmp_path, "one_route")
    keys = {"extends": "one_route", "hedge": KEYS["hedge"] | {"sweep": "prices"}}
    file = write(project, "scenarios/drawn.yaml", yaml.safe_dump(keys))
    with pytest.raises(h2.InputError, match="no sweep 'prices'"):
        h2.load_scenario(file)
    write(project, "sweeps/prices.yaml", f"scenario: one_route\nvary:\n  {CAPEX}: [1e5, 2e5, 3e5, 4e5]")
    drawn = h2.load_scenario(file)
    assert [
        (name, share, own.settings.pipeline.capex_usd_per_km) for name, share, own in drawn.problem.futures
    ] == [(f"point_{n}", 0.25, n * 1e5) for n in (1, 2, 3, 4)]
    assert "data_raw/sweeps/prices.yaml" in drawn.file_hashes
