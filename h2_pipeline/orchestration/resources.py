"""What the assets are given: the project, and a way to hand values to each other."""

import hashlib
import os
import pickle
from pathlib import Path
from typing import Any

import dagster as dg

from h2_pipeline.study.project import Project


class ProjectFolder(dg.ConfigurableResource):
    """The folder that holds `data_raw/` and `warehouse/`."""

    root: str

    @property
    def project(self) -> Project:
        return Project(Path(self.root))


class HandOver(dg.IOManager):
    """Passes values between assets. They are a cache: all that must last is in the warehouse.

    A run reads what it wrote itself from memory, and files appear by one rename, so two runs at once
    neither mix their values nor read half of one. Dagster's own file manager does both.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._of_this_run: dict[Path, Any] = {}

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        if not context.has_asset_key:  # the result of a check
            return
        path = self._path(context)
        self._of_this_run[path] = obj
        self._folder.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(obj))
        draft.replace(path)

    def load_input(self, context: dg.InputContext) -> Any:
        path = self._path(context)
        if path in self._of_this_run:
            return self._of_this_run[path]
        try:
            return pickle.loads(path.read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError, AttributeError, ImportError):
            upstream = context.asset_key.to_user_string()
            raise dg.Failure(
                f"Materialise {upstream} first, or select it and all upstream of it too."
            ) from None

    def _path(self, context: dg.InputContext | dg.OutputContext) -> Path:
        partition = context.asset_partition_key if context.has_asset_partitions else ""
        # A partition is named by the user, so only its hash goes into a path.
        suffix = hashlib.sha256(partition.encode()).hexdigest()[:16]
        return self._folder / f"{context.asset_key.to_python_identifier()}-{suffix}.pickle"


def hand_over(folder: Path) -> dg.IOManagerDefinition:
    return dg.IOManagerDefinition(lambda _: HandOver(folder), description=HandOver.__doc__)
