import gzip
import math
import random
import re

import openpyxl
import pandas as pd
import pytest

from h2_pipeline import limits
from h2_pipeline.errors import InputError
from h2_pipeline.sources import read_extra_demand, read_routes, read_sites

HEADER = "site,latitude,longitude,year,demand_kg\n"
ROWS = [
    ["El Paso", 31.765, -106.485, 2030, 456000],
    ["El Paso", 31.765, -106.485, 2040, 1250000.5],
    ["Peñitas", 26.231, -98.445, 2030, 0],
    ["Peñitas", 26.231, -98.445, 2040, 1500],
]
BODY = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
CLEAN = HEADER + BODY
NAMES = HEADER.strip().split(",")
WIDE = "site,lat,lon,{}\nEl Paso,31.765,-106.485,456000,1250000.5\nPeñitas,26.231,-98.445,0,1500\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def demand(path):
    return read_sites(path, "demand_kg")


SAME_TABLE = {
    "clean": CLEAN,
    "byte order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "two encodings": CLEAN.encode().replace("ñ".encode(), b"\xf1", 1),
    "accents apart": CLEAN.replace("ñ", "n\u0303"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "pipes": CLEAN.replace(",", "|"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("456000", "456.000").replace("1250000", "1.250.000"),
    "one thousands point": EUROPEAN.replace("1500", "1.500").replace("1250000,5", "1,2500005e6"),
    "thousands commas": CLEAN.replace("456000", '"456,000"').replace("1500", '"1,500"'),
    "thousands spaces": EUROPEAN.replace("1250000", "1\u202f250\u202f000"),
    "typed units and minus": CLEAN.replace("456000", "456000 kg").replace("-98", "\u221298"),
    "titles with commas": "Demand, draft, 2030\nBy us, for you, today\n\n" + EUROPEAN,
    "footnotes": CLEAN
    + "\n* provisional\nSource: our survey, 2024\nAll amounts are rounded, and some estimated\n",
    "other units in passing": "For 3 million cars\n" + CLEAN + "Source: converted from tonnes\n",
    "a column passed over, twice": HEADER.replace("\n", ",rank\n") + BODY.replace("\n", ",7\n") * 2,
    "empty rows": HEADER + ",,,,\n\n" + BODY + " \n,,,,\n",
    "headings as words": " Site , LATITUDE,Longitude,Year, Demand (kg/year) \n" + BODY,
    "row of units": HEADER + ",deg,deg,,kg\n" + BODY,
    "total": CLEAN + "Total,,,,1707500.5\n",
    "two files joined": CLEAN + CLEAN,
    "trailing separators": HEADER + BODY.replace("\n", ",\n"),
    "padded quotes": CLEAN.replace("El Paso,", '"El\xa0Paso" , '),
    "years as columns": WIDE.format("2030,2040"),
    "years in headings": WIDE.format("demand_kg_2030,Demand 2040 (kg)"),
    "workbook": {"Notes": [["Made in 2024", "by us"]], "Data": [["Title"], [], NAMES, *reversed(ROWS)]},
    "workbook of text": {"Data": [NAMES, *([str(cell) for cell in row] for row in ROWS)]},
    "sheet chosen by name": {"Old": [NAMES, ROWS[0]], "Demand": [NAMES, *ROWS]},
    "parquet": pd.DataFrame(ROWS, columns=NAMES).to_parquet(),
}


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_a_file_gives_the_same_table_however_it_was_saved(write, content):
    table = demand(write("demand.dat", content))
    assert table.to_numpy().tolist() == ROWS
    assert list(table.columns) == NAMES


REFUSED = {
    "nan": (CLEAN.replace("456000", "NaN"), "row 2: demand_kg 'NaN' is not a number"),
    "overflow": (CLEAN.replace("456000", "1e999"), "row 2: demand_kg '1e999' is not a number"),
    "footnote mark": (CLEAN.replace("456000", "456000²"), "is not a number"),
    "negative": (CLEAN.replace("456000", "-5"), "row 2: demand_kg '-5' is negative"),
    "empty amount": (CLEAN.replace("1500", ""), "row 5: demand_kg is empty"),
    "other unit in a cell": (CLEAN.replace("456000", "456 t"), "says kg, but the cell says t"),
    "other unit in a row": (HEADER + ",,,,tonnes\n" + BODY, "says kg, but the row of units says t"),
    "mistyped year heading": (WIDE.format("2030,2O40"), "column 5 stands among the years"),
    "range of years": (WIDE.format("2030,2031-2040"), "its heading '2031-2040' is no year"),
    "blank year heading": ("site,lat,lon,2030,,2040\nA,30,-97,1,9,2\n", "column 5 stands among the years"),
    "thousands beside pasted coordinates": (
        "site;lat;lon;demand_kg\nA;36.72;-4.42;512.345\n",
        "could be 512.345 or 512345",
    ),
    "thousands points among commas": (HEADER + "A,36.72,-4.42,2030,500.000\n", "could be 500 or 500000"),
    "row commented out": (CLEAN + "# Waco,31.5,-97.1,2030,5\n", "row 6: '# Waco' looks commented out"),
    "two spellings nearby": (CLEAN + "EL PASO,31.76,-106.48,2035,7\n", "also spelled 'El Paso'"),
    "last row cut to a firm's name": (CLEAN + "Acme Inc.,,,,", "row 6: demand_kg is empty"),
    "supply for demand": (WIDE.format("capacity_kg_2030,capacity_kg_2040"), "no column 'demand_kg'"),
    "odd year heading": (WIDE.format("2030,2040 draft"), "'2040 draft' is not known"),
    "one year twice": (WIDE.format("2030,2030"), "two columns for one year"),
    "unquoted thousands": (CLEAN.replace("456000", "456,000"), "row 2: has more cells than the header"),
    "unquoted thousands before an empty column": (
        "site,lat,lon,demand_kg,note\nA,30,-97,1,200,\nB,31,-97,900,\n",
        "row 2: has more cells than the header",
    ),
    "ambiguous number": ("site;lat;lon;demand_kg\nA;30;-97;1.500\n", "'1.500' could be 1.5 or 1500"),
    "ambiguous text in a workbook": ({"S": [NAMES, ["A", 30.5, -97, 2030, "1.500"]]}, "could be 1.5 or"),
    "mixed decimal marks": (CLEAN.replace("456000", '"456,000"').replace("1500", '"1,5"'), "could be 456 or"),
    "swapped": (HEADER + "A,-97.1,31.2,2030,5\n", "row 2: latitude -97.1 and longitude 31.2 look swapped"),
    "swapped within range": (HEADER + "Ohio,-83,40,2030,5\n", "look swapped"),
    "one swapped in Europe": (
        "site,lat,lon,demand_kg\nA,51,7,1\nB,52,8,1\nC,9,53,1\n",
        "row 4: latitude and",
    ),
    "lost minus": (CLEAN + "Waco,31.5,97.1,2030,5\n", "row 6: the longitude's sign looks wrong"),
    "null island": (HEADER + "A,0,0,2030,5\n", "both 0"),
    "conflict": (
        CLEAN + "El Paso,31.765,-106.485,2030,7\n",
        "row 6: El Paso, 2030 has demand_kg 7 here, but demand_kg 456000 in row 2",
    ),
    "site moves": (CLEAN + "El Paso,31,-106.485,2035,7\n", "row 6: El Paso has latitude 31,"),
    "two spellings": (CLEAN + "EL PASO,31.765,-106.485,2035,7\n", "also spelled 'El Paso'"),
    "part of a year": (CLEAN.replace("2040", "2040.5"), "is not a whole number"),
    "year left out": (CLEAN.replace("2040", "", 1), "row 3: year is empty"),
    "misspelt year": (HEADER.replace("year", "yaer") + "A,30,-97,2030,5\n", "did you mean 'year'?"),
    "repeated column": ("site,lat,lon,demand_kg,Demand kg\nA,30,-97,1,2\n", "two columns called"),
    "last row cut to its name": (CLEAN + "Port of Corpus Christi", "row 6: demand_kg is empty"),
    "last row cut short": (CLEAN + "\nPhase 2: the port,27.8", "row 7: demand_kg is empty"),
    "open quote": (CLEAN.replace("Peñitas", '"Peñitas', 1), "row 4: a quotation mark is not closed"),
    "unknown code page": (CLEAN.replace("Peñitas", "Łódź").encode("cp1250"), "row 4: is not UTF-8"),
    "no rows": (HEADER, "no rows below the header"),
    "empty": ("", "is empty"),
    "web page": ("<!DOCTYPE html><html>Sign in</html>", "is a web page"),
    "archive": (gzip.compress(CLEAN.encode()), "gzip archive"),
    "cut workbook": (b"PK\x03\x04 and no more", "not a readable workbook"),
    "cut parquet": (SAME_TABLE["parquet"][:200], "not a readable Parquet file"),
    "two likely sheets": ({"A": [NAMES, *ROWS], "B": [NAMES, *ROWS]}, "'A', 'B' could each be meant"),
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.values(), ids=REFUSED)
def test_a_faulty_file_is_refused_with_its_place_and_cause(write, refusal, content, cause):
    message = refusal(demand, write("demand.csv", content))
    assert cause in message
    assert "demand.csv" in message


def test_all_faults_come_at_once_in_row_order(write):
    with pytest.raises(InputError) as caught:
        demand(write("d.csv", HEADER + "A,30,-97,2030,-1\n,31,-97,2030,1\nC,32,x,2030,1\n"))
    assert [fault.where for fault in caught.value.faults] == ["row 2", "row 3", "row 4"]


def test_a_long_list_of_faults_is_cut_short(write, refusal):
    rows = "".join(f"S{i},30,-97,2030,x\n" for i in range(80))
    assert refusal(demand, write("d.csv", HEADER + rows)).endswith("and 30 more faults")


def test_a_missing_file_names_its_neighbour(write, refusal):
    assert "did you mean 'demand.csv'?" in refusal(demand, write("demand.csv", CLEAN).with_name("demnd.csv"))


@pytest.mark.parametrize(
    "name", ["NA", "No", "007", "48201", "nan", "=1+1", "#1 Plant", "Source: A", "Total"]
)
def test_a_name_stays_as_typed(write, name):
    table = demand(write("d.csv", f"{CLEAN}{name},30,-97,2030,5\n"))
    assert table.loc[table["demand_kg"] == 5, "site"].tolist() == [name]


def test_a_code_in_a_workbook_gains_no_decimals(write):
    assert demand(write("d.xlsx", {"S": [NAMES, [48201, 30, -97, 2030, 5]]}))["site"].tolist() == ["48201"]


def test_a_clear_cyrillic_code_page_is_recognised(write):
    names = ["Казань", "Москва", "Новосибирск"]
    rows = "".join(f"{name},55,{50 + i},2030,5\n" for i, name in enumerate(names))
    assert demand(write("d.csv", HEADER + rows, "cp1251"))["site"].tolist() == names


def test_a_file_without_years_has_none(write):
    table = read_sites(write("s.csv", "site,latitude,longitude,capacity_kg\nA,30,-97,1.234\n"), "capacity_kg")
    assert (str(table["year"].dtype), table["year"].isna().all()) == ("Int64", True)
    assert table["capacity_kg"].tolist() == [1.234]


def test_an_empty_cell_among_year_columns_lists_no_year(write):
    table = demand(write("d.csv", "site,lat,lon,2030,2035,2040\nA,30,-97,1,,3\n"))
    assert table[["year", "demand_kg"]].to_numpy().tolist() == [[2030, 1], [2040, 3]]


@pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#ERROR"), ("=D2*2", "=unsaved formula")])
def test_a_workbook_cell_without_a_value_is_not_taken_for_empty(tmp_path, refusal, cell, shown):
    workbook = openpyxl.Workbook()
    for row in (["site", "lat", "lon", 2030, 2035, 2040], ["A", 30, -97, 1, cell, 3]):
        workbook.active.append(row)
    workbook.save(tmp_path / "d.xlsx")
    assert f"row 2: demand_kg '{shown}' is not a number" in refusal(demand, tmp_path / "d.xlsx")


def test_a_workbook_with_a_far_stray_cell_is_refused_before_it_is_laid_out(tmp_path, refusal):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = "x"
    workbook.save(tmp_path / "d.xlsx")
    assert "clear any stray cell" in refusal(demand, tmp_path / "d.xlsx")


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("DATA_FILE_BYTES", CLEAN),
        ("TABLE_CELLS", CLEAN),
        ("TABLE_CELLS", SAME_TABLE["parquet"]),
        ("SITES", CLEAN),
        ("YEARS", CLEAN),
    ],
    ids=["bytes", "cells", "parquet cells", "sites", "years"],
)
def test_a_file_past_a_limit_is_refused(write, refusal, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 1)
    assert "than the limit of 1" in refusal(demand, write("d.csv", content))


def test_numbers_survive_every_convention(write):
    generator = random.Random(7)
    for thousands, decimal in [(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")] * 4:
        amounts = [round(10 ** generator.uniform(0, 9), generator.choice([0, 2, 3])) for _ in range(5)]
        amounts.append(0.5)  # which shows the decimal mark
        marks = str.maketrans({",": thousands, ".": decimal})
        spelled = [f"{amount:,}".removesuffix(".0").translate(marks) for amount in amounts]
        rows = "".join(f"S{i};30{decimal}5;-97;{text}\n" for i, text in enumerate(spelled))
        assert demand(write("d.csv", "site;lat;lon;demand_kg\n" + rows))["demand_kg"].tolist() == amounts


def test_extra_demand_may_leave_coordinates_out(write, refusal):
    table = read_extra_demand(write("e.csv", "site,lat,lon,demand_kg\nHarris,,,5\nMill,30,-97,6\n"))
    assert table["latitude"].isna().tolist() == [True, False]
    assert read_extra_demand(write("e.csv", "county,demand_kg\n48201,5\n"))["site"].tolist() == ["48201"]
    assert "or neither" in refusal(read_extra_demand, write("e.csv", "site,lat,lon,demand_kg\nA,30,,5\n"))


def test_routes_keep_their_rows_and_lengths(write):
    routes = read_routes(write("r.csv", "Corridors\nFrom;To;Pipe (km)\nNA;007;12,5\nB;C;\nNA;007;12,5\n"))
    assert routes[["origin", "destination", "row"]].to_numpy().tolist() == [["NA", "007", 3], ["B", "C", 4]]
    assert routes["pipe_km"][0] == 12.5
    assert math.isnan(routes["pipe_km"][1])
    assert routes["road_km"].isna().all()


@pytest.mark.parametrize(
    "last", ["Port of Corpus Christi,San Antonio,,", "Total,San Antonio", "#2 Plant,San Antonio"]
)
def test_a_last_route_without_lengths_is_kept(write, last):
    routes = read_routes(write("r.csv", f"from,to,pipe_km,road_km\nA,B,1,2\n{last}\n"))
    assert routes["destination"].tolist() == ["B", "San Antonio"]


def test_a_total_is_no_extra_demand(write):
    assert read_extra_demand(write("e.csv", "site,demand_kg\nA,5\nB,6\nTotal,11\n"))["site"].tolist() == [
        "A",
        "B",
    ]


def test_routes_without_lengths_are_not_taken_for_footnotes(write):
    routes = read_routes(
        write("r.csv", "from,to\nA,B\nPort of Corpus Christi,San Antonio Co.\nNote: draft\n")
    )
    assert routes["destination"].tolist() == ["B", "San Antonio Co."]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("from,to,pipe_km\nA,B,5\nA,B,6\n", "row 3: A, B has pipe_km 6 here"),
        ("from,to,road_km\nA,B,-5\n", "is negative"),
        ("from,to\nA,A\n", "to itself"),
        ("from,towards\nA,B\n", "no column 'destination'"),
    ],
)
def test_faulty_routes_are_refused(write, refusal, content, cause):
    assert cause in refusal(read_routes, write("r.csv", content))


def test_the_manuals_two_examples_are_the_same_table(write, shipped):
    examples = re.findall(
        r"```csv\n(.*?)```", (shipped.parent / "docs" / "site_files.md").read_text("utf-8"), re.DOTALL
    )
    for example in examples[0], examples[1]:
        assert demand(write("d.csv", example))["demand_kg"].tolist() == [1_200_000, 4_500_000]
