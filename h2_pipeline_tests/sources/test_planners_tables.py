"""Site and route files with the headings, units and layouts that planners give them."""

import json
import math
import shutil

import numpy as np
import pytest
from ruamel.yaml import YAML

from h2_pipeline.errors import InputError
from h2_pipeline.forecast.sites import sites_from_rows
from h2_pipeline.scenario import read_scenario
from h2_pipeline.sources import read_routes, read_sites
from h2_pipeline.sources.coordinates import point_in

TPD = 365_000  # kg a year
SCF, NM3, LHV, HHV = 0.00240960, 0.08988, 33.33, 39.41
SITE, PLACE = "site,lat,lon,", "A,31,-97,"
YEARS = f"{SITE}2030,2034\n{PLACE}2,2\n"


@pytest.fixture
def table(tmp_path, shipped, write):
    """The file as a scenario of 2030 to 2034 names it."""
    shutil.copy(shipped / "scenarios" / "_base.yaml", tmp_path)

    def named(content, key="demand", **keys):
        file = write("table.csv", content) if isinstance(content, str | dict) else content
        own = {"extends": "_base", "first_year": 2030, "last_year": 2034, key: {"file": str(file), **keys}}
        return read_scenario(write("s.yaml", json.dumps(own))).table_file(key)

    return named


@pytest.fixture
def sites(table):
    def read(content, key="demand", years=(2030, 2034), **keys):
        file, amount = table(content, key, **keys), "demand_kg" if key == "demand" else "capacity_kg"
        return sites_from_rows(read_sites(file, amount), amount, np.array(years), file)

    return read


def kg(sites):
    return {site: pytest.approx(list(row)) for site, row in sites.kg.iterrows()}


def advised(error, key="demand"):
    """The keys that a refusal tells the user to paste."""
    lines = [fault.cause.partition("\n")[2] for fault in error.faults]
    return {name: value for text in lines if text for name, value in YAML(typ="safe").load(text)[key].items()}


HEADINGS = {
    "H2 Dem. (kg/year)": 1,
    "Demand (t)": 1000,
    "demand_t_per_day": TPD,
    "need_tonPerDay": TPD,
    "existing_tonnesperday": TPD,
    "DEMAND_TPD": TPD,
    "Daily demand (kg)": 365,
    "Annual mean demand (t/d) at 100% load": TPD,
    "demand kg d-1": 365,
    "Demand (kg/24h)": 365,
    "Tagesbedarf [kg]": 365,
    "Demand (kg/month)": 12,
    "Demand (kg/week)": 365 / 7,
    "Demand ktpa": 1e6,
    "Demand (Mt H₂/yr)": 1e9,
    "Demand ('000 t/y)": 1e6,
    "Demand (10⁴ t/a)": 1e7,
    "Demand (m tonnes p.a.)": 1e9,
    "Demand (short tons/day)": 907.18474 * 365,
    "Demand (lb/h)": 0.45359237 * 8760,
    "Demand_Nm³ H₂/h": NM3 * 8760,
    "Demand (MMSCFD)": 1e6 * SCF * 365,
    "Demand (Mscf/d)": 1e3 * SCF * 365,
    "Demand TWh_LHV": 1e9 / LHV,
    "Demand (GJ/d HHV)": 1e9 / 3.6e6 / HHV * 365,
    "Demand (MW LHV)": 1000 * 8760 / LHV,
    "Bedarf (kg pro Tag)": 365,
    "Demanda (miles de toneladas por año)": 1e6,
    "Demand (ttpa)": 1e6,
    "Demand (tons per stream day)": TPD,
    "Demand (million standard cubic feet per day)": 1e6 * SCF * 365,
    "Demand (normal cubic metres/hour)": NM3 * 8760,
    "Demand (avg. kg/day, rounded)": 365,
    "Corrected 2022 demand (kg/day)": 365,
}


@pytest.mark.parametrize(("heading", "size"), HEADINGS.items(), ids=HEADINGS)
def test_a_heading_gives_its_unit(sites, heading, size):
    assert kg(sites(f"{SITE}{heading}\n{PLACE}2\n")) == {"A": [2 * size] * 2}


UNITS_ELSEWHERE = {
    "title": ("Demand in tonnes\n" + YEARS, 1000),
    "title, in brackets": ("Demand [t]\n" + YEARS, 1000),
    "title, split by a comma": ("Demand, ktpa\n" + YEARS, 1e6),
    "title, scaled": ("Demand (000 kg)\n" + YEARS, 1000),
    "title, with words between": ("Table 1 Tonnes of green hydrogen per day\n" + YEARS, TPD),
    "period in the title": (f"Daily hydrogen demand\n{SITE}Demand (kg)\n{PLACE}2\n", 365),
    "footnote": (YEARS + "Note: all in tonnes", 1000),
    "two-word footnote": (YEARS + "Units,t/day", TPD),
    "heating value in a footnote": (f"{SITE}Demand (MWh)\n{PLACE}2\nNote: higher heating value", 1000 / HHV),
    "row of units": (f"{SITE}Demand,Storage\n,deg,deg,t/d,t\n{PLACE}2,9\n", TPD),
    "row above": (",,,t/d,t/d\n" + YEARS, TPD),
    "merged heading": (f"{SITE}Demand (t/d),\n,,,2030,2034\n{PLACE}2,2\n", TPD),
    "first of the years": (f"{SITE}2030 (t/d),2034\n{PLACE}2,2\n", TPD),
    "column": (f"{SITE}value,unit\n{PLACE}2,kt/a\n", 1e6),
    "column of periods": (f"{SITE}Demand [kg],Period\n{PLACE}2,1 Day\n", 365),
    "a remark that is no unit": (f"{SITE}demand_kg,Comment\n{PLACE}2,daily deliveries\n", 1),
    "cell": (f"{SITE}demand\n{PLACE}2 million kg/yr\n", 1e6),
    "only sheet's name": ({"t per day": [["site", "lat", "lon", 2030, 2034], ["A", 31, -97, 2, 2]]}, TPD),
    "sheet of notes": (
        {
            "Notes": [["All figures in kt"]],
            "Data": [["site", "lat", "lon", 2030, 2034], ["A", 31, -97, 2, 2]],
        },
        1e6,
    ),
    "one amount in two units": (f"{SITE}Demand (kg/d),Demand (t/yr)\n{PLACE}2,0.73\n", 365),
    "beside an electrolyser's power": (f"{SITE}Demand (MW),Demand (t/d)\n{PLACE}5,2\n", TPD),
    "another column's unit": (f"{SITE}demand_kg,Pump size,Pump unit\n{PLACE}2,5,kg/day\n", 1),
    "figures in a title": (f"For 2 stations of 500 kg/day\n{SITE}demand_kg\n{PLACE}2\n", 1),
    "figures in a footnote": (YEARS + "Note: a station dispenses 1000 kg per day; converted from tonnes.", 1),
    "words that are no units": (f"{SITE}demand_kg,state,delivery,grade\n{PLACE}2,MT,weekly,A\n", 1),
}


@pytest.mark.parametrize(("content", "size"), UNITS_ELSEWHERE.values(), ids=UNITS_ELSEWHERE)
def test_a_unit_is_read_wherever_it_stands(sites, content, size):
    assert kg(sites(content)) == {"A": [2 * size] * 2}


LAYOUTS = {
    "German": (
        "Standort;Breitengrad;Längengrad;Bedarf 2030 [t/a];Bedarf 2034 [t/a]\nKöln;50,94;6,96;1.200;2.400,5",
        {"Köln": [1_200_000, 2_400_500]},
    ),
    "a county is no name": (
        "County,Facility,Latitude,Longitude,demand_kg\nHarris,A,29.7,-95.3,1\nWaller,B,30,-96,2",
        {"A": [1, 1], "B": [2, 2]},
    ),
    "nor a company with two places, beside a code": (
        "Company,City,id,Lat,Long,demand_kg\nOilco,Baytown,O_B,29.7,-95,1\nOilco,Alvin,O_A,30.1,-94.1,2",
        {"O_B": [1, 1], "O_A": [2, 2]},
    ),
    "nor a state": (
        "FIPS,County,State,Lat,Lon,demand_kg\n39049,Franklin,OH,40,-83,1\n42055,Franklin,PA,40,-78,2",
        {"Franklin (OH)": [1, 1], "Franklin (PA)": [2, 2]},
    ),
    "names under an unknown heading": ("Locatie,lat,lon,demand_kg\nA,52,4,1", {"A": [1, 1]}),
    "nor a count": ("county,stations,lat,lon,demand_kg\nHarris,3,30,-95,1", {"Harris": [1, 1]}),
    "names with gaps": (
        "Site ID,Facility,lat,lon,demand_kg\n1,Works,52,4,1\n2,,51,4,2",
        {"1": [1, 1], "2": [2, 2]},
    ),
    "merged cells": (
        f"{SITE}sector,demand_kg\n{PLACE}bus,1\n,,,truck,2\nB,32,-97,bus,4",
        {"A": [3, 3], "B": [4, 4]},
    ),
    "a total with a place": (
        f"{SITE}demand_kg\nState total,31,-99,3\n{PLACE}1\nTotal Works,32,-97,2",
        {"A": [1, 1], "Total Works": [2, 2]},
    ),
    "the capacity of stations": ("Station,lat,lon,Capacity (kg/day)\nA,31,-97,2", {"A": [730, 730]}),
    "headings that are no slips": (
        'Plant Name (English),Plant ID,Coordinates,station_size,demand_kg\nA,P1,"31.0, -97.0",3,1',
        {"A": [1, 1]},
    ),
    "a company with two places": (
        "Company,City,Lat,Long,demand_kg\nOilco,Baytown,29.7,-95,1\nOilco,Beaumont,30.1,-94.1,2",
        {"Oilco (Baytown)": [1, 1], "Oilco (Beaumont)": [2, 2]},
    ),
    "namesakes": (
        "ID,Station Name,City,Open Date,Y,X,demand_kg\n"
        "1,Fuel,Austin,2019-05-01,30,-97,1\n2,Fuel,Waco,Q3 2032,31,-97,2",
        {"Fuel (Austin)": [1, 1], "Fuel (Waco)": [0, 2]},
    ),
    "steps": (f"{SITE}From,To,demand_kg\n{PLACE}2028,2031,1\n{PLACE}2032,2040,2", {"A": [1, 2]}),
    "ranges of years": (f"{SITE}Period,demand_kg\n{PLACE}2028-2031,1\n{PLACE}2032-2040,2", {"A": [1, 2]}),
    "a contract": (
        f"{SITE}Contract start,Contract end,demand_kg\n{PLACE}2028-01-01,2033-12-31,1",
        {"A": [1, 0]},
    ),
    "an end year": (f"{SITE}Closure,demand_kg\n{PLACE}2030,1\nB,32,-97,,2", {"A": [1, 0], "B": [2, 2]}),
    "rows that span only the active years": (
        f"{SITE}year,demand_kg,COD\n{PLACE}2033,1,2033\n{PLACE}2035,3,",
        {"A": [0, 2]},
    ),
    "equal amounts of two sectors": (
        f"{SITE}sector,demand_kg\n{PLACE}bus,5\n{PLACE}truck,5",
        {"A": [10, 10]},
    ),
    "kinds that clash": (f"{SITE}Type,demand_kg\n{PLACE}bus,5\n{PLACE}truck,6", {"A": [11, 11]}),
    "kinds that follow each other": (
        f"{SITE}Type,year,demand_kg\n{PLACE}pilot,2030,1\n{PLACE}full,2038,3",
        {"A": [1, 2]},
    ),
    "a sector written once": (
        f"{SITE}sector,year,demand_kg\n{PLACE}bus,2030,1\n{PLACE},2034,3",
        {"A": [1, 3]},
    ),
    "a sector in two spellings": (
        f"{SITE}sector,year,demand_kg\n{PLACE}bus,2030,1\n{PLACE}Bus.,2034,3",
        {"A": [1, 3]},
    ),
    "dates for years": (f"{SITE}Date,demand_kg\n{PLACE}2030-01-01,1\n{PLACE}2034-01-01,3", {"A": [1, 3]}),
    "dates that change nothing": (
        f"{SITE}demand_kg,Date,Updated\n{PLACE}1,13-01-2023,2031-01-01",
        {"A": [1, 1]},
    ),
    "a column of zeros": (f"{SITE}Road demand [kg],Other demand [kg]\n{PLACE}1,0", {"A": [1, 1]}),
    "coordinates under one heading": ("site,Position,,demand_kg\n,Lat,Lon,\nA,31,-97,1", {"A": [1, 1]}),
}


@pytest.mark.parametrize(("content", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_an_ordinary_layout_needs_no_keys(sites, content, expected):
    assert kg(sites(content)) == expected


# The file, what its refusal says, and A's kg in 2030 once the refusal's own lines are in the scenario.
MENDED = {
    "no unit": (f"{SITE}demand\n{PLACE}2", "no unit is given", 2),
    "no heating value": (
        f"{SITE}Demand [GWh/a]\n{PLACE}2",
        "GWh LHV/year (30,003 kg a year) or GWh HHV",
        2e6 / LHV,
    ),
    "MT": (f"{SITE}Demand (MT/yr)\n{PLACE}2", "t/year (1,000 kg a year) or million t/year", 2000),
    "m3": (f"{SITE}Demand (m3/h)\n{PLACE}2", "Nm3/hour", 2 * NM3 * 8760),
    "title against heading": (
        f"Demand in tonnes\n{SITE}demand_kg\n{PLACE}2",
        "kg, but the title says t",
        2000,
    ),
    "period against heading": (f"Daily demand\n{SITE}demand_kg\n{PLACE}2", "but the title says per day", 730),
    "a period alone": ("Monthly demand\n" + YEARS, "no unit is given", 24),
    "a unit that may be another's": ("Scenario 2 t/day\n" + YEARS, "no unit is given", 2),
    "a unit mentioned in a footnote": (YEARS + "Source: a survey of tonnes hauled", "mentions t", 2000),
    "an unknown multiplier": (f"{SITE}Demand (duizend t/a)\n{PLACE}2", "what 'duizend' does", 2000),
    "an unknown period": (f"{SITE}Demand (t over 5 years)\n{PLACE}2", "what 'over'", 2000),
    "a sum over years": (f"{SITE}Demand 2025-2050 (t)\n{PLACE}2", "what '2025-2050' does", 2000),
    "a unit in a remark": (f"{SITE}2030,2034,Notes\n{PLACE}2,2,tonnes per day", "looks like a unit", 2 * TPD),
    "a sector that is also a product": (
        f"{SITE}Bus demand (MWh LHV),Steel demand (MWh LHV)\n{PLACE}2,3",
        "could each be",
        5000 / LHV,
    ),
    "sectors under a title": (f"Demand in t/d\n{SITE}Buses,Refining\n{PLACE}2,3", "To add them up", 5 * TPD),
    "other variables": (
        f"{SITE}Variable,Unit,2030,2034\n{PLACE}Hydrogen use,t/yr,2,2\nB,32,-97,CO2,t/yr,9,9",
        "has amounts of",
        2000,
    ),
    "frequencies": (f"{SITE}Demand (t),Frequency\n{PLACE}2,daily\nB,32,-97,2,weekly", "like a unit", 2 * TPD),
    "a vague start": (f"{SITE}Online,demand_kg\n{PLACE}2030s,2", "'2030s' is not a year", 2),
    "an unknown unit": (f"{SITE}demand_kg,Unit\n{PLACE}2,SMR 1", "'SMR 1', which is no known unit", 2),
    "heating value of one row": (f"{SITE}demand,unit\n{PLACE}2,MWh/a\nB,32,-97,5,t/a", "LHV", 2000 / LHV),
    "sectors side by side": (
        f"{SITE}Buses (t/d),Trucks (t/d)\n{PLACE}2,3",
        "could each be the amount",
        5 * TPD,
    ),
    "runs of years side by side": (
        f"{SITE}Buses (t),,Trucks (t),\n,,,2030,2034,2030,2034\n{PLACE}2,9,3,9",
        "could each be",
        5000,
    ),
    "a total beside its parts": (f"{SITE}Bus (t),Car (t),Total (t)\n{PLACE}2,3,5", "could each be", 5000),
    "cases side by side": (f"{SITE}demand_low_tpd,demand_high_tpd\n{PLACE}2,3", "could each be", 2 * TPD),
    "ammonia": (f"{SITE}Ammonia [kt/a]\n{PLACE}2", "ammonia, not hydrogen", 2e6 * 0.178),
    "ammonia in the title": ("Ammonia output in kt/yr\n" + YEARS, "ammonia, not hydrogen", 2e6 * 0.178),
    "several products": (
        f"{SITE}Product,Demand (t)\n{PLACE}Hydrogen,2\nB,32,-97,Ammonia,3",
        "'Ammonia'",
        2000,
    ),
    "capacity for demand": (f"{SITE}Capacity (t)\n{PLACE}2", "no column 'demand_kg'", 2000),
    "cases in rows": (f"{SITE}Scenario,Type,demand_kg\n{PLACE}Slow,a,2\n{PLACE}Fast,b,3", "'Scenario'", 2),
    "phases": (f"{SITE}Phase,demand_kg\n{PLACE}1,2\n{PLACE}2,3", "they differ under 'Phase'", 5),
    "a total among sectors": (
        f"{SITE}sector,demand_kg\n{PLACE}bus,2\n{PLACE}car,3\n{PLACE}Total,5",
        "added to its own parts",
        5,
    ),
    "a zigzag": (
        f"{SITE}Who,year,demand_kg\n{PLACE}x,2028,2\n{PLACE}x,2034,2\n{PLACE}y,2030,3\n{PLACE}y,2040,3",
        "several runs of years",
        5,
    ),
    "supply among demand": (f"{SITE}role,t/day\n{PLACE}demand,2\nB,32,-97,supply,3", "mixes supply", 2 * TPD),
    "dates passed over": (f"{SITE}Ready,demand_kg\n{PLACE}2033-05-01,2", "'Ready' holds years", 0),
    "one future year": (f"{SITE}Demand 2050 (t)\n{PLACE}2", "cover 2050 to 2050", 2000),
    "a late start": (f"{SITE}2032,2034\n{PLACE}2,2", "cover 2032 to 2034", 0),
    "gaps": (f"{SITE}demand_kg\n{PLACE}2\nB,32,-97,n/a\nC,,,4", "row 4: lat is empty", 2),
    "misspelt coordinates": (f"site,lattitude,longtitude,demand_kg\n{PLACE}2", "no column 'latitude'", 2),
    "two sheets": (
        {
            name: [["site", "lat", "lon", "demand_kg"], ["A", 31, -97, n]]
            for name, n in (("Low", 2), ("High", 3))
        },
        "could each be meant",
        2,
    ),
}


@pytest.mark.parametrize(("content", "cause", "expected"), MENDED.values(), ids=MENDED)
def test_a_refusal_prints_the_lines_that_mend_it(sites, content, cause, expected):
    with pytest.raises(InputError) as caught:
        sites(content)
    assert cause in str(caught.value)
    assert sites(content, **advised(caught.value)).kg.loc["A", 2030] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        (f"{SITE}demand_kg\n{PLACE}2", {"unit": "t/day"}, "the scenario says t/day, but the heading"),
        (YEARS + "B,32,-97,2 t,2 t", {}, "row 2: for '2030', no unit is given"),
        ("Demand in barrels per day\n" + YEARS, {}, "a liquid measure"),
        (f"{SITE}Demand (kg per working day)\n{PLACE}2", {}, "no column 'demand_kg'"),
        (f"{SITE}Demand (t),Period\n{PLACE}2,5 Year", {}, "'5 Year', which is no known unit"),
        (f"{SITE}demand_kg,start,end\n{PLACE}2,2040,2033", {}, "starts in 2040, after its end"),
        (f"{SITE}demand_kg,start\n{PLACE}2,TBD\nB,32,-97,2,2031", {}, "'TBD' is not a year"),
        ("site,X,Y,demand_kg\nA,500000,3400000,2", {}, "not in degrees"),
        ("site,lat,lon,demand_kg\nA,31°75'N,97W,2", {}, "is not a number"),
        (f"Ammonia plants\n{SITE}Capacity (kt/yr)\n{PLACE}2", {"key": "supply"}, "ammonia, not hydrogen"),
        (f"{SITE}Electrolyser (MW)\n{PLACE}2", {"key": "supply", "unit": "MW LHV"}, "its efficiency"),
        (f"{SITE}capacity_kg,Offer\n{PLACE}2,$1.50/kg\nB,32,-97,2,$2/kg", {"key": "supply"}, "like a price"),
        (
            f"{SITE}capacity_kg,$/MMBtu\n{PLACE}2,15",
            {"key": "supply", "columns": {"production_usd_per_kg": "$/MMBtu"}},
            "cannot be turned into",
        ),
        (YEARS, {"where": {"site": "a1"}}, "no row has 'a1' under 'site', only 'A'"),
        (YEARS, {"columns": {"site": "sit"}}, "has no column 'sit', which demand.columns.site names"),
        (YEARS, {"columns": {"name": "site"}}, "'name' is none of the roles"),
        (YEARS, {"unit": "bags"}, "'bags' is not a known unit"),
        (YEARS, {"sheet": "Data"}, "has no sheet 'Data'"),
    ],
)
def test_what_cannot_be_settled_is_refused(sites, content, keys, cause):
    with pytest.raises(InputError) as caught:
        sites(content, **keys)
    assert cause in str(caught.value)


def test_a_gap_is_zero_only_among_rows_that_go_year_by_year(sites):
    rows = [f"{PLACE}{year},5" for year in range(2020, 2040) if year != 2034] + [
        "B,32,-97,2030,1",
        "B,32,-97,2038,3",
    ]
    assert kg(sites("\n".join([f"{SITE}year,demand_kg", *rows]), outside_years="zero")) == {
        "A": [5, 0],
        "B": [1, 2],
    }


def test_a_column_for_each_site_is_read_with_a_locations_file(sites, write):
    places = write("places.csv", "name,lat,lon\nAustin,30,-98\nWaco,31,-97")
    read = sites("Demand in tonnes\nYear,Austin,Waco\n2030,1,2\n2038,3,4", locations_file=str(places))
    assert kg(read) == {"Austin": [1000, 2000], "Waco": [2000, 3000]}


@pytest.mark.parametrize("heading", ["Utilisation (%)", "Operating days", "Number of stations", "Include"])
def test_a_column_that_a_planner_may_expect_to_count_earns_a_warning(sites, heading):
    lines = sites(f"{SITE}Demand (t/d),{heading}\n{PLACE}2,1\nB,32,-97,2,0").receipts[0].lines
    assert [heading in text for item, text in lines if item == "warning"] == [True]


def test_a_wrong_heading_can_be_overruled(sites):
    assert kg(sites(f"{SITE}demand_kg\n{PLACE}2", unit="t/day", columns={"unit": None})) == {
        "A": [2 * TPD] * 2
    }


@pytest.mark.parametrize(
    "cells",
    [
        "lat,lon\nA,31°33'N,97°9'W",
        "lat,lon\nA,N 31 33 00,W 97 09.0",
        "lat,lon\nA,31:33:00,-97:09:00",
        "Latitude (°N),Longitude (°W)\nA,31.55,97.15",
        "Lat deg,Lat min,N/S,Lon deg,Lon min,Lon sec,E/W\nA,31,33,N,97,9,0,W",
        "Latitude,Hemisphere,Longitude,Direction\nA,31.55,North,97.15,West",
        "WKT,other\nA,POINT (-97.15 31.55),",
        'Coordinates,other\nA,"31.55, -97.15",',
        'Lon/Lat,other\nA,"-97.15, 31.55",',
        "GPS,other\nA,31°33'N 97°9'W,",
    ],
)
def test_coordinates_are_read_however_they_are_written(sites, cells):
    header, row = cells.split("\n")
    assert sites(f"site,{header},demand_kg\n{row},2").places.loc["A"].tolist() == pytest.approx(
        [31.55, -97.15]
    )


def test_metres_after_whole_degrees_are_no_minutes(sites):
    assert sites(f"{SITE}elevation_m,demand_kg\n{PLACE}20,2").places.loc["A"].tolist() == [31, -97]


def test_a_point_in_square_brackets_has_its_longitude_first():
    assert (point_in("[4.1, 51.7]"), point_in("(51.7, 4.1)"), point_in("31,55")) == ((51.7, 4.1),) * 2 + (
        None,
    )


def test_prices_are_converted_averaged_by_capacity_or_refused(sites):
    rows = f"\n{PLACE}smr,1,2000\n{PLACE}pem,3,6000"
    priced = sites(f"{SITE}Technology,Capacity (t/d),LCOH (USD/t){rows}", "supply")
    assert priced.production_usd_per_kg.loc["A"].tolist() == [(1 * 2 + 3 * 6) / 4] * 2
    for heading in ("Cost (€/t)", "Price", "Variable cost ($/t)"):
        content = f"{SITE}Technology,Capacity (t/d),{heading}{rows}"
        with pytest.raises(InputError, match="looks like a price") as caught:
            sites(content, "supply")
        assert sites(content, "supply", **advised(caught.value, "supply")).production_usd_per_kg is None


def test_the_receipt_says_what_was_read_and_left_out(sites):
    rows = "A,TX,31,-97,2,x\nA,TX,31,-97,2,x\nB,LA,30,-91,3,x\nC,TX,32,-97,,x\nSource: a survey"
    read = sites(f"Plant,ST,Lat,Lon,Use (t/d),Owner\n{rows}", where={"ST": "tx"}, skip_incomplete=True)
    assert sorted(read.receipts[0].lines) == [
        ("columns", "site: 'Plant'; latitude: 'Lat'; longitude: 'Lon'; amount: 'Use (t/d)'"),
        ("left out", "1 column: 'Owner'"),
        ("left out", "1 repeated row: 3"),
        ("left out", "1 row of notes, totals or headings: 6"),
        ("left out", "1 row where 'ST' is not 'tx': 4"),
        ("left out", "1 row with no amount: 5"),
        ("sites", "1, from 1 row"),
        ("total", "730,000 kg in each year"),
        ("unit", "t/day (365,000 kg a year), from the heading 'Use (t/d)'"),
    ]


ROUTES = {
    "From City,To City,Distance (miles),Travel time (h)\nA,B,100,2": (160.9344, 160.9344),
    "startHub,endHub,kmLength_euclid,kmLength_road\nA,B,90,100": (math.nan, 100),
    "Origin,Destination,Pipeline (mi),Driving distance (km),Diameter (m),$/km\nA,B,100,180,1,9": (
        160.9344,
        180,
    ),
    "id,From Node ID,To Node ID,Length [km],Road [km]\nL,A,B,100,120": (100, 120),
    "from,to,Distance (nautical miles)\nA,B,100": (185.2, 185.2),
    "from,to,road_km,area_km2\nA,B,100,9": (math.nan, 100),
    "from_id,to_id,from_name,to_name,km\n1,2,A,B,100": (100, 100),
    "Link,Plant,Customer,Miles\n1,A,B,100": (160.9344, 160.9344),
    "from,to,Afstand\nA,B,100 km": (100, 100),
    "source,target,dist_m\nA,B,100000": (100, 100),
    "from,to,road_km,road_miles\nA,B,100,62": (math.nan, 100),
    "from,to,length,unit\nA,B,100,mi": (160.9344, 160.9344),
    "from,to,mode,km\nA,B,road,120\nA,B,pipeline,100": (100, 120),
    "Distances in miles\nfrom,A,B\nA,0,100\nB,100,0": (160.9344, 160.9344),
}


@pytest.mark.parametrize(("content", "expected"), ROUTES.items(), ids=range(len(ROUTES)))
def test_lengths_are_read_in_any_unit_and_layout(table, content, expected):
    first = read_routes(table(content, "lengths_file"), {"A", "B"}).iloc[0]
    assert (first.origin, first.destination) == ("A", "B")
    assert (first.pipe_km, first.road_km) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    "content",
    ["from,to,distance\nA,B,100", "from,to,km 2020,km 2024\nA,B,100,110", "from,to,Round trip (km)\nA,B,200"],
)
def test_unclear_lengths_are_asked_about(table, content):
    with pytest.raises(InputError) as caught:
        read_routes(table(content, "lengths_file"))
    keys = advised(caught.value, "lengths_file")
    assert read_routes(table(content, "lengths_file", **keys))["road_km"].tolist() == [100]


PUBLISHED = [  # the file, its side and keys; a year, the sites, their total, and one site with its latitude
    (
        "howdi_hubs.csv",
        "demand",
        {
            "locations_file": "howdi_hubs.geojson",
            "columns": {
                "amount": ["existing_tonnesperday", "transportationFuel_carbonSensitive_tonnesperday"]
            },
        },
        (2030, 43, 3_767_895_000, "pasadena", 205_130_000, 29.6910753),
    ),
    (
        "howdi_production_existing.csv",
        "supply",
        {"locations_file": "howdi_hubs.geojson"},
        (2030, 8, 3_055_415_000, "texasCity", 1_186_980_000, 29.396013),
    ),
    ("smr_refineries.xlsx", "demand", {}, (2030, 47, 1_125_302_510, "CH_RIC", 79_862_818, 37.9357576)),
    (
        "pypsa_ammonia_plants.csv",
        "demand",
        {"columns": {"amount": "Ammonia [kt/a]"}, "factor": 0.178, "skip_incomplete": True},
        (2030, 28, 3_769_862_000, "Yara Sluiskil", 302_600_000, 51.27186),
    ),
    (
        "iea_projects.csv",
        "supply",
        {"columns": {"amount": "Capacity_kt H2/y", "end_year": None}, "skip_incomplete": True},
        (2050, 2091, 217_408_739_000, "NortH2, phase 2", 1_039_500_000, 53.46520794),  # 7 pairs share a site
    ),
    (
        "sera_demands.tsv",
        "demand",
        {"locations_file": "sera_nodes.tsv", "outside_years": "zero"},
        (2030, 447, 220_088_600, "TAZ_100", 0, 41.78892711),
    ),
]


@pytest.mark.parametrize(("name", "key", "keys", "expected"), PUBLISHED, ids=[case[0] for case in PUBLISHED])
def test_a_published_table_gives_its_known_reading(sites, published, name, key, keys, expected):
    folder, (year, *figures, site, site_kg, latitude) = published / "planners", expected
    keys = keys | {file: str(folder / keys[file]) for file in keys.keys() & {"locations_file"}}
    read = sites(folder / name, key, [year], **keys)
    found = [len(read.kg), read.kg[year].sum(), read.kg.loc[site, year], read.places.loc[site, "latitude"]]
    assert found == pytest.approx([*figures, site_kg, latitude], rel=1e-8)


def test_published_routes_give_their_known_reading(published):
    routes = read_routes(published / "planners" / "howdi_arcs.csv")
    assert (len(routes), routes["road_km"].sum()) == (112, pytest.approx(16_349.92, abs=0.01))
