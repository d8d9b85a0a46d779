"""The sensor that keeps partitions and results in step with the files."""

import dagster as dg

from h2_pipeline.orchestration.inputs import ingest
from h2_pipeline.orchestration.partitions import SCENARIOS, register
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.orchestration.scenarios import plan_scenario
from h2_pipeline.study.watching import Seen, look


@dg.sensor(
    jobs=[ingest, plan_scenario], minimum_interval_seconds=15, default_status=dg.DefaultSensorStatus.RUNNING
)
def changed_files(context: dg.SensorEvaluationContext, folder: ProjectFolder) -> dg.SensorResult:
    """Makes each scenario file a partition, and reruns the scenarios whose inputs have changed."""
    project = folder.project
    register(project, context.instance, SCENARIOS, project.scenario_names())
    before = Seen.model_validate_json(context.cursor) if context.cursor else None
    changes = look(project, before)
    if changes is None:
        return dg.SensorResult(skip_reason="No file has changed.")
    for fault in changes.faults:
        context.log.warning(str(fault))
    # `ingest` goes first: it marks the outdated results while their new solves are still to come.
    requests = [dg.RunRequest(job_name=ingest.name)] if before else []
    requests += [dg.RunRequest(job_name=plan_scenario.name, partition_key=name) for name in changes.to_solve]
    return dg.SensorResult(run_requests=requests, cursor=changes.seen.model_dump_json())


definitions = dg.Definitions(sensors=[changed_files])
