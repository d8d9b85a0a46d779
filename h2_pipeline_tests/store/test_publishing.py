"""What the DuckDB file shows, and when it is rebuilt."""

import os
import shutil
import struct

import duckdb
import pytest

from h2_pipeline.errors import InputError
from h2_pipeline.store import RESULT_TABLES, TABLES, VIEWS
from h2_pipeline_tests.store.plans import commit, publish, query


def test_every_table_and_view_exists_as_declared_even_when_empty(warehouse):
    assert publish(warehouse).row_counts == dict.fromkeys(TABLES, 0)
    listed = """
        SELECT schema_name, table_name, list((column_name, data_type, comment) ORDER BY column_index)
        FROM duckdb_columns() WHERE NOT internal GROUP BY ALL
    """
    found = {(schema, name): columns for schema, name, columns in query(warehouse, listed)}
    for name, declared in (TABLES | VIEWS).items():
        columns = [(column.name, column.type, column.description) for column in declared.columns]
        assert found.pop(("main", name)) == columns
        if name in RESULT_TABLES or (name in VIEWS and "history" in declared.schemas):
            solve_id, *others = found.pop(("history", name))
            assert (solve_id[0], others) == ("solve_id", columns)
    assert found == {}


def test_the_file_has_the_storage_format_of_duckdb_1_0(one_solve):
    assert struct.unpack_from("<4sQ", one_solve.database.read_bytes(), 8) == (b"DUCK", 64)


def test_summary_shows_the_solve_of_the_present_inputs_and_marks_the_rest(warehouse):
    ids = {
        label: commit(warehouse, scenario, fingerprint, sweep=sweep).solve_id
        for label, scenario, fingerprint, sweep in [
            ("first try", "reverted", "f1", None),
            ("forced", "reverted", "f1", None),
            ("undone edit", "reverted", "f2", None),
            ("older", "edited", "f1", None),
            ("newer", "edited", "f2", None),
            ("point", "edited", "f3", "prices"),
            ("broken", "it's broken", "f1", None),
            ("gone", "gone", "f1", None),
        ]
    }
    warehouse.publish(lambda: {"reverted": "f1", "edited": "f3", "it's broken": None, "unsolved": "f1"})
    assert query(warehouse, "SELECT scenario, solve_id, freshness FROM summary") == [
        ("edited", ids["newer"], "stale"),
        ("gone", ids["gone"], "removed"),
        ("it's broken", ids["broken"], "stale"),
        ("reverted", ids["forced"], "current"),
    ]
    for table in ("solves", "history.flows", "history.cost_per_kg"):
        assert {row[0] for row in query(warehouse, f"SELECT solve_id FROM {table}")} == set(ids.values())
    assert query(warehouse, "SELECT count(*) FROM sites") == [(4 * 4,)]
    lineage = "SELECT sweep, settings->>'network', input_hashes->>'demand.csv' FROM solves WHERE solve_id = ?"
    assert query(warehouse, lineage, ids["point"]) == [("prices", "hubs", "aa")]


def test_the_file_is_rebuilt_only_when_what_it_shows_changes(published):
    before = published.database.stat()
    again = publish(published, base="f1", unsolved="f9")
    assert (again.state, again.row_counts["flows"]) == ("unchanged", 18)
    assert os.path.samestat(before, published.database.stat())
    assert publish(published, base="f2").state == "published"
    assert query(published, "SELECT freshness FROM summary") == [("stale",)]


def test_a_deleted_record_leaves_the_history(published):
    shutil.rmtree(published.folder / "solves" / published.records()[0].solve_id)
    kept = commit(published, "other")
    publish(published)
    assert query(published, "SELECT DISTINCT solve_id FROM history.costs") == [(kept.solve_id,)]


def _garble_rows(file):
    with file.open("r+b") as stream:
        stream.seek(file.stat().st_size // 4)
        stream.write(b"?" * (file.stat().st_size // 2))


@pytest.mark.parametrize(
    ("damage", "is_kept"),
    [(os.unlink, False), (lambda file: file.write_bytes(b""), False), (_garble_rows, True)],
    ids=["deleted", "emptied", "garbled"],
)
def test_a_lost_or_corrupt_file_is_rebuilt_from_the_record(published, damage, is_kept):
    damage(published.database)
    rebuilt = publish(published, base="f1")
    assert query(published, "SELECT sum(shipped_kg) FROM flows") == [(6 * (1030 + 910 + 110),)]
    assert len(rebuilt.notes) == len(list(published.folder.glob("set_aside/*"))) == is_kept


def test_connect_explains_a_corrupt_file(published):
    published.database.write_text("not a database")
    with pytest.raises(InputError, match=r"h2\.duckdb: is damaged"), published.connect():
        pass


def test_connect_cannot_write_and_sees_a_new_file_beside_an_older_connection(published):
    with published.connect() as older:
        with pytest.raises(duckdb.Error, match="read-only"):
            older.execute("DELETE FROM summary")
        publish(published)
        with published.connect() as newer:
            marks = [one.execute("SELECT freshness FROM summary").fetchone() for one in (older, newer)]
    assert marks == [("current",), ("removed",)]
