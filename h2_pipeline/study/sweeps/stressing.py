"""Run a stress test: what one scenario builds, held under other scenarios and sweep points."""

import json
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from h2_pipeline import limits
from h2_pipeline.errors import Fault, Faults, InputError, RunError
from h2_pipeline.store import Record, Warehouse
from h2_pipeline.store.tables.sweeps import STRESS_RESULTS
from h2_pipeline.study.cluster import Pool, solve_on
from h2_pipeline.study.files import digest
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.project import Project
from h2_pipeline.study.solving import Progress, known_solve, record_solve
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.batch import Batch, Job, Outcome, error_text, is_breakdown
from h2_pipeline.study.sweeps.cases import Case, CaseReader, request_digest
from h2_pipeline.study.sweeps.designs import Sweep
from h2_pipeline.study.sweeps.keys import as_typed
from h2_pipeline.study.sweeps.reading import sweep_of_options
from h2_pipeline.study.sweeps.regret import Schedule, broken_rules, regret
from h2_pipeline.study.sweeps.requests import STRESS, Shelf, Stress, find_sweep
from h2_pipeline.study.sweeps.sweeping import Answered


@dataclass(frozen=True)
class StressCase(Case):
    sweep: str | None = None
    point: int | None = None

    @property
    def name(self) -> str:
        changes = ", ".join(f"{key}={as_typed(value)}" for key, value in self.varied.items())
        return f"{self.scenario} with {changes}" if changes else self.scenario


def sweeps_of(project: Project, stress: Stress) -> list[Sweep]:
    grids = [sweep_of_options(stress.scenario, stress.vary)] if stress.vary else []
    return grids + [find_sweep(project, name) for name in dict.fromkeys(stress.sweeps)]


def checked_cases(reader: CaseReader, stress: Stress, sweeps: list[Sweep]) -> list[StressCase]:
    faults = Faults()
    for name in (stress.scenario, *stress.under):
        with faults.collecting():
            reader.base(name)
    for sweep in sweeps:
        with faults.collecting():
            reader.check(sweep)
    faults.raise_any()
    _held_until(reader.base(stress.scenario), stress.until)
    cases = [StressCase(name, {}) for name in dict.fromkeys(stress.under)]
    typed, named = (sweeps[:1], sweeps[1:]) if stress.vary else ([], sweeps)
    cases += [StressCase(grid.scenario, point.varied) for grid in typed for point in grid.points()]
    for sweep in named:
        cases += [StressCase(sweep.scenario, varied, sweep.name, number) for number, varied in sweep.points()]
    if not cases:
        raise InputError(Fault(stress.scenario, "", "has no case to be held under; add --under or --vary"))
    if len(cases) > limits.SWEEP_POINTS:
        cause = f"{len(cases):,} cases are more than the limit of {limits.SWEEP_POINTS:,}"
        raise InputError(Fault(stress.scenario, "", cause))
    return cases


def _held_until(planned: Prepared, until: int | None) -> int | None:
    """A hedged plan has only its common starts to hold."""
    name, settings = planned.scenario.name, planned.problem.settings
    known_in = settings.hedge.known_in if settings.hedge else None
    if until is not None and until <= settings.first_year:
        cause = f"would hold nothing: {name} starts nothing before its first year, {settings.first_year}"
        raise InputError(Fault("--until", str(until), cause))
    if until is not None and known_in and until > known_in:
        cause = f"is after hedge.known_in, {known_in}; from then on {name} has a plan for each future"
        raise InputError(Fault("--until", str(until), cause))
    return until or known_in


def run_stress(
    project: Project,
    stress: Stress,
    pool: Pool,
    *,
    source: Record | None = None,
    progress: Progress = lambda _: None,
    dagster_run_id: str | None = None,
    survey: Survey | None = None,
) -> Answered:
    """Replaces the scenario's earlier test. Without `source`, its current plan is found or solved."""
    warehouse, reader, sweeps = (
        project.warehouse,
        CaseReader(survey or Survey(project), without_futures=stress.scenario),
        sweeps_of(project, stress),
    )
    cases = checked_cases(reader, stress, sweeps)
    planned = reader.base(stress.scenario)
    source = (
        source
        or known_solve(warehouse.records(), planned)
        or record_solve(warehouse, solve_on(pool, planned, progress), dagster_run_id=dagster_run_id)
    )
    schedule = Schedule.of(warehouse.read_plan(source.solve_id), _held_until(planned, stress.until))

    def held_problem(case: Case) -> Prepared:
        return schedule.held_in(reader.prepare(case))

    batch = Batch(warehouse, pool, f"stress of {stress.scenario}", progress, dagster_run_id)
    held = batch.solve([partial(held_problem, case) for case in cases], "held plans")
    fitting = [number for number, outcome in enumerate(held) if isinstance(outcome, Record)]
    best = batch.solve([partial(reader.prepare, cases[number]) for number in fitting], "own plans")
    own = dict(zip(fitting, best, strict=True))
    found = [
        _compared(warehouse, schedule, partial(reader.prepare, case), held[number], own.get(number))
        for number, case in enumerate(cases)
    ]
    rows = _rows(stress, source, cases, found).assign(held_until=schedule.until)
    inputs = reader.inputs(
        request_digest(*sweeps, more=stress.model_dump(exclude_none=True)), source.solve_id
    )
    Shelf(warehouse, STRESS).answer(stress.scenario, stress, rows, inputs)
    return Answered(rows, batch.solved_now, sum(map(is_breakdown, found)), digest(inputs.model_dump()))


def _compared(
    warehouse: Warehouse, schedule: Schedule, prepare: Job, held: Outcome, own: Outcome | None
) -> dict[str, Any] | Exception:
    if isinstance(held, Exception):
        return held
    assert own is not None
    if isinstance(own, Exception):
        return own
    case = prepare()
    broken = broken_rules(case, warehouse.read_plan(held.solve_id))
    remarks = {"broken_rules": broken, "left_out": schedule.left_out(case)}
    sides = {
        f"{side}_{name}": getattr(record, name)
        for side, record in (("held", held), ("own", own))
        for name in ("lcoh_usd_per_kg", "unmet_kg", "gap", "solve_id")
    }
    try:
        return sides | regret(held=held, own=own, rules_broken=bool(broken)) | remarks
    except RunError as error:
        return error


def _rows(
    stress: Stress, source: Record, cases: list[StressCase], found: list[dict[str, Any] | Exception]
) -> pd.DataFrame:
    rows = [
        {
            "scenario": stress.scenario,
            "case_number": number,
            "case_name": case.name,
            "case_scenario": case.scenario,
            "varied": json.dumps(case.varied, ensure_ascii=False),
            "sweep": case.sweep,
            "point": case.point,
            "freshness": "current",
            "schedule_solve_id": source.solve_id,
        }
        | ({"status": "failed", "error": error_text(result)} if isinstance(result, Exception) else result)
        for number, (case, result) in enumerate(zip(cases, found, strict=True), 1)
    ]
    return pd.DataFrame(rows, columns=STRESS_RESULTS.column_names)
