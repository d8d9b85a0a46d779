"""Keep Dagster's SQLite files open through a command or a run."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy
from dagster._core.storage.event_log.sqlite import sqlite_event_log
from dagster._core.storage.runs.sqlite import sqlite_run_storage

_STORAGES = (sqlite_event_log, sqlite_run_storage)
_BUSY_SECONDS = 60
_MOST_OPEN = 32  # each run has a file of its own
_in_use = threading.Lock()


@contextmanager
def kept_connections() -> Iterator[None]:
    """Dagster opens the file and compiles its SQL anew for each of a run's hundreds of events.

    That is two thirds of the time of a small run, and it has no setting against it.
    """
    if not _in_use.acquire(blocking=False):
        yield
        return
    engines: dict[str, sqlalchemy.Engine] = {}

    def engine_for(url: str, **_: Any) -> sqlalchemy.Engine:
        engine = engines[url] = engines.pop(url) if url in engines else _pooled_engine(url)
        if len(engines) > _MOST_OPEN:
            engines.pop(next(iter(engines))).pool.dispose()
        return engine

    originals = [vars(storage)["create_engine"] for storage in _STORAGES]
    try:
        for storage in _STORAGES:
            vars(storage)["create_engine"] = engine_for
        yield
    finally:
        for storage, original in zip(_STORAGES, originals, strict=True):
            vars(storage)["create_engine"] = original
        for engine in engines.values():
            engine.pool.dispose()
        _in_use.release()


def _pooled_engine(url: str) -> sqlalchemy.Engine:
    engine = sqlalchemy.create_engine(url, max_overflow=-1, connect_args={"timeout": _BUSY_SECONDS})
    vars(engine)["dispose"] = lambda: None  # Dagster calls it after each statement
    # A power cut may then lose the last events, but cannot damage the file. Results are kept elsewhere.
    sqlalchemy.event.listen(engine, "connect", lambda file, _: file.execute("PRAGMA synchronous = NORMAL"))
    return engine
