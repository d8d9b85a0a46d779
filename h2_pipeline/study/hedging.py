"""Solve a scenario with futures: each future alone, as the points of a sweep are, and then all together."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from h2_pipeline.errors import InputError
from h2_pipeline.planning import NoPlanError, Plan
from h2_pipeline.study.cluster import Pool
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.solving import Hedged, Progress, solve_prepared, violations
from h2_pipeline.study.sweeps.batch import Batch
from h2_pipeline.study.workers import Tell


def hedge_on(batch: Batch, prepared: Prepared) -> Hedged:
    """Side by side, and with the own plans kept in the record, or taken from it."""
    began, alone = time.perf_counter(), [*prepared.futures.values(), prepared.unhedged]
    outcomes = batch.solve([partial(lambda one: one, one) for one in alone], "own plans")
    own = [one if isinstance(one, Exception) else batch.warehouse.read_plan(one.solve_id) for one in outcomes]
    return _hedged(prepared, own, began, partial(_side_by_side, batch.pool), batch.pool.size, batch.progress)


def hedge_here(prepared: Prepared) -> Hedged:
    """In this process, and with nothing written."""
    began = time.perf_counter()
    own: list[Plan | Exception] = [solve_prepared(one).audited_plan() for one in prepared.futures.values()]
    try:
        own.append(solve_prepared(prepared.unhedged).audited_plan())
    except InputError as error:
        own.append(error)
    return _hedged(prepared, own, began, lambda calls: [call() for call in calls], 1, lambda _: None)


def _hedged(
    prepared: Prepared,
    own: Sequence[Plan | Exception],
    began: float,
    side_by_side: Callable,
    width: int,
    progress: Progress,
) -> Hedged:
    """The last of `own` is the scenario without its futures, which need not have a plan."""
    from h2_pipeline.planning.hedge.search import HedgeSearch  # imports cvxpy

    plans, unhedged = list(map(_unless_failed, own[:-1])), None
    with suppress(InputError):
        unhedged = _unless_failed(own[-1])
    try:
        plan = HedgeSearch(prepared.problem, plans, side_by_side, max(width, 1), progress).run(unhedged)
    except NoPlanError as error:
        cause = f"in {prepared.scenario.name}, {error.cause}"
        raise InputError(prepared.scenario.fault(error.key, cause)) from None
    plan = replace(plan, solve_seconds=time.perf_counter() - began)
    return Hedged(prepared, plan, violations(prepared, plan), plan.solve_seconds)


def _side_by_side(pool: Pool, calls: Iterable[Callable[[], Any]]) -> list[Any]:
    results = {number: _unless_failed(result) for (number, _), result in pool.each(_call, enumerate(calls))}
    return [results[number] for number in range(len(results))]


def _call(numbered: tuple[int, Callable[[], Any]], _: Tell) -> Any:
    return numbered[1]()


def _unless_failed(outcome: Any) -> Any:
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
