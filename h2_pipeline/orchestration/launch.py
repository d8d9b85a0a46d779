"""Run the project's jobs from the command line, into the same history that the UI shows."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

import dagster as dg
from dagster._core.errors import DagsterAssetCheckFailedError

from h2_pipeline.errors import InputError, RunError
from h2_pipeline.orchestration.assembly import execute, job_named
from h2_pipeline.orchestration.compute import compute_config
from h2_pipeline.orchestration.connections import kept_connections
from h2_pipeline.orchestration.faults import InputFailure
from h2_pipeline.orchestration.inputs import TABLE_KEYS, ingest
from h2_pipeline.orchestration.instance import open_instance, owning_runs
from h2_pipeline.orchestration.partitions import SCENARIOS, register
from h2_pipeline.orchestration.progress import PROGRESS
from h2_pipeline.orchestration.scenarios import plan_scenario, up_to
from h2_pipeline.orchestration.turns import Turns
from h2_pipeline.study.cache import Cache
from h2_pipeline.study.cluster import Pool
from h2_pipeline.study.files import InputFiles
from h2_pipeline.study.project import Project
from h2_pipeline.study.raw_data import RECIPES
from h2_pipeline.study.solving import AuditError
from h2_pipeline.study.workers import WAKE_EVERY_SECONDS

OnProgress = Callable[[str, str], None]  # partition, message

_INPUTS = "data_raw/"  # as a label of progress; no scenario can have this name
_RUNS_BESIDE_SOLVES = 4  # that prepare or publish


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
    with _history(project) as (instance, tags), _forwarding(on_progress), _own_errors():
        partitions = job_named(project, job).partitions_def
        if partition is not None and isinstance(partitions, dg.DynamicPartitionsDefinition):
            instance.add_dynamic_partitions(str(partitions.name), [partition])
        return execute(project, instance, job, partition, run_config or {}, tags, raise_on_error)


def plan_scenarios(
    project: Project,
    names: Sequence[str],
    pool: Pool,
    *,
    force: bool,
    on_progress: OnProgress,
    scheduler: str | None = None,
) -> dict[str, Exception]:
    """A run for the input tables if they have changed, then one for each scenario. Returns their errors.

    The runs are threads of this process, and only their solves go to `pool`. Ctrl-C closes it.
    """
    errors: dict[str, Exception] = {}
    turns, stopped = Turns(pool), threading.Event()
    run_config = {"ops": {"plan": {"config": {"force": force}}}} | compute_config(scheduler)

    def plan_one(name: str) -> None:
        with turns.taken():
            if stopped.is_set():
                return
            on_progress(name, "reading its inputs")
            try:
                with _own_errors():
                    execute(project, instance, plan_scenario.name, name, run_config, tags, assets=up_to())
            except Exception as error:
                errors[name] = error
            on_progress(name, "failed" if name in errors else "done")

    with _history(project) as (instance, tags), _forwarding(on_progress):
        cache = Cache(InputFiles.of(project.root))
        if not all((cached := cache.get(table)) and instance.has_run(cached.run_id) for table in RECIPES):
            on_progress(_INPUTS, "reading")
            with _own_errors():
                execute(project, instance, ingest.name, None, {}, tags, assets=TABLE_KEYS)
            on_progress(_INPUTS, "done")
        threads = ThreadPoolExecutor(pool.size + _RUNS_BESIDE_SOLVES)
        try:
            runs = [threads.submit(plan_one, name) for name in names]
            while wait(runs, WAKE_EVERY_SECONDS).not_done:
                pass
        except BaseException:
            stopped.set()
            pool.close()
            raise
        finally:
            threads.shutdown()
    for run in runs:
        run.result()
    return {name: errors[name] for name in names if name in errors}


@contextmanager
def _history(project: Project) -> Iterator[tuple[dg.DagsterInstance, dict[str, str]]]:
    with kept_connections(), open_instance(project) as instance, owning_runs(project, instance) as tags:
        register(project, instance, SCENARIOS, project.scenario_names())
        yield instance, tags


@contextmanager
def _own_errors() -> Iterator[None]:
    try:
        yield
    except dg.DagsterExecutionInterruptedError:
        raise KeyboardInterrupt from None
    except DagsterAssetCheckFailedError as error:
        raise AuditError(
            f"{error} Nothing was published; the run in `h2-pipeline ui` has the details."
        ) from None
    except InputFailure as error:
        raise InputError(*error.faults) from None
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
