"""Whole commands in a new project, against the time that Python takes to import their libraries."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from h2_pipeline.study.project import create_project

WORKERS = 2
_FLOOR = "import dagster, cvxpy, duckdb, pandas, pyarrow, sklearn.cluster, pyscipopt"
_SQL_FLOOR = "import duckdb, pandas"
_RUN = ["run", "S1", "S2", "S3", "S4", "S5", "--workers", str(WORKERS)]
_NOT_PASSED_ON = ("DAGSTER_HOME", "H2_PIPELINE_SCHEDULER", "PYTHONDONTWRITEBYTECODE")


class Seconds(NamedTuple):
    wall: float
    cpu: float  # of all its processes


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        project = create_project(Path(folder) / "study")
        floor, sql_floor = (_usual(project.root, "-c", script) for script in (_FLOOR, _SQL_FLOOR))
        run = timed(project.root, "-m", "h2_pipeline", *_RUN)
        solves_s = sum(record.solve_seconds for record in project.warehouse.records())
        again = _usual(project.root, "-m", "h2_pipeline", *_RUN)
        sql = _usual(project.root, "-m", "h2_pipeline", "sql", "FROM summary")
    rest = Seconds(run.wall - solves_s / WORKERS, run.cpu - solves_s)
    print(f"{'':<34}{'wall s':>8}{'CPU s':>8}{'ratio':>8}{'by CPU':>8}{'target':>8}")
    for name, own, base, target in [
        ("the floor: all imports", floor, None, 0),
        ("run S1 S2 S3 S4 S5", run, None, 0),
        ("  less its solves", rest, floor, 4),
        ("  again, unchanged", again, floor, 1),
        ("importing duckdb and pandas", sql_floor, None, 0),
        ("sql", sql, sql_floor, 2),
    ]:
        ratios = f"{own.wall / base.wall:>8.2f}{own.cpu / base.cpu:>8.2f}{target:>8}" if base else ""
        print(f"{name:<34}{own.wall:>8.2f}{own.cpu:>8.2f}{ratios}")


def timed(folder: Path, *arguments: str) -> Seconds:
    """Of Python with these arguments, from its start to its end."""
    local = {name: value for name, value in os.environ.items() if name not in _NOT_PASSED_ON}
    began, before = time.perf_counter(), os.times()
    subprocess.run([sys.executable, *arguments], cwd=folder, env=local, check=True, capture_output=True)
    after = os.times()
    cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
    return Seconds(time.perf_counter() - began, cpu_s)


def _usual(folder: Path, *arguments: str) -> Seconds:
    return Seconds(*map(median, zip(*(timed(folder, *arguments) for _ in range(3)), strict=True)))
