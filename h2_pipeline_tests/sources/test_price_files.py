import json
from datetime import date, timedelta

import pytest

from h2_pipeline.sources import GULF_COAST_DIESEL as GULF
from h2_pipeline.sources import fuel_price, main_fuel_prices, read_fuel_price_series, read_wages, wage

GALLON = 231 * 2.54**3 / 1000  # litres: 231 cubic inches
LOW_SULFUR = "EMD_EPD2DXL0_PTE_R30_DPG"
TITLE = "Weekly Gulf Coast No 2 Diesel Retail Prices  (Dollars per Gallon)"
DAYS = [date(2024, 4, 8), date(2024, 4, 22)]


def api_reply(*records):
    keys = ("period", "series", "value", "units")
    return json.dumps(
        {"response": {"total": "9", "data": [dict(zip(keys, r, strict=True)) for r in records]}}
    )


LAYOUTS = {
    "own": f"week,series,usd_per_gallon\n2024-04-08,{GULF},3.761\n2024-04-22,{GULF},3.707\n",
    "own, european": f"Date;Series;Price ($/gal)\n08.04.2024;{GULF};3,761\n22.04.2024;{GULF};3,707\n",
    "own, cents": f"date,series,cents per gallon\n2024-04-08,{GULF},376.1\n2024-04-22,{GULF},370.7\n",
    "own, litres": f"date,{GULF} USD/L\n2024-04-08,{3.761 / GALLON}\n2024-04-22,{3.707 / GALLON}\n",
    "fred": "DATE,GASDESGCW\n2024-04-08,3.761\n2024-04-15,.\n2024-04-22,3.707\n",
    "fred, newer": "observation_date,GASREGW,GASDESGCW\n2024-04-08,3,3.761\n2024-04-22,3,3.707\n",
    "fred workbook": {
        "README": [["Federal Reserve Economic Data"], ["GASDESGCW", "PADD III Diesel, Dollars per Gallon"]],
        "Weekly": [["observation_date", "GASDESGCW"], [DAYS[0], 3.761], [DAYS[1], 3.707]],
    },
    "eia download": (
        f"Prices\nhttps://www.eia.gov/dnav/pet/hist/LeafHandler.ashx?n=PET&s={GULF}&f=W\n"
        "Week of,Some Title Dollars per Gallon\n04/22/2024,3.707\n04/8/2024,3.761\n"
    ),
    "eia title alone": f"Date,{TITLE}\nApr 08 2024,3.761\nApr 22 2024,3.707\n",
    "eia workbook": {
        "Contents": [["Worksheet Name", "Description"], ["Data 1", "Diesel"]],
        "Data 1": [
            ["Sourcekey", LOW_SULFUR, GULF],
            ["Date", TITLE.replace("Diesel", "Diesel Ultra Low Sulfur"), TITLE],
            [DAYS[0], 9, 3.761],
            [DAYS[1], "", 3.707],
        ],
    },
    "eia api": api_reply(
        ("2024-04-22", LOW_SULFUR, "9", "$/GAL"),
        ("2024-04-22", GULF, "3.707", "$/GAL"),
        ("2024-04-15", GULF, None, "$/GAL"),
        ("2024-04-08", GULF, 3.761, "$/GAL"),
    ),
}


@pytest.fixture
def prices(tmp_path, write):
    def read(**files):
        for name, content in files.items():
            write(f"fuel_prices/{name}.csv", content)
        return read_fuel_price_series(tmp_path)

    return read


def weekly(first, count, price, series="GASDESGCW"):
    return f"DATE,{series}\n" + "".join(f"{first + timedelta(weeks=i)},{price}\n" for i in range(count))


@pytest.mark.parametrize("content", LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_gives_gulf_coast_diesel_in_litres(prices, content):
    main = main_fuel_prices(prices(file=content).table)
    assert main["date"].dt.date.tolist() == DAYS
    assert main["usd_per_litre"].tolist() == pytest.approx([3.761 / GALLON, 3.707 / GALLON])
    assert set(main["series"]) == {GULF}


SPELLINGS = ["%Y/%m/%d", "%Y%m%d", "%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%d %B %Y", '"%b %d, %Y"']


@pytest.mark.parametrize("spelling", [*SPELLINGS, "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00 AM", "%a %d %b %Y"])
def test_date_spellings(prices, spelling):
    table = prices(f="date,usd_per_litre\n" + "".join(f"{day:{spelling}},1\n" for day in DAYS)).table
    assert table["date"].dt.date.tolist() == DAYS


@pytest.mark.parametrize(
    "months", [("Oct 2024", "Nov 2024"), ("2024-10", "2024-11"), ("Oct-24", "Nov-24"), (45580, 45611)]
)
def test_a_month_is_dated_by_its_first_day(prices, months):
    table = prices(f="month,usd_per_litre\n{},1\n{},1\n".format(*months)).table
    assert table["date"].dt.date.tolist() == [date(2024, 10, 1), date(2024, 11, 1)]
    assert set(table["frequency"]) == {"monthly"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,usd_per_litre\n01/02/2024,1\n", "could be 2024-01-02 or 2024-02-01"),
        (
            "date,usd_per_litre\n13/02/2024,1\n02/14/2024,1\n03/04/2024,1\n",
            "row 4: date '03/04/2024' could be",
        ),
        ("date,usd_per_litre\n2024-02-30,1\n", "is not a date"),
        ("date,price\n2024-01-01,3.5\n", "gives no unit"),
        ("date,eur_per_litre\n2024-01-01,1.5\n", "usd_per_gallon or usd_per_litre"),
        ("date,Canadian dollars per litre\n2024-01-01,1.5\n", "gives no unit in US dollars"),
        ("DATE,GASDESGCW_PC1\n2024-01-01,3.5\n", "a price whose heading gives its unit"),
        ("date,usd_per_litre\n2024-01-01,3.5/gal\n", "is not a number"),
        ("date,usd_per_gallon\n2024-01-01,350\n", "is more than"),
        ("date,usd_per_gallon\n2024-01-01,0\n", "is less than"),
        ("date,usd_per_gallon\n2024-01-01,NaN\n", "is not a number"),
        ("date,usd_per_gallon\n2024-01-01,3\n2024-01-01,4\n", "row 3: f, 2024-01-01 has"),
        ("date,usd_per_gallon,unit\n2024-01-01,3,$/L\n", "contradicts the heading"),
        (api_reply(("2024-01-01", "RWTC", "70", "$/BBL")), "the unit '$/BBL' is not known"),
        ('{"error": "invalid key"}', "holds no list of records"),
        (LAYOUTS["eia api"][:-20], "may be cut off"),
    ],
)
def test_faulty_prices_are_refused(tmp_path, write, refusal, content, cause):
    write("fuel_prices/f.csv", content)
    assert cause in refusal(read_fuel_price_series, tmp_path)


def test_the_default_price_is_the_mean_of_the_last_full_year(prices):
    table = prices(a=weekly(date(2023, 1, 2), 52, 3), b=weekly(date(2024, 1, 1), 49, 5)).table
    quote = fuel_price(table, GULF, None)  # 2024 reaches December, but only its first Monday
    assert quote.value == pytest.approx(3 / GALLON)
    assert quote.source == f"{GULF}, mean of 52 weekly prices in 2023, from fuel_prices/a.csv"
    assert "part of 2024 only" in fuel_price(table, "gasdesgcw", 2024).source
    with pytest.raises(LookupError, match="no prices for 2020; it has 2023-2024"):
        fuel_price(table, GULF, 2020)


def test_a_year_with_a_long_gap_is_not_full(prices):
    table = prices(a=weekly(date(2023, 1, 2), 10, 3), b=weekly(date(2023, 12, 4), 4, 3)).table
    with pytest.raises(LookupError, match="no full year"):
        fuel_price(table, GULF, None)


def test_two_stray_prices_are_not_taken_for_yearly_means(prices):
    with pytest.raises(LookupError, match="no full year"):
        fuel_price(prices(f="DATE,GASDESGCW\n2023-01-09,3\n2024-01-09,4\n").table, GULF, None)


def test_a_column_in_another_unit_is_left_out_with_a_note(prices):
    reading = prices(f="DATE,DCOILWTICO,GASDESGCW\n2024-04-08,86,3.761\n")
    assert set(reading.table["series"]) == {GULF}
    assert reading.notes[0].endswith("left out: 'DCOILWTICO'")


def test_months_fill_gaps_but_never_count_beside_weeks(prices):
    months = "DATE,GASDESGCM\n" + "".join(f"{m}/1/{y},4\n" for y in (2022, 2023) for m in range(1, 13))
    table = prices(weeks=weekly(date(2023, 1, 2), 52, 3), months=months).table
    assert [fuel_price(table, GULF, year).value * GALLON for year in (2022, 2023)] == pytest.approx([4, 3])
    assert len(main_fuel_prices(table)) == 12 + 52


def test_the_file_that_runs_later_wins_an_overlap(prices):
    reading = prices(a=weekly(date(2024, 1, 8), 3, 4), z=weekly(date(2024, 1, 1), 3, 3))
    assert (reading.table["usd_per_litre"] * GALLON).tolist() == pytest.approx([3, 4, 4, 4])
    assert "z.csv: 2 of its rows give way" in reading.notes[0]


def test_another_series_is_never_substituted(prices):
    reading = prices(gas=weekly(date(2023, 1, 2), 60, 3, "GASREGW"))
    assert "so `fuel_prices` shows GASREGW" in reading.notes[0]
    with pytest.raises(LookupError, match="there are GASREGW"):
        fuel_price(reading.table, GULF, None)
    reading = prices(diesel=weekly(date(2023, 1, 2), 2, 4))
    assert set(main_fuel_prices(reading.table)["series"]) == {GULF}
    assert f"gas.csv: holds series other than {GULF} (GASREGW)" in reading.notes[0]


def test_an_unnamed_series_takes_its_files_name(prices):
    table = prices(depot="year,usd_per_litre\n2023,0.9\n2024,1.1\n").table
    assert fuel_price(table, "depot", None).value == 1.1


def test_lookups_in_empty_tables_say_so(tmp_path):
    table = read_fuel_price_series(tmp_path).table
    assert main_fuel_prices(table).empty
    with pytest.raises(LookupError, match="it holds none"):
        fuel_price(table, GULF, None)
    with pytest.raises(LookupError, match="it holds none"):
        wage(read_wages(tmp_path).table, "Texas", None)


SURVEY = [
    ["AREA", "AREA_TITLE", "NAICS", "OWN_CODE", "OCC_CODE", "H_MEAN", "H_MEDIAN"],
    ["48", "Texas", "000000", "1235", "11-1011", "#", "#"],
    ["48", "Texas", "000000", "1235", "53-3033", 21.5, 20],
    ["48", "Texas", "484000", "5", "53-3032", 31, 30],
    ["48", "Texas", "000000", "1235", "53-3032", 26.5, 25],
    ["66", "Guam", "000000", "1235", "53-3032", "*", "*"],
]


def test_the_wage_is_the_mean_of_heavy_truck_drivers_in_all_industries(tmp_path, write):
    write("wages/download.xlsx", {"data": SURVEY, "Field Descriptions": [["May 2023 OEWS Estimates"]]})
    write("wages/own.csv", "Area,Year,USD per hour\nTexas,2024,$28.00\nOhio,2025,30\n")
    reading = read_wages(tmp_path)
    assert [wage(reading.table, "TX", year).value for year in (2023, 2024, None)] == [26.5, 28, 28]
    assert "withheld for Guam" in reading.notes[0]
    with pytest.raises(LookupError, match="only in 2023-2024"):
        wage(reading.table, "Texas", 2025)


def test_a_national_wage_never_stands_in_for_texas(tmp_path, write):
    write("wages/national_M2016_dl.csv", "OCC_CODE,OCC_TITLE,H_MEAN\n53-3032,Drivers,20.96\n")
    reading = read_wages(tmp_path)
    assert (wage(reading.table, "United States", 2016).value, "not Texas" in reading.notes[0]) == (
        20.96,
        True,
    )
    with pytest.raises(LookupError, match=r"there are U\.S\."):
        wage(reading.table, "Texas", None)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"data": SURVEY}, "gives no year"),
        ({"data": SURVEY[:3]}, "holds no wage of heavy truck drivers"),
        ("area,year,usd_per_hour\nTexas,2024,57990\n", "is more than 1000"),
        ("year,usd_per_hour\n2024,25\n", "no column 'area'"),
    ],
)
def test_faulty_wages_are_refused(tmp_path, write, refusal, content, cause):
    write("wages/w.dat", content)
    assert cause in refusal(read_wages, tmp_path)


@pytest.mark.parametrize(("heading", "is_noted"), [("usd_per_litre", True), ("usd_per_gallon", False)])
def test_a_gallon_price_under_a_litre_heading_is_noted(tmp_path, write, heading, is_noted):
    write("fuel_prices/p.csv", f"date,series,{heading}\n2024-01-01,EMD_EPD2D_PTE_R30_DPG,3.65\n")
    notes = read_fuel_price_series(tmp_path).notes
    assert any("if they are for a gallon" in note for note in notes) == is_noted
