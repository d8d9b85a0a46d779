"""A planner's own machine. What Windows and macOS do differently is imitated."""

import io
import multiprocessing.connection
import os
import subprocess
import sys
import threading
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace

import dagster as dg
import psutil
import pytest

from h2_pipeline.cli import main
from h2_pipeline.orchestration import server
from h2_pipeline.orchestration.assembly import build_definitions
from h2_pipeline.orchestration.instance import OWNER_TAG, open_instance, owning_runs
from h2_pipeline.orchestration.partitions import SCENARIOS, register
from h2_pipeline.study import workers
from h2_pipeline.study.project import Project
from h2_pipeline_tests.projects import CHECKOUT, add_shipped, eventually, is_alive


@pytest.mark.slow
def test_projects_that_share_a_home_leave_each_other_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("DAGSTER_HOME", str(tmp_path / "home"))
    east, west = Project(tmp_path / "east"), Project(tmp_path / "west")
    with open_instance(east) as instance:

        def after(project, *names):
            register(project, instance, SCENARIOS, names)
            return sorted(instance.get_dynamic_partitions("scenario"))

        instance.add_dynamic_partitions("scenario", ["foreign"])
        assert after(east, "both", "e") == ["both", "e", "foreign"]
        assert after(west, "both", "w") == ["both", "e", "foreign", "w"]
        assert after(east) == ["both", "foreign", "w"]
        assert after(west, "w") == ["foreign", "w"]
        assert not instance.telemetry_enabled
    assert not (tmp_path / "home" / "dagster.yaml").exists()


def test_no_lock_file_is_deleted_while_it_is_open(bare, monkeypatch):
    unlink = Path.unlink

    def as_on_windows(path, missing_ok=False):
        if str(path) in {file.path for file in psutil.Process().open_files()}:
            raise PermissionError(13, "being used by another process")
        unlink(path, missing_ok)

    monkeypatch.setattr(Path, "unlink", as_on_windows)
    with dg.DagsterInstance.ephemeral() as instance:
        killed = dg.DagsterRun("job", tags={OWNER_TAG: "gone"}).with_status(dg.DagsterRunStatus.STARTED)
        instance.add_run(killed)
        with owning_runs(bare, instance):
            assert instance.get_run_by_id(killed.run_id).is_failure
    assert list((bare.root / ".dagster" / "owners").iterdir()) == []


def test_the_file_that_excel_holds_beside_a_workbook_is_not_opened(bare, monkeypatch):
    add_shipped(bare, "wages")
    (bare.data_raw / "wages" / "~$wages.xlsx").write_bytes(b"owner")
    opened = Path.open

    def as_on_windows(path, *arguments, **options):
        if path.name.startswith("~$"):
            raise PermissionError(13, "being used by another process")
        return opened(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", as_on_windows)
    job = build_definitions(bare).resolve_job_def("ingest")
    result = job.execute_in_process(
        asset_selection=[dg.AssetKey(["data_raw", "wages"]), dg.AssetKey("wages")]
    )
    [files] = result.asset_materializations_for_node("raw_files")
    assert list(files.metadata["sha256"].value) == ["data_raw/wages/truck_driver_wages.csv"]


def test_more_than_63_workers_run_at_once(monkeypatch):
    """Threads stand in for the processes, and pipes cannot be waited for together."""
    together = threading.Barrier(70, timeout=60)

    def serve(connection):
        _, number = connection.recv()
        together.wait()
        connection.send(("result", -number))

    def process(target, args):
        end = multiprocessing.connection.Connection(os.dup(args[0].fileno()))
        thread = threading.Thread(target=serve, args=(end,))
        return SimpleNamespace(start=thread.start, kill=lambda: None, join=thread.join, exitcode=0)

    imitation = SimpleNamespace(Pipe=multiprocessing.Pipe, Process=process)
    monkeypatch.setattr(workers, "_context", lambda: imitation)
    monkeypatch.delattr(multiprocessing.connection, "wait")
    with workers.Workers(70) as pool:
        assert dict(pool.each(abs, range(70))) == {number: -number for number in range(70)}


def refuse(*_):
    raise PermissionError(1, "Operation not permitted")


@pytest.mark.parametrize("system", ["macOS", "Windows"])
def test_the_processes_of_the_ui_all_end(monkeypatch, system):
    monkeypatch.setattr(server, "_GRACE_SECONDS", 0.1)
    monkeypatch.setattr(os, "killpg", refuse) if system == "macOS" else monkeypatch.delattr(os, "killpg")
    with subprocess.Popen(["sh", "-c", "sleep 60 & wait"], start_new_session=True) as process:
        family = eventually(psutil.Process(process.pid).children)
        server._end(process)
    assert eventually(lambda: not any(map(is_alive, family)), 20)


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "written"), [([], rb"\u0141\xf3d\u017a"), (["--csv"], "Łódź".encode())])
def test_a_name_is_printed_whatever_the_encoding(bare, monkeypatch, flags, written):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True))
    monkeypatch.setattr(sys, "argv", ["h2-pipeline", "sql", "SELECT 'Łódź' AS site", *flags])
    with chdir(bare.root), pytest.raises(SystemExit) as ended:
        main()
    assert ended.value.code == 0
    assert written in sys.stdout.buffer.getvalue()


def test_make_finds_the_programs_where_windows_puts_them():
    planned = subprocess.check_output(["make", "-nB", "OS=Windows_NT", "run"], cwd=CHECKOUT, text=True)
    assert ".venv/Scripts/h2-pipeline run" in planned
    assert ".venv/bin" not in planned
