"""The sensors that keep partitions and results in step with the files."""

from functools import partial

import dagster as dg

from h2_pipeline.orchestration.inputs import ingest
from h2_pipeline.orchestration.partitions import SCENARIOS, register
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.orchestration.scenarios import plan_scenario, up_to
from h2_pipeline.store import Record
from h2_pipeline.study.preparing import PREPARED
from h2_pipeline.study.watching import Seen, look

_MOST_FAULTS = 20


@dg.sensor(
    jobs=[ingest, plan_scenario], minimum_interval_seconds=15, default_status=dg.DefaultSensorStatus.RUNNING
)
def changed_files(context: dg.SensorEvaluationContext, folder: ProjectFolder) -> dg.SensorResult:
    """Makes each scenario file a partition, and reruns those whose inputs changed. A faulty one fails."""
    project = folder.project
    register(project, context.instance, SCENARIOS, project.scenario_names())
    before = Seen.model_validate_json(context.cursor) if context.cursor else None
    changes = look(project, before, partial(_is_shown, context.instance))
    faults = (changes.seen if changes else before).faults  # type: ignore[union-attr]
    # The tick's own log is kept only where Dagster captures output, so the faults go into its message.
    message = "\n".join(["These faults stand:", *faults[:_MOST_FAULTS]]) if faults else "All is up to date."
    if changes is None:
        return dg.SensorResult(skip_reason=message)
    # `ingest` goes first: it marks the outdated results while their new solves are still to come.
    requests = [dg.RunRequest(job_name=ingest.name)] if before or changes.has_raw_faults else []
    requests += [dg.RunRequest(job_name=plan_scenario.name, partition_key=name) for name in changes.to_run]
    requests += [
        dg.RunRequest(job_name=plan_scenario.name, partition_key=name, asset_selection=up_to(PREPARED))
        for name in changes.to_prepare
    ]
    cursor = changes.seen.model_dump_json()
    return dg.SensorResult(requests, None if requests else message, cursor)


def _is_shown(instance: dg.DagsterInstance, record: Record) -> bool:
    """Whether the UI shows this solve, or nothing, for its scenario."""
    ours = dg.RunsFilter(job_name=plan_scenario.name, tags={"dagster/partition": record.scenario})
    if any(not run.is_success for run in instance.get_runs(ours, limit=1)):
        return False
    for asset, version in ((PREPARED, record.fingerprint), ("summary", record.solve_id)):
        wanted = dg.AssetRecordsFilter(dg.AssetKey(asset), asset_partitions=[record.scenario])
        for found in instance.fetch_materializations(wanted, limit=1).records:
            if (found.asset_materialization.tags or {}).get("dagster/data_version") != version:  # type: ignore[union-attr]
                return False
    return True


follow_inputs = dg.AutomationConditionSensorDefinition(
    "follow_inputs",
    target=dg.AssetSelection.all(),
    default_status=dg.DefaultSensorStatus.RUNNING,
    description="Brings the steps before `plan` up to date with a new input table. It solves nothing.",
)
definitions = dg.Definitions(sensors=[changed_files, follow_inputs])
