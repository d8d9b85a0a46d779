"""Run the project's jobs from the command line, into the same history that the UI shows."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import dagster as dg
from dagster._core.errors import DagsterAssetCheckFailedError, DagsterExecutionInterruptedError

from h2_pipeline.errors import RunError
from h2_pipeline.orchestration.assembly import build_definitions
from h2_pipeline.orchestration.compute import compute_config
from h2_pipeline.orchestration.inputs import TABLE_ASSETS, ingest, raw_files
from h2_pipeline.orchestration.instance import open_instance, owning_runs
from h2_pipeline.orchestration.partitions import SCENARIOS, register
from h2_pipeline.orchestration.progress import PROGRESS
from h2_pipeline.orchestration.scenarios import SCENARIO_ASSETS, plan_scenario
from h2_pipeline.study.project import Project
from h2_pipeline.study.solving import AuditError
from h2_pipeline.study.workers import Workers

OnProgress = Callable[[str, str], None]  # partition, message

_INPUTS = "data_raw/"  # as a label of progress; no scenario can have this name
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
# Lets the UI list the runs of the command line under their jobs, and offer to run them again.
_LOCATION_TAGS = {".dagster/repository": "__repository__@h2_pipeline", "dagster/code_location": "h2_pipeline"}


def run_job(
    project: Project,
    job: str,
    *,
    partition: str | None = None,
    run_config: Mapping[str, Any] | None = None,
    on_progress: OnProgress | None = None,
    raise_on_error: bool = True,
) -> dg.ExecuteInProcessResult:
    """One run in this process. A step's own exception is raised."""
    with open_instance(project) as instance, owning_runs(project, instance) as tags:
        register(project, instance, SCENARIOS, project.scenario_names())
        partitions = _job(project, job).partitions_def
        if partition is not None and isinstance(partitions, dg.DynamicPartitionsDefinition):
            instance.add_dynamic_partitions(str(partitions.name), [partition])
        with _forwarding(on_progress):
            return _execute(project, instance, job, partition, run_config or {}, tags, raise_on_error)


def plan_scenarios(
    project: Project,
    names: Sequence[str],
    *,
    force: bool,
    workers: int | None,
    on_progress: OnProgress,
    scheduler: str | None = None,
) -> dict[str, Exception]:
    """One run for the shared inputs, then one for each scenario, side by side. Returns their errors."""
    errors: dict[str, Exception] = {}
    with open_instance(project) as instance, owning_runs(project, instance) as tags:
        register(project, instance, SCENARIOS, project.scenario_names())
        on_progress(_INPUTS, "reading")
        _execute(project, instance, ingest.name, None, {}, tags, assets=_keys(raw_files, *TABLE_ASSETS))
        on_progress(_INPUTS, "done")
        run_config = {"ops": {"plan": {"config": {"force": force}}}} | compute_config(scheduler)
        task = partial(_plan_one, project, run_config, tags)
        with Workers(workers) as pool:
            for name, outcome in pool.each(task, names, on_message=on_progress):
                if isinstance(outcome, Exception):
                    errors[name] = outcome
                on_progress(name, "failed" if name in errors else "done")
    return errors


def _plan_one(
    project: Project,
    run_config: Mapping[str, Any],
    tags: Mapping[str, str],
    name: str,
    tell: Callable[[str], None],
) -> None:
    tell("reading its inputs")
    with open_instance(project) as instance, _forwarding(lambda _, message: tell(message)):
        _execute(
            project, instance, plan_scenario.name, name, run_config, tags, assets=_keys(*SCENARIO_ASSETS)
        )


def _keys(*assets: dg.AssetsDefinition) -> list[dg.AssetKey]:
    return [key for asset in assets for key in asset.keys]


@cache
def _job(project: Project, name: str) -> dg.JobDefinition:
    return build_definitions(project).resolve_job_def(name)


def _execute(
    project: Project,
    instance: dg.DagsterInstance,
    job: str,
    partition: str | None,
    run_config: Mapping[str, Any],
    tags: Mapping[str, str],
    raise_on_error: bool = True,
    assets: Sequence[dg.AssetKey] | None = None,
) -> dg.ExecuteInProcessResult:
    try:
        return _job(project, job).execute_in_process(
            {**_QUIET, **run_config},
            instance,
            partition_key=partition,
            raise_on_error=raise_on_error,
            asset_selection=assets,
            tags={**_LOCATION_TAGS, **tags},
        )
    except DagsterExecutionInterruptedError:
        raise KeyboardInterrupt from None
    except DagsterAssetCheckFailedError as error:
        raise AuditError(
            f"{error} Nothing was published; the run in `h2-pipeline ui` has the details."
        ) from None
    except dg.Failure as error:
        raise RunError(error.description) from None
    except dg.DagsterError as error:
        raise RunError(str(error)) from None


@contextmanager
def _forwarding(on_progress: OnProgress | None) -> Iterator[None]:
    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if on_progress:
                on_progress(getattr(record, "partition", ""), record.getMessage())

    handler = Forward()
    PROGRESS.setLevel(logging.INFO)
    PROGRESS.propagate = False
    PROGRESS.addHandler(handler)
    try:
        yield
    finally:
        PROGRESS.removeHandler(handler)
