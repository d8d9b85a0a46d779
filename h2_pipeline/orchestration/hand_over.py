"""How a value gets from one asset to the next."""

import hashlib
import os
import pickle
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import dagster as dg

from h2_pipeline.orchestration.instance import own_home
from h2_pipeline.study import preparing
from h2_pipeline.study.project import Project
from h2_pipeline.study.raw_data import RECIPES, RawData


class HandOver(dg.IOManager):
    """Within a run, values pass in memory, so two runs at once never mix them.

    An input from outside the run is made again from the files if it comes before the solve. That is cheap,
    and a plan is then never built on an old copy of an edited file. Later values wait in a cache on disk.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self._of_this_run: dict[tuple[str, str], Any] = {}
        self._raw = raw = RawData(project.data_raw)
        self._stages: dict[str, Callable[[Any], Any]] = {
            "data_raw/scenarios": lambda name: preparing.read_draft(project.scenario_file(name), raw),
            "scenario_settings": partial(preparing.add_prices, raw=raw),
            "demand_forecast": partial(preparing.add_market, raw=raw),
            "hubs": preparing.add_hubs,
            "candidate_network": partial(preparing.add_network, raw=raw),
        }

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        if not context.has_asset_key:  # the result of a check
            return
        asset, partition = _identity(context)
        self._of_this_run[asset, partition] = obj
        if asset not in RECIPES and asset not in self._stages:
            path = self._cache(asset, partition)
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(pickle.dumps(obj))
            draft.replace(path)

    def load_input(self, context: dg.InputContext) -> Any:
        asset, partition = _identity(context)
        if (asset, partition) in self._of_this_run:
            return self._of_this_run[asset, partition]
        if asset in RECIPES:
            return self._raw[asset]
        if asset in self._stages:
            return self._remade(asset, partition)
        try:
            return pickle.loads(self._cache(asset, partition).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError, AttributeError, ImportError):
            raise dg.Failure(f"Materialise {asset} first, or select it too.") from None

    def _remade(self, asset: str, scenario: str) -> Any:
        value: Any = scenario
        for name, stage in self._stages.items():
            value = stage(value)
            if name == asset:
                break
        return value

    def _cache(self, asset: str, partition: str) -> Path:
        # A partition is named by the user, so only its hash goes into a path.
        suffix = hashlib.sha256(partition.encode()).hexdigest()[:16]
        return own_home(self._project) / "values" / f"{asset}-{suffix}.pickle"


def hand_over(project: Project) -> dg.IOManagerDefinition:
    return dg.IOManagerDefinition(lambda _: HandOver(project), description=HandOver.__doc__)


def _identity(context: dg.InputContext | dg.OutputContext) -> tuple[str, str]:
    partition = context.asset_partition_key if context.has_asset_partitions else ""
    return context.asset_key.to_user_string(), partition
