"""The catalogue and the model, held against others' results. docs/outside_checks.md explains each gap."""

import shutil
from pathlib import Path

import pytest
from pytest import approx

import h2_pipeline as h2
from h2_pipeline.scenario import read_scenario

ROOT = Path(__file__).parents[2]
SCENARIOS = ROOT / "data_raw" / "scenarios"
MANUAL = (ROOT / "docs" / "outside_checks.md").read_text(encoding="utf-8")
DEGREE_KM, MILE_KM, GALLON_L = 111.319491, 1.609344, 3.785411784
CPI = {2014: 236.736, 2021: 270.970, 2022: 292.655}
TRUCKS = ("tube_trailer", "liquid_truck")

# HDSAM raises equipment of 2014 by the plant cost index, where the catalogue has used consumer prices.
CEPCI_2014 = 1.416
TO_CEPCI = CEPCI_2014 / (CPI[2022] / CPI[2014])
TAX, AFTER_TAX_RATE = 0.389, 0.10
MACRS_PERCENT = {  # IRS Publication 946, table A-1
    5: [20, 32, 19.2, 11.52, 11.52, 5.76],
    15: [5, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 2.95],
}


def before_tax(depreciation_years):
    """What a dollar of capital must earn back, in present value, to leave a dollar after tax."""
    shares = enumerate(MACRS_PERCENT[depreciation_years], start=1)
    return (1 - TAX * sum(percent / 100 / (1 + AFTER_TAX_RATE) ** year for year, percent in shares)) / (
        1 - TAX
    )


@pytest.fixture
def one_route(tmp_path):
    """The catalogue on one route with free hydrogen. A year of building comes before one year of demand."""
    shutil.copy(SCENARIOS / "_chain.yaml", tmp_path)

    def solve(km, kg, keys):
        (tmp_path / "supply.csv").write_text("site,latitude,longitude,capacity_kg\nPlant,0,10,1e9\n")
        (tmp_path / "demand.csv").write_text(
            f"site,latitude,longitude,2025,2026\nCity,0,{10 + km / DEGREE_KM},0,{kg}\n"
        )
        (tmp_path / "route.yaml").write_text("extends: _chain\n")
        common = {
            "last_year": 2026,
            "network": "direct",
            "detour_factor": 1,
            "road_detour_factor": 1,
            "supply.file": "supply.csv",
            "demand.file": "demand.csv",
            "demand.unit": "kg/yr",
            "plants": {},
            "pipeline.station_usd_per_kg": 0,
            "pipeline.construction_years": 1,
            "penalties.co2_usd_per_kg": 0,
            "solver.gap": 1e-6,
        }
        plan = h2.solve(h2.load_scenario(tmp_path / "route.yaml", common | keys))
        assert plan.unmet_kg == approx(0, abs=1)
        return plan

    return solve


def usd_per_kg(plan, *components):
    costs = plan.costs[plan.costs["component"].isin(components)]
    return plan.lcoh_usd_per_kg * costs["present_value_usd"].sum() / plan.total_cost_usd


def under_hdsam(name):
    """Ten stations of 1 t a day, 100 miles away, by one type of truck and with no terminal."""
    own = read_scenario(SCENARIOS / "_chain.yaml").settings.trucks[name]
    return {
        "discount_rate": AFTER_TAX_RATE,
        "pipeline.max_starts_per_year": 0,
        **{f"trucks.{other}": None for other in TRUCKS if other != name},
        f"trucks.{name}": {
            "capex_usd": own.capex_usd * TO_CEPCI * before_tax(5),
            "maintenance_usd_per_km": own.maintenance_usd_per_km * TO_CEPCI,
            "fuel_usd_per_litre": 6.028 / GALLON_L,
            "wage_usd_per_hour": 20.43 * CEPCI_2014 * 1.2,  # with overhead
            "loss_per_load": 0,
            "station_usd_per_kg": 0,
        },
    }


@pytest.mark.parametrize(("name", "hdsam"), [("tube_trailer", 0.877), ("liquid_truck", 0.309)])
def test_trucking_is_within_a_tenth_of_hdsam(one_route, name, hdsam):
    plan = one_route(100 * MILE_KM, 3.65e6, under_hdsam(name) | {f"trucks.{name}.terminal": None})
    assert plan.lcoh_usd_per_kg == approx(hdsam, rel=0.1)
    assert f"| {hdsam} | {plan.lcoh_usd_per_kg:.3f} |" in MANUAL


def test_liquefaction_is_within_a_tenth_of_hdsam(one_route):
    keys, hdsam = under_hdsam("liquid_truck"), 4.435 + 0.353  # the liquefier, and its store and pumps
    trucks_alone = one_route(100 * MILE_KM, 3.65e6, keys | {"trucks.liquid_truck.terminal": None})
    keys["trucks.liquid_truck.terminal"] = {
        "lifetime_years": 40,
        "kwh_per_kg": 13.382 * 10**-0.1,
        "electricity_usd_per_kwh": 0.1709,
        "sizes": dict.fromkeys(["30t", "100t", "200t"]),
    }
    own = read_scenario(SCENARIOS / "_chain.yaml").settings.terminals["liquid_truck"].sizes["10t"]
    keys["trucks.liquid_truck.terminal.sizes.10t"] = {
        "capacity_kg": 3.65e6,
        "construction_years": 1,
        "capex_usd": own.capex_usd * TO_CEPCI * before_tax(15),
        "maintenance_usd_per_year": own.maintenance_usd_per_year * TO_CEPCI,
    }
    usd = one_route(100 * MILE_KM, 3.65e6, keys).lcoh_usd_per_kg - trucks_alone.lcoh_usd_per_kg
    assert usd == approx(hdsam, rel=0.1)
    assert f"| {hdsam:.3f} | {usd:.3f} |" in MANUAL


def test_a_full_new_line_costs_what_the_dear_end_of_the_european_backbone_does(one_route):
    low, high = (eur * 1.1827 * CPI[2022] / CPI[2021] for eur in (0.11, 0.21))
    full_kg = 661_745_000 * (300 / 1000) ** 0.5 * 0.995
    plan = one_route(1000, int(full_kg), {"trucks": {}})
    assert list(plan.pipelines["size"]) == ["24in"]
    pipe = usd_per_kg(plan, "pipeline_capital", "pipeline_maintenance", "salvage")
    recovery = 0.066 / (1 - 1.066**-40)
    assert pipe == approx(1000 * 970_000 * (recovery + 0.03) / full_kg, rel=1e-4)
    assert low < pipe < 1.05 * high < plan.lcoh_usd_per_kg
    assert all(f"${usd:.2f}" in MANUAL for usd in (low, high, pipe, plan.lcoh_usd_per_kg))


NORTH = ["Dallas", "Tarrant", "Collin", "Denton"]
# HOwDI plans one period, with no lead times.
HOUSTON_AND_DALLAS = {
    "first_year": 2050,
    "demand.counties": ["Harris", *NORTH],
    "trunk.corridors": [["Dallas", site] for site in ("Harris", *NORTH[1:])] + [["Tarrant", "Denton"]],
    "plants.reformer.sites": ["Harris", "Tarrant"],
    "plants.reformer_with_capture.sites": ["Harris"],
    "plants.electrolyser.sites": ["Tarrant"],
    "pipeline": {"construction_years": 0, "max_starts_per_year": None, "max_under_construction": None},
    "plants.*.construction_years": 0,
    "trucks.*.terminal.sizes.*.construction_years": 0,
    "solver.gap": 0.002,
}
NO_PRICE = {"penalties.co2_usd_per_kg": 0}
STORED_INLAND = {"plants.reformer_with_capture.sites": ["Harris", "Tarrant"]}
HOWDI = {
    **NO_PRICE,
    **STORED_INLAND,
    "discount_rate": 0.06,
    "pipeline.lifetime_years": 20,
    "plants.*.lifetime_years": 20,
    "trucks.*.terminal.lifetime_years": 20,
    "plants.reformer_with_capture.usd_per_kg": 0.137 - 50 * 9.96e-3 - 0.689,
    "penalties.loss_usd_per_kg": 0.27,  # the credits exceed the running cost by this much
}


@pytest.mark.parametrize(
    ("terms", "made_by"),
    [
        (HOWDI, "reformer_with_capture"),
        ({}, None),
        (STORED_INLAND, "reformer_with_capture"),
        (NO_PRICE, "reformer"),
    ],
)
def test_dallas_makes_its_own_as_in_howdi_unless_co2_has_a_price_and_cannot_be_stored_there(terms, made_by):
    plan = h2.solve(h2.load_scenario(SCENARIOS / "texas", HOUSTON_AND_DALLAS | terms))
    assert plan.status == "optimal"
    demand_kg = plan.balances.query("site in @NORTH")["demand_kg"].sum()
    made = plan.production.query("site in @NORTH").groupby("source")["produced_kg"].sum() / demand_kg
    piped_kg = plan.flows.query("mode == 'pipeline' and origin == 'Harris'")["shipped_kg"].sum()
    if made_by is None:
        assert piped_kg > 0.9 * demand_kg
    else:
        assert (made[made_by] > 0.9, piped_kg) == (True, 0)
