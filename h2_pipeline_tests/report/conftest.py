import json

import pandas as pd
import pytest
from ruamel.yaml import YAML

from h2_pipeline.store import Warehouse
from h2_pipeline.study.preparing import prepare
from h2_pipeline.study.raw_data import RawData
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline_tests.problems import CASES
from h2_pipeline_tests.report import names
from h2_pipeline_tests.store import plans


@pytest.fixture
def warehouse(tmp_path):
    return Warehouse(tmp_path / "warehouse")


@pytest.fixture(scope="session")
def round_numbers(tmp_path_factory):
    """The plan that `store.plans` writes out, as the scenario `base`."""
    warehouse = Warehouse(tmp_path_factory.mktemp("round"))
    plans.commit(warehouse)
    plans.publish(warehouse, base="f1")
    return warehouse


@pytest.fixture(scope="session")
def solved(tmp_path_factory):
    """Real solves: sizes and an existing line; and a trunk across the antimeridian, with odd names."""
    folder = tmp_path_factory.mktemp("solved")
    warehouse, fingerprints = Warehouse(folder / "warehouse"), {}
    for file in (CASES / "sizes_and_existing" / "scenario.yaml", _oddly_named(folder / names.SCENARIO)):
        record = record_solve(warehouse, solve_prepared(prepare(file, RawData(folder))))
        fingerprints[record.scenario] = record.fingerprint
    warehouse.publish(lambda: fingerprints)
    return warehouse


def _oddly_named(folder):
    folder.mkdir()
    places = ["site", "latitude", "longitude"]
    supply = [(names.PLANT, -19.0, -179.0, 2e8)]
    demand = [
        (names.CITY, -17.0, 179.0, 9e7),
        (names.TOWN, -17.2, 179.2, 3e5),
        (names.VILLAGE, -16.8, 179.1, 2e5),
    ]
    pd.DataFrame(supply, columns=[*places, "capacity_kg"]).to_csv(folder / "supply.csv", index=False)
    pd.DataFrame(demand, columns=[*places, "demand_kg"]).to_csv(folder / "demand.csv", index=False)
    settings = YAML(typ="safe").load(CASES / "truck_terminal" / "scenario.yaml")
    settings |= {
        "description": names.DESCRIPTION,
        "last_year": 2033,
        "trucks": {names.TRUCK: settings["trucks"]["tube_trailer"]},
        "trunk": {"corridors": [[names.PLANT, names.CITY]], "terminals": [names.CITY]},
        "offtake": {names.BUYER: {"site": names.CITY, "limit_kg_per_year": 1e6, "price_usd_per_kg": 0.5}},
    }
    (folder / "scenario.yaml").write_text(json.dumps(settings), encoding="utf-8")
    return folder / "scenario.yaml"
