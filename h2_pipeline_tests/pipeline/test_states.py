"""Projects for any US state, and studies that stray from their project's state."""

import pytest

import h2_pipeline as h2
from h2_pipeline.errors import InputError
from h2_pipeline.sources import us_counties
from h2_pipeline.study.project import create_project
from h2_pipeline.study.publishing import publish
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline.study.survey import Survey
from h2_pipeline_tests.projects import write_scenario
from h2_pipeline_tests.report.pages import report_of, text

KG_PER_PERSON_2050 = 0.5 * 103.293
LONG_BEACH, BEAUMONT, MADRID = "33.77,-118.19", "30.08,-94.1", "40.4,-3.7"


@pytest.fixture(scope="module")
def ohio(tmp_path_factory):
    return Survey(create_project(tmp_path_factory.mktemp("ohio"), ["oh"]))


@pytest.fixture(scope="module")
def texas(tmp_path_factory):
    return Survey(create_project(tmp_path_factory.mktemp("texas")))


def study(survey, keys, **files):
    """A new scenario's outcome and notes. Each of `files` is `{name: "latitude,longitude"}`."""
    name = f"study{len(survey.project.scenario_names())}"
    for file, places in files.items():
        header = f"site,latitude,longitude,{'capacity' if file == 'supply' else 'demand'}_kg\n"
        rows = "".join(f'"{site}",{place},1000\n' for site, place in places.items())
        (survey.project.data_raw / "scenarios" / f"{file}.csv").write_text(header + rows)
    write_scenario(survey.project, name, f"extends: _base\n{keys}")
    return survey.outcome(name), " ".join(survey.notes([name]))


def test_a_state_project_holds_that_state_and_a_starter_that_solves(ohio):
    counties, population = ohio.raw["counties"].rows, ohio.raw["population"].rows
    assert (len(counties), set(population["fips"].str[:2]), ohio.faults(["starter"])) == (88, {"39"}, [])
    assert ohio.project.default_scenarios() == ["starter"]
    prepared = ohio.outcome("starter")
    people = us_counties().loc["39049"]
    growth = ((people["2025"] - people["2020"]) / 5 + (people["2025"] - people["2015"]) / 10) / 2
    expected_kg = (people["2025"] + 25 * growth) * KG_PER_PERSON_2050
    assert prepared.problem.network.demand_kg.loc["Franklin", 2050] == pytest.approx(expected_kg)

    record = record_solve(ohio.project.warehouse, solve_prepared(prepared))
    publish(ohio.project)
    assert record.unmet_kg == 0
    for said in (
        " ".join(ohio.notes(["starter"])),
        text(report_of(ohio.project.warehouse).find(".//article")),
    ):
        assert "no regional projections for Ohio, so the population forecast uses county trends" in said
        assert "the fuel price is that of the Gulf Coast, but the sites lie in Ohio" in said
        assert "the drivers' wage is that of Texas" in said
        assert "EMD_EPD2D_PTE_R20_DPG" in said


def test_counties_may_be_written_with_their_state(ohio):
    prepared, _ = study(
        ohio, 'supply: {counties: ["Lucas County, Ohio"]}\ndemand: {counties: ["Franklin, OH"]}'
    )
    assert list(prepared.problem.network.sites.index) == ["Lucas", "Franklin"]


def test_a_high_projection_is_not_made_up_from_trends(ohio):
    assert "has no 'high' projection" in str(study(ohio, "demand: {projection: high}")[0])


def test_beside_texas_another_state_follows_its_own_trends(tmp_path, texas):
    both = Survey(create_project(tmp_path, ["TX", "OK"]))
    alone = Survey(create_project(tmp_path / "alone", ["OK"]))
    for county, other in (("Dallas", texas), ("Tulsa", alone)):
        ours, theirs = (
            s.raw["population_forecast"].rows.query(f"county == '{county}'") for s in (both, other)
        )
        assert ours["population"].tolist() == theirs["population"].tolist() != []
    assert "no regional projections for Oklahoma, so" in " ".join(both.notes(["starter"]))
    assert "write 'Washington, OK' or 'Washington, TX'" in str(
        study(both, "demand: {counties: [Washington]}")[0]
    )


@pytest.mark.parametrize("state", ["DC", "CT", "AK", "VA"])
def test_states_with_odd_counties_start_too(tmp_path, state):
    assert Survey(create_project(tmp_path, [state])).faults(["starter"]) == []


def test_an_unknown_state_writes_nothing(tmp_path):
    with pytest.raises(h2.InputError, match="--state: 'PR' is not one of the 50 states or DC"):
        create_project(tmp_path / "new", ["OH", "PR"])
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("keys", "files"),
    [
        ("supply: {file: supply.csv}\ndemand: {counties: [Orange]}", {"supply": {"Port": LONG_BEACH}}),
        (
            "supply: {file: supply.csv}\ndemand: {counties: [Orange, Dallas]}",
            {"supply": {"Port": LONG_BEACH}},
        ),
        ("supply: {counties: [Orange County]}\ndemand: {file: demand.csv}", {"demand": {"Port": LONG_BEACH}}),
        (
            "supply: {file: supply.csv}\ndemand: {counties: [Lubbock], extra_file: extra.csv}",
            {"supply": {"Port": LONG_BEACH}, "extra": {"Orange": ","}},
        ),
    ],
)
def test_a_far_county_with_a_near_namesake_is_refused(texas, keys, files):
    error, _ = study(texas, keys, **files)
    assert isinstance(error, InputError)
    assert "but Orange County, California, is" in str(error)


@pytest.mark.parametrize(
    ("counties", "plant"),
    [
        ('["Orange, TX"]', LONG_BEACH),
        ("[48361]", LONG_BEACH),
        ("[Orange, Galveston]", LONG_BEACH),  # Galveston is in Texas alone, and is beside it
        ("[Howard]", "33.45,-94.4"),  # far across Texas, from beside Howard County, Arkansas
    ],
)
def test_a_far_county_that_is_meant_is_kept(texas, counties, plant):
    prepared, _ = study(
        texas, f"supply: {{file: supply.csv}}\ndemand: {{counties: {counties}}}", supply={"P": plant}
    )
    assert not isinstance(prepared, InputError)


def test_a_county_of_another_state_is_pointed_there(texas):
    assert "init DIR --state CA" in str(study(texas, "demand: {counties: [Riverside]}")[0])


@pytest.mark.parametrize(
    ("plant", "town", "keys", "noted"),
    [
        (BEAUMONT, "32.8,-96.8", "", []),
        ("30.45,-91.15", "29.95,-90.1", "", ["wage"]),  # Louisiana is on the Gulf Coast too
        (MADRID, "41.4,2.2", "", ["fuel price", "wage"]),
        (MADRID, "41.4,2.2", "trucks: {}", []),
        (BEAUMONT, "32.8,-96.8", "prices: {wage_area: 'Texarkana, TX-AR'}", []),
    ],
)
def test_a_price_from_another_region_is_noted(texas, plant, town, keys, noted):
    files = f"supply: {{file: supply.csv}}\ndemand: {{file: demand.csv}}\n{keys}"
    _, notes = study(texas, files, supply={"Plant": plant}, demand={"Town": town})
    assert [what for what in ("fuel price", "wage") if f"{what} is that of" in notes] == noted


def test_the_texas_study_has_no_such_notes(texas):
    assert texas.notes(["S1", "statewide", "example_spain"]) == []
