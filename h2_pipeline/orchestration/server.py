"""Start the Dagster UI and daemon for a project, and end all their processes again."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import psutil
from filelock import FileLock, Timeout

from h2_pipeline.errors import Fault, InputError, RunError, shown_path
from h2_pipeline.orchestration.instance import close_abandoned_runs, dagster_home, is_own_home, open_instance
from h2_pipeline.orchestration.partitions import SCENARIOS, register
from h2_pipeline.orchestration.sweeps import SWEEPS
from h2_pipeline.study.project import Project
from h2_pipeline.study.sweeps.requests import sweep_names

HOST = "127.0.0.1"
_GRACE_SECONDS = 10


def serve(project: Project, port: int, on_ready: Callable[[], None]) -> int:
    """Returns the exit status, once the UI ends or Ctrl-C is pressed."""
    _refuse_taken_port(port)
    home = dagster_home(project)
    try:
        with FileLock(home / "ui.lock", timeout=0):
            with open_instance(project) as instance:
                register(project, instance, SCENARIOS, project.scenario_names())
                register(project, instance, SWEEPS, sweep_names(project))
                # In a home of the user's own, other programs' runs may well be alive.
                close_abandoned_runs(project, instance, ui_is_down=is_own_home(project))
            return _run_dagster(project, port, on_ready)
    except Timeout:
        raise RunError(f"A UI is running already on the run history in {shown_path(home)}.") from None


def _refuse_taken_port(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = f"{os.strerror(error.errno or 0)}; choose another with --port"
        raise InputError(Fault(f"port {port}", "", cause)) from None


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _run_dagster(project: Project, port: int, on_ready: Callable[[], None]) -> int:
    workspace = project.root / "workspace.yaml"
    target = ["-w", str(workspace)] if workspace.exists() else ["-m", "h2_pipeline.definitions"]
    command = [sys.executable, "-m", "dagster", "dev", *target, "--host", HOST, "--port", str(port)]
    environment = os.environ | {"DAGSTER_HOME": str(dagster_home(project)), "PYTHONWARNINGS": "ignore"}
    if not (dagster_home(project) / "dagster.yaml").exists():
        environment["DAGSTER_DISABLE_TELEMETRY"] = "yes"
    # Dagster's own processes can outlive a signal, so they get a group that is ended as a whole.
    process = subprocess.Popen(
        [*command, "--log-level", "warning"], cwd=project.root, env=environment, start_new_session=True
    )
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        while process.poll() is None and not _is_listening(port):
            time.sleep(0.2)
        if process.poll() is None:
            on_ready()
        return 1 if process.wait() else 0
    except KeyboardInterrupt:
        return 0
    finally:
        _end(process)


def _end(process: subprocess.Popen[bytes]) -> None:
    """Ask it to end, then kill what is left of it and of the processes that it started."""
    # On Windows `terminate` would kill this one alone; there it has had the console's Ctrl-C already.
    has_groups = hasattr(os, "killpg")
    family = []
    with suppress(psutil.Error):
        family = [(first := psutil.Process(process.pid)), *first.children(recursive=True)]
    if has_groups:
        process.terminate()
    with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        process.wait(_GRACE_SECONDS)
    if has_groups:
        with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group of zombies alone
            os.killpg(process.pid, signal.SIGKILL)
    for member in family:
        with suppress(psutil.Error):
            member.kill()
