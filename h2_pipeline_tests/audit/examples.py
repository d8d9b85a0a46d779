"""Small problems whose plans can be told in advance."""

from h2_pipeline_tests.problems import case_problem

PLANT, NEAR, FAR = (30.0, -95.0), (31.0, -96.0), (32.0, -97.0)  # FAR is the worked example's station
CHEAP_PIPES = {"pipeline.capex_usd_per_km": 1000, "pipeline.maintenance_usd_per_km_year": 10}
NO_PIPES = {"pipeline.max_starts_per_year": 0}
NO_TRUCKS = {"trucks.liquid_truck": None}
LOSSLESS = {"pipeline.loss_per_1000km": 0, "pipeline.length_exponent": 0}


def example(*keys, years=3, supply=None, demand=None):
    """The worked example, from 2030 for some years, with each of `keys` laid over it."""
    overrides = {"last_year": 2029 + years, "solver.gap": 1e-6}
    for more in keys:
        overrides |= more
    supply, demand = supply or {"Plant": (*PLANT, 3e6)}, demand or {"Station": (*FAR, 2e6)}
    return case_problem("one_route", overrides, supply=supply, demand=demand)


def hub(*serves):
    return {
        "network": "hubs",
        "hubs.sites": {"Hub": {"latitude": 31.5, "longitude": -96.0, "serves": serves}},
    }


def trunk(*corridors, terminals=()):
    return {"network": "trunk", "trunk.corridors": list(corridors), "trunk.terminals": terminals}


def line(origin, destination, **keys):
    return {"from": origin, "to": destination, **keys}


def buyer(site, *, kg, usd_per_kg):
    return {"offtake.Mill": {"site": site, "limit_kg_per_year": kg, "price_usd_per_kg": usd_per_kg}}
