"""The shipped data, and files exactly as their publishers issue them, against the publishers' figures."""

import shutil

import pytest

from h2_pipeline import sources

GALLON = 3.785411784
GULF = sources.GULF_COAST_DIESEL


@pytest.fixture(scope="module")
def texas(shipped):
    return sources.read_counties(shipped).table


@pytest.fixture
def dropped(tmp_path, published):
    def drop(pattern):
        file = next(published.glob(pattern))
        shutil.copyfile(file, tmp_path / file.name)
        return tmp_path

    return drop


def test_the_shipped_data_adds_up_to_the_published_totals(shipped, texas):
    population = sources.read_population(shipped, texas).table
    projections = sources.read_projections(shipped).table
    regions = sources.read_regions(shipped, texas).table
    assert (len(texas), len(regions), regions["region_number"].nunique()) == (254, 254, 24)
    assert population.query("year == 2025")["population"].sum() == 31_709_821
    assert projections.query("year == 2050 and projection == 'mid'")["population"].sum() == 40_054_168


def test_the_shipped_prices(shipped):
    assert (
        round(sources.fuel_price(sources.read_fuel_price_series(shipped).table, GULF, 2025).value, 2) == 0.88
    )
    assert sources.wage(sources.read_wages(shipped).table, "Texas", 2025).value == 27.88


@pytest.mark.parametrize(
    ("name", "years", "figures"),
    [
        (
            "co-est2025-alldata.csv",
            range(2020, 2026),
            {("Harris", 2024): 4_996_331, ("Harris", 2025): 5_045_026},
        ),
        ("co-est2020int*", range(2010, 2020), {("Harris", 2019): 4_706_231, ("Anderson", 2010): 58_500}),
        ("2024_txpopest*", range(2021, 2025), {("Harris", 2024): 4_959_499}),
    ],
)
def test_published_estimates(dropped, texas, name, years, figures):
    table = sources.read_population(dropped(name), texas).table
    assert table.groupby("year").size().to_dict() == dict.fromkeys(years, 254)
    assert table.set_index(["county", "year"])["population"].to_dict().items() >= figures.items()


def test_published_projections(dropped, texas):
    folder = dropped("2018allcntytot.csv")
    table = sources.read_county_projections(folder, texas).table
    assert table.query("county == 'Harris' and year == 2050")["population"].tolist() == [7_900_994]
    assert len(table) == 254 * 41
    assert sources.read_population(folder, texas).table.empty


@pytest.mark.parametrize(
    ("name", "place"), [("Gaz*", [29.857273, -95.393037]), ("CenPop*", [29.816889, -95.425716])]
)
def test_published_locations(dropped, name, place):
    table = sources.read_counties(dropped(name)).table.set_index("county")
    assert (len(table), table.loc["Harris", ["latitude", "longitude"]].tolist()) == (254, place)


@pytest.mark.parametrize(
    ("name", "series", "day", "usd_per_gallon"),
    [
        ("psw18vwall.xls", GULF, "2024-04-29", 3.657),
        ("California*", "EMM_EPM0_PTE_SCA_DPG", "2024-10-01", 4.513),
        ("eia_api*", GULF, "2026-07-20", 4.942),
        ("GASREGW*", "GASREGW", "2024-12-02", 3.034),
    ],
)
def test_published_fuel_prices(dropped, name, series, day, usd_per_gallon):
    last = sources.main_fuel_prices(sources.read_fuel_price_series(dropped(name)).table).iloc[-1]
    assert (last["series"], f"{last['date']:%Y-%m-%d}") == (series, day)
    assert last["usd_per_litre"] == pytest.approx(usd_per_gallon / GALLON)


def test_published_wages(dropped):
    table = sources.read_wages(dropped("national_M2024_dl.xlsx")).table
    assert table.to_numpy().tolist() == [["U.S.", 2024, "53-3032", 28.08, "national_M2024_dl.xlsx"]]
