"""Real processes, forked from a server that has the libraries loaded: loading takes longer than most work."""

import multiprocessing
import os
from multiprocessing import forkserver
from unittest.mock import patch

_LOADED = [
    "pytest",
    "cvxpy",
    "dagster._core.storage.sqlite_storage",
    "h2_pipeline.orchestration.launch",
    "h2_pipeline.planning.solvers",
]
_ENVIRONMENT = dict(os.environ)  # the server outlives the test that starts it, and that test's settings


def fork_context():
    forkserver.set_forkserver_preload(_LOADED)
    with patch.dict(os.environ, _ENVIRONMENT, clear=True):
        forkserver.ensure_running()
    return multiprocessing.get_context("forkserver")
