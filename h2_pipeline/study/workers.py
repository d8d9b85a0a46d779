"""Local processes for solves. Unlike a standard pool, one that dies costs only its own task."""

import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection, wait
from multiprocessing.context import SpawnContext
from multiprocessing.process import BaseProcess
from typing import Any, Self, TypeVar, cast

from h2_pipeline.errors import RunError

Item = TypeVar("Item")
Result = TypeVar("Result")
Tell = Callable[[str], None]


class WorkerDiedError(RunError):
    """A process ended in the middle of its task."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Leaving the `with` block, by Ctrl-C too, ends the processes at once, even in a solve."""

    def __init__(self, count: int | None = None) -> None:
        self._count = count or usable_cores()
        self._processes: dict[Connection, BaseProcess] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for connection in list(self._processes):
            self._end(connection)

    def each(
        self,
        task: Callable[[Item, Tell], Result],
        items: Iterable[Item],
        on_message: Callable[[Item, str], None] | None = None,
    ) -> Iterator[tuple[Item, Result | Exception]]:
        """Each item with the result of `task(item, tell)`, or its exception, as it finishes."""
        waiting = iter(items)
        busy: dict[Connection, Item] = {}

        def fill() -> None:
            for item in islice(waiting, self._count - len(busy)):
                connection = next((c for c in self._processes if c not in busy), None) or self._start()
                busy[connection] = item
                with suppress(OSError):  # a dead process shows when its answer is read
                    connection.send((task, item))

        fill()
        while busy:
            connection = cast(Connection, wait(list(busy))[0])
            kind, content = self._receive(connection)
            if kind == "result":
                item = busy.pop(connection)
                fill()
                yield item, content
            elif on_message:
                on_message(busy[connection], content)

    def _start(self) -> Connection:
        context = _context()
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,))
        process.start()
        theirs.close()
        self._processes[ours] = process
        return ours

    def _receive(self, connection: Connection) -> tuple[str, Any]:
        try:
            return connection.recv()
        except (EOFError, OSError):
            code = self._end(connection)
            return "result", WorkerDiedError(f"its process ended with code {code}; was memory short?")

    def _end(self, connection: Connection) -> int | None:
        process = self._processes.pop(connection)
        process.kill()
        process.join()
        connection.close()
        return process.exitcode


def _context() -> SpawnContext:
    return multiprocessing.get_context("spawn")  # forking a process that has threads is unsafe


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # one core each
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        while True:
            task, item = connection.recv()
            try:
                outcome = task(item, lambda message: connection.send(("message", message)))
            except Exception as error:
                outcome = _portable(error)
            connection.send(("result", outcome))
    except (EOFError, OSError, KeyboardInterrupt):
        return


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _portable(error: Exception) -> Exception:
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
