"""Real processes, forked from a server that has the libraries loaded: loading takes longer than most work."""

import multiprocessing
import os
import pkgutil
from multiprocessing import forkserver
from unittest.mock import patch

from h2_pipeline import planning

_LOADED = [
    "h2_pipeline_tests.projects",
    "h2_pipeline.orchestration.launch",
    "dagster._core.storage.sqlite_storage",
    *(module.name for module in pkgutil.iter_modules(planning.__path__, f"{planning.__name__}.")),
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
