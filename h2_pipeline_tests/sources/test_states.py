"""County files and names outside Texas."""

import shutil

import pytest

from h2_pipeline.sources import (
    STATES,
    county_finder,
    read_counties,
    read_population,
    read_wages,
    us_counties,
    wage,
)

PLACES = {
    "39049": "Franklin County,39.97,-83.01",
    "39095": "Lucas County,41.66,-83.6",
    "42055": "Franklin County,39.9,-77.7",
    "49049": "Utah County,40.3,-111.7",
    "49035": "Salt Lake County,40.7,-111.9",
    "24005": "Baltimore,39.4,-76.6",
    "24510": "Baltimore,39.3,-76.6",
    "35013": "Doña Ana County,32.3,-106.8",
    "22071": "Orleans Parish,30.0,-90.1",
    "40139": "Texas County,36.7,-101.4",
    "48301": "Loving County,31.8,-103.6",
    "51019": "Bedford County,37.3,-79.5",
    "51710": "Norfolk city,36.9,-76.3",
}
INTERCENSAL = """\
table with row headers in column A and column headers in rows 3 through 4.,,,,,
"Table 1. Intercensal Estimates of the Resident Population for Counties of {}: April 1, 2000 to July 1, 2010"
Geographic Area,"April 1, 2000{}",Intercensal Estimates (as of July 1),,"April 1, 2010{}","July 1, 2010{}"
,,2000,2009,,
Ohio,"11,353,336","11,363,543","11,528,896","11,536,504","11,532,111"
.Franklin County,1,"1,000","1,009",2,"1,010"
"(1) The April 1, 2000 base has later changes of boundaries.",,,,,
"""
FRANKLIN = {("Franklin", 2000): 1000, ("Franklin", 2009): 1009, ("Franklin", 2010): 1010}


@pytest.fixture
def project(tmp_path, write):
    def counties_of(*codes):
        write("states.yaml", f"states: [{', '.join(codes)}]")
        rows = "".join(f"{fips},{place}\n" for fips, place in PLACES.items())
        write("counties/c.csv", f"fips,county,latitude,longitude\n{rows}")
        return read_counties(tmp_path).table

    return counties_of


def people(folder, counties):
    return read_population(folder, counties).table.set_index(["county", "year"])["population"].to_dict()


def test_a_name_carries_its_state_only_where_two_states_share_it(project):
    assert list(project("OH")["county"]) == ["Franklin", "Lucas"]
    assert list(project("Ohio", "pa")["county"]) == ["Franklin, OH", "Lucas", "Franklin, PA"]
    assert list(project("MD", "LA")["county"]) == ["Orleans", "Baltimore", "Baltimore city"]


@pytest.mark.parametrize(
    ("spelling", "fips"),
    [
        ("Franklin, OH", "39049"),
        ("franklin county, pennsylvania", "42055"),
        ("Franklin County PA", "42055"),
        ("Franklin", None),
        ("Franklin, TX", None),
        ("Lucas", "39095"),
        ("Baltimore", "24005"),
        ("Baltimore City", "24510"),
        ("Norfolk", "51710"),
        ("Dona Ana, N.M.", "35013"),
        ("Texas County, Okla.", "40139"),
        ("Loving County, Texas, United States", "48301"),
    ],
)
def test_spellings(project, spelling, fips):
    assert county_finder(project("OH", "PA", "MD", "VA", "NM", "OK", "TX"))(spelling) == fips


@pytest.mark.parametrize(
    ("states", "content", "expected"),
    [
        (["OH"], INTERCENSAL.format("Ohio", " (1)", " (2)", " (3)"), FRANKLIN),
        (["OH"], INTERCENSAL.format("Ohio", 1, 2, 3), FRANKLIN),
        (["OH"], INTERCENSAL.format("Ohio", "¹", "²", "³"), FRANKLIN),
        (
            ["OH", "PA"],
            'Estimates for Counties of Ohio: 2000 to 2009\nGeographic Area,Population Estimates,,"April '
            '1, 2000",\n,"July 1, 2009","July 1, 2008",Estimates Base,Census\n.Franklin County,9,8,1,2\n',
            {("Franklin, OH", 2009): 9, ("Franklin, OH", 2008): 8},
        ),
        (
            ["VA"],
            "SUMLEV,STATE,COUNTY,STNAME,CTYNAME,ESTIMATESBASE2000,POPESTIMATE2009,CENSUS2010POP\n"
            "40,51,0,Virginia,Virginia,1,2,3\n50,51,19,Virginia,Bedford County,4,5,6\n"
            "50,51,515,Virginia,Bedford city,7,8,9\n",
            {("Bedford", 2009): 5},
        ),
        (["VA"], "county,2009\nBedford County,5\nBedford city,8\n", {("Bedford", 2009): 5}),
        (["UT"], 'county,2024\nUtah,30\n".Utah County, Utah",7\n', {("Utah", 2024): 7}),
        (["UT"], "county,2024\nSalt Lake,12\nUtah,7\n", {("Salt Lake", 2024): 12, ("Utah", 2024): 7}),
        (["OK", "TX"], "fips,county,2024\n40139,Texas,2\n48000,Texas,30\n", {("Texas", 2024): 2}),
        (["OK"], "county,2024\nTexas,2\n", {("Texas", 2024): 2}),
        (["TX"], 'county,2024\n"Loving County, Texas, United States",50\n', {("Loving", 2024): 50}),
    ],
)
def test_layouts(tmp_path, write, project, states, content, expected):
    write("population/p.csv", content)
    assert people(tmp_path, project(*states)) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("county,2024\nFranklin,5\n", "write 'Franklin, OH' or 'Franklin, PA'"),
        ("fips,2024\n049,5\n", "the code 49 needs its state"),
        ("fips,state,2024\n39049,PA,5\n", "is in Ohio and Pennsylvania"),
        ("county,state,2024\nLucas,Ohoi,5\n", "'Ohoi' is not a US state"),
        ('county,2024\nLucas,5\n"Franklin, Ohoi",5\n', "row 3: no county is called"),
        (INTERCENSAL.format("Georgia", 1, 2, 3), "holds no Ohio or Pennsylvania county"),
    ],
)
def test_a_row_whose_state_is_in_doubt_is_refused(tmp_path, write, refusal, project, content, cause):
    write("population/p.csv", content)
    assert cause in refusal(read_population, tmp_path, project("OH", "PA"))


def test_an_unknown_state_is_refused(project, refusal):
    assert "states: 'Ohoi' is not one of the 50 states or DC; did you mean 'Ohio'?" in refusal(
        project, "Ohoi"
    )


def test_a_wage_area_may_be_a_states_code(tmp_path, write, project):
    project("OH")
    write("wages/w.csv", "area,year,usd_per_hour\nOhio,2025,29\n")
    reading = read_wages(tmp_path)
    assert (wage(reading.table, "OH", None).value, reading.notes) == (29, ())


def test_the_bureaus_national_files_give_every_county_of_every_state(tmp_path, write, published):
    """Connecticut's locations in those files are of its former counties, so it is left out."""
    write("states.yaml", f"states: {[s.code for s in STATES.values() if s.fuel_area and s.code != 'CT']}")
    for name in ("CenPop2020_Mean_CO.txt", "Gaz_counties_national.txt", "co-est2025-alldata.csv"):
        shutil.copyfile(published / name, tmp_path / name)
    counties = read_counties(tmp_path).table
    latest = read_population(tmp_path, counties).table.query("year == 2025").set_index("fips")["population"]
    shipped = us_counties()["2025"].dropna().drop(index=us_counties().filter(regex="^09", axis=0).index)
    assert (len(latest), counties["county"].nunique()) == (3144 - 9, 3144 - 9)
    assert latest[shipped.index].tolist() == shipped.tolist()
