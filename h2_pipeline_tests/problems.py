"""Problems for tests: the reference cases, and small ones written in place."""

import json
from pathlib import Path

import pandas as pd

from h2_pipeline.forecast import Market
from h2_pipeline.forecast.sites import sites_from_rows
from h2_pipeline.network import build_network, place_hubs
from h2_pipeline.planning import Problem
from h2_pipeline.scenario import read_scenario
from h2_pipeline.sources import read_sites

CASES = Path(__file__).parent / "cases"


def case_problem(name, overrides=None, *, supply=None, demand=None):
    """A reference case, with dotted keys overridden and, if given, other sites.

    Sites are `{name: (latitude, longitude, kg)}`, where kg is a number or `{year: kg}`. A fourth item
    holds further columns, as `{"station_share": 0}`.
    """
    scenario = read_scenario(CASES / name / "scenario.yaml", overrides)
    years = scenario.settings.years

    def sites(side, amount, given):
        if given is not None or getattr(scenario.settings, side).file is None:
            return sites_from_rows(site_rows(given or {}, amount), amount, years, scenario.path)
        file = scenario.named_file(f"{side}.file")
        return sites_from_rows(read_sites(file, amount), amount, years, file)

    market = Market(sites("supply", "capacity_kg", supply), sites("demand", "demand_kg", demand))
    return Problem(scenario.settings, build_network(scenario, market, place_hubs(scenario, market.demand)))


def expected_range(name, gap):
    """The least and the greatest LCOH that count as right for a case solved to `gap`."""
    expected = json.loads((CASES / name / "expected.json").read_text())
    lcoh, accuracy = expected["lcoh_usd_per_kg"], expected["accuracy"]
    return lcoh * (1 - accuracy), lcoh * (1 + gap + accuracy)


def site_rows(sites, amount):
    rows = [
        {
            "site": site,
            "latitude": latitude,
            "longitude": longitude,
            "year": year,
            amount: value,
            **dict(*more),
        }
        for site, (latitude, longitude, kg, *more) in sites.items()
        for year, value in (kg if isinstance(kg, dict) else {None: kg}).items()
    ]
    frame = pd.DataFrame(rows, columns=None if rows else ["site", "latitude", "longitude", "year", amount])
    return frame.astype({"site": "str", "latitude": float, "longitude": float, "year": "Int64"})
