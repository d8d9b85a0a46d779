"""Processes that race, die or run out of room leave the whole old result or the whole new one."""

import shutil
import signal
from itertools import count

from h2_pipeline.store import Warehouse
from h2_pipeline_tests.forks import exit_code, fork
from h2_pipeline_tests.store import processes
from h2_pipeline_tests.store.plans import commit, publish, query
from h2_pipeline_tests.store.processes import die_at_step, litter, on_a_full_disk

FLOWS_PER_SOLVE = 18  # three routes in six years
KILLED = -signal.SIGKILL


def solves_shown(connection):
    tables = ("summary", "solves", "flows", "history.flows")
    counts = connection.execute(
        "SELECT " + ", ".join(f"(SELECT count(*) FROM {t})" for t in tables)
    ).fetchone()
    assert counts == (counts[0], counts[0], counts[0] * FLOWS_PER_SOLVE, counts[0] * FLOWS_PER_SOLVE)
    return counts[0]


def test_writers_at_once_lose_nothing_and_a_reader_never_sees_half(published):
    writers = [fork(processes.commit_and_publish, published, f"racer {number}") for number in range(3)]
    seen = []
    for writer in writers:
        while writer.is_alive():
            with published.connect() as connection:
                seen.append(solves_shown(connection))
            writer.join(0.1)
    assert [exit_code(writer) for writer in writers] == [0, 0, 0]
    assert seen == sorted(seen)
    assert query(published, "SELECT count(*) FROM summary") == [(4,)]
    assert litter(published) == []


def test_a_kill_at_each_write_of_a_commit_leaves_the_whole_solve_or_none(published):
    kept_after_kill = []
    for step in count():
        before = len(published.records())
        ended = exit_code(fork(die_at_step, step, processes.any_write, commit, published, f"step {step}"))
        if ended != KILLED:
            break
        kept_after_kill.append(len(published.records()) - before)
    assert ended == 0
    assert kept_after_kill == sorted(kept_after_kill)
    assert set(kept_after_kill) == {0, 1}
    assert litter(published) != []
    assert publish(published).notes == ()
    with published.connect() as connection:
        assert solves_shown(connection) == 1 + sum(kept_after_kill) + 1
    assert litter(published) == []


def test_a_kill_at_each_stage_of_publishing_loses_neither_results_nor_an_analysts_log(published, analyst):
    writer = analyst()
    writer.run("CREATE TABLE notes AS SELECT 1 AS n; CHECKPOINT; INSERT INTO notes VALUES (2)")
    writer.kill()
    commit(published, "second")
    shown_after_kill = []
    for step in count():
        copy = Warehouse(shutil.copytree(published.folder, published.folder.with_name(f"step {step}")))
        ended = exit_code(fork(die_at_step, step, processes.publishing_stage, publish, copy))
        if ended != KILLED:
            break
        shown_after_kill.append(query(copy, "SELECT count(*) FROM summary")[0][0])
        assert publish(copy).notes == ()
        with copy.connect() as connection:
            assert solves_shown(connection) == 2
            assert connection.execute("FROM notes").fetchall() == [(1,), (2,)]
        assert litter(copy) == []
    assert ended == 0
    assert shown_after_kill == sorted(shown_after_kill)
    assert set(shown_after_kill) == {1, 2}


def test_a_commit_that_cannot_be_written_leaves_no_trace(published):
    assert exit_code(fork(on_a_full_disk, 1000, commit, published, "second")) == 3
    assert (len(published.records()), litter(published)) == (1, [])
    assert publish(published, base="f1").state == "unchanged"


def test_a_file_that_cannot_be_written_is_not_swapped_in(published):
    commit(published, "second")
    before = published.database.read_bytes()
    assert exit_code(fork(on_a_full_disk, len(before) // 2, publish, published)) == 3
    assert published.database.read_bytes() == before

    published.database.unlink()  # with no old file to copy, it is DuckDB itself that runs out of room
    assert exit_code(fork(on_a_full_disk, len(before) // 2, publish, published)) == 3
    assert (published.database.exists(), litter(published)) == (False, [])
    assert publish(published).row_counts["summary"] == 2
