"""`_chain.yaml` against the formulas that it cites, and dotted keys into its plants and terminals."""

import pytest
from pytest import approx

from h2_pipeline.errors import InputError
from h2_pipeline.scenario import assumptions, by_year, read_scenario
from h2_pipeline.study.doubts import mixed_dollars
from h2_pipeline.study.sweeps.keys import takes_whole_numbers, unknown_entry
from h2_pipeline_tests.scenario.generated import SCENARIOS


def chain(overrides=None):
    return read_scenario(SCENARIOS / "_chain.yaml", overrides)


@pytest.fixture(scope="module")
def settings():
    return chain().settings


def by_tonnes_a_day(facility):
    return {float(name.removesuffix("t")): size for name, size in facility.resolved_sizes().items()}


def test_every_value_says_what_it_rests_on():
    rows = assumptions(chain())
    assert list(rows.loc[rows["source"].str.startswith("set in"), "key"]) == [
        f"trucks.{name}.{key}"  # these get their source when they are looked up
        for name in ("liquid_truck", "tube_trailer")
        for key in ("fuel_usd_per_litre", "wage_usd_per_hour")
    ]


def test_a_unit_runs_at_nine_tenths_of_its_name(settings):
    for facility in settings.facilities.values():
        for tonnes, size in by_tonnes_a_day(facility).items():
            assert size.capacity_kg == approx(0.9 * 365e3 * tonnes)


@pytest.mark.parametrize(
    ("name", "usd_per_daily_kg", "upkeep"), [("reformer", 818, 0.039), ("reformer_with_capture", 1824, 0.047)]
)
def test_reformers_follow_their_scale_law(settings, name, usd_per_daily_kg, upkeep):
    for tonnes, size in by_tonnes_a_day(settings.plants[name]).items():
        assert size.capex_usd == approx(usd_per_daily_kg * 483e3 * (tonnes / 483) ** 0.6, rel=2e-3)
        assert size.maintenance_usd_per_year == approx(upkeep * size.capex_usd, rel=5e-3)


def test_electrolysers_follow_their_price_per_kilowatt(settings):
    years, usd_per_kw = [2025, 2030, 2040, 2050], [2000, 1960, 1602, 1309]
    for tonnes, size in by_tonnes_a_day(settings.plants["electrolyser"]).items():
        capex = by_year(size.capex_usd, years)
        assert capex == approx([usd * tonnes * 1000 * 57.5 / 24 for usd in usd_per_kw], rel=2e-3)
        assert by_year(size.maintenance_usd_per_year, years) == approx(0.072 * capex, rel=1e-2)


def test_liquefiers_follow_their_scale_law_with_a_store(settings):
    store_usd = {10: 10.7e6, 30: 12.3e6, 100: 17.6e6, 200: 25e6}  # between SERA's sizes
    for tonnes, size in by_tonnes_a_day(settings.terminals["liquid_truck"]).items():
        assert size.capex_usd == approx(7.75e6 * tonnes**0.8 + store_usd[tonnes], rel=5e-3)


def test_a_star_passes_over_entries_that_lack_the_section():
    bare = {"trucks.tube_trailer.terminal": None}
    changed = chain(bare | {"trucks.*.terminal.kwh_per_kg": 5, "plants.*.sizes.200t.capex_usd": 1e8}).settings
    assert {name: terminal.kwh_per_kg for name, terminal in changed.terminals.items()} == {"liquid_truck": 5}
    assert list(changed.plants["electrolyser"].sizes) == ["2t", "20t"]
    assert {
        changed.plants[name].sizes["200t"].capex_usd for name in ("reformer", "reformer_with_capture")
    } == {1e8}


def test_a_key_that_every_size_overrides_cannot_be_varied_in_vain():
    with pytest.raises(InputError, match=r"plants.reformer.capex_usd: has no effect .* sizes.\*.capex_usd"):
        chain({"plants.reformer.capex_usd": 1e8})
    assert chain({"plants.electrolyser.construction_years": 5}).settings  # the larger size takes it


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("plants.reformr.usd_per_kg", "plants has no entry 'reformr'; did you mean 'reformer'?"),
        ("plants.reformr.sizes.50t.capex_usd", "plants has no entry 'reformr'; did you mean 'reformer'?"),
        (
            "plants.reformer.sizes.48t.capex_usd",
            "plants.reformer.sizes has no entry '48t'; did you mean '480t'?",
        ),
        (
            "trucks.liquid_truck.terminal.sizes.x.capex_usd",
            "trucks.liquid_truck.terminal.sizes has no entry 'x'",
        ),
        ("plants.reformer.sizes.*.capex_usd", None),
        ("trucks.liquid_truck.terminal.kwh_per_kg", None),
    ],
)
def test_a_sweep_may_not_make_an_entry_by_a_slip(settings, key, cause):
    assert unknown_entry(settings, key) == cause


def test_a_sweep_samples_lead_times_as_whole_years():
    assert takes_whole_numbers("trucks.liquid_truck.terminal.sizes.30t.construction_years")
    assert not takes_whole_numbers("plants.reformer.capacity_kg")


@pytest.mark.parametrize(("year", "noted"), [(2022, 0), (2024, 1)])
def test_another_dollar_year_does_not_convert_the_catalogue_and_a_note_says_so(year, noted):
    notes = list(mixed_dollars(read_scenario(SCENARIOS / "texas" / "scenario.yaml", {"dollar_year": year})))
    assert ["_chain.yaml stay in 2022 dollars" in cause for _, cause in notes] == [True] * noted
