"""Where solves run: local processes, or the workers of a Dask cluster.

Problems go out and plans come back over the network, so a worker needs none of the project's files.
"""

import logging
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from importlib.metadata import version
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

from h2_pipeline.errors import Fault, InputError, RunError
from h2_pipeline.planning import MODEL_VERSION
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.solving import Progress, Solved, solve_prepared
from h2_pipeline.study.workers import Tell, WorkerDiedError, Workers

Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_SECONDS = 10.0
_LOOK_EVERY_SECONDS = 1.0
_TASKS_A_THREAD = 2  # one to solve and one in hand, so that no worker waits for the client


class Cluster:
    """Used as `Workers` is. Dask gives the task of a worker that dies to another."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._release = f"h2-pipeline {version('h2-pipeline')} with model {MODEL_VERSION}"
        self._client: Any = None

    def __enter__(self) -> Self:
        try:
            import distributed
        except ImportError:
            raise RunError("a scheduler needs Dask: pip install 'h2-pipeline[dask]'") from None
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # we report what goes wrong
        try:
            distributed.comm.get_address_host_port(self._address)
            self._client = distributed.Client(
                self._address, timeout=CONNECT_SECONDS, set_as_default=False, name="h2-pipeline"
            )
        except ValueError:
            cause = f"expected an address such as tcp://10.0.0.5:8786; found {self._address!r}"
            raise InputError(Fault("the scheduler", "", cause)) from None
        except OSError:
            raise RunError(f"no Dask scheduler answers at {self._address}") from None
        try:
            answers = self._ask(self._client.run, _remote_call(), self._release, b"", on_error="ignore")
            for worker, (_, release, _) in answers.items():
                self._refuse_other(worker, release)
        except BaseException:
            self._client.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def size(self) -> int:
        """Its workers' threads at present."""
        return sum(self._ask(self._client.nthreads).values())

    def close(self) -> None:
        self._client.close()  # which also withdraws our tasks

    def each(
        self,
        task: Callable[[Item, Tell], Result],
        items: Iterable[Item],
        on_message: Callable[[Item, str], None] | None = None,
    ) -> Iterator[tuple[Item, Result | Exception]]:
        """Each item, exactly once, with the result of `task(item, tell)` or its exception."""
        waiting, remote = iter(items), _remote_call()
        running: dict[Any, Item] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        while True:
            threads = self.size
            for item in islice(waiting, max(0, _TASKS_A_THREAD * max(threads, 1) - len(running))):
                work = pickle.dumps((task, item))
                future = self._ask(self._client.submit, remote, self._release, work, pure=False)
                running[future] = item
                future.add_done_callback(finished.put)
            if not running:
                return
            if not threads and on_message:
                on_message(next(iter(running.values())), "waiting for a Dask worker to join")
            try:
                future = finished.get(timeout=_LOOK_EVERY_SECONDS)
            except Empty:
                continue
            yield running.pop(future), self._result(future)

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            host, release, content = self._ask(future.result)
        except KilledWorker:
            return WorkerDiedError("each Dask worker that took it died; was memory short?")
        except RunError:
            raise
        except Exception as error:  # Dask's own, or what could not be packed or unpacked
            return error
        self._refuse_other(f"on {host}", release)  # it may have joined since the start
        return pickle.loads(content)

    def _refuse_other(self, worker: str, release: str) -> None:
        if release != self._release:
            raise RunError(
                f"the Dask worker {worker} has {release}, but this is {self._release}. "
                "Install the same release on every worker"
            )

    def _ask(self, call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        try:
            return call(*arguments, **options)
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise RunError(
                f"the Dask scheduler at {self._address} is gone. The solves so far are kept"
            ) from None


Pool = Workers | Cluster


def solve_on(pool: Pool, prepared: Prepared, progress: Progress) -> Solved:
    ((_, result),) = pool.each(solve_prepared, [prepared], lambda _, message: progress(message))
    if isinstance(result, Exception):
        raise result
    return result


def _remote_call() -> Callable[[str, bytes], tuple[str, str, bytes]]:
    """A nested function travels as code, not by name. So the scheduler needs no h2-pipeline, and a worker
    that has none, or another release, can say so before it unpacks anything. It can use no global of ours.
    """

    def solve(wanted_release: str, work: bytes) -> tuple[str, str, bytes]:
        import pickle
        from importlib.metadata import version
        from socket import gethostname

        try:
            from h2_pipeline.planning import MODEL_VERSION

            release = f"h2-pipeline {version('h2-pipeline')} with model {MODEL_VERSION}"
        except ImportError as error:
            release = f"no working h2-pipeline ({error})"
        if release != wanted_release or not work:
            return gethostname(), release, b""
        task, item = pickle.loads(work)
        try:
            outcome = task(item, lambda _: None)
        except Exception as error:
            outcome = error
        return gethostname(), release, pickle.dumps(outcome)

    return solve
