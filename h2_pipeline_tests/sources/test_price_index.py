"""The price index, and prices `from_data` in a scenario's own dollars."""

import shutil
from pathlib import Path

import pytest

from h2_pipeline import load_scenario
from h2_pipeline.errors import InputError
from h2_pipeline.scenario import assumptions
from h2_pipeline.sources import read_fuel_price_series, read_price_index
from h2_pipeline_tests.problems import CASES

DATA_RAW = Path(__file__).parents[2] / "data_raw"
WAGE = {"trucks.liquid_truck.wage_usd_per_hour": "from_data", "prices.wage_area": "Texas"}


def write(data_raw, text, name="index.csv"):
    (data_raw / "price_index").mkdir(exist_ok=True)
    (data_raw / "price_index" / name).write_text(text)


@pytest.fixture
def data_raw(tmp_path):
    """As the first release wrote it: with no price index."""
    shutil.copytree(DATA_RAW / "wages", tmp_path / "data_raw" / "wages")
    shutil.copytree(CASES / "one_route", tmp_path / "data_raw" / "scenarios" / "own")
    return tmp_path / "data_raw"


def levels(data_raw):
    return read_price_index(data_raw).table.set_index("year")["level"].to_dict()


def wage(data_raw, dollar_year):
    prepared = load_scenario(data_raw / "scenarios" / "own", WAGE | {"dollar_year": dollar_year})
    return prepared.problem.settings.trucks["liquid_truck"].wage_usd_per_hour


@pytest.mark.parametrize(
    "text",
    [
        "year,cpi_u\n2021,100\n2022,110.5\n",
        "year\tcpi\n2021.0\t100.000\n2022.0\t110.500\n",
        "Year;Price index\n2022;110,5\n2021;100\n",
        "observation_date,CPIAUCNS\n2021-01-01,100\n2022-01-01,110.5\n2023-01-01,.\n",
    ],
)
def test_a_yearly_index_is_read(data_raw, text):
    write(data_raw, text)
    assert levels(data_raw) == {2021: 100, 2022: 110.5}


@pytest.mark.parametrize("months", [range(1, 13), range(1, 13, 3)])
def test_months_and_quarters_give_the_mean_of_each_full_year(data_raw, months):
    rows = [f"2021-{month:02}-01,{100 + month}" for month in months]
    write(data_raw, "\n".join(["observation_date,CPIAUCSL", *rows, "2022-01-01,113"]))
    assert levels(data_raw) == {2021: 100 + sum(months) / len(months)}
    assert "2022 left out" in read_price_index(data_raw).notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,cpi\n2020,1.2\n2021,4.7\n2022,8.0\n", "not rates of change"),
        ("year,cpi\n2021,100\n2021,101\n", "but level 100 in row 2"),
        ("year,cpi\n2021,0\n", "cpi '0'"),
        ("year,cpi\n2021,\n", "gives no level"),
        ("year,cpi\nlast,100\n", "year 'last' is not a number"),
        ("year,inflation\n2021,4.7\n", "needs year or date, and price_index or cpi"),
    ],
)
def test_what_is_not_an_index_is_refused(data_raw, text, cause):
    write(data_raw, text)
    with pytest.raises(InputError, match=cause):
        levels(data_raw)


def test_a_fuel_file_with_an_index_column_is_still_a_fuel_file(data_raw):
    (data_raw / "diesel.csv").write_text("year,usd_per_litre,cpi\n2021,0.8,100\n2022,1.2,108\n")
    assert len(read_fuel_price_series(data_raw).table) == 2
    assert levels(data_raw) == {}


def test_a_price_from_the_data_is_brought_to_the_dollar_year_and_says_so(data_raw):
    shutil.copytree(DATA_RAW / "price_index", data_raw / "price_index")
    assert wage(data_raw, 2022) == pytest.approx(27.88 * 292.655 / 321.943)
    prepared = load_scenario(data_raw / "scenarios" / "own", WAGE | {"dollar_year": 2022})
    rows = assumptions(prepared.scenario).set_index("key")
    assert rows.at["trucks.liquid_truck.fuel_usd_per_litre", "value"] == "0.71"  # typed, so left as it is
    assert rows.at["trucks.liquid_truck.wage_usd_per_hour", "basis"] == "derived"
    assert (
        "2022 dollars by price_index/cpi_u.csv" in rows.at["trucks.liquid_truck.wage_usd_per_hour", "source"]
    )
    assert "data_raw/price_index/cpi_u.csv" in prepared.file_hashes


def test_an_index_is_needed_only_to_change_the_year(data_raw):
    assert wage(data_raw, None) == wage(data_raw, 2025) == 27.88
    with pytest.raises(
        InputError, match=r"dollar_year: prices of 2025 .* 2022, but no file .* it holds none"
    ):
        wage(data_raw, 2022)


def test_two_files_are_never_spliced_and_must_agree(data_raw):
    write(data_raw, "year,cpi\n2022,100\n", "early.csv")
    write(data_raw, "year,cpi\n2025,120\n", "late.csv")
    with pytest.raises(InputError, match=r"early.csv has 2022; price_index/late.csv has 2025"):
        wage(data_raw, 2022)
    write(data_raw, "year,cpi\n2022,100\n2025,125\n", "one.csv")
    write(data_raw, "year,cpi\n2022,200\n2025,250\n", "rebased.csv")
    assert wage(data_raw, 2022) == pytest.approx(27.88 / 1.25)
    write(data_raw, "year,cepci\n2022,816\n2025,800\n", "other.csv")
    with pytest.raises(InputError, match="disagree"):
        wage(data_raw, 2022)
