"""Runs side by side in one process, which then loads the libraries once and not for each run.

Dagster's code can deadlock in two threads at once. So each run is a thread that works only in its turn, and
gives way while it waits for a solve.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from h2_pipeline.study.cluster import Pool
from h2_pipeline.study.solving import Progress, Solved

TURNS: ContextVar["Turns | None"] = ContextVar("turns", default=None)  # of the run in this thread


class Turns:
    """First come, first served."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._queue: deque[int] = deque()
        self._moved = threading.Condition()

    @contextmanager
    def taken(self) -> Iterator[None]:
        TURNS.set(self)
        self._wait()
        try:
            yield
        finally:
            self._leave()

    @contextmanager
    def given_up(self) -> Iterator[None]:
        self._leave()
        try:
            yield
        finally:
            self._wait()

    def on_pool(self, work: Callable[[Pool, Progress], Solved], progress: Progress) -> Solved:
        def tell(message: str) -> None:
            with self.taken():
                progress(message)

        with self.given_up():
            return work(self._pool, tell)

    def _wait(self) -> None:
        with self._moved:
            self._queue.append(threading.get_ident())
            self._moved.wait_for(lambda: self._queue[0] == threading.get_ident())

    def _leave(self) -> None:
        with self._moved:
            self._queue.popleft()
            self._moved.notify_all()


def give_way() -> None:
    """Let the runs that are waiting go first."""
    if turns := TURNS.get():
        with turns.given_up():
            pass
