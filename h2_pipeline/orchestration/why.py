"""The assets of `explain` and `frontier`, one partition for each scenario."""

from collections.abc import Callable
from functools import partial

import dagster as dg
from pydantic import Field

from h2_pipeline import limits
from h2_pipeline.orchestration.compute import Compute
from h2_pipeline.orchestration.metadata import preview, table_metadata
from h2_pipeline.orchestration.partitions import SCENARIOS
from h2_pipeline.orchestration.progress import reporter
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.store import TABLES, Record
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.publishing import publish
from h2_pipeline.study.solving import Solved
from h2_pipeline.study.sweeps.batch import Batch
from h2_pipeline.study.sweeps.sweeping import Answered
from h2_pipeline.study.why.asking import run_explain, run_frontier


class FrontierConfig(dg.Config):
    points: int = Field(6, ge=2, le=limits.SWEEP_POINTS, description="Plans to look for, both ends included.")


def _asset(name: str) -> Callable:
    return dg.asset(
        partitions_def=SCENARIOS,
        group_name="what_if",
        description=TABLES[name].description,
        metadata=table_metadata(name),
        kinds={"cvxpy", "duckdb"},
    )


@_asset("line_values")
def line_values(
    context: dg.AssetExecutionContext, folder: ProjectFolder, compute: Compute, solve_record: Solved
) -> dg.Output[Answered]:
    shown = ["origin", "destination", "start_year", "cost_without_usd", "cost_a_year_later_usd"]
    return _asked(context, folder, compute, solve_record, "explanation", run_explain, shown)


@_asset("frontier")
def frontier(
    context: dg.AssetExecutionContext,
    config: FrontierConfig,
    folder: ProjectFolder,
    compute: Compute,
    solve_record: Solved,
) -> dg.Output[Answered]:
    shown = ["point", "status", "lcoh_usd_per_kg", "co2_kg_per_kg", "usd_per_tonne_avoided"]
    return _asked(
        context, folder, compute, solve_record, "frontier", partial(run_frontier, points=config.points), shown
    )


def _asked(
    context: dg.AssetExecutionContext,
    folder: ProjectFolder,
    compute: Compute,
    solved: Solved,
    label: str,
    run: Callable[[Batch, Prepared, Record], Answered],
    shown: list[str],
) -> dg.Output[Answered]:
    project, source = folder.project, solved.record
    assert source is not None
    solved.prepared.refuse_futures(f"the {label}")
    with compute.pool() as pool:
        batch = Batch(
            project.warehouse, pool, f"{label} of {source.scenario}", reporter(context), context.run.run_id
        )
        answered = run(batch, solved.prepared, source)
    published = publish(project)
    for note in published.notes:
        context.log.warning(note)
    metadata = {
        "dagster/partition_row_count": len(answered.rows),
        "solved_now": answered.solved_now,
        "failed": answered.breakdowns,
        "warehouse": published.state,
        "preview": preview(answered.rows[shown]),
    }
    return dg.Output(answered, data_version=dg.DataVersion(answered.version), metadata=metadata)


definitions = dg.Definitions(
    assets=[line_values, frontier],
    jobs=[
        dg.define_asset_job("explain", [line_values], description="Value each new line of one scenario."),
        dg.define_asset_job(
            "trace_frontier", [frontier], description="Trace one scenario's cost against CO2."
        ),
    ],
)
