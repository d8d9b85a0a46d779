import pytest

from h2_pipeline.sources import (
    county_finder,
    read_counties,
    read_county_projections,
    read_fuel_price_series,
    read_population,
    read_projections,
    read_regions,
    read_wages,
)

HARRIS = {("48201", 2023): 4800000, ("48201", 2024): 4900000}
CENSUS = (
    "SUMLEV,STATE,COUNTY,STNAME,CTYNAME,ESTIMATESBASE2020,POPESTIMATE2023,POPESTIMATE2024,NPOPCHG2024\n"
    "050,13,145,Georgia,Harris County,34000,36000,36500,500\n"
    "050,35,013,New Mexico,Doña Ana County,219000,225000,226000,1000\n"
    "050,40,139,Oklahoma,Texas County,21000,20000,20100,100\n"
    "040,48,000,Texas,Texas,29000000,30000000,31000000,1000000\n"
    "050,48,201,Texas,Harris County,4700000,4800000,4900000,100000\n"
)
DEMOGRAPHER = (
    "FIPS,county,census_2020_count,july1_2023_pop_est,july1_2024_pop_est,jan1_2025_pop_est,num_chg_20_24\n"
    "{},State of Texas,29000000,30000000,31000000,31500000,2000000\n"
    "{},Harris,4700000,4800000,4900000,4950000,200000\n"
)
COUNTY_PROJECTIONS = (
    "year,FIPS,area_name,total,total_male\n"
    "2020,000,State of Texas,29000000,14000000\n2020,123,De Witt County,21000,11000\n"
)
LAYOUTS = {
    "census": CENSUS.encode("latin-1"),
    "census, zeros lost": CENSUS.replace("050,", "50,").replace("040,48,000", "40,48,0").lower(),
    "census with cities": CENSUS + "157,48,201,Texas,Harris County,1,2,3,1\n",
    "census workbook": {
        "CO-EST": [
            ["Resident Population for Counties in Texas: April 1, 2020 to July 1, 2024"],
            [
                "Geographic Area",
                "April 1, 2020 Estimates Base",
                "Population Estimate (as of July 1)",
                "",
                "Rank",
            ],
            ["", "", 2023, 2024, 2024],
            ["Texas", 29000000, 30000000, 31000000],
            [".Harris County, Texas", 4700000, 4800000, 4900000, 1],
            [".Harris County, Georgia", 34000, 36000, 36500, 2],
            ["Suggested Citation:"],
            ["Release Date: March 2025"],
        ]
    },
    "demographer": DEMOGRAPHER.format(48000, 48201),
    "demographer, short codes": DEMOGRAPHER.format("000", 201),
    "demographer, titled": "Estimates and Projections Program\n" + DEMOGRAPHER.format(48000, 48201),
    "names": "County,Year,Population\nHARRIS COUNTY,2023,4800000\nharris,2024,4900000\n",
    "codes as counties": 'county,2023,2024\n48201,"4,800,000","4,900,000"\n13145,36000,36500\nTotal,1,2\n',
    "state column": "state;county;2023;2024\nGA;Harris;36.000;36.500\nTX;Harris;4.800.000;4.900.000\n",
    "dated headings": "county,4/1/2020,7/1/2023,1 July 2024,1/1/2025\nHarris,47,4800000,4900000,49\n",
    "projected rows marked": (
        "county,year,population,type\n"
        "Harris,2023,4800000,estimate\nHarris,2024,4900000,estimate\nHarris,2025,5000000,projection\n"
    ),
}


def people(reading):
    return reading.table.set_index(["fips", "year"])["population"].to_dict()


@pytest.mark.parametrize("content", LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_gives_only_texas_counties_on_1_july(tmp_path, write, counties, content):
    write("population/file.dat", content)
    reading = read_population(tmp_path, counties)
    assert people(reading) == HARRIS
    assert reading.table[["county", "vintage", "source"]].drop_duplicates().to_numpy().tolist() == [
        ["Harris", 2024, "population/file.dat"]
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("county,2023\nHaris,5\n", "row 2: no county is called 'Haris'; did you mean 'Harris'?"),
        ('county,2023\nDeWitt,5\n"Harris, Texs",5\n', "row 3: no county is called"),
        ("fips,2023\n48999,5\n", "no county has the code '48999'"),
        ("fips,county,2023\n001,Harris,5\n", "the code 48001 is Anderson, not 'Harris'"),
        ("fips,county,2023\n13145,Harris,5\n", "holds no Texas county"),
        ("Population of Counties in Georgia\ncounty,2023\nHarris,5\n", "holds no Texas county"),
        ("Population, in thousands\ncounty,2023\nHarris,4800\n", "give the population in people"),
        ("county,2023\nHarris,4800.25\n", "is not a whole number"),
        ("county,2020,2O21,2022\nHarris,5,6,7\n", "column 3 stands among the years"),
        ("county,2022,2O21,2020\nHarris,5,6,7\n", "column 3 stands among the years"),
        ("county,2020,2021,2O22\nHarris,5,6,7\n", "column 4 stands among the years"),
        ("county,2019,2O20,2O21,2022\nHarris,5,6,7,8\n", "column 3 stands among the years"),
        ({"S": [["county", 2020, 2021], ["Harris", 5, 6, 7]]}, "column 4 stands among the years"),
        ("Population (000s)\ncounty,2023\nHarris,4800\n", "give the population in people"),
        ("county,2023\nHarris,4800\nNote: figures in thousands\n", "give the population in people"),
        ("county,2023,2024\nHarris,5,6\nNote: 2024 is projected\n", "a footnote says 'projected'"),
        ("county,year,population\nHarris,2023,5\n48201,2023,6\n", "row 3: Harris, 2023"),
        ("county,2020,2090\nHarris,5,6\n", "2090 is yet to come"),
        ("county,jan1_2025_pop_est\nHarris,5\n", "a column for each 1 July"),
        ("<html>Not found</html>", "is a web page"),
    ],
)
def test_faulty_population_is_refused(tmp_path, write, refusal, counties, content, cause):
    write("population/p.csv", content)
    assert cause in refusal(read_population, tmp_path, counties)


def test_a_year_under_the_wrong_merged_heading_is_left_out_with_a_note(tmp_path, write, counties):
    rows = [
        ["Geographic Area", "April 1, 2020 Census", "", "Population Estimate (as of July 1)"],
        ["", "", 2019, 2018],
        [".Harris County, Texas", 7, 6, 5],
    ]
    write("population/reversed.xlsx", {"S": rows})
    reading = read_population(tmp_path, counties)
    assert people(reading) == {("48201", 2018): 5}
    assert any("left out" in note and "2019" in note for note in reading.notes)


def test_the_newest_vintage_wins_whatever_the_files_are_called(tmp_path, write, counties):
    write("population/a_new.csv", CENSUS)
    write("population/z_old.csv", "county,2022,2023\nHarris,4600000,1\n")
    reading = read_population(tmp_path, counties)
    assert people(reading) == {("48201", 2022): 4600000, **HARRIS}
    assert reading.table["source"].tolist() == ["population/z_old.csv", *["population/a_new.csv"] * 2]
    assert any("z_old.csv: 1 of its rows give way" in note for note in reading.notes)


def test_within_a_vintage_the_census_bureau_precedes_the_demographer(tmp_path, write, counties):
    write("population/a.csv", CENSUS)
    write("population/b.csv", DEMOGRAPHER.format(48000, 48201).replace("4900000", "4900001"))
    assert people(read_population(tmp_path, counties)) == HARRIS


def test_intercensal_estimates_replace_those_made_before_the_census(tmp_path, write, counties):
    write("population/a.csv", "Intercensal Estimates\nGeographic Area,2018,2019\nHarris,10,11\n")
    write("population/b.csv", "STATE,COUNTY,POPESTIMATE2019,POPESTIMATE2020\n48,201,21,22\n")
    assert list(people(read_population(tmp_path, counties)).values()) == [10, 11, 22]


def test_a_tie_is_refused_until_a_vintage_settles_it(tmp_path, write, refusal, counties):
    write("population/a.csv", "county,year,population\nHarris,2024,5\n")
    write("population/b.csv", "county,year,population\nHarris,2024,6\n")
    assert "conflict with population/b.csv (Harris 2024: 5 here, 6 there)" in refusal(
        read_population, tmp_path, counties
    )
    write("population/a.csv", "county,year,population,vintage\nHarris,2024,5,2026\n")
    assert people(read_population(tmp_path, counties)) == {("48201", 2024): 5}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("population/p.csv", COUNTY_PROJECTIONS),
        ("p.csv", "Projected population\ncounty,2020\nDeWitt,21000\n"),
        ("population/p.csv", "county,scenario,year,population\nDeWitt,Mid,2020,21000\n"),
        ("projections/p.csv", "county,2020\nDeWitt,21000\n"),
    ],
)
def test_a_projection_is_never_an_observation_even_of_a_past_year(tmp_path, write, counties, name, content):
    write(name, content)
    assert read_population(tmp_path, counties).table.empty
    projected = read_county_projections(tmp_path, counties)
    assert people(projected) == {("48123", 2020): 21000}
    assert "none of its rows counts as an observation" in projected.notes[0]


@pytest.mark.parametrize("folder", [".", "counties", "projections", "wages"])
def test_a_publishers_file_is_used_wherever_it_was_dropped(tmp_path, write, counties, folder):
    path = write(f"{folder}/download.csv", CENSUS)
    reading = read_population(tmp_path, counties)
    assert (people(reading), reading.files) == (HARRIS, (path,))
    assert read_wages(tmp_path).table.empty


def test_files_that_are_not_data_do_no_harm(tmp_path, write, counties):
    write("population/p.csv", CENSUS)
    for name in ("population/README.md", "population/~$p.xlsx", "population/old/p.csv", "wages/broken.csv"):
        write(name, "something else")
    write("demand.csv", "fips,county,latitude,longitude,demand_kg\n48201,Harris,30,-95,5\n")
    reading = read_population(tmp_path, counties)
    assert people(reading) == HARRIS
    assert any(note.startswith("demand.csv: not recognised") for note in reading.notes)
    assert read_counties(tmp_path).table.empty


def test_faults_of_all_files_come_together(tmp_path, write, refusal, counties):
    write("population/a.csv", "county,2023\nHaris,5\n")
    write("population/b.csv", "")
    assert len(refusal(read_population, tmp_path, counties).splitlines()) == 2


def test_missing_folders_give_typed_empty_tables(tmp_path, counties):
    readings = [
        read(tmp_path) for read in (read_counties, read_projections, read_fuel_price_series, read_wages)
    ]
    readings += [
        read(tmp_path, counties) for read in (read_regions, read_population, read_county_projections)
    ]
    for reading in readings:
        assert (len(reading.table), reading.table.columns[-1], reading.files) == (0, "source", ())
        assert "object" not in set(map(str, reading.table.dtypes))


@pytest.mark.parametrize(
    "content",
    [
        "USPS\tGEOID\tNAME\tPOP10\tINTPTLAT\tINTPTLONG   \r\n"
        "GA\t13145\tHarris County\t3\t 32.7\t -84.9   \r\n"
        "TX\t48201\tHarris County\t4\t 29.857\t -95.393   \r\n",
        "USPS|GEOID|GEOIDFQ|NAME|INTPTLAT|INTPTLONG\nTX|48201|0500000US48201|Harris County|29.857|-95.393\n",
        "STATEFP,COUNTYFP,COUNAME,STNAME,POPULATION,LATITUDE,LONGITUDE\n"
        "01,001,Autauga,Alabama,5,+32.5,-086.4\n48,201,Harris,Texas,4,+29.857,-095.393\n",
    ],
)
def test_each_layout_of_county_locations(tmp_path, write, counties, content):
    write("population/places.txt", content)
    assert read_counties(tmp_path).table.to_numpy().tolist() == [
        ["48201", "Harris", 29.857, -95.393, "population/places.txt"]
    ]
    assert read_population(tmp_path, counties).table.empty


def test_the_newest_locations_win_and_an_undated_file_is_newest(tmp_path, write):
    header = "fips,county,latitude,longitude\n"
    write("counties/2019.csv", header + "48001,Anderson,31,-95\n48201,Harris,29,-95\n")
    write("counties/2010.csv", header + "48001,Anderson,32,-95\n")
    write("counties/mine.csv", header + "48201,Harris,30,-95\n")
    assert read_counties(tmp_path).table["latitude"].tolist() == [31, 30]


def test_a_county_outside_texas_is_refused(tmp_path, write, refusal):
    write("counties/c.csv", "fips,county,latitude,longitude\n48201,Harris,29.9,95.4\n")
    assert "row 2: 29.9, 95.4 lies outside Texas" in refusal(read_counties, tmp_path)


def test_a_county_has_one_region(tmp_path, write, refusal, counties):
    content = "County,Region,Region name\nDe Witt,17,Golden Crescent\n"
    write("regions/r.csv", content)
    assert read_regions(tmp_path, counties).table.iloc[0].tolist()[:4] == [
        "48123",
        "DeWitt",
        17,
        "Golden Crescent",
    ]
    write("regions/r.csv", content + "48123,4,North Central\n")
    assert "row 3: 48123 has region_number 4 here" in refusal(read_regions, tmp_path, counties)


def test_a_newer_projection_replaces_the_older_path_whole(tmp_path, write):
    write("projections/v2022.csv", "region,scenario,2020,2025,2030\n1,mid,10,11,12\n1,high,10,13,16\n")
    write("projections/v2024.csv", "region,projection,year,population\n1,Mid,2020,10\n1,Mid,2030,14\n")
    table = read_projections(tmp_path).table
    paths = {name: rows["population"].tolist() for name, rows in table.groupby("projection")}
    assert paths == {"high": [10, 13, 16], "mid": [10, 14]}


def test_an_unknown_projection_is_refused(tmp_path, write, refusal):
    write("projections/p.csv", "region,projection,2030\n1,hihg,10\n")
    assert "did you mean 'high'?" in refusal(read_projections, tmp_path)


def test_past_regional_figures_do_not_displace_a_projection(tmp_path, write, refusal):
    write("population/regions_2025.csv", "region,year,population\n1,2025,10\n")
    assert "past years only" in refusal(read_projections, tmp_path)


def test_county_finder(counties):
    find = county_finder(counties)
    spellings = ["Harris", " HARRIS COUNTY", 48201, "48201", ".Harris County, Texas", "Harris Co., TX"]
    assert {find(spelling) for spelling in spellings} == {"48201"}
    assert (find("De Witt"), find("el paso")) == ("48123", "48141")
    assert {find(other) for other in ["Harris County, Georgia", 13145, 201, "Texas", "Harrison", ""]} == {
        None
    }
