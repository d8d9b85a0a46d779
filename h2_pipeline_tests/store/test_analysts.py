"""An analyst's own work in the DuckDB file outlives every rebuild."""

import errno
import os
from pathlib import Path

import duckdb
import pytest

from h2_pipeline_tests.store.plans import commit, publish, query
from h2_pipeline_tests.store.processes import litter

SCENARIOS = "SELECT count(*) FROM summary"
NOTES = "SELECT list(n ORDER BY n) FROM notes"


def rerun(warehouse, scenario="second"):
    commit(warehouse, scenario)
    return publish(warehouse, base="f1")


def edit(warehouse, sql):
    with duckdb.connect(warehouse.database) as connection:
        connection.execute(sql)


def kept_file(warehouse, notes):
    (file,) = warehouse.folder.glob("set_aside/*/h2.duckdb")
    assert any(str(file) in note for note in notes)
    return file


def test_a_reader_keeps_the_old_results_while_new_readers_get_the_new(published, analyst):
    reader = analyst(read_only=True)
    assert rerun(published).state == "published"
    assert reader.run(SCENARIOS) == [[1]]
    assert query(published, SCENARIOS) == [(2,)]
    assert litter(published) == []


def test_every_kind_of_work_is_carried_over(published):
    edit(
        published,
        """
        CREATE SCHEMA "my 'own'"; CREATE TYPE mood AS ENUM ('glad', 'sad'); CREATE SEQUENCE ids;
        CREATE MACRO cents(usd, per := 100) AS usd * per;
        CREATE TABLE "my 'own'".z (id INT PRIMARY KEY DEFAULT nextval('ids'), m mood, twice INT AS (2 * id));
        CREATE TABLE "my 'own'".a (id INT REFERENCES "my 'own'".z (id));
        INSERT INTO "my 'own'".z (m) VALUES ('glad'), ('sad'); INSERT INTO "my 'own'".a VALUES (2);
        CREATE INDEX by_id ON "my 'own'".a (id); COMMENT ON TABLE "my 'own'".a IS 'it''s mine';
        CREATE VIEW dear AS SELECT cents(sum(lcoh_usd_per_kg)) FROM summary;
        CREATE TABLE history.mine AS SELECT 7; ALTER TABLE fleet RENAME TO old_fleet
        """,
    )
    assert rerun(published).notes == ()
    edit(published, """INSERT INTO "my 'own'".z (m) VALUES ('sad'::mood)""")
    assert query(published, """FROM "my 'own'".z""") == [(1, "glad", 2), (2, "sad", 4), (3, "sad", 6)]
    assert query(published, "FROM dear, history.mine, (SELECT count(*) FROM old_fleet)") == [(400, 7, 7)]
    described = "SELECT comment, index_count FROM duckdb_tables() WHERE table_name = 'a'"
    assert query(published, described) == [("it's mine", 2)]  # one for the foreign key
    assert litter(published) == []


@pytest.mark.parametrize(("early", "ending"), [("", "kill"), ("CHECKPOINT", "close"), ("CHECKPOINT", "kill")])
def test_work_before_and_after_the_swap_is_carried_over(published, analyst, early, ending):
    writer = analyst()
    writer.run(
        f"CREATE TABLE notes AS FROM (VALUES (0), (1), (2)) t(n); DELETE FROM notes WHERE n = 0; {early}"
    )
    kept_file(published, rerun(published).notes)
    assert query(published, f"FROM ({SCENARIOS}), ({NOTES})") == [(2, [1, 2])]

    writer.run("DELETE FROM notes WHERE n = 1; INSERT INTO notes VALUES (3); CREATE VIEW late AS FROM notes")
    assert query(published, SCENARIOS) == [(2,)]
    getattr(writer, ending)()
    notes = publish(published, base="f1").notes
    assert query(published, NOTES.replace("notes", "late")) == [([2, 3],)]
    if (early, ending) == ("CHECKPOINT", "kill"):
        kept_file(published, notes)  # the log could be either file's, and they read it differently
    else:
        assert (notes, litter(published)) == ((), [])


def test_a_connection_left_open_through_many_runs_is_followed_in_one_file(published, analyst):
    writer = analyst()
    writer.run("CREATE TABLE notes AS SELECT 1 AS n; CREATE TABLE draft AS SELECT 1")
    rerun(published)
    writer.run("CHECKPOINT; INSERT INTO notes VALUES (2); DROP TABLE draft")
    kept_file(published, rerun(published, "third").notes)
    assert publish(published, base="f1").state == "unchanged"
    assert query(published, NOTES) == [([1, 2],)]

    writer.run("INSERT INTO notes VALUES (3); CHECKPOINT; CHECKPOINT")
    writer.close()
    assert publish(published, base="f1").notes == ()
    assert query(published, NOTES) == [([1, 2, 3],)]
    assert query(published, "FROM duckdb_tables() WHERE table_name = 'draft'") == []
    assert litter(published) == []


def test_a_log_started_in_the_middle_of_a_swap_stays_with_its_own_file(published, analyst, monkeypatch):
    writer = analyst()
    writer.run("CREATE TABLE notes AS SELECT 1 AS n")
    rerun(published)
    assert (published.folder / "h2.duckdb.wal").read_bytes() == b""  # DuckDB 1.0 must find one to remove
    link = os.link

    def write_then_link(file, target):
        if file == published.database:
            writer.run("CHECKPOINT; INSERT INTO notes VALUES (2)")
        link(file, target)

    monkeypatch.setattr(os, "link", write_then_link)
    kept_file(published, rerun(published, "third").notes)
    monkeypatch.undo()
    writer.kill()
    assert publish(published, base="f1").notes == ()
    assert (query(published, NOTES), litter(published)) == ([([1, 2],)], [])


def test_a_large_table_written_after_the_swap_survives_its_writers_death(published, analyst):
    """DuckDB writes this many rows straight into the file, and logs only where they are."""
    writer = analyst()
    rerun(published)
    writer.run("CREATE TABLE large AS SELECT n, n * n % 1009 AS m FROM range(700000) t(n)")
    writer.kill()
    publish(published, base="f1")
    assert query(published, "SELECT sum(n), sum(m) FROM large") == [
        (sum(range(700000)), sum(n * n % 1009 for n in range(700000)))
    ]


def test_an_open_connection_is_left_alone_while_the_results_stay_the_same(published, analyst):
    writer = analyst()
    writer.run("CREATE TABLE notes AS SELECT 1 AS n")
    assert publish(published, base="f1").state == "unchanged"
    with published.connect() as connection:
        assert connection.execute(f"FROM ({SCENARIOS}), ({NOTES})").fetchall() == [(1, [1])]
    assert not (published.folder / "set_aside").exists()


def test_two_versions_of_one_table_are_both_kept(published, analyst):
    writer = analyst()
    writer.run("CREATE TABLE notes AS SELECT 1 AS n")
    rerun(published)
    edit(published, "INSERT INTO notes VALUES (20)")
    writer.run("INSERT INTO notes VALUES (10)")
    writer.close()
    notes = publish(published, base="f1").notes
    assert "table notes" in notes[0]
    assert query(published, NOTES) == [([1, 20],)]
    with duckdb.connect(kept_file(published, notes)) as kept:
        assert kept.execute(NOTES).fetchall() == [([1, 10],)]


def test_a_table_that_took_one_of_our_names_is_kept_aside_once(published, analyst):
    writer = analyst()
    writer.run("CREATE OR REPLACE TABLE wages AS SELECT 'mine' AS whose; CREATE TABLE notes AS SELECT 1 AS n")
    writer.kill()
    assert "table wages" in rerun(published).notes[0]
    with duckdb.connect(kept_file(published, rerun(published, "third").notes)) as kept:
        assert kept.execute("FROM wages").fetchall() == [("mine",)]
    assert query(published, f"FROM (SELECT count(usd_per_hour) FROM wages), ({NOTES})") == [(0, [1])]


def test_edits_to_our_tables_are_undone(published):
    edit(published, "UPDATE history.costs SET cost_usd = 0")
    assert publish(published, base="f1").state == "published"
    assert query(published, "SELECT sum(cost_usd) FROM history.costs") == [(12000,)]


def test_a_notebook_that_publishes_with_its_own_connection_open_loses_nothing(published):
    with duckdb.connect(published.database) as notebook:
        notebook.execute("CREATE TABLE notes AS SELECT 1 AS n")
        kept_file(published, rerun(published).notes)
        with published.connect() as connection:
            assert connection.execute(SCENARIOS).fetchall() == [(2,)]
        notebook.execute("INSERT INTO notes VALUES (2)")
    assert publish(published, base="f1").notes == ()
    assert query(published, NOTES) == [([1, 2],)]


def test_a_refused_swap_is_pending_and_leaves_the_log_in_place(published, analyst, monkeypatch):
    """Windows refuses to replace an open file; POSIX has no way to, so the refusal is staged."""
    writer = analyst()
    writer.run("CREATE TABLE notes AS SELECT 1 AS n")
    writer.kill()
    replace = Path.replace

    def refuse(source, target):
        if target == published.database:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse)
        refused = rerun(published)
    assert (refused.state, "Access is denied" in refused.notes[0]) == ("pending", True)
    assert query(published, f"FROM ({SCENARIOS}), ({NOTES})") == [(1, [1])]
    assert publish(published, base="f1").state == "published"
    assert query(published, f"FROM ({SCENARIOS}), ({NOTES})") == [(2, [1])]


def test_without_hard_links_publishing_waits_for_the_writer(published, analyst, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "link", unsupported)
    writer = analyst()
    assert rerun(published).state == "pending"
    writer.run("CREATE TABLE notes AS SELECT 1 AS n")
    writer.close()
    assert publish(published, base="f1").state == "published"
    assert (query(published, NOTES), litter(published)) == ([([1],)], [])
