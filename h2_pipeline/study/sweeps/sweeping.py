"""Run a sweep, and keep a row for each of its points."""

import json
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from h2_pipeline.scenario import Settings
from h2_pipeline.store.tables.sweeps import SOLVE_COLUMNS, SWEEP_RESULTS
from h2_pipeline.study.cluster import Pool
from h2_pipeline.study.files import digest
from h2_pipeline.study.project import Project
from h2_pipeline.study.solving import Progress
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.batch import Batch, Outcome, error_text, is_breakdown
from h2_pipeline.study.sweeps.cases import Case, CaseReader, request_digest
from h2_pipeline.study.sweeps.designs import Point, Sweep
from h2_pipeline.study.sweeps.keys import as_typed, value_in
from h2_pipeline.study.sweeps.requests import SWEEP, Shelf


@dataclass(frozen=True)
class Answered:
    """What a sweep or a stress test gave."""

    rows: pd.DataFrame
    solved_now: int
    breakdowns: int  # rows that failed through no fault of their inputs
    version: str  # of all that the rows rest on

    @property
    def failed(self) -> int:
        return int((self.rows["status"] == "failed").sum())


def run_sweep(
    project: Project,
    sweep: Sweep,
    pool: Pool,
    *,
    progress: Progress = lambda _: None,
    dagster_run_id: str | None = None,
    survey: Survey | None = None,
) -> Answered:
    """The sweep's earlier rows are replaced whole, at the end. Until then only the solves are kept."""
    reader, points = CaseReader(survey or Survey(project)), sweep.points()
    reader.check(sweep)
    batch = Batch(project.warehouse, pool, sweep.name, progress, dagster_run_id)
    jobs = [partial(reader.prepare, Case(sweep.scenario, point.varied)) for point in points]
    outcomes = batch.solve(jobs, "points")
    rows = _rows(sweep, points, outcomes, reader.base(sweep.scenario).problem.settings)
    inputs = reader.inputs(request_digest(sweep))
    Shelf(project.warehouse, SWEEP).answer(sweep.name, sweep, rows, inputs)
    return Answered(rows, batch.solved_now, sum(map(is_breakdown, outcomes)), digest(inputs.model_dump()))


def _rows(sweep: Sweep, points: list[Point], outcomes: list[Outcome], base: Settings) -> pd.DataFrame:
    base_values = {key: value_in(base, key) for key in sweep.keys}
    shared = {"sweep": sweep.name, "freshness": "current"}
    shared |= sweep.model_dump(include={"scenario", "design", "description"})
    rows = pd.DataFrame(
        [
            shared
            | {"point": point.number, "varied": json.dumps(point.varied, ensure_ascii=False)}
            | (_move(point, base_values) if sweep.design == "one_at_a_time" else {})
            | _figures(outcome)
            for point, outcome in zip(points, outcomes, strict=True)
        ],
        columns=SWEEP_RESULTS.column_names,
    )
    for key in sweep.keys:
        if key not in rows:  # `network` and the years are among the columns already
            values = (point.varied.get(key, base_values[key]) for point in points)
            rows[key] = pd.Series(list(values), dtype=object)
    return rows


def _move(point: Point, base_values: dict[str, Any]) -> dict[str, str]:
    if not point.varied:
        return {}
    ((key, value),) = point.varied.items()
    return {"moved_key": key, "moved_value": as_typed(value), "base_value": as_typed(base_values[key])}


def _figures(outcome: Outcome) -> dict[str, Any]:
    if isinstance(outcome, Exception):
        return {"status": "failed", "error": error_text(outcome)}
    return {name: getattr(outcome, name) for name in ("status", *(column.name for column in SOLVE_COLUMNS))}
