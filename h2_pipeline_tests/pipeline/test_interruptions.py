"""Real processes, run at once or stopped halfway."""

import os
import shutil
import signal
import time
from contextlib import suppress

import dagster as dg
import psutil
import pytest

from h2_pipeline.orchestration.instance import open_instance
from h2_pipeline.study.workers import WorkerDiedError, Workers
from h2_pipeline_tests.forks import exit_code, fork
from h2_pipeline_tests.problems import CASES
from h2_pipeline_tests.projects import cli, eventually, is_alive, query, start, write_scenario


@pytest.fixture
def project(bare):
    return bare


def test_two_first_runs_at_once_both_arrive(project):
    write_scenario(project, "other", "extends: one_route\ndetour_factor: 1.2\n")
    runs = [fork(cli, project, "run", name) for name in ("one_route", "other")]
    assert [exit_code(run) for run in runs] == [0, 0]
    assert query(project, "SELECT scenario, count(*) FROM flows GROUP BY 1 ORDER BY 1") == [
        ("one_route", 1),
        ("other", 1),
    ]


@pytest.mark.parametrize(
    ("send", "signal_number", "status"), [(os.killpg, signal.SIGINT, 130), (os.kill, signal.SIGKILL, -9)]
)
def test_a_run_stopped_in_a_solve_leaves_nothing_behind(project, send, signal_number, status):
    shutil.copytree(CASES / "texas_trunk_sizes", project.data_raw / "scenarios" / "_hard")
    write_scenario(project, "hard", "extends: _hard\nsolver: {gap: 0}\n")
    run = start(project, "run", "hard")
    try:
        assert any("variables" in line for line in run.stdout)
        time.sleep(1)  # into the solver's own code
        workers = psutil.Process(run.pid).children()
        send(run.pid, signal_number)
        printed, _ = run.communicate(timeout=60)
        eventually(lambda: not any(map(is_alive, workers)), 60)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
    assert run.returncode == status
    assert "Traceback" not in printed

    cli(project, "run", "one_route")
    assert query(project, "SELECT scenario FROM solves") == [("one_route",)]
    with open_instance(project) as instance:
        runs = instance.get_runs(dg.RunsFilter(job_name="plan_scenario"))
    statuses = {found.tags["dagster/partition"]: found.status for found in runs}
    assert statuses == {"hard": dg.DagsterRunStatus.FAILURE, "one_route": dg.DagsterRunStatus.SUCCESS}


def invert(number, tell):
    tell(f"at {number}")
    if number == 4:
        os._exit(7)
    return 1 / number


def test_a_worker_that_dies_or_raises_costs_only_its_own_task():
    messages = []
    with Workers(1) as workers:
        results = dict(workers.each(invert, [2, 4, 0, 5], lambda _, message: messages.append(message)))
    assert (results[2], results[5]) == (0.5, 0.2)
    assert isinstance(results[4], WorkerDiedError)
    assert isinstance(results[0], ZeroDivisionError)
    assert messages == ["at 2", "at 4", "at 0", "at 5"]
