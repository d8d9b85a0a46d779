"""A small hub network with a plan written out in round numbers, so that measures can be worked by arithmetic.

In 2030 nothing moves. From 2031 a pipeline brings 1,000 kg a year to the hub, and 100 kg go by truck to
South. North's 900 kg go by truck in 2031, and by pipeline from 2032.
"""

from dataclasses import replace
from functools import cache

import duckdb
import pandas as pd

from h2_pipeline.allocation import allocated
from h2_pipeline.network import Network
from h2_pipeline.planning import Plan, Problem
from h2_pipeline.scenario import read_scenario
from h2_pipeline.store import TABLES, Provenance
from h2_pipeline_tests.problems import CASES

TRUCK = "liquid_truck"
YEARS = range(2030, 2037)
ASSUMPTIONS = pd.DataFrame(
    [{"key": "discount_rate", "value": "0", "unit_note": "A share.", "basis": "assumed", "source": None}]
)
_SITES = [
    ("Plant", "supply", 30.0, -95.0, None, True),
    ("Hub", "hub", 31.0, -96.0, None, False),
    ("North", "demand", 31.5, -96.0, "Hub", False),
    ("South", "demand", 30.5, -96.0, "Hub", False),
]


def frame(table, rows):
    return pd.DataFrame(rows, columns=TABLES[table].column_names[1:])


def problem(overrides=None):
    keys = {"last_year": YEARS[-1], "discount_rate": 0} | (overrides or {})
    routes = pd.DataFrame(
        [("Hub", "North", 50.0), ("Hub", "South", 60.0), ("Plant", "Hub", 200.0)],
        columns=["origin", "destination", "length_km"],
    )
    network = Network(
        sites=frame("sites", _SITES).set_index("site"),
        capacity_kg=pd.DataFrame(1200.0, index=["Plant"], columns=YEARS),
        demand_kg=pd.DataFrame({year: {"North": 900.0, "South": 100.0} for year in YEARS}),
        pipe_routes=routes.assign(two_way=False),
        truck_routes=routes[:2],
        production_usd_per_kg=pd.DataFrame(0.0, index=["Plant"], columns=YEARS),
        production_co2_kg_per_kg=pd.DataFrame(0.0, index=["Plant"], columns=YEARS),
        station_share=pd.DataFrame(1.0, index=["North", "South"], columns=YEARS),
        plant_sites={},
    )
    return Problem(read_scenario(CASES / "hubs" / "scenario.yaml", keys).settings, network)


@cache
def _parts():
    flows, balances = [], [(2030, "North", 900.0, 0.0, 900.0, 0.0), (2030, "South", 100.0, 0.0, 100.0, 0.0)]
    for year in YEARS[1:]:
        flows += [
            (year, "Plant", "Hub", "pipeline", 200.0, 1030.0, 10.0, 0.0),
            (year, "Hub", "North", TRUCK if year == 2031 else "pipeline", 50.0, 910.0, 10.0, 1.0),
            (year, "Hub", "South", TRUCK, 60.0, 110.0, 10.0, 2.0),
        ]
        balances += [(year, "North", 900.0, 900.0, 0.0, 0.0), (year, "South", 100.0, 100.0, 0.0, 0.0)]
    pipelines = [
        ("Plant", "Hub", "standard", 200.0, 2030, 2031, 2070, 5000.0, False),
        ("Hub", "North", "standard", 50.0, 2031, 2032, 2071, 5000.0, False),
        ("North", "Hub", "old", 50.0, None, None, 2033, 10.0, True),
    ]
    bought = {2031: 2, 2035: 1}
    costs = [(2030, "pipeline_capital", 12000.0), (2030, "salvage", -3000.0), (2030, "imbalance", 2400.0)]
    costs += [(year, "fuel", 100.0) for year in YEARS[1:]]
    tables = {
        "flows": flows,
        "pipelines": pipelines,
        "fleet": [(y, TRUCK, bought.get(y, 0), 0, 2 * (y >= 2031) + (y >= 2035)) for y in YEARS],
        "costs": [(*cost, cost[-1]) for cost in costs],
        "balances": balances,
        "sites": _SITES,
        "offtake": [],
        "production": [(year, "Plant", "supply", 1030.0, 0.0) for year in YEARS[1:]],
        "unmet": [(2030, "North", 900.0, "no route open yet"), (2030, "South", 100.0, "no route open yet")],
    }
    frames = {name: frame(name, rows) for name, rows in tables.items()}
    frames["pipelines"] = frames["pipelines"].astype({"start_year": "Int64", "open_year": "Int64"})
    written = Plan("optimal", 2.0, 1.998, 0.001, 12000.0, 1000.0, 0.25, 0.5, **frames)
    return problem(), allocated(problem(), written)


def plan(**changes):
    return replace(_parts()[1], **changes)


def commit(warehouse, scenario="base", fingerprint="f1", *, of=None, sweep=None, hashes=None, **plan_changes):
    provenance = Provenance(
        scenario, "A test.", fingerprint, hashes or {"demand.csv": "aa"}, "run", 1.5, sweep
    )
    return warehouse.commit(of or _parts()[0], plan(**plan_changes), provenance, ASSUMPTIONS)


def publish(warehouse, **fingerprints):
    return warehouse.publish(lambda: fingerprints)


def query(warehouse, sql, *parameters):
    """As any DuckDB client would ask it, with none of our code in between."""
    with duckdb.connect(warehouse.database, read_only=True) as connection:
        return connection.execute(sql, parameters).fetchall()
