"""A table that a scenario names, what the scenario says of it, and the receipt for reading it."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from h2_pipeline.sources.tables.cells import Sheet, shown

WARNING = "warning"
_MOST_LISTED = 8


@dataclass
class Receipt:
    """What was understood of one table. Each step of the reading adds its lines."""

    key: str  # in the scenario
    file: Path
    lines: list[tuple[str, str]] = field(default_factory=list)  # item, text
    files: list[Path] = field(default_factory=list)  # all that were opened

    def add(self, item: str, text: str) -> None:
        if (item, text) not in self.lines:
            self.lines.append((item, text))

    def warn(self, text: str) -> None:
        self.add(WARNING, text)


@dataclass(frozen=True)
class TableFile:
    """The fields from `sheet` to `skip_incomplete` are the scenario's keys of those names."""

    path: Path
    key: str = "demand"
    name: str = ""  # the file as the scenario spells it
    frame: pd.DataFrame | None = None  # read in place of the file
    sheets: list[Sheet] | None = None  # the file's cells, if they have been read already
    first_year: int = 2025  # of the plan; an earlier date changes nothing in it
    sheet: str | None = None
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # no heading: the role is not read
    unit: str | None = None
    factor: float | None = None
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    locations_file: Path | None = None
    outside_years: str | None = None
    skip_incomplete: bool = False
    receipt: Receipt = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "receipt", Receipt(self.key, self.path))

    @staticmethod
    def of(file: "TableFile | Path") -> "TableFile":
        return file if isinstance(file, TableFile) else TableFile(Path(file))

    @property
    def own_columns(self) -> dict[str, tuple[str, ...]]:
        """With a `locations_file`, the headings of the coordinates are that file's."""
        elsewhere = ("latitude", "longitude") if self.locations_file else ()
        return {role: headings for role, headings in self.columns.items() if role not in elsewhere}

    def advice(self, purpose: str, **keys: Any) -> str:
        """The close of a refusal: lines to paste into the scenario, in place of any of the same key."""
        for name in {"columns", "where"} & keys.keys():
            given = {key: _plain(values) for key, values in getattr(self, name).items()}
            keys[name] = given | keys[name]
        steps = self.key.split(".")
        if self.key not in ("supply", "demand"):
            keys = {"file": self.name or self.path.name} | keys
        lines = [f"{'  ' * depth}{step}:" for depth, step in enumerate(steps)]
        lines += [f"{'  ' * len(steps)}{key}: {_yaml(value)}" for key, value in keys.items()]
        return "\n".join([f". {purpose}, add to the scenario:", *lines])


def _plain(values: tuple[str, ...]) -> object:
    return list(values) if len(values) > 1 else next(iter(values), None)


def _yaml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_yaml(key)}: {_yaml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_yaml, value)) + "]"
    is_word = isinstance(value, str) and re.fullmatch(r"(?!(true|false|null)$)[a-z][\w ./()-]*", value, re.I)
    return str(value) if is_word else json.dumps(value, ensure_ascii=False)


def listed(items: Sequence[str | int], most: int = _MOST_LISTED) -> str:
    """Texts in quotes and row numbers bare, cut short if there are many."""
    some = ", ".join(shown(item) if isinstance(item, str) else str(item) for item in items[:most])
    return f"{some} and {len(items) - most:,} more" if len(items) > most else some


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"
