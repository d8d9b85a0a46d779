import os
import shutil
import signal

import pytest

from h2_pipeline.study import workers
from h2_pipeline_tests.forks import fork_context
from h2_pipeline_tests.slow import is_slow

# Without these, Chromium calls home as it starts.
_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def pytest_itemcollected(item):
    if is_slow(item):
        item.add_marker("slow")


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
