"""The assets of sweeps, one partition for each, and of stress tests, one for each scenario."""

import dagster as dg
from pydantic import Field

from h2_pipeline.orchestration.compute import Compute
from h2_pipeline.orchestration.faults import faults_as_failure
from h2_pipeline.orchestration.metadata import preview, table_metadata
from h2_pipeline.orchestration.partitions import SCENARIOS, register
from h2_pipeline.orchestration.progress import reporter
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.orchestration.scenarios import scenario_file, site_files
from h2_pipeline.store import TABLES
from h2_pipeline.study.preparing import COUNTY_TABLES, PRICE_TABLES
from h2_pipeline.study.publishing import publish
from h2_pipeline.study.raw_data import InputTable
from h2_pipeline.study.solving import Solved
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.requests import STRESS, SWEEP, Stress, find_sweep, stress_meant, sweep_names
from h2_pipeline.study.sweeps.stressing import run_stress
from h2_pipeline.study.sweeps.sweeping import Answered, run_sweep

SWEEPS = dg.DynamicPartitionsDefinition(name="sweep")
_TABLES = {name: dg.AssetIn(name) for name in (*COUNTY_TABLES, *PRICE_TABLES)}


class StressConfig(dg.Config):
    """With none of these, the scenario's last test is repeated."""

    under: list[str] = Field([], description="Other scenarios.")
    vary: list[str] = Field([], description="A grid over the scenario itself: `demand.scale=0.25,0.5`.")
    sweeps: list[str] = Field([], description="Sweeps, each of whose points is a case.")
    until: int | None = Field(None, description="Hold only the starts before this year.")


@dg.asset(
    ins=_TABLES,
    # A point is a scenario's files read again with some keys changed. Which scenario, only the sweep says.
    deps=[
        dg.AssetDep(files, partition_mapping=dg.AllPartitionMapping())
        for files in (scenario_file, site_files)
    ],
    partitions_def=SWEEPS,
    group_name="what_if",
    description=TABLES[SWEEP].description,
    metadata=table_metadata(SWEEP),
    kinds={"cvxpy", "duckdb"},
)
@faults_as_failure()
def sweep_results(
    context: dg.AssetExecutionContext, folder: ProjectFolder, compute: Compute, **tables: InputTable
) -> dg.Output[Answered]:
    project, survey = folder.project, Survey(folder.project, tables)
    sweep = find_sweep(project, context.partition_key)
    with compute.pool() as pool:
        answered = run_sweep(
            project, sweep, pool, progress=reporter(context), dagster_run_id=context.run.run_id, survey=survey
        )
    return _published(context, survey, answered, ["point", "varied", "status", "lcoh_usd_per_kg", "error"])


@dg.asset(
    ins=_TABLES | {"solve_record": dg.AssetIn()},
    partitions_def=SCENARIOS,
    group_name="what_if",
    description=TABLES[STRESS].description,
    metadata=table_metadata(STRESS),
    kinds={"cvxpy", "duckdb"},
)
@faults_as_failure()
def stress_results(
    context: dg.AssetExecutionContext,
    config: StressConfig,
    folder: ProjectFolder,
    compute: Compute,
    solve_record: Solved,
    **tables: InputTable,
) -> dg.Output[Answered]:
    survey = Survey(folder.project, tables)
    project, scenario, asked = folder.project, context.partition_key, config.model_dump()
    stress = stress_meant(project, Stress(scenario=scenario, **asked))
    with compute.pool() as pool:
        answered = run_stress(
            project,
            stress,
            pool,
            source=solve_record.record,
            progress=reporter(context),
            dagster_run_id=context.run.run_id,
            survey=survey,
        )
    shown = ["case_name", "status", "regret_usd_per_kg", "within_gap", "broken_rules", "error"]
    return _published(context, survey, answered, shown)


def _published(
    context: dg.AssetExecutionContext, survey: Survey, answered: Answered, shown: list[str]
) -> dg.Output[Answered]:
    published = publish(survey.project, survey)
    for note in published.notes:
        context.log.warning(note)
    if answered.failed:
        context.log.warning(f"{answered.failed} of {len(answered.rows)} rows failed; `error` says why.")
    metadata = {
        "dagster/partition_row_count": len(answered.rows),
        "solved_now": answered.solved_now,
        "failed": answered.failed,
        "warehouse": published.state,
        "preview": preview(answered.rows[shown]),
    }
    return dg.Output(answered, data_version=dg.DataVersion(answered.version), metadata=metadata)


@dg.sensor(minimum_interval_seconds=15, default_status=dg.DefaultSensorStatus.RUNNING)
def sweep_files(context: dg.SensorEvaluationContext, folder: ProjectFolder) -> dg.SkipReason:
    """Makes each file in `data_raw/sweeps/` a partition. A sweep can be long, so none starts unasked."""
    register(folder.project, context.instance, SWEEPS, sweep_names(folder.project))
    return dg.SkipReason("The partitions are up to date.")


sweep_job = dg.define_asset_job("sweep", [sweep_results], description="Solve each point of one sweep.")
stress_job = dg.define_asset_job(
    "stress", [stress_results], description="Hold one scenario's pipeline schedule under other cases."
)
definitions = dg.Definitions(
    assets=[sweep_results, stress_results], jobs=[sweep_job, stress_job], sensors=[sweep_files]
)
