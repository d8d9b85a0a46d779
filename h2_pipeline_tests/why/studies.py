"""Tiny studies on the equator, in which whatever is not named costs nothing."""

import h2_pipeline as h2
from h2_pipeline.store import Warehouse
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline.study.sweeps.batch import Batch
from h2_pipeline_tests.problems import CASES, site_rows
from h2_pipeline_tests.sweeps.projects import InThisProcess

PLANT = {"Plant": (0, 0, 1e6)}
NO_LINES = {"pipeline.max_starts_per_year": 0}
KM = 111.319490793  # between sites a degree apart
FREE = {
    "first_year": 2030,
    "last_year": 2031,
    "discount_rate": 0.25,  # a dollar of 2031 is worth 0.8
    "pipeline.capex_usd_per_km": 0,
    "pipeline.maintenance_usd_per_km_year": 0,
    "pipeline.construction_years": 0,
    "pipeline.conditioning_usd_per_kg": 0,
    "pipeline.loss_per_1000km": 0,
    "penalties": {"loss_usd_per_kg": 0, "co2_usd_per_kg": 0, "imbalance_usd_per_kg": 30},
    "trucks.liquid_truck": None,
    "solver.gap": 1e-6,
}


def truck(**keys):
    """A trip to the next site and back takes two hours and two litres."""
    free = [
        "capex_usd",
        "loading_hours",
        "fuel_usd_per_litre",
        "wage_usd_per_hour",
        "conditioning_usd_per_kg",
    ]
    clean = ["loss_per_load", "loss_per_1000km", "co2_kg_per_litre", "co2_kg_per_kg"]
    plain = {"lifetime_years": 2, "hours_per_day": 24, "km_per_litre": KM, "speed_kmh": KM, "payload_kg": 100}
    return dict.fromkeys(free + clean, 0) | plain | keys


def solved(folder, keys, demand, supply=PLANT):
    """What `explain` and `frontier` start from. Sites are `{name: (latitude, longitude, kg)}`."""
    frames = {"supply": site_rows(supply, "capacity_kg"), "demand": site_rows(demand, "demand_kg")}
    # A place at 0, 0 would be refused as unknown.
    frames = {
        side: rows.dropna(axis="columns").eval("longitude = longitude + 10") for side, rows in frames.items()
    }
    planned = h2.load_scenario(CASES / "one_route", FREE | keys, **frames)
    warehouse = Warehouse(folder)
    return (
        Batch(warehouse, InThisProcess(), "test"),
        planned,
        record_solve(warehouse, solve_prepared(planned)),
    )
