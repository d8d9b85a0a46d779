"""Declarations as checks, and the tables that are saved whole."""

import os

import numpy as np
import pandas as pd
import pytest

from h2_pipeline.store import TABLES, Column, Table
from h2_pipeline.store.tables import SAVED_TABLES
from h2_pipeline_tests.store.plans import publish, query

WAGES = pd.DataFrame(
    {
        "area": "Texas",
        "year": [2024, 2025],
        "occupation": None,
        "usd_per_hour": [27.0, 28.0],
        "source": "w.csv",
    }
)
POINTS = Table(
    "points", "A study's points.", (Column("study", "VARCHAR", "Its name."),), further_columns="A key."
)


@pytest.mark.parametrize(
    ("frame", "problem"),
    [
        (WAGES.drop(columns="area"), "column 'area' is missing"),
        (WAGES.assign(state="TX"), "column 'state' is not declared"),
        (WAGES.assign(usd_per_hour=[27.0, np.nan]), "column 'usd_per_hour' is empty in 1 of 2 rows"),
        (WAGES.assign(year=2025), "such as area = Texas, year = 2025"),
        (WAGES.assign(year=[2024.5, 2025]), "not all INTEGER"),
        (WAGES.assign(year=[2**40, 2025]), "not all INTEGER"),
        (WAGES.assign(year=["2024", "2025"]), "not all INTEGER"),
        (WAGES.assign(area=48), "not all VARCHAR"),
        (WAGES.assign(area=["Texas", 48]), "not all VARCHAR"),
        (pd.concat([WAGES, WAGES[["year"]]], axis=1), "column 'year' is repeated"),
    ],
)
def test_each_breach_of_a_declaration_is_named_and_refused(warehouse, frame, problem):
    (found,) = TABLES["wages"].problems(frame)
    assert problem in found
    with pytest.raises(ValueError, match=problem):
        warehouse.save_table("wages", frame)
    assert not warehouse.folder.exists()


def test_a_saved_table_reads_back_and_is_rewritten_only_when_it_changes(warehouse):
    assert warehouse.read_table("wages") is None
    warehouse.save_table("wages", WAGES)
    (file,) = warehouse.folder.rglob("*.parquet")
    first = file.stat()
    warehouse.save_table("wages", WAGES[WAGES.columns[::-1]].set_axis([7, 8]))
    assert os.path.samestat(first, file.stat())
    pd.testing.assert_frame_equal(warehouse.read_table("wages"), WAGES.astype({"occupation": "str"}))
    warehouse.save_table("wages", WAGES[:1])
    assert len(warehouse.read_table("wages")) == 1


def test_a_damaged_table_is_named_and_can_be_saved_again(published):
    published.save_table("wages", WAGES)
    (file,) = published.folder.glob("tables/wages/*")
    file.write_bytes(file.read_bytes()[:-20])
    assert published.read_table("wages") is None
    assert str(file) in publish(published).notes[0]
    published.save_table("wages", WAGES)
    mended = publish(published)
    assert (mended.notes, mended.row_counts["wages"]) == ((), 2)


def test_parts_and_further_columns_may_have_any_name(warehouse, monkeypatch):
    for module in ("saved", "build", "publish"):
        monkeypatch.setattr(f"h2_pipeline.store.{module}.SAVED_TABLES", (*SAVED_TABLES, POINTS))
    quoted = """trucks."o'neil".capex_usd"""
    parts = {
        "../up": {quoted: [1, 2], "rate": [0.1, 0.2], "Study": [True, None]},
        "../UP": {quoted: [2.5], "rate": [{2030: 0.3}]},
    }
    for name, columns in parts.items():
        warehouse.save_table("points", pd.DataFrame(columns).assign(study=name), part=name)
    assert list(warehouse.read_table("points", "../up")["rate"]) == [0.1, 0.2]
    assert len(list(warehouse.folder.glob("tables/points/*"))) == 2
    publish(warehouse)
    selected = """SELECT study, "trucks.""o'neil"".capex_usd", rate, Study_2 FROM points ORDER BY 2"""
    assert query(warehouse, selected) == [
        ("../up", 1.0, "0.1", True),
        ("../up", 2.0, "0.2", None),
        ("../UP", 2.5, '{"2030": 0.3}', None),
    ]
