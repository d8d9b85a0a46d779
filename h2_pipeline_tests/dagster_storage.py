"""Halves the cost of a small Dagster run. Commands that run as processes of their own do without it."""

from contextlib import ExitStack, contextmanager
from functools import cache
from unittest.mock import patch

import dagster as dg
import sqlalchemy
from dagster._core.storage.event_log.sqlite import sqlite_event_log
from dagster._core.storage.runs.sqlite import sqlite_run_storage


def keep_connections_through_each_run():
    """Dagster opens its SQLite files anew for each of a run's hundreds of events."""
    dg.JobDefinition.execute_in_process = _pooling()(dg.JobDefinition.execute_in_process)


@contextmanager
def _pooling():
    with ExitStack() as endings:

        @cache
        def engine(url):
            pooled = sqlalchemy.create_engine(url, connect_args={"timeout": 60})
            endings.callback(pooled.dispose)
            pooled.dispose = lambda: None
            return pooled

        for storage in (sqlite_event_log, sqlite_run_storage):
            endings.enter_context(patch.object(storage, "create_engine", lambda url, **_: engine(url)))
        yield
