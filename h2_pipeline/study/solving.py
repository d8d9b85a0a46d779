"""Solve a prepared scenario, audit the plan, and put it on record."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from h2_pipeline import planning
from h2_pipeline.errors import InputError, RunError
from h2_pipeline.planning import HedgedPlan, NoPlanError, Plan
from h2_pipeline.planning.hedge.plan import Starts
from h2_pipeline.scenario import assumptions
from h2_pipeline.store import Provenance, Record, Warehouse
from h2_pipeline.store.record import standing
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.receipts import receipts

Progress = Callable[[str], None]


class AuditError(RunError):
    """A plan broke a rule of the model. That is a fault in this program, never in the input."""


@dataclass(frozen=True)
class Solved:
    prepared: Prepared
    plan: Plan
    violations: tuple[str, ...]  # what the audit found
    seconds: float  # building, solving and audit
    record: Record | None = None  # where the plan was read from, if it was not solved anew

    def audited_plan(self) -> Plan:
        """With the tables of who pays what."""
        self._check()
        return _allocated(self.prepared, self.plan)

    def _check(self) -> None:
        if self.violations:
            name = self.prepared.scenario.name
            raise AuditError("\n".join([f"the plan for {name} failed its audit:", *self.violations[:20]]))


@dataclass(frozen=True)
class Hedged(Solved):
    """Of a scenario with futures. Its `record` is the last of theirs."""

    plan: HedgedPlan  # type: ignore[assignment]

    def audited_plan(self) -> HedgedPlan:  # type: ignore[override]
        self._check()
        plans = {name: _allocated(own, self.plan.plans[name]) for name, own in self.prepared.futures.items()}
        return replace(self.plan, plans=plans)


def solve_prepared(
    prepared: Prepared, progress: Progress | None = None, *, rule: Callable | None = None
) -> Solved:
    """Needs no files, so it can run on another machine."""
    solve_problem = planning.solve_problem
    started = time.perf_counter()
    try:
        plan = solve_problem(prepared.problem, progress=progress, rule=rule or prepared.rule)
    except NoPlanError as error:
        cause = f"in {prepared.scenario.name}, {error.cause}"
        raise InputError(prepared.scenario.fault(error.key, cause)) from None
    return Solved(prepared, plan, violations(prepared, plan), time.perf_counter() - started)


def known_solve(records: list[Record], prepared: Prepared) -> Record | None:
    """The scenario's newest solve of exactly these inputs."""
    identity = prepared.scenario.name, prepared.fingerprint
    return next((r for r in reversed(standing(records)) if (r.source, r.fingerprint) == identity), None)


def solve_or_recall(
    warehouse: Warehouse,
    prepared: Prepared,
    *,
    force: bool = False,
    progress: Progress | None = None,
    solve: Callable[[Prepared, Progress | None], Solved] = solve_prepared,
) -> Solved:
    known = None if force else recall(warehouse, warehouse.records(), prepared)
    return known or solve(prepared, progress)


def recall(warehouse: Warehouse, records: list[Record], prepared: Prepared) -> Solved | None:
    if (record := known_solve(records, prepared)) is None:
        return None
    if record.hedge is not None:
        hedged = warehouse.read_hedge(record)
        return Hedged(prepared, hedged, violations(prepared, hedged), hedged.solve_seconds, record)
    plan = warehouse.read_plan(record.solve_id)
    return Solved(prepared, plan, violations(prepared, plan), record.solve_seconds, record)


def record_solve(
    warehouse: Warehouse, solved: Solved, *, dagster_run_id: str | None = None, sweep: str | None = None
) -> Record:
    """The only way into the record, so that no plan gets there without passing its audit."""
    plan, prepared = solved.audited_plan(), solved.prepared
    if solved.record is not None:
        return solved.record
    provenance = Provenance(
        scenario=prepared.scenario.name,
        description=prepared.scenario.settings.description,
        fingerprint=prepared.fingerprint,
        input_hashes=dict(sorted(prepared.file_hashes.items())),
        dagster_run_id=dagster_run_id,
        solve_seconds=solved.seconds,
        sweep=sweep,
    )
    if isinstance(plan, HedgedPlan):
        return _record_hedge(warehouse, prepared, plan, provenance)
    return warehouse.commit(
        prepared.problem, plan, provenance, assumptions(prepared.scenario), receipts(prepared)
    )


def _record_hedge(warehouse: Warehouse, prepared: Prepared, hedged: HedgedPlan, of_all: Provenance) -> Record:
    """One record for each future. The last names them all, and until it is there none of them is shown."""
    records: list[Record] = []
    of_hedge = assumptions(prepared.scenario)
    for future, own in prepared.futures.items():
        plan, is_last = hedged.plans[future], len(records) + 1 == len(hedged.plans)
        seconds = plan.build_seconds + plan.solver_seconds
        its_keys = of_hedge["key"].str.startswith(("hedge.", f"futures.{future}."))
        record = warehouse.commit(
            Starts.of(plan, hedged.known_in).held_in(own.problem, hedged.known_in),
            plan,
            replace(of_all, scenario=own.scenario.name, hedge=of_all.scenario, solve_seconds=seconds),
            pd.concat([of_hedge[its_keys], assumptions(own.scenario)]),
            receipts(own),
            completes=(hedged, records) if is_last else None,
        )
        records.append(record)
    return records[-1]


def _allocated(prepared: Prepared, plan: Plan) -> Plan:
    from h2_pipeline.allocation import allocated  # imports scipy

    return allocated(prepared.problem, plan) if plan.site_costs.empty else plan


def violations(prepared: Prepared, plan: Plan | HedgedPlan) -> tuple[str, ...]:
    return tuple(f"{found.rule}: {found.detail}" for found in planning.audit_plan(prepared.problem, plan))
