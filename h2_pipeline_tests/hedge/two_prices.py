"""One year and one route, with a pipeline that turns out cheap or dear. Its regrets are arithmetic."""

import warnings

import h2_pipeline as h2
from h2_pipeline_tests.problems import CASES
from h2_pipeline_tests.sweeps.projects import DEMAND_KG, piped_usd_per_kg, trucked_usd_per_kg

CAPEX = "pipeline.capex_usd_per_km"
KEYS = {
    "pipeline": {"construction_years": 0, "capex_usd_per_km": 1000, "maintenance_usd_per_km_year": 100},
    "futures": {"cheap": {"probability": 0.2}, "dear": {"probability": 0.8, "overrides": {CAPEX: 20000}}},
    "hedge": {"known_in": 2031},
}
UNBUILT_IF_CHEAP_USD = (trucked_usd_per_kg(1.62) - piped_usd_per_kg(1000)) * DEMAND_KG  # $3.75 million
BUILT_IF_DEAR_USD = (piped_usd_per_kg(20000) - trucked_usd_per_kg(1.62)) * DEMAND_KG  # $1.81 million


def two_prices(overrides=None, **sites):
    with warnings.catch_warnings(action="ignore"):  # of the cheap pipeline
        return h2.load_scenario(CASES / "one_route", KEYS | (overrides or {}), **sites)
