"""Local processes for solves.

A process that dies costs only its own task, a task can report progress, and leaving the pool ends a solve at
once. The pools of the standard library and of loky fail every task when one process dies; Pebble's has no
progress, and its processes share one channel, which one that is killed can leave locked.
"""

import gc
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import islice
from multiprocessing.connection import Connection
from multiprocessing.context import SpawnContext
from multiprocessing.process import BaseProcess
from queue import Empty, SimpleQueue
from typing import Self, TypeVar

from h2_pipeline.errors import RunError

Item = TypeVar("Item")
Result = TypeVar("Result")
Tell = Callable[[str], None]

_STOPPED = "the command was stopped"
_TASKS_A_PROCESS = 2  # one to solve and one in hand, so that no process waits for the caller
WAKE_EVERY_SECONDS = 0.5  # on Windows, Ctrl-C does not end a wait


class WorkerDiedError(RunError):
    """A process ended in the middle of its task."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Leaving the `with` block, by Ctrl-C too, ends the processes at once, even in a solve.

    Each process has a thread that waits for it: Windows cannot wait for more than 63 in one call.
    """

    def __init__(self, count: int | None = None) -> None:
        self.size = count or usable_cores()
        self._threads = ThreadPoolExecutor(self.size)
        self._processes: dict[Connection, BaseProcess] = {}
        self._idle: SimpleQueue[Connection] = SimpleQueue()
        self._changing = threading.Lock()
        self._is_open = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def warm_up(self, tasks: int) -> None:
        """Start the processes for that many tasks, which then load the solver while the caller goes on."""
        for _ in range(min(tasks, self.size)):
            self._threads.submit(self._call, _nothing, None, lambda _: None)

    def close(self) -> None:
        with self._changing:
            self._is_open = False
            for process in self._processes.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for connection in list(self._processes):
            self._end(connection)

    def each(
        self,
        task: Callable[[Item, Tell], Result],
        items: Iterable[Item],
        on_message: Callable[[Item, str], None] | None = None,
    ) -> Iterator[tuple[Item, Result | Exception]]:
        """Each item with the result of `task(item, tell)`, or its exception, as it finishes."""
        waiting, running = iter(items), 0
        events: SimpleQueue[tuple[Item, str | Future]] = SimpleQueue()

        def post(item: Item, event: str | Future) -> None:
            events.put((item, event))

        while True:
            for item in islice(waiting, _TASKS_A_PROCESS * self.size - running):
                future = self._threads.submit(self._call, task, item, partial(post, item))
                future.add_done_callback(partial(post, item))
                running += 1
            if not running:
                return
            try:
                item, event = events.get(timeout=WAKE_EVERY_SECONDS)
            except Empty:
                continue
            if isinstance(event, Future):
                running -= 1
                yield item, event.result()
            elif on_message:
                on_message(item, event)

    def _call(self, task: Callable[[Item, Tell], Result], item: Item, tell: Tell) -> Result | Exception:
        try:
            connection = self._idle.get_nowait()
        except Empty:
            connection = self._start()
        try:
            with suppress(OSError):  # a dead process shows when its answer is read
                connection.send((task, item))
            kind, content = connection.recv()
            while kind == "message":
                tell(content)
                kind, content = connection.recv()
        except (EOFError, OSError):
            died = WorkerDiedError(f"its process ended with code {self._end(connection)}; was memory short?")
            return died if self._is_open else RunError(_STOPPED)
        self._idle.put(connection)
        return content

    def _start(self) -> Connection:
        with self._changing:
            if not self._is_open:
                raise RunError(_STOPPED)
            context = _context()
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,))
            process.start()
            theirs.close()
            self._processes[ours] = process
        return ours

    def _end(self, connection: Connection) -> int | None:
        with self._changing:
            process = self._processes.pop(connection)
            process.kill()
            process.join()
        connection.close()
        return process.exitcode


def _nothing(*_: object) -> None:
    pass


def _load_solver() -> None:
    """The libraries' objects stay for good, so no search for cycles need pass through them."""
    gc.disable()
    for module in ("h2_pipeline.study.solving", "h2_pipeline.planning.solving"):
        import_module(module)
    gc.freeze()
    gc.enable()


def _context() -> SpawnContext:
    return multiprocessing.get_context("spawn")  # forking a process that has threads is unsafe


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # one core each
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _load_solver()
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
