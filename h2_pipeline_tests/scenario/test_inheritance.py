import numpy as np
import pytest

from h2_pipeline.errors import InputError
from h2_pipeline.scenario import Settings, assumptions, by_year, find_scenario, read_scenario, scenario_names


def test_sections_merge_but_lists_and_maps_replace(write, load):
    write("mid.yaml", "extends: _base\nco2_ceiling_kg_per_site: {A: 1}")
    keys = "demand: {regions: [1], fcev_share: {2040: 0.2}}\nsupply: {counties: {Ector: 1}}"
    settings = load(keys + "\nco2_ceiling_kg_per_site: {B: 2}", parent="mid").settings
    assert (settings.demand.regions, settings.demand.largest) == (("1",), 4)
    assert settings.demand.fcev_share == {2040: 0.2}
    assert (settings.supply.counties, settings.supply.margin) == ({"Ector": 1}, 0.05)
    assert settings.site_ceilings() == {"B": 2}


def test_null_removes_an_entry_or_a_limit_and_a_child_can_leave_it_removed(write, load):
    write("mid.yaml", "extends: _base\ntrucks: {lohc_trailer: null}\npipeline: {max_starts_per_year: null}")
    settings = load("hubs: null\ndemand: {extra_file: null}", parent="mid").settings
    assert list(settings.trucks) == ["liquid_truck", "tube_trailer"]
    assert (settings.pipeline.max_starts_per_year, settings.pipeline.max_under_construction) == (None, 3)


def test_empty_entries_mean_none_but_an_empty_section_changes_nothing(load):
    settings = load("trucks: {}\npipeline: {}").settings
    assert (settings.trucks, settings.pipeline.lifetime_years) == ({}, 40)


def test_choosing_one_way_drops_the_others(write, load):
    demand = load("demand: {counties: all}").settings.demand
    assert (demand.counties, demand.regions, demand.largest) == ("all", None, None)
    write("mid.yaml", "extends: _base\nnetwork: hubs\nhubs: {count: 3}")
    hubs = load("hubs: {sites: {No: {latitude: 1, longitude: 2, serves: [No]}}}", parent="mid").settings.hubs
    assert (hubs.count, hubs.sites["No"].serves) == (None, ("No",))


def test_description_and_on_demand_are_not_inherited(write, load):
    mid = read_scenario(write("mid.yaml", "extends: _base\ndescription: x\non_demand: true")).settings
    child = load(parent="mid").settings
    assert (mid.description, mid.on_demand, child.description, child.on_demand) == ("x", True, "", False)


def test_paths_are_relative_to_the_file_that_names_them(write, load):
    write("north/scenario.yaml", "extends: _base\nsupply: {file: s.csv}\ndemand: {file: ..\\d.csv}")
    files = [write(name, "") for name in ("north/s.csv", "d.csv", "e.csv")]
    scenario = load("demand: {extra_file: e.csv}", {"supply": {}, "demand": {"scale": 2}}, parent="north")
    keys = ("supply.file", "demand.file", "demand.extra_file")
    assert [scenario.named_file(key).resolve() for key in keys] == [file.resolve() for file in files]


def test_a_missing_file_is_named_with_its_nearest(write, load):
    write("demand.csv", "")
    with pytest.raises(
        InputError, match=r"line 2, demand\.file: there is no file 'demnd\.csv'; did you mean"
    ):
        load("demand: {file: demnd.csv}").named_file("demand.file")


def test_year_maps_are_linear_inside_and_flat_outside(load):
    price = load("penalties: {co2_usd_per_kg: {'2040': 3, 2030: 1}}").settings.penalties.co2_usd_per_kg
    assert list(by_year(price, [2025, 2035, 2050])) == [1, 2, 3]


@pytest.mark.parametrize(
    ("ceiling", "of_a", "by_site"),
    [
        ("null", None, {}),
        ("0", 0, {}),
        ("{2030: 5}", {2030: 5}, {}),
        ("{A: {2030: 5}, 48201: 7, B: null}", {2030: 5}, {"A": {2030: 5}, "48201": 7}),
        ("{B: 1}", None, {"B": 1}),
    ],
)
def test_ceilings_hold_and_survive_being_stored(load, ceiling, of_a, by_site):
    settings = load(f"co2_ceiling_kg_per_site: {ceiling}").settings
    assert (settings.co2_ceiling("A"), settings.site_ceilings()) == (of_a, by_site)
    assert Settings.model_validate_json(settings.model_dump_json()) == settings


def test_sizes_take_the_values_that_they_do_not_set(load):
    size = load("pipeline: {sizes: {8.50: {construction_years: 0}}}").settings.pipeline.resolved_sizes()[
        "8.50"
    ]
    assert (size.construction_years, size.lifetime_years) == (0, 40)


def test_overrides_reach_every_entry_and_the_later_wins(load):
    overrides = {
        "trucks.lohc_trailer": None,
        "trucks.*.capex_usd": np.int64(5),
        "trucks.tube_trailer.capex_usd": 6,
    }
    trucks = load("", overrides).settings.trucks
    assert {name: truck.capex_usd for name, truck in trucks.items()} == {"liquid_truck": 5, "tube_trailer": 6}


def test_an_override_is_not_dropped_by_a_later_choice(load):
    assert load("", {"demand.largest": 9, "demand.counties": "all"}).settings.demand.largest == 9


@pytest.mark.parametrize("overrides", [{"pipeline.sizes": {"new": {}}}, {"pipeline.sizes.new": {}}])
def test_an_override_can_add_an_entry_with_no_keys(load, overrides):
    assert list(load("pipeline: {sizes: {old: {}}}", overrides).settings.pipeline.sizes) == ["old", "new"]


def test_overrides_reach_names_with_dots(load):
    settings = load("pipeline: {sizes: {8.5 in: {}}}", {"pipeline.sizes.8.5 in.lifetime_years": 9}).settings
    assert settings.pipeline.resolved_sizes()["8.5 in"].lifetime_years == 9


def test_bad_overrides_come_at_once(faults):
    overrides = {"supply.counties.Harris": 1, "offtake.*.site": "A", "pipelin.x": 1, "discount_rate": 2}
    assert faults("", overrides) == [
        "study.yaml: supply.counties.Harris: supply.counties is set whole, not in part",
        "study.yaml: offtake.*.site: * matches no entry",
        "study.yaml: discount_rate: is a share and must be below 1 (100%); for 2% write 0.02",
        "study.yaml: pipelin: unknown key; did you mean 'pipeline'?",
    ]


def test_a_basis_goes_with_its_value_and_not_with_its_key(load):
    keys = "discount_rate: 0.1\ntrucks: {tube_trailer: {payload_kg: 9}}\n"
    keys += "basis: {trucks.tube_trailer: 'derived: a quote: 2025'}"
    table = assumptions(load(keys, {"last_year": 2040})).set_index("key")
    rows = {key: tuple(row) for key, row in table[["value", "basis", "source"]].iterrows()}
    assert rows["first_year"] == ("2025", "published", "the paper")
    assert rows["discount_rate"] == ("0.1", "assumed", "set in study.yaml")
    assert rows["last_year"] == ("2040", "assumed", "an override")
    assert rows["demand.scale"] == ("1", "assumed", "the default")
    assert rows["trucks.tube_trailer.payload_kg"] == ("9", "derived", "a quote: 2025")
    assert table.at["trucks.tube_trailer.payload_kg", "unit_note"] == "Hydrogen in one load, kg."


def test_assumptions_leave_out_what_has_no_effect(load):
    keys = "network: direct\nhubs: {count: 2}\nsupply: {file: s.csv}\ndemand: {file: d.csv}"
    table = assumptions(load(keys + "\nprinted_equations: {co2: true}"))
    shown = [key for key in table.key if key.startswith(("hubs", "trunk", "supply", "demand", "printed"))]
    assert shown == ["supply.file", "demand.file", "demand.scale", "printed_equations.co2"]


def test_the_catalogue_lists_files_and_folders_and_takes_no_path_for_a_name(write, tmp_path):
    for name in ("b.yml", "a/scenario.yaml", "c'; -- é.yaml", ".hidden.yaml", "notes.txt", "d.yaml", "d.yml"):
        write(name, "extends: _base")
    assert scenario_names(tmp_path) == ["a", "b", "c'; -- é", "d"]
    assert read_scenario(find_scenario(tmp_path, "a")).name == "a"
    with pytest.raises(InputError, match="there is no scenario"):
        find_scenario(tmp_path / "a", "../b")
    with pytest.raises(InputError, match="defines the scenario 'd' too"):
        find_scenario(tmp_path, "d")
