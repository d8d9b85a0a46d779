import collections
import csv
import json
import math

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from python_calamine import CalamineWorkbook

from h2_pipeline.report.exports import folders, workbook, write_export
from h2_pipeline.store import TABLES, VIEWS
from h2_pipeline_tests.report import names
from h2_pipeline_tests.store import plans

FLOWS = ["scenario", "year", "origin", "destination", "mode", "shipped_kg"]


def csv_rows(file):
    with file.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def sheets(file):
    book = CalamineWorkbook.from_path(file)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def features(warehouse, folder, *scenarios):
    write_export(warehouse, folder / "network.geojson", "geojson", scenarios)
    collection = json.loads((folder / "network.geojson").read_bytes(), parse_constant=pytest.fail)
    assert set(collection) == {"type", "features"}
    by_kind = {}
    for feature in collection["features"]:
        by_kind.setdefault(feature["properties"]["kind"], []).append(
            feature["properties"] | feature["geometry"]
        )
    return by_kind


@pytest.mark.parametrize("file_format", ["xlsx", "csv", "parquet"])
def test_every_table_is_written_with_the_rows_of_the_named_scenario(solved, tmp_path, file_format):
    path = tmp_path / "out"
    write_export(solved, path, file_format, ["sizes_and_existing"])
    if file_format == "xlsx":
        tables = pd.read_excel(path, sheet_name=None, engine="calamine")
        assert list(tables)[:3] == ["Overview", "Build schedule", "summary"]
        del tables["Overview"], tables["Build schedule"]
    else:
        read = pd.read_csv if file_format == "csv" else pd.read_parquet
        tables = {file.stem: read(file) for file in path.iterdir()}
    assert set(tables) >= {*TABLES, *VIEWS, "data_dictionary"}
    query = f"SELECT {', '.join(FLOWS)} FROM flows WHERE scenario = 'sizes_and_existing'"
    expected = pd.DataFrame(plans.query(solved, query), columns=FLOWS)
    pd.testing.assert_frame_equal(tables["flows"][FLOWS], expected, check_dtype=False, rtol=1e-14)
    assert tables["pipelines"]["start_year"].isna().tolist() == tables["pipelines"]["existing"].tolist()
    described = tables.pop("data_dictionary").dropna(subset=["column", "meaning"])
    assert described.groupby("table")["column"].agg(list).to_dict() == {
        name: list(rows) for name, rows in tables.items()
    }


def test_a_named_scenario_comes_without_the_work_of_others(warehouse, tmp_path):
    ours = {plans.commit(warehouse, "mine", sweep=sweep).solve_id for sweep in (None, "of mine")}
    plans.commit(warehouse, "mine", sweep="stress of secret")
    plans.commit(warehouse, "secret")
    for scenario in ("mine", "secret"):
        name = f"of {scenario}"
        solve_id = plans.commit(warehouse, scenario, sweep=name).solve_id
        point = {"sweep": name, "point": 1, "scenario": scenario, "design": "grid", "description": ""}
        point |= {"varied": "{}", "freshness": "current", "status": "optimal", "solve_id": solve_id}
        rows = pd.DataFrame([point], columns=TABLES["sweep_results"].column_names)
        warehouse.save_table("sweep_results", rows, name)
        request = {"results": "sweep_results", "name": name, "request": json.dumps({"scenario": scenario})}
        warehouse.save_table("sweep_requests", pd.DataFrame([request | {"inputs": None}]), name)
    plans.publish(warehouse, mine="f1", secret="f1")
    write_export(warehouse, tmp_path / "out", "csv", ["mine"])
    texts = {file.stem: file.read_text(encoding="utf-8") for file in (tmp_path / "out").iterdir()}
    assert [name for name, text in texts.items() if "secret" in text] == []
    assert all("of mine" in texts[name] for name in ("sweep_results", "sweep_pipelines", "sweep_requests"))
    assert all(solve_id in texts["solves"] for solve_id in ours)


def test_the_workbook_opens_on_the_answer(round_numbers, solved, tmp_path):
    def front(warehouse, sheet):
        write_export(warehouse, tmp_path / "h2.xlsx", "xlsx")
        book = openpyxl.load_workbook(tmp_path / "h2.xlsx", read_only=True)
        headings, *rows = list(book[sheet].rows)[2:]
        return [{title.value: cell for title, cell in zip(headings, row, strict=False)} for row in rows]

    # Of 6,000 kg: $12,000 of pipe and $600 of fuel, $3,000 of salvage, and $2,400 for a shortage.
    [row] = front(round_numbers, "Overview")
    parts = [row[f"{part}, $/kg"] for part in ("Cost", "Money paid", "Credits", "Penalties")]
    assert [cell.value for cell in parts] == pytest.approx([2, 2.1, -0.5, 0.4])
    assert (parts[0].number_format, row["Proven gap"].number_format) == ("#,##0.0000", "0.00%")

    capital = collections.Counter()
    for row in front(solved, "Build schedule"):
        capital[row["Scenario"].value, row["Start"].value] += row["Capital, $M"].value
    paid = "SELECT (scenario, year), sum(cost_usd) / 1e6 FROM costs WHERE component LIKE '%capital'"
    assert capital == pytest.approx(dict(plans.query(solved, f"{paid} AND cost_usd > 0 GROUP BY 1")))


def test_names_stay_text_in_the_workbook(solved, tmp_path):
    write_export(solved, tmp_path / "h2.xlsx", "xlsx")
    book = openpyxl.load_workbook(tmp_path / "h2.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    odd = {names.SCENARIO, names.DESCRIPTION, names.PLANT, names.CITY, names.TOWN, names.TRUCK, names.BUYER}
    assert odd <= {cell.value for cell in cells if cell.data_type == "s"}


def test_csv_marks_as_text_what_a_spreadsheet_would_run(tmp_path):
    run = ["=1+1", "+1", "-A1", "@A1", " =1", "\t1", "\N{FULLWIDTH EQUALS SIGN}1", "'=1+1"]
    kept = ["'s-Hertogenbosch", "A=B", 'São "T", Tomé\n=1', "48201"]
    rows = pa.table({"=key": run + kept, "usd": [-1.5] * 12})
    folders.write_csv({"odd": rows, "plain": pa.table({"site": ["A"]})}, tmp_path)
    expected = [[name, "-1.5"] for name in [f"'{name}" for name in run] + kept]
    assert csv_rows(tmp_path / "odd.csv") == [["'=key", "usd"], *expected]
    assert (tmp_path / "odd.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert (tmp_path / "plain.csv").read_bytes() == b'"site"\n"A"\n'


def test_what_excel_cannot_hold_continues_and_is_not_lost(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_IN_A_SHEET", 2)
    settings = "".join(f"{number}é," for number in range(8000))
    assert len(settings) > 32_767
    tables = {"flows": pa.table({"kg": [1, 2, 3, 4, math.inf]}), "solves": pa.table({"settings": [settings]})}
    workbook.write_workbook(tables, tmp_path / "h2.xlsx")
    read = sheets(tmp_path / "h2.xlsx")
    header, parts = read.pop("solves")
    assert read == {"flows": [["kg"], [1], [2]], "flows_2": [["kg"], [3], [4]], "flows_3": [["kg"], ["inf"]]}
    assert (header, "".join(parts)) == (["settings", "settings (part 2)", "settings (part 3)"], settings)


def test_no_file_of_a_folder_is_replaced_unless_all_are_written(tmp_path):
    (tmp_path / "first.csv").write_text("old")
    with pytest.raises(pa.ArrowInvalid):
        folders.write_csv({"first": pa.table({"a": [1]}), "second": pa.table({"a": [[1]]})}, tmp_path)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"first.csv": "old"}


def test_the_network_as_geojson(round_numbers, tmp_path):
    found = features(round_numbers, tmp_path)
    north = next(site for site in found["site"] if site["site"] == "North")
    assert (north["coordinates"], north["demand_kg"], north["shortage_kg"]) == ([-96, 31.5], 6300, 900)
    assert sorted(
        (line["last_year"], line["start_year"], line["coordinates"]) for line in found["pipeline"]
    ) == [
        (2033, None, [[-96, 31.5], [-96, 31]]),
        (2070, 2030, [[-95, 30], [-96, 31]]),
        (2071, 2031, [[-96, 31], [-96, 31.5]]),
    ]
    facts = ("destination", "open_year", "last_year", "shipped_kg")
    routes = [tuple(route[fact] for fact in facts) for route in found["truck_route"]]
    assert routes == [("North", 2031, 2031, 910), ("South", 2031, 2036, 660)]


def test_a_line_is_cut_at_the_antimeridian(solved, tmp_path):
    found = features(solved, tmp_path, names.SCENARIO)
    [line] = found["pipeline"]
    assert (line["origin"], line["type"]) == (names.PLANT, "MultiLineString")
    assert line["coordinates"] == [[[-179, -19], [-180, -18]], [[180, -18], [179, -17]]]
    assert [(site["site"], site["sold_kg"]) for site in found["site"] if site["terminal"]] == [
        (names.CITY, pytest.approx(3e6))
    ]
