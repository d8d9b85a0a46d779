"""The download of new Census and EIA files, and its monthly schedule."""

from datetime import timedelta

import dagster as dg

from h2_pipeline import sources
from h2_pipeline.orchestration.resources import ProjectFolder

DOWNLOADED_FOLDERS = ("population", "fuel_prices")

# Recorded by a job and not materialisable itself, so that "Materialize all" never reaches for the network.
downloads = dg.AssetSpec(
    "downloads",
    description="The last time that every address in `h2-pipeline.yaml` was checked with success. "
    "The job `refresh` checks them; the schedule `monthly_refresh` is off until you turn it on.",
    group_name="raw_files",
    freshness_policy=dg.FreshnessPolicy.time_window(
        warn_window=timedelta(days=35), fail_window=timedelta(days=65)
    ),
)


@dg.op(out=dg.Out(io_manager_key="in_memory"))
def download(context: dg.OpExecutionContext, folder: ProjectFolder) -> list:
    """Fetch each file if it has changed, and validate it before it replaces the old one."""
    outcomes = sources.refresh(folder.project.root)
    metadata = {outcome.name: f"{outcome.status}: {outcome.detail}" for outcome in outcomes}
    complete = all(outcome.status != "failed" for outcome in outcomes)
    event = dg.AssetMaterialization if complete else dg.AssetObservation
    context.log_event(event(downloads.key, metadata=metadata))
    return outcomes


@dg.op
def fail_if_incomplete(outcomes: list) -> None:
    if failed := [f"{outcome.name}: {outcome.detail}" for outcome in outcomes if outcome.status == "failed"]:
        raise dg.Failure("\n".join(["The last good data is kept.", *failed]))


@dg.job
def refresh() -> None:
    """Download new Census and EIA files. The sensor `changed_files` then reruns what they affect."""
    fail_if_incomplete(download())


monthly_refresh = dg.ScheduleDefinition(
    name="monthly_refresh",
    job=refresh,
    cron_schedule="0 6 1 * *",
    execution_timezone="UTC",
    default_status=dg.DefaultScheduleStatus.STOPPED,
)
definitions = dg.Definitions(
    assets=[downloads],
    jobs=[refresh],
    schedules=[monthly_refresh],
    resources={"in_memory": dg.mem_io_manager},
)
