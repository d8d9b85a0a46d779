"""Sites that make and use, plants and terminals: the routes that they bring, and what is refused."""

import shutil
from dataclasses import replace

import pytest

from h2_pipeline import load_scenario
from h2_pipeline.errors import InputError
from h2_pipeline.planning import FacilityStart
from h2_pipeline.scenario import assumptions
from h2_pipeline.study.doubts import doubts
from h2_pipeline.study.fingerprint import fingerprint
from h2_pipeline.study.receipts import receipts
from h2_pipeline_tests.problems import CASES, case_problem

DEGREE_KM = 111.319491  # of longitude, on the equator
PORT, ALTON, BAY, COVE = ((0, east, 1e6) for east in (10, 11, 12, 13))
DEMAND = {"Alton": ALTON, "Bay": BAY, "Cove": COVE}
UNIT = {
    "capacity_kg": 1e7,
    "capex_usd": 5e7,
    "maintenance_usd_per_year": 2e6,
    "lifetime_years": 30,
    "construction_years": 2,
}
HUB = {"network": "hubs", "hubs.sites": {"H": {"latitude": 1, "longitude": 11, "serves": list(DEMAND)}}}
TERMINAL = "trucks.liquid_truck.terminal"


def plant(sites=("Bay",), **keys):
    return {"plants.smr": {"sites": sites, **UNIT, **keys}}


def terminal(**keys):
    return {TERMINAL: UNIT | keys}


def problem(keys=None, supply=None, demand=DEMAND):
    supply = {"Port": PORT} if supply is None else supply
    return case_problem("one_route", {"last_year": 2032} | (keys or {}), supply=supply, demand=demand)


def arcs(routes):
    """`A>B` for one way and `A=B` for both."""
    return {
        f"{r.origin}{'=' if getattr(r, 'two_way', False) else '>'}{r.destination}"
        for r in routes.itertuples()
    }


def test_direct_routes_leave_every_producing_site_and_a_pair_has_one_pipeline():
    network = problem(plant(), supply={"Port": PORT, "Alton": ALTON}).network
    from_port = {"Port>Alton", "Port>Bay", "Port>Cove"}
    assert arcs(network.pipe_routes) == from_port | {"Alton=Bay", "Alton>Cove", "Bay>Cove"}
    assert arcs(network.truck_routes) == from_port | {"Alton>Bay", "Bay>Alton", "Alton>Cove", "Bay>Cove"}
    assert network.sites[["role", "produces"]].T.to_dict("list") == {
        "Port": ["supply", True],
        "Alton": ["demand", True],
        "Bay": ["demand", True],
        "Cove": ["demand", False],
    }
    assert list(network.capacity_kg.index) == ["Alton", "Port"]


def test_plants_change_no_route_of_a_hub_network():
    with_plants, without = problem(HUB | plant("all")).network, problem(HUB).network
    assert with_plants.plant_sites == {"smr": ("Alton", "Bay", "Cove", "H", "Port")}
    assert (
        arcs(with_plants.pipe_routes) == arcs(without.pipe_routes) == {"Port>H", "H>Alton", "H>Bay", "H>Cove"}
    )
    assert arcs(with_plants.truck_routes) == arcs(without.truck_routes)


def test_a_supply_site_with_demand_feeds_its_hub_and_is_fed_by_it():
    assert arcs(problem(HUB, supply={"Bay": BAY}).network.pipe_routes) == {"Bay=H", "H>Alton", "H>Cove"}


def test_a_trunk_flows_into_a_supply_site_only_if_it_has_demand():
    keys = {"network": "trunk", "trunk.corridors": [["Alton", "Port"], ["Bay", "Alton"]]}
    network = problem(keys | plant(["Cove"]), supply={"Port": PORT, "Alton": ALTON}).network
    assert arcs(network.pipe_routes) == {"Port>Alton", "Alton=Bay"}
    assert set(network.truck_routes["origin"]) == {"Port", "Alton", "Cove"}


@pytest.mark.parametrize("keys", [{}, HUB, {"network": "trunk"}])
def test_with_plants_there_need_be_no_supply(tmp_path, keys):
    shutil.copytree(CASES / "one_route", tmp_path / "own")
    rows = [f"{site},{north},{east},{kg}" for site, (north, east, kg) in DEMAND.items()]
    (tmp_path / "own" / "demand.csv").write_text("\n".join(["site,latitude,longitude,demand_kg", *rows]))
    network = load_scenario(tmp_path / "own", keys | plant() | {"supply": None}).problem.network
    assert network.capacity_kg.empty
    assert list(network.sites.index[network.sites["produces"]]) == ["Bay"]
    assert len(network.pipe_routes) >= 2


def test_trucks_have_a_detour_of_their_own():
    network = problem({"detour_factor": 1.25, "road_detour_factor": 1.5}, demand={"Alton": ALTON}).network
    lengths = [routes["length_km"].item() for routes in (network.pipe_routes, network.truck_routes)]
    assert lengths == pytest.approx([1.25 * DEGREE_KM, 1.5 * DEGREE_KM])


def test_a_sites_own_price_wins_over_the_key():
    supply = {"Port": PORT, "Quay": (*PORT, {"production_usd_per_kg": 0})}
    network = problem({"supply.production_usd_per_kg": {2030: 1, 2032: 2}}, supply).network
    assert network.production_usd_per_kg.T.to_dict("list") == {"Port": [1, 1.5, 2], "Quay": [0, 0, 0]}
    assert (network.station_share == 1).all(axis=None)


def test_a_size_overrides_only_what_it_gives():
    sizes = (
        problem(plant(sizes={"b": {"lifetime_years": 5}, "a": {}})).settings.plants["smr"].resolved_sizes()
    )
    assert [(name, size.lifetime_years, size.capex_usd) for name, size in sizes.items()] == [
        ("a", 30, 5e7),
        ("b", 5, 5e7),
    ]


def old(site, **keys):
    return {"site": site, "last_year": 2040, **keys}


REFUSED = [
    (plant(["Bay", "Altn"]), "plants.smr.sites.1", "did you mean 'Alton'"),
    (plant("Bay"), "plants.smr.sites", "expected `all` or a list"),
    ({"plants.smr": UNIT}, "plants.smr.sites", "is missing"),
    ({"plants.Supply": {"sites": "all", **UNIT}}, "plants.Supply", "results use that name"),
    (plant(capex_usd=None), "plants.smr.capex_usd", "is missing"),
    (plant(capex_usd=None, sizes={"a": UNIT, "b": {}}), "plants.smr.sizes.b.capex_usd", "is missing"),
    ({TERMINAL: {"kwh_per_kg": 9}}, TERMINAL, "lacks capacity_kg, capex_usd"),
    (plant(capex_eur=1), "plants.smr.capex_eur", "did you mean 'capex_usd'"),
    (plant(kwh_per_kg=-1), "plants.smr.kwh_per_kg", "must not be negative"),
    (plant(existing=[old("Cove")]), "plants.smr.existing.0.site", "is not among plants.smr.sites"),
    (
        plant(existing=[old("Bay", size="big")]),
        "plants.smr.existing.0.size",
        "not one of the sizes: standard",
    ),
    (plant(existing=[old("Bay"), old("Bay")]), "plants.smr.existing.1", "add their counts"),
    (terminal(existing=[old("Bay")]), f"{TERMINAL}.existing.0.site", "not a site where trucks load"),
    (HUB | terminal(existing=[old("Port")]), f"{TERMINAL}.existing.0.site", "not a site where trucks load"),
    (plant(capex_usd=50), "plants.smr.capex_usd", "not millions"),
    (terminal(sizes={"a": {"capex_usd": {2030: 50}}}), f"{TERMINAL}.sizes.a.capex_usd", "not millions"),
    (plant(capacity_kg=1e4), "plants.smr.capacity_kg", "not tonnes"),
    (plant(maintenance_usd_per_year=0.04), "plants.smr.maintenance_usd_per_year", "a share of capital"),
    (plant(electricity_usd_per_kwh=65), "plants.smr.electricity_usd_per_kwh", "write 0.065"),
    (plant(usd_per_kg={2030: 0, 2032: -5}), "plants.smr.usd_per_kg", "in 2031 the running cost is -2.5"),
    (terminal(usd_per_kg=-2.4), f"{TERMINAL}.usd_per_kg", "losing hydrogen would pay"),
    (
        plant(["Port"], usd_per_kg=-2.2) | terminal(usd_per_kg=-2),
        f"{TERMINAL}.usd_per_kg",
        "cheapest plant's",
    ),
    (plant() | terminal(usd_per_kg=-2), f"{TERMINAL}.usd_per_kg", "in a circle"),
    (plant() | {"printed_equations.denominator": True}, "printed_equations.denominator", "plants"),
    ({"supply": None}, "supply", "is missing"),
]


@pytest.mark.parametrize(
    ("keys", "key", "cause"), REFUSED, ids=[f"{n}-{r[1]}" for n, r in enumerate(REFUSED)]
)
def test_a_slip_is_refused_at_its_key(keys, key, cause):
    with pytest.raises(InputError) as error:
        problem(keys)
    (fault,) = (fault for fault in error.value.faults if fault.where)
    assert fault.where.endswith(key)
    assert cause in fault.cause


def test_a_subsidy_may_cancel_energy_and_the_price_of_loss():
    keys = plant(usd_per_kg=-3.3, kwh_per_kg=50, electricity_usd_per_kwh=0.02)  # loss is $2.30
    assert problem(keys).settings.plants["smr"].usd_per_kg == -3.3
    assert problem(terminal(usd_per_kg=-2)).settings.terminals  # trucks leave only the port: no circle


@pytest.mark.parametrize(
    ("keys", "doubted"),
    [
        ({}, []),
        ({"supply.production_usd_per_kg": 1}, ["penalties.loss_usd_per_kg"]),
        (plant(), ["penalties.loss_usd_per_kg"]),
        (plant(usd_per_kg=-1), []),
        (plant(usd_per_kg=-1, kwh_per_kg=55), ["plants.smr.kwh_per_kg"]),
        (plant(usd_per_kg=-1, kwh_per_kg=55, electricity_usd_per_kwh=0), []),
    ],
)
def test_what_is_probably_not_meant_gets_a_note(keys, doubted):
    assert [key for key, _ in doubts(problem(keys))] == doubted


@pytest.mark.parametrize(
    ("keys", "warned"),
    [
        (plant("all"), []),
        (plant("all", capex_usd=5e4), ["plants.smr.capex_usd"]),
        (
            terminal(sizes={"a": {"maintenance_usd_per_year": 2e3}}),
            [f"{TERMINAL}.sizes.a.maintenance_usd_per_year"],
        ),
        (terminal(usd_per_kg=1600), [f"{TERMINAL}.usd_per_kg"]),
        (plant("all", gas_usd_per_mmbtu=350), ["plants.smr.gas_usd_per_mmbtu"]),
        ({"pipeline.station_usd_per_kg": 2800}, ["pipeline.station_usd_per_kg"]),
        ({"demand.scale": 1e4}, ["supply"]),
        (plant(["Station"]) | {"demand.scale": 1e4}, []),  # plants can make the rest
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_money_in_another_unit_gets_a_warning_at_its_key(keys, warned):
    rows = receipts(load_scenario(CASES / "one_route", keys))
    assert list(rows.loc[rows["item"] == "warning", "key"]) == warned


def test_a_scenario_without_the_chain_keeps_the_fingerprint_and_assumptions_of_the_first_release():
    prepared = load_scenario(CASES / "hubs")
    assert prepared.fingerprint == "45524423ce8bc71eefef22f52823e82da17ea334066a413f48402471c1ff6771"
    assert (assumptions(prepared.scenario)["key"] != "solver.method").sum() == 74


def test_the_fingerprint_covers_the_whole_chain():
    fixed = replace(problem(plant()), fixed_starts=())
    problems = [
        problem(),
        problem(supply={"Port": (*PORT, {"production_usd_per_kg": 1})}),
        problem(supply={"Port": (*PORT, {"production_co2_kg_per_kg": 1})}),
        problem(demand=DEMAND | {"Bay": (*BAY, {"station_share": 0})}),
        problem(demand=DEMAND | {"Cove": (*COVE, {"station_share": 0})}),
        problem({"co2_cap_kg": 0}),
        problem(terminal()),
        problem(plant()),
        problem(plant(usd_per_kg=1)),
        fixed,
        replace(fixed, fixed_facilities=(FacilityStart("plant", "smr", "Bay", "standard", 1, 2030),)),
    ]
    assert len(set(map(fingerprint, problems))) == len(problems)
