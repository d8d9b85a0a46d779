import random

import pytest

from h2_pipeline import limits
from h2_pipeline.errors import InputError
from h2_pipeline.scenario import read_scenario
from h2_pipeline.scenario.declarations import declared_keys


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("discount_rate: 6.6", "discount_rate: is a share and must be below 1 (100%); for 6.6% write 0.066"),
        ("discount_rate: 6.6%", "discount_rate: expected a number"),
        ("discount_rate: .nan", "discount_rate: must be a finite number"),
        ("discount_rat: 0.1", "discount_rat: unknown key; did you mean 'discount_rate'?"),
        ("extend: S1", "extend: unknown key; did you mean 'extends'?"),
        (
            "max_starts_per_year: 1",
            "max_starts_per_year: unknown key; it belongs at pipeline.max_starts_per_year",
        ),
        ("solver.gap: 0.1", "solver.gap: unknown key; in a file, write each part"),
        ("salvage: no", "salvage: expected true or false"),
        ("last_year: 2020", "last_year: 2020 is before first_year, 2025"),
        ("last_year: 2400", "last_year: the horizon is longer than the limit"),
        ("pipeline: 3", "pipeline: expected `key: value` lines"),
        ("pipeline: {loss_per_1000km: 1}", "pipeline.loss_per_1000km: is a share and must be below 1"),
        ("pipeline: {lifetime_years: 2.5}", "pipeline.lifetime_years: must be a whole number"),
        ("pipeline: {lifetime_years: null}", "pipeline.lifetime_years: is missing"),
        ("pipeline: {capex_usd_per_km: .inf}", "pipeline.capex_usd_per_km: must be a finite number"),
        (
            "pipeline: {capex_usd_per_km: {2030: -1}}",
            "pipeline.capex_usd_per_km: in 2030: must not be negative",
        ),
        ("pipeline: {capex_usd_per_km: {2030: 1,700}}", "pipeline.capex_usd_per_km: expected a number or a"),
        ("pipeline: {max_start_per_year: null}", "pipeline.max_start_per_year: unknown key; did you mean"),
        ("pipeline: {forbidden: [[A]]}", "pipeline.forbidden.0.1: expected two sites"),
        ("pipeline: {forbidden: [[A, B, C]]}", "pipeline.forbidden.0: expected two sites"),
        (
            "pipeline: {required: [{from: A, to: B, sise: x}]}",
            "pipeline.required.0.sise: unknown key; did you",
        ),
        ("trucks: {tube: null}", "trucks.tube: is null, but no entry of this name is inherited"),
        ("trucks: {tube_trailer: {payload_kg: 0}}", "trucks.tube_trailer.payload_kg: must be above zero"),
        ("supply: {counties: {A: 0.6, B: 0.3}}", "supply.counties: the shares must sum to 1; found 0.9"),
        ("supply: {margin: 5}", "supply.margin: is a share of demand, below 5; for 5% write 0.05"),
        ("supply: {margin: null}", "supply.margin: is missing"),
        ("demand: {fcev_share: {2050: 50}}", "demand.fcev_share: is a share between 0 and 1"),
        ("demand: {kg_per_km: null}", "demand: demand from population needs kg_per_km"),
        ("demand: {file: a.csv, counties: [A]}", "demand: give exactly one of file, counties, regions"),
        ("demand: {counties: [A], largest: 2}", "demand.largest: goes with regions"),
        ("demand: {counties: []}", "demand.counties: must not be empty"),
        ("demand: {counties: Dallas}", "demand.counties: expected `all` or a list, as in [Dallas]"),
        ("pipeline: {capex: 1}", "pipeline.capex: unknown key; did you mean 'capex_usd_per_km'?"),
        (
            "pipeline: {capex_usd_per_km: 1,700}",
            "pipeline.700: unknown key; inside { }, a comma ends a value",
        ),
        ("demand: {counties: {A: 1}}", "demand.counties: expected a list"),
        ("demand: {match_total: {largest: 2}}", "demand.match_total: give exactly one of counties, regions"),
        ('demand: {file: "data\\new.csv"}', "demand.file: holds a control character"),
        ("demand:", "demand: has no value"),
        ("network: hubs", "network: a network of hubs needs hubs.count or hubs.sites"),
        ("hubs: {count: 3}", "hubs: has no effect without network: hubs"),
        ("trunk: {terminals: [A]}", "trunk: has no effect without network: trunk"),
        ("basis: {salvage: guessed}", "basis.salvage: must be text that starts with one of published"),
        ("basis: {salvag: assumed}", "basis.salvag: names no key that is set; did you mean 'salvage'?"),
        ("basis: [a]", "basis: expected lines"),
    ],
)
def test_a_fault_names_its_file_line_key_and_cause(faults, keys, message):
    assert faults(keys)[0].startswith(f"study.yaml: line 2, {message}")


def test_all_faults_come_at_once_each_from_its_own_file(write, faults):
    write("mid.yaml", "extends: _base\npipeline:\n  lifetime_years: 0\nsalvage: true\nsalvage: false")
    write("a.csv", "site,lat,lon,demand_kg\nA,30,-97,5\n")
    keys = "demand:\n  scale: -1\n  file: a.csv\n  regions: [1]\ntrucks:\n  Pipeline: null\nlast_year: 2000"
    assert {": ".join(fault.split(": ")[:2]) for fault in faults(keys, parent="mid")} == {
        "mid.yaml: line 3, pipeline.lifetime_years",
        "mid.yaml: line 5, salvage",
        "study.yaml: line 2, demand",
        "study.yaml: line 3, demand.scale",
        "study.yaml: line 7, trucks.Pipeline",
        "study.yaml: line 8, last_year",
    }


def test_the_faults_of_site_files_come_with_those_of_keys(write, faults):
    write("d.csv", "site,lat,lon,demand_kg\nA,30,-97,-5\n")
    found = faults("discount_rate: 6.6\ndemand: {file: d.csv}\nsupply: {file: s.csv}")
    assert [fault.split(": ")[1] for fault in found] == [
        "line 2, discount_rate",
        "line 4, supply.file",
        "row 2",
    ]


def test_a_misspelt_truck_type_is_one_fault(faults):
    [fault] = faults("trucks: {liquid_truk: {capex_usd: 5}}")
    assert "trucks.liquid_truk: this truck type lacks lifetime_years, " in fault
    assert fault.endswith("did you mean 'liquid_truck'?")


def test_a_truck_cannot_take_the_name_of_the_pipeline(faults):
    assert "cannot be called 'pipeline'" in faults("trucks: {pipeline: {}}")[0]


def test_a_replaced_list_is_not_blamed_on_the_parent(write, load):
    write("mid.yaml", "extends: _base\npipeline: {existing: [{from: A, to: B, size: x, last_year: 2030}]}")
    scenario = load("pipeline:\n  existing:\n  - {from: A, to: B, last_year: 2030}", parent="mid")
    fault = scenario.fault("pipeline.existing.0.size", "")
    assert (fault.file.name, fault.where) == ("study.yaml", "line 4, pipeline.existing.0.size")


def test_a_key_without_effect_passes_once_the_choice_is_made_knowingly(write, load, faults):
    write("hubs.yaml", "extends: _base\nnetwork: hubs\nhubs: {count: 3}\nsupply: {file: s.csv}")
    assert load("network: direct", parent="hubs").settings.network == "direct"
    assert load("", {"hubs.count": 2, "network": "direct"}, parent="hubs").settings.hubs.count == 2
    assert "supply.margin: has no effect" in faults("", {"supply.margin": 0.1}, parent="hubs")[0]


def test_faults_of_extends(write, faults):
    write("other.yaml", "extends: study")
    assert faults(parent="other") == ["other.yaml: line 1, extends: a cycle: study -> other -> study"]
    assert faults(parent="study") == ["study.yaml: line 1, extends: a cycle: study -> study"]
    assert "there is no scenario 'base'; did you mean '_base'?" in faults(parent="base")[0]
    assert "one scenario" in faults(parent="[a, b]")[0]
    for n in range(limits.EXTENDS_DEPTH):
        write(f"{n}.yaml", f"extends: {n + 1}")
    assert "more than the limit" in faults(parent="0")[0]


def test_a_flood_of_faults_is_cut_short(faults):
    found = faults("\n".join(f"key{n}: 1" for n in range(300)))
    assert (len(found), found[-1]) == (101, "study.yaml: : has more faults than the 100 shown")


def test_no_cost_has_a_hidden_default(write):
    with pytest.raises(InputError) as error:
        read_scenario(write("bare.yaml", "penalties: {}"))
    missing = {fault.where.split(", ")[-1] for fault in error.value.faults if fault.cause == "is missing"}
    assert {"pipeline", "trucks", "discount_rate", "salvage", "penalties.co2_usd_per_kg"} <= missing
    assert "`extends: _base` gives them" in str(error.value)


def test_any_value_at_any_key_is_read_or_refused_by_name(load):
    values = [None, True, -1, 0, 1e99, "", "x", [], [None], [[1, {}]], {}, {None: 1}, {"a": None}, {2030: []}]
    keys = [".".join(key).replace("*", "tube_trailer") for key, _ in declared_keys()]
    chance = random.Random(0)
    refused = 0
    for _ in range(40):
        try:
            load("", {key: chance.choice(values) for key in chance.sample(keys, 12)})
        except InputError as error:
            refused += 1
            assert all(fault.where and fault.cause for fault in error.faults)
    assert refused > 30
