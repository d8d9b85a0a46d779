import inspect
import os
import shutil
import signal

import pytest

from h2_pipeline.study import workers
from h2_pipeline_tests.forks import fork_context

# Without these, Chromium calls home as it starts.
_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]

# A test is slow if it names one of these, which start a browser, a command, a Dagster run or a process.
_SLOW_NAMES = {"browser", "cli", "run_job", "execute_in_process"}
_SLOW_NAMES |= {"analyst", "fork", "start", "subprocess", "Workers"}


def pytest_itemcollected(item):
    if _SLOW_NAMES & {*item.fixturenames, *_names_in(item.function.__code__)}:
        item.add_marker("slow")


def _names_in(code):
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names_in(inner)


def pytest_configure():
    # A shell starts a background job with Ctrl-C ignored, and every process of a test would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _forked_workers():
    """Commands that run as processes of their own still spawn their workers."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "_context", fork_context)
        yield


# Playwright keeps an event loop running, which must be gone before another module starts Dagster or Dask.
@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, driven by Playwright. Where there is none the test is skipped, except in CI."""
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=_OFFLINE)
        yield launched
        launched.close()
