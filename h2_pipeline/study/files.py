"""The content of a project's input files at one moment. It needs no library, so that `sql` starts at once."""

import hashlib
import json
import os
import sysconfig
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

UNREADABLE = ""
_OF_SCENARIOS, _OF_SWEEPS = "data_raw/scenarios/", "data_raw/sweeps/"


@dataclass(frozen=True)
class InputFiles:
    root: Path
    hashes: Mapping[str, str]  # SHA-256 of each file in data_raw/, by its path in the project

    @classmethod
    def of(cls, root: Path) -> "InputFiles":
        files = sorted(_files_in(root / "data_raw"))
        return cls(root, {file.relative_to(root).as_posix(): _sha256(file) for file in files})

    def hash_of(self, file: str) -> str:
        """A file outside data_raw/ is read now."""
        return self.hashes.get(file) or _sha256(self.root / file)

    def still_have(self, hashes: Mapping[str, str]) -> bool:
        return all(self.hash_of(file) == sha256 for file, sha256 in hashes.items())

    @property
    def whole(self) -> str:
        """Changes with any file in data_raw/, and with the program."""
        return digest([_program(), str(self.root), self.hashes])

    @property
    def raw_data(self) -> str:
        """Changes with all that an input table may rest on: a file in any folder may turn out to be data."""
        data = [item for item in self.hashes.items() if not item[0].startswith((_OF_SCENARIOS, _OF_SWEEPS))]
        return digest([_program(), str(self.root), data])

    @property
    def scenario_names(self) -> list[str]:
        """A new file can make a name ambiguous."""
        return [file for file in self.hashes if file.startswith(_OF_SCENARIOS)]


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _files_in(folder: Path) -> Iterator[Path]:
    """Not hidden ones, nor those that Excel keeps locked beside a workbook."""
    for parent, folders, names in os.walk(folder, followlinks=True):
        here = Path(parent)
        is_loop = here.is_symlink() and here.parent.resolve().is_relative_to(here.resolve())
        folders[:] = [name for name in folders if not (is_loop or name.startswith("."))]
        yield from (here / name for name in names if not (is_loop or name.startswith((".", "~"))))


def _sha256(file: Path) -> str:
    try:
        if not file.is_file():  # to open a pipe would wait for ever
            return UNREADABLE
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError:
        return UNREADABLE


@cache
def _program() -> str:
    """Changes with this package's code, and when a library is installed."""
    code = [*Path(__file__).parents[1].rglob("*.py"), Path(sysconfig.get_path("purelib"))]
    return digest([(str(path), path.stat().st_mtime_ns) for path in sorted(code) if path.exists()])
