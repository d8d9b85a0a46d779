"""Solve many problems side by side. Each is recorded as it arrives, and none is solved twice."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from h2_pipeline.errors import InputError, RunError
from h2_pipeline.store import Record, Warehouse
from h2_pipeline.study.cluster import Pool
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.solving import AuditError, Progress, Solved, record_solve, solve_prepared
from h2_pipeline.study.sweeps.cases import InputsChangedError
from h2_pipeline.study.workers import Tell, WorkerDiedError

Job = Callable[[], Prepared]
Outcome = Record | Exception

_REPORT_EVERY_SECONDS = 1.0


class NoAnswerError(Exception):
    """A case that has no answer, through no fault of the program."""


@dataclass
class Batch:
    warehouse: Warehouse
    pool: Pool
    label: str  # what `solves.sweep` says of the new solves
    progress: Progress = lambda _: None
    dagster_run_id: str | None = None
    force: bool = False  # solve even what is on record
    solved_now: int = field(default=0, init=False)

    def solve(self, jobs: Sequence[Job], noun: str) -> list[Outcome]:
        """The record of each job's problem, or why it has none. A job is prepared when its turn comes."""
        self._jobs, self._noun, self._outcomes = jobs, noun, dict[int, Outcome]()
        records = () if self.force else self.warehouse.records()
        self._known: dict[str, Outcome] = {one.fingerprint: one for one in records if one.hedge is None}
        self._began = self._reported = time.monotonic()
        self._failed, self._solved_before = 0, self.solved_now
        self.progress(f"0 of {len(jobs):,} {noun}")
        # A process may die of something other than its problem, so each such problem gets one more try.
        lost = self._pass(range(len(jobs)), last=False)
        self._pass(lost, last=True)
        self.progress(self._state())
        return [self._outcomes[number] for number in range(len(jobs))]

    def _pass(self, numbers: Iterable[int], *, last: bool) -> list[int]:
        waiting: dict[str, list[int]] = defaultdict(list)  # by fingerprint
        lost = []
        for prepared, result in self.pool.each(_solve, self._unknown(numbers, waiting), self._on_message):
            sharing = waiting.pop(prepared.fingerprint)
            if isinstance(result, WorkerDiedError) and not last:
                lost += sharing
                continue
            self._known[prepared.fingerprint] = outcome = self._recorded(prepared, result)
            for number in sharing:
                self._settle(number, outcome)
        return lost

    def _unknown(self, numbers: Iterable[int], waiting: dict[str, list[int]]) -> Iterator[Prepared]:
        for number in numbers:
            try:
                prepared = self._jobs[number]()
            except InputsChangedError:
                raise
            except Exception as error:
                self._settle(number, error)
                continue
            if prepared.fingerprint in self._known:
                self._settle(number, self._known[prepared.fingerprint])
                continue
            waiting[prepared.fingerprint].append(number)
            if len(waiting[prepared.fingerprint]) == 1:
                yield prepared

    def _recorded(self, prepared: Prepared, result: Solved | Exception) -> Outcome:
        if isinstance(result, Exception):
            return result
        solved = replace(result, prepared=prepared)
        try:
            record = record_solve(
                self.warehouse, solved, dagster_run_id=self.dagster_run_id, sweep=self.label
            )
        except (AuditError, ValueError) as error:
            return error
        self.solved_now += 1
        return record

    def _settle(self, number: int, outcome: Outcome) -> None:
        self._outcomes[number] = outcome
        self._failed += isinstance(outcome, Exception)
        self._report(self._state)

    def _on_message(self, _: Prepared, message: str) -> None:
        self._report(lambda: f"{self._state()}; {message}")

    def _report(self, message: Callable[[], str]) -> None:
        if time.monotonic() - self._reported >= _REPORT_EVERY_SECONDS:
            self._reported = time.monotonic()
            self.progress(message())

    def _state(self) -> str:
        done, solved = len(self._outcomes), self.solved_now - self._solved_before
        known = done - solved - self._failed
        state = f"{done:,} of {len(self._jobs):,} {self._noun}: {solved:,} solved, {known:,} known"
        if self._failed:
            state += f", {self._failed:,} failed"
        if solved >= 5 and done < len(self._jobs):
            seconds_left = (time.monotonic() - self._began) / solved * (len(self._jobs) - done)
            state += f"; about {seconds_left / 60:,.1f} min left"
        return state


def is_breakdown(outcome: object) -> bool:
    """Whether the program or the machine failed, and not the case."""
    return isinstance(outcome, Exception) and not isinstance(outcome, InputError | NoAnswerError)


def error_text(error: Exception) -> str:
    if isinstance(error, InputError):
        # A fault at a line or row is in a file. Any other is at a key that the case set.
        return "; ".join(
            str(fault) if fault.where.startswith(("line", "row")) or not fault.where
            else f"{fault.where}: {fault.cause}"
            for fault in error.faults
        )  # fmt: skip
    return str(error) if isinstance(error, RunError | NoAnswerError) else repr(error)


def _solve(prepared: Prepared, _: Tell) -> Solved:
    return solve_prepared(prepared)
