"""The Dagster definitions of one project folder."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any

import dagster as dg

from h2_pipeline.orchestration import inputs, refresh, replication, reporting, scenarios, sensors, sweeps, why
from h2_pipeline.orchestration.compute import Compute
from h2_pipeline.orchestration.instance import OWNER_TAG
from h2_pipeline.orchestration.io_manager import project_io_manager
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.study.project import Project

_PARTS = (refresh, inputs, replication, reporting, scenarios, sensors, sweeps, why)
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
# Lets the UI list these runs under their jobs, and offer to run them again.
_LOCATION_TAGS = {".dagster/repository": "__repository__@h2_pipeline", "dagster/code_location": "h2_pipeline"}


def build_definitions(project: Project) -> dg.Definitions:
    shared = dg.Definitions(
        resources={
            "folder": ProjectFolder(root=str(project.root)),
            "compute": Compute(),
            "io_manager": project_io_manager(project, partial(_materialize, project)),
        },
        # A process for each step costs more than the steps do. Scenarios run side by side as runs.
        executor=dg.in_process_executor,
    )
    return dg.Definitions.merge(shared, *(part.definitions for part in _PARTS))


@cache
def job_named(project: Project, name: str) -> dg.JobDefinition:
    return _definitions(project).resolve_job_def(name)


_definitions = cache(build_definitions)


def execute(
    project: Project,
    instance: dg.DagsterInstance,
    job: str,
    partition: str | None,
    run_config: Mapping[str, Any],
    tags: Mapping[str, str],
    raise_on_error: bool = True,
    assets: Sequence[dg.AssetKey] | None = None,
) -> dg.ExecuteInProcessResult:
    """One run of a job, or of some of its assets, in this thread."""
    return job_named(project, job).execute_in_process(
        {**_QUIET, **run_config},
        instance,
        partition_key=partition,
        raise_on_error=raise_on_error,
        asset_selection=assets,
        tags={**_LOCATION_TAGS, **tags},
    )


def _materialize(
    project: Project, instance: dg.DagsterInstance, parent: dg.DagsterRun, asset: str, scenario: str
) -> None:
    """An asset that the run `parent` needs, with those before it."""
    tags = {name: value for name, value in parent.tags.items() if name == OWNER_TAG}
    if not scenario:
        execute(project, instance, inputs.ingest.name, None, {}, tags, assets=inputs.TABLE_KEYS)
        return
    compute: Any = parent.run_config.get("resources", {})
    config = {"resources": {"compute": compute["compute"]}} if "compute" in compute else {}
    execute(
        project, instance, scenarios.plan_scenario.name, scenario, config, tags, assets=scenarios.up_to(asset)
    )
