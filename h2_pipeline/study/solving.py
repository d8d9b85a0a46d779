"""Solve a prepared scenario, audit the plan, and put it on record."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from h2_pipeline import planning
from h2_pipeline.errors import InputError, RunError
from h2_pipeline.planning import NoPlanError, Plan
from h2_pipeline.scenario import assumptions
from h2_pipeline.store import Provenance, Record, Warehouse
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
        from h2_pipeline.allocation import allocated  # imports scipy

        if self.violations:
            name = self.prepared.scenario.name
            raise AuditError("\n".join([f"the plan for {name} failed its audit:", *self.violations[:20]]))
        return allocated(self.prepared.problem, self.plan) if self.plan.site_costs.empty else self.plan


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
    return Solved(prepared, plan, _violations(prepared, plan), time.perf_counter() - started)


def known_solve(records: list[Record], prepared: Prepared) -> Record | None:
    """The scenario's newest solve of exactly these inputs."""
    identity = (prepared.scenario.name, prepared.fingerprint, None)
    return next((r for r in reversed(records) if (r.scenario, r.fingerprint, r.sweep) == identity), None)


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
    plan = warehouse.read_plan(record.solve_id)
    return Solved(prepared, plan, _violations(prepared, plan), record.solve_seconds, record)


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
    return warehouse.commit(
        prepared.problem, plan, provenance, assumptions(prepared.scenario), receipts(prepared)
    )


def _violations(prepared: Prepared, plan: Plan) -> tuple[str, ...]:
    return tuple(f"{found.rule}: {found.detail}" for found in planning.audit_plan(prepared.problem, plan))
