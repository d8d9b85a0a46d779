"""Dagster's run history, shared by the command line and the UI."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout
from ruamel.yaml import YAML

from h2_pipeline.study.project import Project
from h2_pipeline.study.workers import usable_cores

OWNER_TAG = ".dagster/h2_owner"  # the prefix hides a tag in the UI
_UNFINISHED = [dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING]
_SETTINGS = """\
# Dagster's settings for this project. Written once; yours to edit.
telemetry:
  enabled: false
nux:
  enabled: false
python_logs:
  python_log_level: INFO
# The assets log through Dagster and print nothing. Capturing output costs four processes a run.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
concurrency:
  runs:
    max_concurrent_runs: {runs}
"""


def own_home(project: Project) -> Path:
    return project.root / ".dagster"


def dagster_home(project: Project) -> Path:
    """`DAGSTER_HOME` where the user has set it, else `.dagster/` in the project."""
    return Path(os.environ.get("DAGSTER_HOME") or own_home(project)).expanduser().absolute()


def is_own_home(project: Project) -> bool:
    """Any other home may serve other projects and programs too."""
    return dagster_home(project).resolve() == own_home(project).resolve()


def open_instance(project: Project) -> dg.DagsterInstance:
    home, settings = dagster_home(project), _SETTINGS.format(runs=usable_cores())
    ours = YAML(typ="safe").load(settings)
    home.mkdir(parents=True, exist_ok=True)
    with FileLock(home / "setup.lock"):  # two first runs at once would both create the databases
        if (home / "dagster.yaml").exists():
            ours = {"compute_logs": ours["compute_logs"]}  # runs side by side cannot each capture the output
        elif is_own_home(project):
            (home / "dagster.yaml").write_text(settings, encoding="utf-8")
        return dg.DagsterInstance.local_temp(str(home), overrides=ours)


@contextmanager
def owning_runs(project: Project, instance: dg.DagsterInstance) -> Iterator[dict[str, str]]:
    """Tags for runs that must not outlive this process.

    A run that was killed stays "started" and holds a place in the UI's queue for ever. So each command
    holds a lock that its runs name, and a run whose lock is free is closed as failed.
    """
    owner = uuid.uuid4().hex
    lock = _owner_lock(project, owner)
    try:
        with lock:
            close_abandoned_runs(project, instance)
            yield {OWNER_TAG: owner}
    finally:
        _remove(lock)
        close_abandoned_runs(project, instance)


def close_abandoned_runs(project: Project, instance: dg.DagsterInstance, *, ui_is_down: bool = False) -> None:
    for run in instance.get_runs(dg.RunsFilter(statuses=_UNFINISHED)):
        owner = run.tags.get(OWNER_TAG)
        if _is_gone(project, owner) if owner and "dagster/parent_run_id" not in run.tags else ui_is_down:
            instance.report_run_failed(run, "The process of this run was stopped before it finished.")


def _owner_lock(project: Project, owner: str) -> FileLock:
    return FileLock(dagster_home(project) / "owners" / f"{Path(owner).name}.lock", timeout=0)


def _is_gone(project: Project, owner: str) -> bool:
    lock = _owner_lock(project, owner)
    try:
        with lock:
            pass
    except Timeout:
        return False
    _remove(lock)
    return True


def _remove(lock: FileLock) -> None:
    """Windows refuses while anyone has the file open, as another command may that looks for its owner."""
    with suppress(PermissionError):
        Path(lock.lock_file).unlink(missing_ok=True)
