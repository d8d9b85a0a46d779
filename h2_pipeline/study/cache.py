"""The values that assets gave, kept for as long as the files that they rest on stay the same."""

import json
import pickle
import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from h2_pipeline.study.files import InputFiles, digest


@dataclass(frozen=True)
class Cached:
    value: Any
    file_hashes: Mapping[str, str]
    run_id: str


@dataclass(frozen=True)
class Cache:
    """By asset key and, where it has partitions, scenario. Losing a value only costs making it again."""

    files: InputFiles

    def get(self, asset: str, scenario: str = "") -> Cached | None:
        unreadable = suppress(OSError, ValueError, EOFError, pickle.UnpicklingError)
        with unreadable, self._path(asset, scenario).open("rb") as stream:
            # The basis names this very installation, so no other's pickle is ever loaded.
            basis, file_hashes, run_id = json.loads(stream.readline())
            if basis == self._basis(scenario) and self.files.still_have(file_hashes):
                return Cached(pickle.load(stream), file_hashes, run_id)
        return None

    def put(self, asset: str, scenario: str, cached: Cached) -> None:
        """Not if a file changed while it was being made."""
        if not self.files.still_have(cached.file_hashes):
            return
        path = self._path(asset, scenario)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        header = json.dumps([self._basis(scenario), cached.file_hashes, cached.run_id])
        try:
            draft.write_bytes(header.encode() + b"\n" + pickle.dumps(cached.value))
            with suppress(PermissionError):  # Windows, while another run reads the one before
                draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _basis(self, scenario: str) -> str:
        return digest([self.files.raw_data, self.files.scenario_names if scenario else None])

    def _path(self, asset: str, scenario: str) -> Path:
        """A scenario is named by the user, so only its hash goes into a path."""
        name = f"{asset.replace('/', '-')}-{digest(scenario)[:16]}.value"
        return self.files.root / ".dagster" / "values" / name
