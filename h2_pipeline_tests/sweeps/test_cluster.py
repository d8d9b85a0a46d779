"""A real Dask scheduler and workers on loopback, none of them in the project's folder."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import pytest
from pytest import approx

from h2_pipeline import planning
from h2_pipeline.errors import InputError, RunError
from h2_pipeline.orchestration.compute import compute_config
from h2_pipeline.orchestration.launch import run_job
from h2_pipeline.study import cluster
from h2_pipeline.study.cluster import Cluster
from h2_pipeline_tests.problems import expected_range
from h2_pipeline_tests.sweeps.projects import Meddling, query, small_project, swept

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    def __init__(self, folder, endings):
        self._folder, self._endings, self._count = folder, endings, 0
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(file))
        self.address = None
        while self.address is None:
            assert self.scheduler.poll() is None
            time.sleep(0.1)
            with suppress(OSError, ValueError):
                self.address = json.loads(file.read_text())["address"]

    def add_workers(self, count):
        options = [self.address, "--nthreads", "1", "--no-nanny", "--local-directory", "."]
        workers = [self._start("worker", *options) for _ in range(count)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=300)
        return workers

    def _start(self, role, *options):
        self._count += 1
        folder = self._folder / f"{role}{self._count}"
        folder.mkdir()
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", role, *options, *LOOPBACK],
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            stderr=subprocess.DEVNULL,
        )
        self._endings.callback(process.wait)
        self._endings.callback(process.kill)
        return process


@pytest.fixture
def dask(tmp_path):
    with ExitStack() as endings:
        yield Dask(tmp_path, endings)


def test_a_cluster_through_its_life(project, dask, tmp_path, monkeypatch):
    """One test, since starting the cluster is most of the cost."""
    doomed, _ = dask.add_workers(2)
    options = ["lead_time", "demand.scale=0,0.2,0.4,0.6,0.8,1", "pipeline.capex_usd_per_km=8.5e5,2e6"]
    local = swept(small_project(tmp_path / "local"), *options).rows
    monkeypatch.setattr(planning, "solve_problem", None)  # from here on, this process cannot solve

    with Cluster(dask.address) as pool:
        killing = Meddling(lambda number, _: doomed.kill() if number == 3 else None, pool)
        rows = swept(project, *options, pool=killing).rows
    assert doomed.wait() != 0
    assert list(rows["point"]) == list(range(1, 13))
    assert list(rows["error"].fillna("")) == [e.replace("local", "study") for e in local["error"].fillna("")]
    assert list(rows["lcoh_usd_per_kg"][2:]) == approx(list(local["lcoh_usd_per_kg"][2:]), 1e-4)
    assert sorted(record.solve_id for record in project.warehouse.records()) == sorted(rows["solve_id"][2:])

    run_job(project, "plan_scenario", partition="one_route", run_config=compute_config(dask.address))
    least, most = expected_range("one_route", 1e-4)
    assert least <= query(project, "FROM summary")["lcoh_usd_per_kg"].item() <= most

    for name, other in (("MODEL_VERSION", -1), ("version", lambda _: "0.0")):
        with monkeypatch.context() as patch, pytest.raises(RunError, match="Install the same release"):
            patch.setattr(cluster, name, other)
            Cluster(dask.address).__enter__()
    with Cluster(dask.address) as pool, pytest.raises(RunError, match=r"worker on .* but this is another"):
        pool._release = "another"  # as it is to a worker that joins late
        swept(project, "one_route", "demand.scale=0.5", pool=pool)

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    with Cluster(dask.address) as pool, pytest.raises(RunError, match="is gone"):
        killing = Meddling(lambda *_: dask.scheduler.kill(), pool)
        swept(project, "one_route", "demand.scale=0.1,0.2,0.3,0.4,0.5", pool=killing)
    assert not list(tmp_path.glob("worker*/**/*.parquet"))


def test_the_variable_names_a_scheduler_and_silence_there_is_reported(project, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but never listening
        monkeypatch.setenv("H2_PIPELINE_SCHEDULER", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
        with pytest.raises(RunError, match=r"no Dask scheduler answers at tcp://127\.0\.0\.1"):
            run_job(project, "stress", partition="piped")


@pytest.mark.parametrize("address", ["127.0.0.1", "tcp://127.0.0.1:port", "pigeon://127.0.0.1:1"])
def test_an_address_that_is_none(address):
    with pytest.raises(InputError, match="expected an address such as"):
        Cluster(address).__enter__()


def test_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(RunError, match=r"h2-pipeline\[dask\]"):
        Cluster("unused").__enter__()
