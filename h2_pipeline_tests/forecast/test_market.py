import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from h2_pipeline import sources
from h2_pipeline.errors import InputError
from h2_pipeline.forecast import CountyData, forecast_market, forecast_population, uses_counties
from h2_pipeline.scenario import read_scenario

DATA_RAW = Path(__file__).parents[2] / "data_raw"
SCENARIOS = DATA_RAW / "scenarios"
FILES = "supply: {file: supply.csv}\ndemand: {file: demand.csv%s}"
EXTRA = "demand: {counties: [Dallas], scale: 0, extra_file: extra.csv}"
HEADER = "site,latitude,longitude,demand_kg\n"


@pytest.fixture(scope="module")
def texas():
    counties = sources.read_counties(DATA_RAW).table
    regions = sources.read_regions(DATA_RAW, counties).table
    population = sources.read_population(DATA_RAW, counties).table
    projections = sources.read_projections(DATA_RAW).table
    return CountyData(counties, regions, population, forecast_population(population, regions, projections))


@pytest.fixture
def market(tmp_path, texas):
    shutil.copy(SCENARIOS / "_base.yaml", tmp_path)

    def make(keys="", data=texas, **files):
        files = {
            "supply": "site,latitude,longitude,capacity_kg\nPlant,30,-95,900",
            "demand": "site,latitude,longitude,year,demand_kg\nTown,32,-97,2020,0\nTown,32,-97,2050,300",
        } | files
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        (tmp_path / "study.yaml").write_text(f"extends: _base\n{keys}")
        return forecast_market(read_scenario(tmp_path / "study.yaml"), data)

    return make


def shipped(name, texas):
    return forecast_market(read_scenario(SCENARIOS / f"{name}.yaml"), texas)


def people(texas, county, year=2025, method="county_trends", projection="mid"):
    return texas.forecast.set_index(["county", "year", "method", "projection"]).population[
        county, year, method, projection
    ]


@pytest.mark.parametrize(
    ("name", "counties"),
    [
        ("S1", "Dallas,Tarrant,Collin,Denton,Travis,Williamson,Hays,Bastrop,Bexar,Comal,Guadalupe,Medina"),
        (
            "S2",
            "Randall,Potter,Moore,Gray,Wichita,Montague,Young,Wilbarger,El Paso,Brewster,Presidio,Hudspeth",
        ),
    ],
)
def test_the_rule_gives_the_counties_of_the_paper(texas, name, counties):
    assert list(shipped(name, texas).demand.kg.index) == sorted(counties.split(","))


def test_demand_is_population_times_share_times_103_293_and_supply_follows_it(texas):
    s1 = shipped("S1", texas)
    assert s1.demand.kg.at["Dallas", 2042] == pytest.approx(
        people(texas, "Dallas", 2042) * (0.186 + 0.4 * (0.324 - 0.186)) * 103.293
    )
    total = s1.demand.kg[2042].sum()
    assert s1.supply.kg[2042].to_dict() == pytest.approx({"Harris": 0.63 * total, "Nueces": 0.42 * total})
    assert list(s1.supply.places.loc["Harris"]) == pytest.approx([29.86, -95.39], abs=0.01)


def test_match_total_takes_the_total_of_other_counties_and_keeps_its_own_shares(texas):
    s1, s2, s3 = (shipped(name, texas).demand.kg for name in ("S1", "S2", "S3"))
    pd.testing.assert_frame_equal(s3, s2 / s2.sum() * s1.sum())


def test_method_and_projection_are_the_scenarios(market, texas):
    kg = market("demand: {counties: [Hays], population_method: state_rate, projection: high}").demand.kg
    assert kg.at["Hays", 2050] == pytest.approx(people(texas, "Hays", 2050, "state_rate", "high") * 51.6465)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("demand: {counties: [48113, EL PASO COUNTY, ' travis']}", ["Dallas", "El Paso", "Travis"]),
        ("demand: {counties: all, largest: 2}", ["Dallas", "Tarrant"]),
        ("demand: {regions: [16], largest: 1}", ["Fort Bend"]),
        ("demand: {regions: [panhandle, 1, 08, Region 8], largest: 1}", ["El Paso", "Randall"]),
        ("supply: {regions: [4], largest: 1}\ndemand: {regions: [4], largest: 1}", ["Tarrant"]),
    ],
)
def test_ways_to_choose_demand(market, keys, expected):
    assert list(market(keys).demand.places.index) == expected


def test_all_counties_leaves_out_those_that_supply(market):
    sites = market("demand: {counties: all}").demand.kg.index
    assert len(sites) == 252
    assert not {"Harris", "Nueces"} & set(sites)


def test_a_plant_in_a_file_is_a_county_only_if_it_stands_there(market):
    supply = "site,latitude,longitude,capacity_kg\nNueces County,27.8,-97.4,1\nHouston,29.76,-95.37,1"
    sites = market("supply: {file: supply.csv}\ndemand: {counties: all}", supply=supply).demand.kg.index
    assert ("Nueces" in sites, "Houston" in sites) == (False, True)


def test_shares_go_to_their_counties_in_any_order_and_a_list_shares_equally(market):
    keys = "demand: {file: demand.csv}\nsupply: {margin: 1, counties: %s}"
    assert market(keys % "{Nueces: 0.75, 48201: 0.25}").supply.kg[2050].to_dict() == {
        "Harris": 150,
        "Nueces": 450,
    }
    assert list(market(keys % "[Nueces, Harris]").supply.kg[2050]) == [300, 300]


def test_site_files_need_no_county_data_and_scale_leaves_a_supply_file_alone(market, tmp_path):
    result = market(FILES % ", scale: {2025: 1, 2035: 3}", data=None)
    assert list(result.demand.kg.loc["Town", [2025, 2030, 2050]]) == pytest.approx([50, 200, 900])
    assert set(result.supply.kg.loc["Plant"]) == {900}
    assert not uses_counties(read_scenario(tmp_path / "study.yaml").settings)


def test_a_file_can_be_matched_to_counties_and_is_scaled_after(market, texas):
    kg = market(FILES % ", scale: 2, match_total: {counties: [Hays]}").demand.kg
    assert kg.at["Town", 2050] == pytest.approx(2 * people(texas, "Hays", 2050) * 51.6465)


@pytest.mark.parametrize(
    ("sales", "life", "fleet"),
    [
        ("{2026: 0.1, 2028: 0.3}", 2, [0, 0.05, 0.15, 0.25, 0.3]),
        ("{2026: 0.1, 2028: 0.3}", 1, [0, 0.1, 0.2, 0.3, 0.3]),
        ("{2024: 0.4}", 4, [0.2, 0.3, 0.4, 0.4, 0.4]),
        ("0.4", 4, [0.1, 0.2, 0.3, 0.4, 0.4]),
    ],
)
def test_the_fleet_is_the_last_years_of_sales(market, sales, life, fleet):
    everyone = market("demand: {fcev_share: 1}").demand.kg.loc["Dallas", :2029]
    kg = market(f"demand: {{fcev_share: {sales}, vehicle_life_years: {life}}}").demand.kg.loc["Dallas", :2029]
    assert list(kg / everyone) == pytest.approx(fleet)


def test_extra_demand_is_not_scaled_and_supply_with_a_margin_covers_it(market):
    buyer = "\nofftake: {mill: {site: Dallas, limit_kg_per_year: 1e6, price_usd_per_kg: 1}}"
    result = market(EXTRA + buyer, extra=HEADER + "DALLAS COUNTY,,,100\n48453,,,20\nPort,29,-95,80")
    assert result.demand.kg[2040].to_dict() == {"Dallas": 100, "Port": 80, "Travis": 20}
    assert list(result.demand.places.latitude) == pytest.approx([32.77, 29, 30.24], abs=0.1)
    assert result.supply.kg[2040].sum() == pytest.approx(210)


def test_extra_demand_adds_to_the_site_of_a_file(market):
    result = market(FILES % ", extra_file: extra.csv", data=None, extra="site,demand_kg\nTOWN,7")
    assert result.demand.kg[2050].to_dict() == {"Town": 307}


def test_extra_demand_may_be_at_a_supply_site(market):
    result = market(EXTRA, extra=HEADER + "Harris County,,,7")
    assert set(result.demand.kg.loc["Harris"]) == {7}
    assert result.demand.places.loc["Harris"].equals(result.supply.places.loc["Harris"])


def test_supply_counties_have_demand_only_if_they_are_included(market):
    keys = "demand: {regions: [16], largest: 2, include_supply_sites: %s}"
    assert list(market(keys % "false").demand.kg.index) == ["Fort Bend", "Montgomery"]
    assert list(market(keys % "true").demand.kg.index) == ["Fort Bend", "Harris"]


def test_every_fault_of_an_extra_file_comes_at_once(market):
    rows = "Dalas,,,1\nHouston,29.76,-95.37,1\nTravis,,,1\n48453,,,2"
    with pytest.raises(InputError) as error:
        market(EXTRA, extra=HEADER + rows)
    causes = {fault.where: fault.cause for fault in error.value.faults}
    assert len(causes) == 3
    assert "did you mean 'Dallas'" in causes["site 'Dalas'"]
    assert "is far from 'Houston'" in causes["site 'Houston'"]
    assert "same year" in causes["site 'Travis'"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("demand: {counties: [Dalas]}", "line 2, demand.counties: 'Dalas' is not a county.*mean 'Dallas'"),
        ("demand: {counties: [Dallas, 48113]}", "'Dallas' and '48113' are one county"),
        ("demand: {counties: [Dallas, 48201]}", "'Harris' is a supply site too"),
        ("demand: {regions: [25]}", "'25' is not a region; they are 1, 2, 3"),
        ("demand: {regions: [Panhandel]}", "did you mean 'Panhandle'"),
        ("supply: {counties: all}", "demand.regions: leaves no county"),
        ("last_year: 2061", "line 2, last_year: population is known or projected only for 2010 to 2060"),
        ("first_year: 2009", "line 2, first_year: population is known"),
        ("last_year: 2051\ndemand: {file: demand.csv}", "site 'Town': its rows cover 2020 to 2050"),
        ("first_year: 2019\ndemand: {file: demand.csv}", "site 'Town': its rows cover 2020 to 2050"),
        ("first_year: 2020\n" + FILES % ", match_total: {regions: [4]}", "want nothing in 2020"),
    ],
)
def test_refusals(market, keys, message):
    with pytest.raises(InputError, match=message):
        market(keys)


def test_faults_of_supply_demand_and_files_come_at_once(market):
    demand = "demand: {counties: [Dalas, Travs], match_total: {regions: [99]}, extra_file: none.csv}"
    with pytest.raises(InputError) as error:
        market(f"supply: {{counties: [Haris]}}\n{demand}")
    assert [fault.where.split(", ")[1] for fault in error.value.faults] == [
        "supply.counties",
        "demand.counties",
        "demand.counties",
        "demand.match_total.regions",
        "demand.extra_file",
    ]


@pytest.mark.parametrize(
    ("table", "folder"),
    [
        ("counties", "counties"),
        ("regions", "regions"),
        ("population", "population"),
        ("forecast", "projections"),
    ],
)
def test_a_missing_table_is_named(market, texas, table, folder):
    with pytest.raises(InputError, match=f"data_raw/{folder}"):
        market(data=replace(texas, **{table: pd.DataFrame()}))


def test_a_county_without_history_is_not_passed_over_as_if_it_were_small(market, texas):
    with pytest.raises(InputError, match="has nothing for Dallas"):
        market(data=replace(texas, population=texas.population[texas.population.county != "Dallas"]))
