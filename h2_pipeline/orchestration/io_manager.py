"""How a value gets from one asset to the next."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import dagster as dg

from h2_pipeline.errors import InputError
from h2_pipeline.orchestration.connections import kept_connections
from h2_pipeline.orchestration.faults import InputFailure
from h2_pipeline.study.cache import Cache, Cached
from h2_pipeline.study.files import InputFiles
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.project import Project
from h2_pipeline.study.solving import Solved, recall
from h2_pipeline.study.survey import Survey

Materialize = Callable[[dg.DagsterInstance, dg.DagsterRun, str, str], None]  # ..., asset, scenario


class ProjectIOManager(dg.IOManager):
    """Within a run, values pass in memory, so two runs at once never mix them.

    An input from outside the run is the one that its asset last gave. If there is none, or a file has changed
    since, that asset is materialised first, in a run of its own. So no plan rests on an old copy of a file.
    """

    def __init__(
        self, project: Project, instance: dg.DagsterInstance, run: dg.DagsterRun, materialize: Materialize
    ) -> None:
        self._project, self._instance, self._run, self._materialize = project, instance, run, materialize
        self._cache = Cache(InputFiles.of(project.root))
        self._values: dict[tuple[str, str], Any] = {}
        self._file_hashes: dict[str, dict[str, str]] = defaultdict(dict)  # all that a scenario has met so far

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        if not context.has_asset_key:  # the result of a check
            return
        asset, scenario = context.asset_key.to_user_string(), self._partition(context)
        self._values[asset, scenario] = obj
        hashes = dict(getattr(obj, "file_hashes", {}))
        if scenario:
            hashes = self._file_hashes[scenario] = self._file_hashes[scenario] | hashes
        if hasattr(obj, "file_hashes") or (isinstance(obj, Solved) and obj.record is None):
            self._cache.put(asset, scenario, Cached(obj, hashes, self._run.run_id))

    def load_input(self, context: dg.InputContext) -> Any:
        if context.has_asset_partitions and not context.has_partition_key:
            return {scenario: self._load(context, scenario) for scenario in context.asset_partition_keys}
        return self._load(context, self._partition(context))

    def _partition(self, context: dg.InputContext | dg.OutputContext) -> str:
        return context.partition_key if context.has_asset_partitions else ""

    def _load(self, context: dg.InputContext, scenario: str) -> Any:
        asset = context.asset_key.to_user_string()
        value = self._values.get((asset, scenario)) or self._stored(asset, scenario)
        if value is None:
            context.log.info(f"{asset} {scenario} is missing or outdated, so it is materialised first.")
            self._materialize(self._instance, self._run, asset, scenario)
            context.step_context.fetch_external_input_asset_version_info()  # or this step would show as stale
            self._cache = Cache(InputFiles.of(self._project.root))
            vars(self).pop("_survey", None)
            value = self._stored(asset, scenario)
        if value is None:
            raise dg.Failure(f"The files of {asset} changed while it was being made. Run this again.")
        self._values[asset, scenario] = value
        return value

    def _stored(self, asset: str, scenario: str) -> Any:
        """A plan that is on record is kept there, and not in the cache."""
        cached = self._cache.get(asset, scenario)
        if cached and self._instance.has_run(cached.run_id):
            self._file_hashes[scenario] |= cached.file_hashes
            return cached.value
        if asset not in ("plan", "solve_record"):
            return None
        prepared: Prepared | InputError = self._survey.outcome(scenario)
        if isinstance(prepared, InputError):
            raise InputFailure(prepared)
        return recall(self._project.warehouse, self._project.warehouse.records(), prepared)

    @cached_property
    def _survey(self) -> Survey:
        return Survey(self._project)


def project_io_manager(project: Project, materialize: Materialize) -> dg.IOManagerDefinition:
    @dg.io_manager(description=ProjectIOManager.__doc__)  # type: ignore[arg-type]  # it takes generators too
    def for_a_run(context: dg.InitResourceContext) -> Iterator[ProjectIOManager]:
        assert context.instance and context.run
        with kept_connections():  # a run that the UI starts has no command around it
            yield ProjectIOManager(project, context.instance, context.run, materialize)

    return for_a_run
