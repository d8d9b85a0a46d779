"""Project folders for tests, and the command line run in them."""

import io
import os
import shutil
import subprocess
import sys
import time
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from unittest.mock import patch

import duckdb
import psutil
import pytest

from h2_pipeline.cli import main
from h2_pipeline.study.project import Project, create_project
from h2_pipeline_tests.dagster_storage import keep_connections_through_each_run
from h2_pipeline_tests.problems import CASES

CHECKOUT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "h2_pipeline"]
ENVIRONMENT = dict(os.environ)

keep_connections_through_each_run()  # on import, so that it holds in forked processes too


def project_with(folder, *cases):
    """The Texas data and `_base`, with reference cases in place of the shipped scenarios."""
    project = create_project(folder)
    scenarios = project.data_raw / "scenarios"
    for entry in scenarios.iterdir():
        if entry.name != "_base.yaml":
            shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
    shutil.rmtree(project.data_raw / "sweeps", ignore_errors=True)
    for case in cases:
        shutil.copytree(CASES / case, scenarios / case)
    return project


def bare_project(folder, *cases):
    """Reference cases alone. Most commands read all raw data more than once, so this is much the quicker."""
    project = Project(folder)
    for case in cases:
        shutil.copytree(CASES / case, project.data_raw / "scenarios" / case)
    return project


def add_shipped(project, *names):
    """These folders of the Texas data."""
    for name in names:
        shutil.copytree(CHECKOUT / "data_raw" / name, project.data_raw / name)


def write_scenario(project, name, text):
    (project.data_raw / "scenarios" / f"{name}.yaml").write_text(text, encoding="utf-8")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def cli(project, *arguments, status=0):
    """A command, run in this process. `start` is for tests where a process of its own is the point."""
    with (
        chdir(project.root),
        patch.object(sys, "argv", ["h2-pipeline", *map(str, arguments)]),
        redirect_stdout(io.StringIO()) as stdout,
        redirect_stderr(io.StringIO()) as stderr,
        pytest.raises(SystemExit) as ended,
    ):
        main()
    done = subprocess.CompletedProcess(arguments, ended.value.code, stdout.getvalue(), stderr.getvalue())
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def start(project, *arguments, **options):
    """A command in a process group of its own, as a terminal would start it."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | options
    return subprocess.Popen(
        [*COMMAND, *arguments], cwd=project.root, env=ENVIRONMENT, start_new_session=True, **options
    )


def query(project, sql, *parameters):
    with duckdb.connect(project.warehouse.database, read_only=True) as database:
        return database.execute(sql, parameters).fetchall()


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def eventually(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return value
