"""The record of a solve: what it keeps, and what happens when it is damaged, old or too new."""

import json
import os
import shutil
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd
import pytest

from h2_pipeline.errors import InputError
from h2_pipeline.planning import MODEL_VERSION, Plan
from h2_pipeline.store import RESULT_TABLES, TABLES, Column
from h2_pipeline.store.difference import diff
from h2_pipeline_tests.store.plans import commit, plan, publish, query

FORMAT_1 = Path(__file__).parent / "format_1"


def folder_of(warehouse, record):
    return warehouse.folder / "solves" / record.solve_id


def test_an_unused_warehouse_is_empty_and_leaves_nothing_on_disk(warehouse):
    assert warehouse.records() == []
    with pytest.raises(InputError, match="h2-pipeline run"), warehouse.connect():
        pass
    assert not warehouse.folder.exists()


def test_a_plan_reads_back_as_it_was_committed(warehouse):
    record = commit(warehouse)
    assert warehouse.records() == [record] == [warehouse.record(record.solve_id)]
    read = warehouse.read_plan(record.solve_id)
    for field in fields(Plan):
        found, given = getattr(read, field.name), getattr(plan(), field.name)
        if isinstance(given, pd.DataFrame):
            pd.testing.assert_frame_equal(found, given, check_dtype=not given.empty)
        else:
            assert found == given


def test_a_record_holds_the_headline_figures_and_the_problem(one_solve):
    (record,) = one_solve.records()
    assert (record.delivered_kg, record.co2_kg, record.trucks_bought) == (6 * 1000, 6 * 3, 3)
    assert (record.new_pipelines, record.new_pipeline_km) == (2, 250)  # not the existing line
    assert record.settings["pipeline"]["capex_usd_per_km"] == 850_000
    assert record.versions["model"] == str(MODEL_VERSION)
    routes, supply = (one_solve.read(record.solve_id, table) for table in ("routes", "supply"))
    assert routes.groupby("kind")["length_km"].sum().to_dict() == {"pipeline": 310, "truck": 110}
    assert supply.iloc[-1].tolist() == ["base", 2036, "Plant", 1200]


def test_records_come_oldest_first_under_names_that_owe_nothing_to_the_scenario(warehouse):
    made = [commit(warehouse, name) for name in ("z", "../a", "z")]
    assert warehouse.records() == made
    assert all(set(record.solve_id) <= set("0123456789abcdef-") for record in made)
    with pytest.raises(InputError, match="there is no solve"):
        warehouse.read("..", "flows")


def test_a_plan_that_breaks_a_declaration_is_not_kept(warehouse):
    with pytest.raises(ValueError, match="flows: column 'shipped_kg' is empty"):
        commit(warehouse, flows=plan().flows.assign(shipped_kg=float("nan")))
    assert warehouse.records() == []


def _flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("flows.parquet", Path.unlink),
        ("flows.parquet", _flip_a_bit),
        ("record.json", Path.unlink),
        ("record.json", lambda file: file.write_text("[]")),
        ("record.json", lambda file: file.write_text(file.read_text()[:500])),
        ("record.json", lambda file: file.write_text(file.read_text().replace(": 2.0,", ": 1.0,"))),
    ],
)
def test_a_damaged_record_is_named_and_the_others_stay_usable(published, name, damage):
    (sound,), harmed = published.records(), commit(published)
    damage(folder_of(published, harmed) / name)
    assert published.records() == [sound]
    with pytest.raises(InputError, match=f"{harmed.solve_id}: this record is damaged.*{name}"):
        published.read(harmed.solve_id, "flows")


def test_publishing_names_a_damaged_record_and_leaves_it_out(published):
    (sound,), harmed = published.records(), commit(published)
    _flip_a_bit(folder_of(published, harmed) / "flows.parquet")
    (note,) = publish(published, base="f1").notes
    assert harmed.solve_id in note
    assert query(published, "SELECT solve_id FROM solves") == [(sound.solve_id,)]


def test_decay_that_leaves_no_trace_in_a_files_times_is_caught_when_it_is_read(published):
    (sound,), harmed = published.records(), commit(published)
    file = folder_of(published, harmed) / "supply.parquet"
    _flip_a_bit(file)
    os.utime(file, ns=(0, 0))
    assert harmed.solve_id in publish(published, base="f1").notes[0]
    assert harmed.solve_id in publish(published, base="f1").notes[0]
    shown = "SELECT solve_id FROM summary UNION SELECT solve_id FROM history.flows"
    assert query(published, shown) == [(sound.solve_id,)]


def test_a_record_of_a_newer_format_is_refused_and_nothing_is_touched(published):
    manifest = folder_of(published, commit(published)) / "record.json"
    manifest.write_text(json.dumps({"format_version": 99}))
    before = published.database.read_bytes()
    for use in (published.records, lambda: publish(published)):
        with pytest.raises(InputError, match=r"format 99, from a newer release.*Upgrade"):
            use()
    assert published.database.read_bytes() == before


def test_a_record_of_format_1_opens(warehouse):
    """Users have records like this one. Never write the fixture anew to make this pass."""
    shutil.copytree(FORMAT_1, warehouse.folder / "solves")
    (record,) = warehouse.records()
    assert (record.format_version, record.scenario, record.lcoh_usd_per_kg) == (1, "base", 2.0)
    assert warehouse.read_plan(record.solve_id).flows["shipped_kg"].sum() == 6 * (1030 + 910 + 110)
    assert all(TABLES[name].problems(warehouse.read(record.solve_id, name)) == [] for name in RESULT_TABLES)
    assert publish(warehouse).notes == ()
    assert query(warehouse, "SELECT sum(usd_per_kg) FROM cost_per_kg") == [(pytest.approx(2.0),)]
    assert query(warehouse, "SELECT sum(present_value_usd) FROM site_costs") == [(pytest.approx(12000),)]
    full = "SELECT utilisation FROM pipeline_use WHERE origin = 'Plant' AND year = 2031"
    assert query(warehouse, full) == [(1030 / 5000,)]


def test_a_record_of_format_1_gets_its_production_from_its_flows_and_differs_in_nothing_new(warehouse):
    shutil.copytree(FORMAT_1, warehouse.folder / "solves")
    (old,), new = warehouse.records(), commit(warehouse)
    read = warehouse.read_plan(old.solve_id)
    pd.testing.assert_frame_equal(read.production, plan().production)
    assert list(read.sites.loc[read.sites["produces"], "site"]) == ["Plant"]
    assert read.facilities.empty
    found = diff(warehouse, old, new)
    assert [item for item in (*found.inputs["item"], *found.results["item"]) if "version" not in item] == []


def test_a_hedged_plan_of_format_2_opens(warehouse):
    """A solve of the case `hedge_plants`. Never write the fixture anew to make this pass."""
    shutil.copytree(FORMAT_1.with_name("format_2"), warehouse.folder / "solves")
    assert [record.format_version for record in warehouse.records()] == [2, 2, 2]
    assert publish(warehouse).notes == ()
    assert query(warehouse, "SELECT objective_usd FROM hedges") == [(pytest.approx(45_888_539, 3e-3),)]
    two_plants = "SELECT sum(capital_usd) FROM commitments WHERE kind = 'plant'"
    assert query(warehouse, two_plants) == [(2 * 167_970_000,)]
    early = "SELECT sum(count) FROM facilities WHERE start_year < 2033 GROUP BY scenario"
    assert query(warehouse, early) == [(2,)] * 3


def test_a_column_declared_after_a_solve_is_empty_in_it(one_solve, monkeypatch):
    added = Column("drivers", "INTEGER", "Drivers.", nullable=True)
    monkeypatch.setitem(TABLES, "fleet", replace(TABLES["fleet"], columns=(*TABLES["fleet"].columns, added)))
    fleet = one_solve.read(one_solve.records()[0].solve_id, "fleet")
    assert (fleet["drivers"].isna().all(), fleet["bought"].sum()) == (True, 3)
