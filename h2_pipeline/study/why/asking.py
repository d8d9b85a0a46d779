"""Run `explain` or `frontier` on a scenario's plan, and keep the rows."""

from collections.abc import Mapping

import pandas as pd

from h2_pipeline.store import TABLES, Record, Warehouse
from h2_pipeline.store.tables.why import BINDING_LIMITS, FRONTIER, LINE_VALUES
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.sweeps.batch import Batch
from h2_pipeline.study.sweeps.requests import Shelf
from h2_pipeline.study.sweeps.sweeping import Answered
from h2_pipeline.study.why.frontier import frontier
from h2_pipeline.study.why.limits import binding_limits
from h2_pipeline.study.why.lines import line_values


def run_explain(batch: Batch, planned: Prepared, source: Record) -> Answered:
    plan = batch.warehouse.read_plan(source.solve_id)
    lines, breakdowns = line_values(batch, planned, source, plan)
    tables = {LINE_VALUES.name: lines, BINDING_LIMITS.name: binding_limits(planned.problem, plan)}
    rows = _keep(batch.warehouse, source, tables)[LINE_VALUES.name]
    return Answered(rows, batch.solved_now, breakdowns, source.solve_id)


def run_frontier(batch: Batch, planned: Prepared, source: Record, points: int) -> Answered:
    found, breakdowns = frontier(batch, planned, source, batch.warehouse.read_plan(source.solve_id), points)
    rows = _keep(batch.warehouse, source, {FRONTIER.name: found})[FRONTIER.name]
    return Answered(rows, batch.solved_now, breakdowns, f"{source.solve_id}/{points}")


def _keep(
    warehouse: Warehouse, source: Record, tables: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    shared = {"scenario": source.scenario, "freshness": "current", "plan_solve_id": source.solve_id}
    kept = {
        name: rows.assign(**shared).reindex(columns=TABLES[name].column_names)
        for name, rows in tables.items()
    }
    for name, rows in kept.items():
        with Shelf(warehouse, name).locked():
            warehouse.save_table(name, rows, source.scenario)
    return kept
