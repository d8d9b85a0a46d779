"""Real processes, forked from a server that has the libraries loaded: loading takes longer than most work."""

import multiprocessing
import os
from multiprocessing import forkserver
from unittest.mock import patch

_LOADED = [
    __name__,
    "pytest",
    "cvxpy",
    "dagster._core.storage.sqlite_storage",
    "h2_pipeline.orchestration.launch",
]
_ENVIRONMENT = dict(os.environ)  # the server outlives the test that starts it, and that test's settings


def fork_context():
    forkserver.set_forkserver_preload(_LOADED)
    with patch.dict(os.environ, _ENVIRONMENT, clear=True):
        forkserver.ensure_running()
    return multiprocessing.get_context("forkserver")


def fork(work, *arguments):
    process = fork_context().Process(target=work, args=arguments)
    process.start()
    return process


def exit_code(process):
    process.join(120)
    process.kill()  # one that hangs would hold up the end of the tests
    return process.exitcode
