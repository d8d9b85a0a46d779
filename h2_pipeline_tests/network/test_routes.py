import pytest

from h2_pipeline import limits
from h2_pipeline.errors import InputError
from h2_pipeline.forecast import Market, Sites
from h2_pipeline.network import HubLayout, build_network
from h2_pipeline.scenario import read_scenario
from h2_pipeline_tests.problems import CASES, case_problem

DEGREE_KM = 111.319491  # of longitude, on the equator
SUPPLY = {"P": (0, 10, 1), "Q": (0, 14, 1)}
DEMAND = {"Alton": (0, 11, 1), "Bay": (0, 12, 1)}
HUB = {"network": "hubs", "hubs.sites": {"H": {"latitude": 0, "longitude": 11, "serves": list(DEMAND)}}}
TRUNK = {"network": "trunk", "trunk.corridors": [["Alton", "P"], ["Bay", "Alton"], ["Alton", "Bay"]]}
LINE = {"from": "P", "to": "Alton"}
OLD_LINE = LINE | {"last_year": 2040}
THREE_LINES = [LINE, {"from": "P", "to": "Bay"}, {"from": "Q", "to": "Bay"}]


def network(keys=None, supply=SUPPLY, demand=DEMAND):
    return case_problem("one_route", {"last_year": 2034} | (keys or {}), supply=supply, demand=demand).network


def lengths(routes):
    return {f"{route.origin}>{route.destination}": route.length_km for route in routes.itertuples()}


def test_the_length_of_the_worked_example():
    assert list(case_problem("one_route").network.truck_routes.length_km) == pytest.approx(
        [292.65], abs=0.005
    )


def test_direct_routes_join_each_plant_to_each_site_with_the_detour():
    direct = network({"detour_factor": 1.5})
    degrees = {"P>Alton": 1, "P>Bay": 2, "Q>Alton": 3, "Q>Bay": 2}
    expected = pytest.approx({route: n * 1.5 * DEGREE_KM for route, n in degrees.items()})
    assert lengths(direct.pipe_routes) == expected
    assert lengths(direct.truck_routes) == expected
    assert not direct.pipe_routes.two_way.any()


def test_only_pipes_feed_a_hub_and_no_route_is_shorter_than_a_km():
    hubs = network(HUB)
    assert list(lengths(hubs.pipe_routes)) == ["H>Alton", "H>Bay", "P>H", "Q>H"]
    assert lengths(hubs.truck_routes) == pytest.approx({"H>Alton": 1, "H>Bay": DEGREE_KM})
    assert hubs.sites.hub.dropna().to_dict() == {"Alton": "H", "Bay": "H"}


def test_a_corridor_counts_once_never_leads_into_a_plant_and_terminals_send_trucks():
    trunk = network(TRUNK | {"trunk.terminals": ["Bay"]})
    assert list(lengths(trunk.pipe_routes)) == ["Alton>Bay", "P>Alton"]
    assert list(trunk.pipe_routes.two_way) == [True, False]
    assert list(lengths(trunk.truck_routes)) == ["Bay>Alton", "P>Alton", "P>Bay", "Q>Alton", "Q>Bay"]
    assert (trunk.pipe_route("Alton", "P"), trunk.pipe_route("Q", "Bay")) == (1, None)


def test_a_trunk_may_have_no_corridors():
    assert network({"network": "trunk", "trunk.corridors": []}).pipe_routes.empty


def test_a_named_line_joins_the_proposed_corridors():
    chain = {f"s{n}": (n % 2, 11 + n, 1) for n in range(12)}
    keys = {"network": "trunk", "pipeline.existing": [{"from": "s9", "to": "s2", "last_year": 2040}]}
    assert network({"network": "trunk"}, demand=chain).pipe_route("s2", "s9") is None
    assert network(keys, demand=chain).pipe_route("s2", "s9") is not None


def test_true_lengths_hold_both_ways_take_no_detour_and_the_lengths_file_wins(tmp_path):
    (tmp_path / "corridors.csv").write_text("from,to,pipe_km\nAlton,P,120\nBay,Alton,130\nQ,Bay,")
    (tmp_path / "lengths.csv").write_text("from,to,pipe_km,road_km\nAlton,Bay,140,\nAlton,P,,150")
    files = {
        "trunk.corridors": str(tmp_path / "corridors.csv"),
        "lengths_file": str(tmp_path / "lengths.csv"),
    }
    trunk = network({"network": "trunk", "detour_factor": 2} | files)
    assert lengths(trunk.pipe_routes) == pytest.approx(
        {"Alton>Bay": 140, "P>Alton": 120, "Q>Bay": 4 * DEGREE_KM}
    )
    assert list(trunk.truck_routes.length_km[:2]) == pytest.approx([150, 4 * DEGREE_KM])


def test_faults_of_a_route_file_and_of_keys_come_at_once(tmp_path):
    rows = "P,Altn,\nP,Q,\nQ,Alton,210\nP,Bay,23000\nAlton,Bay,120"
    (tmp_path / "routes.csv").write_text(f"from,to,pipe_km\n{rows}")
    keys = {"trunk.corridors": str(tmp_path / "routes.csv"), "trunk.terminals": ["P"], "network": "trunk"}
    with pytest.raises(InputError) as error:
        network(keys | {"pipeline.forbidden": [["P", "X"]]})
    assert [(fault.where, fault.cause[:24]) for fault in error.value.faults] == [
        ("trunk.terminals.0", "'P' is not a demand site"),
        ("pipeline.forbidden.0", "'X' is not a site"),
        ("row 2", "'Altn' is not a site; di"),
        ("row 3", "'P' and 'Q' are both sup"),
        ("row 4", "pipe_km is 210, but the "),
        ("row 5", "pipe_km is 23000, but th"),
        ("", "a route ends at no site."),
    ]


def test_two_lengths_for_one_route_are_refused(tmp_path):
    (tmp_path / "lengths.csv").write_text("from,to,road_km\nP,Alton,120\nAlton,P,125")
    with pytest.raises(InputError, match=r"row 3: .*row 2"):
        network({"lengths_file": str(tmp_path / "lengths.csv")})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"co2_ceiling_kg_per_site": {"Altn": 1}}, "'Altn' is not a demand site; did you mean 'Alton'"),
        (
            {"offtake.x": {"site": "P", "limit_kg_per_year": 1, "price_usd_per_kg": 1}},
            "offtake.x.site: 'P' is not a hub or a demand site",
        ),
        (TRUNK | {"trunk.corridors": [["Bay", "Bay"]]}, "trunk.corridors.0: both ends are 'Bay'"),
        (HUB | {"pipeline.existing": [OLD_LINE]}, "this hubs network has no pipeline route between 'P'"),
        ({"pipeline.sizes.gas.routes": [["Alton", "Bay"]]}, "gas.routes.0: this direct network has no"),
        ({"pipeline.existing": [OLD_LINE | {"size": "big"}]}, "'big' is not one of the sizes: standard"),
        ({"pipeline.existing": [OLD_LINE, OLD_LINE]}, "existing.1: a route holds at most one"),
        ({"pipeline.required": [LINE | {"size": "big"}]}, "required.0.size: 'big' is not one"),
        (
            {"pipeline.required": [LINE], "pipeline.forbidden": [["Alton", "P"]]},
            "both required and forbidden",
        ),
        ({"pipeline.required": [LINE], "pipeline.sizes.gas.routes": [["Q", "Bay"]]}, "to other routes"),
        ({"pipeline.required": [LINE | {"open_by": 2030}]}, "cannot open by 2030: the earliest is 2031"),
        (
            {"pipeline.required": [LINE], "pipeline.existing": [OLD_LINE]},
            "earliest is 2041, once the existing",
        ),
        ({"pipeline.required": [LINE], "pipeline.max_starts_per_year": 0}, "max_starts_per_year lets only 0"),
        ({"trucks.liquid_truck.loss_per_1000km": 0.9, "detour_factor": 4}, "loses 125% on the 1,336 km"),
        ({"pipeline.loss_per_1000km": 0.9, "detour_factor": 4}, "pipeline.loss_per_1000km: loses 120%"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        network(keys)


@pytest.mark.parametrize(
    ("limit", "construction_years", "just_enough"),
    [
        ("max_starts_per_year", 2, 2034),
        ("max_under_construction", 2, 2036),
        ("max_under_construction", 0, 2032),
    ],
)
def test_required_lines_are_refused_only_when_the_build_limits_leave_no_schedule(
    limit, construction_years, just_enough
):
    keys = {"pipeline": {"required": THREE_LINES, limit: 1, "construction_years": construction_years}}
    assert len(network(keys | {"last_year": just_enough}).pipe_routes) == 4
    with pytest.raises(InputError, match=f"3 must open by {just_enough - 1}, but {limit} lets only 2"):
        network(keys | {"last_year": just_enough - 1})


def test_a_name_belongs_to_one_site():
    with pytest.raises(InputError, match="'P' names both a supply site and a demand site 111 km from it"):
        network(demand={"P": (0, 11, 1)})


@pytest.mark.parametrize(
    ("plant", "town", "message"),
    [
        ((30, 95), (32, -97), "other sign of longitude"),
        ((52, 5), (7, 51), "latitude and longitude swapped"),
        ((-33, 151), (34, 150), "other sign of latitude"),
    ],
)
def test_supply_and_demand_far_apart_by_a_slip_are_refused_once(plant, town, message):
    with pytest.raises(InputError, match=message) as error:
        network(supply={"P": (*plant, 1)}, demand={"Town": (*town, 1)})
    assert len(error.value.faults) == 1


@pytest.mark.parametrize(("plant", "town", "key"), [(-6.94, 5.98, "demand"), (6.94, -5.98, "supply")])
def test_a_file_near_greenwich_that_lost_its_minus_signs_is_refused(tmp_path, plant, town, key):
    sites = {"supply": {"Huelva": (37.26, plant, 1)}, "demand": {"Sevilla": (37.39, town, 1)}}
    with pytest.raises(InputError, match=f"{key}: its longitudes all lie east, about 1,14. km"):
        network(**sites)
    (tmp_path / "km.csv").write_text("from,to,road_km\nHuelva,Sevilla,1500\n")
    routes = network({"lengths_file": str(tmp_path / "km.csv")}, **sites).truck_routes
    assert routes["length_km"].tolist() == [1500]


def test_one_stray_plant_or_hub_is_named():
    demand = {"Town": (32, -97, 1)}
    with pytest.raises(InputError, match=r"supply: 'Q' is .* from the nearest demand site"):
        network(supply={"P": (30, -95, 1), "Q": (28, 97, 1)}, demand=demand)
    hub = {"network": "hubs", "hubs.sites.H": {"latitude": 31, "longitude": 97, "serves": ["Town"]}}
    with pytest.raises(InputError, match="hubs: 'H' is"):
        network(hub, supply={"P": (30, -95, 1)}, demand=demand)


@pytest.mark.parametrize(
    ("plant", "town"), [((30, -95), (47, -122)), ((52, -2), (52, 2)), ((31, -8), (52, 7))]
)
def test_real_distances_pass(plant, town):
    assert len(network(supply={"P": (*plant, 1)}, demand={"Town": (*town, 1)}).truck_routes) == 1


def test_a_file_of_demand_abroad_is_not_supplied_from_inherited_counties():
    sites = network(supply={"Harris": (30, -95, 1)}, demand={"Essen": (51, 7, 1)})
    places = sites.sites[["latitude", "longitude"]]
    market = Market(Sites(places[:1], sites.capacity_kg), Sites(places[1:], sites.demand_kg))
    keys = {"supply": {"counties": ["Harris"], "margin": 0}, "last_year": 2034}
    with pytest.raises(InputError, match=r"supply: its counties are 8,\d+ km from the sites of the file"):
        build_network(read_scenario(CASES / "one_route" / "scenario.yaml", keys), market, HubLayout())


def test_a_model_past_the_limits_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MODEL_VARIABLES", 59)  # 4 routes x 5 years x (a truck, a flow, a size)
    with pytest.raises(InputError, match="about 60 variables"):
        network()
    monkeypatch.setattr(limits, "SITES", 3)
    with pytest.raises(InputError, match="4 sites; the limit is 3"):
        network()
