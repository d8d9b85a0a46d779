"""A plan for the whole chain, worked out by arithmetic. It keeps every rule, but is not the best.

Port, City and Town lie a degree apart on the equator, joined by existing lines. Port and City have supply.
City also has demand, a terminal and, from 2031, two reformers. A truck takes 125 t a year on to Town.
"""

import pandas as pd

from h2_pipeline.planning import Plan
from h2_pipeline.store import TABLES
from h2_pipeline_tests.audit.examples import LOSSLESS, example, line, trunk

KM = 111.319491
ROAD_KM = 1.2 * KM
UNIT = {"capacity_kg": 4e5, "capex_usd": 1e6, "maintenance_usd_per_year": 5e4}
KEYS = {
    **LOSSLESS,
    **trunk(["Port", "City"], ["City", "Town"]),
    "discount_rate": 0.25,
    "salvage": True,
    "road_detour_factor": 1.2,
    "co2_cap_kg": 6e6,
    "supply.production_usd_per_kg": 2,
    "supply.production_co2_kg_per_kg": 10,
    "penalties": {"loss_usd_per_kg": 0.5, "co2_usd_per_kg": 0.1, "imbalance_usd_per_kg": 30},
    "pipeline": {
        "existing": [line("Port", "City", last_year=2040), line("City", "Town", last_year=2040)],
        "base_flow_kg_per_year": 1e6,
        "maintenance_usd_per_km_year": 100,
        "conditioning_usd_per_kg": 0.1,
        "co2_kg_per_kg": 0.2,
        "station_usd_per_kg": 3,
    },
    "plants.reformer": {
        "sites": ["City"],
        "lifetime_years": 2,
        "construction_years": 1,
        "sizes": {"small": UNIT},
        "usd_per_kg": -0.1,  # with power and gas, $0.80 and 2 kg of CO2 a kg
        "kwh_per_kg": 2,
        "electricity_usd_per_kwh": 0.05,
        "gas_mmbtu_per_kg": 0.2,
        "gas_usd_per_mmbtu": 4,
        "co2_kg_per_kg": 1,
        "co2_kg_per_kwh": 0.5,
    },
    "trucks.liquid_truck": {
        "capex_usd": 1e5,
        "lifetime_years": 2,
        "payload_kg": 1000,
        "speed_kmh": 2 * ROAD_KM / 4,  # with loading, 5 hours a trip
        "loading_hours": 1,
        "km_per_litre": 2 * ROAD_KM / 80,
        "fuel_usd_per_litre": 1,
        "wage_usd_per_hour": 20,
        "co2_kg_per_litre": 2.5,
        "conditioning_usd_per_kg": 0.3,
        "loss_per_load": 0.2,
        "maintenance_usd_per_km": 0.5,
        "station_usd_per_kg": {2030: 1, 2031: 4},
        "terminal": {
            "capacity_kg": 2e5,
            "capex_usd": 3e5,
            "maintenance_usd_per_year": 1e4,
            "lifetime_years": 1,
            "construction_years": 0,
            "kwh_per_kg": 10,  # $0.50 and 1 kg of CO2 a kg
            "electricity_usd_per_kwh": 0.05,
            "co2_kg_per_kwh": 0.1,
            "existing": [{"site": "City", "last_year": 2030}],
        },
    },
}
SUPPLY = {
    "Port": (0, 10, 5e5),
    "City": (0, 11, 1e5, {"production_usd_per_kg": 1, "production_co2_kg_per_kg": 0}),
}
DEMAND = {"City": (0, 11, 3e5, {"station_share": 0.5}), "Town": (0, 12, 6e5)}

_TRUCKED = (ROAD_KM, 125e3, 25e3, 125 * 80 * 2.5 + 125e3)
CO2_KG = (5e6 + 1e5 + _TRUCKED[-1], 1e6 + 1.45e6 + 2e4 + 8e4 + _TRUCKED[-1])
_ROWS = {
    "production": [
        (2030, "Port", "supply", 5e5, 5e6),
        (2030, "City", "supply", 1e5, 0.0),
        (2031, "Port", "supply", 1e5, 1e6),
        (2031, "City", "supply", 1e5, 0.0),
        (2031, "City", "reformer", 725e3, 1.45e6),
    ],
    # City compresses nothing in 2030, when more arrives than it pipes on, and 400 t in 2031.
    "flows": [
        (2030, "Port", "City", "pipeline", KM, 5e5, 0.0, 1e5),
        (2030, "City", "Town", "pipeline", KM, 175e3, 0.0, 0.0),
        (2030, "City", "Town", "liquid_truck", *_TRUCKED),
        (2031, "Port", "City", "pipeline", KM, 1e5, 0.0, 2e4),
        (2031, "City", "Town", "pipeline", KM, 5e5, 0.0, 8e4),
        (2031, "City", "Town", "liquid_truck", *_TRUCKED),
    ],
    "pipelines": [
        (*ends, "standard", KM, None, None, 2040, 1e6, True) for ends in (("Port", "City"), ("City", "Town"))
    ],
    "facilities": [
        ("plant", "reformer", "City", "small", 2, 4e5, 2030, 2031, 2032, False),
        ("terminal", "liquid_truck", "City", "standard", 1, 2e5, None, None, 2030, True),
        ("terminal", "liquid_truck", "City", "standard", 1, 2e5, 2031, 2031, 2031, False),
    ],
    "fleet": [(2030, "liquid_truck", 1, 0, 1), (2031, "liquid_truck", 0, 0, 1)],
    "balances": [
        (2030, "City", 3e5, 3e5, 0.0, 0.0),
        (2030, "Town", 6e5, 275e3, 325e3, 0.0),
        (2031, "City", 3e5, 3e5, 0.0, 0.0),
        (2031, "Town", 6e5, 6e5, 0.0, 0.0),
    ],
    "sites": [
        ("Port", "supply", 0.0, 10.0, None, True),
        ("City", "demand", 0.0, 11.0, None, True),
        ("Town", "demand", 0.0, 12.0, None, False),
    ],
    "offtake": [],
    "unmet": [(2030, "Town", 325e3, "no plant open yet")],
}
_USD = {
    "pipeline_capital": (0, 0),
    "truck_capital": (1e5, 0),
    "fuel": (125 * 80,) * 2,
    "labour": (125 * 5 * 20,) * 2,
    "pipeline_maintenance": (2 * KM * 100,) * 2,
    "conditioning": (5e5 * 0.1 + 125e3 * 0.8, (1e5 + 4e5) * 0.1 + 125e3 * 0.8),
    "loss": (25e3 * 0.5,) * 2,
    "co2": (CO2_KG[0] * 0.1, CO2_KG[1] * 0.1),
    "imbalance": (325e3 * 30, 0),
    "salvage": (-2e6 * 0.8 / 1.8, 0),  # the reformers' second year
    "production": (5e5 * 2 + 1e5, 1e5 * 2 + 1e5 + 725e3 * 0.8),
    "plant_capital": (2e6, 0),
    "plant_maintenance": (0, 1e5),
    "terminal_capital": (0, 3e5),
    "terminal_maintenance": (1e4, 1e4),
    "truck_maintenance": (125 * 2 * ROAD_KM * 0.5,) * 2,
    "station": (150e3 * 3 + 1e5 * 1 + 175e3 * 3, 150e3 * 3 + 5e5 * 3 + 1e5 * 4),
}


def problem(keys=None):
    return example(KEYS, keys or {}, years=2, supply=SUPPLY, demand=DEMAND)


def plan():
    costs = [(2030 + n, name, float(usd[n]), usd[n] * 0.8**n) for name, usd in _USD.items() for n in (0, 1)]
    tables = {
        name: pd.DataFrame(rows, columns=TABLES[name].column_names[1:])
        for name, rows in (_ROWS | {"costs": costs}).items()
    }
    for name in ("pipelines", "facilities"):
        tables[name] = tables[name].astype({"start_year": "Int64", "open_year": "Int64"})
    total = sum(cost[-1] for cost in costs)
    lcoh = total / (575e3 + 0.8 * 9e5)
    return Plan(
        status="time_limit",
        lcoh_usd_per_kg=lcoh,
        lower_bound_usd_per_kg=lcoh / 2,
        gap=0.5,
        total_cost_usd=total,
        unmet_kg=325e3,
        build_seconds=0.0,
        solver_seconds=0.0,
        **tables,
    )
