"""Dotted keys with values -> the nested keys that a scenario file would hold."""

from collections.abc import Iterator, Mapping
from copy import copy
from pathlib import Path
from typing import Any

from h2_pipeline.errors import Faults
from h2_pipeline.scenario.declarations import shape_at
from h2_pipeline.scenario.inheritance import merged, value_at
from h2_pipeline.sources.yaml_files import KeyPath


def nested(overrides: Mapping[str, Any], data: dict[str, Any], file: Path, faults: Faults) -> dict[str, Any]:
    """All overrides as one layer over `data`. Where two set the same key, the later wins."""
    layer: dict[str, Any] = {}
    for dotted, value in overrides.items():
        keys = list(_meant(dotted, (), merged(data, layer)))
        if not keys:
            faults.add(file, dotted, "* matches no entry")
        for key in keys:
            if whole := _whole_value_above(key):
                faults.add(file, dotted, f"{'.'.join(whole)} is set whole, not in part")
            else:
                _put(layer, key, value)
    return layer


def _meant(rest: str, above: KeyPath, data: dict[str, Any], *, starred: bool = False) -> Iterator[KeyPath]:
    """Below a `*`, an entry that lacks the section named is passed over: a truck type with no terminal."""
    section = value_at(data, above)
    names = list(map(str, section)) if isinstance(section, dict) else []
    # The name of an entry may hold dots, as `8.5 inch` does.
    step = max((name for name in names if f"{rest}.".startswith(f"{name}.")), key=len, default=None)
    step = step or rest.partition(".")[0]
    for name in names if step == "*" else [step]:
        if step == rest:
            yield (*above, name)
        elif name in names or not (starred and shape_at((*above, name)).merges):
            yield from _meant(rest[len(step) + 1 :], (*above, name), data, starred=starred or step == "*")


def _whole_value_above(key: KeyPath) -> KeyPath | None:
    for above in (key[:n] for n in range(1, len(key))):
        if not shape_at(above).merges:
            return above if above[-1] in shape_at(above[:-1]).keys else None  # else it is an unknown key
    return None


def _put(layer: dict[str, Any], key: KeyPath, value: Any) -> None:
    shape = shape_at(key)
    if isinstance(value, dict) and (shape.kind == "section" or (shape.merges and value)):
        _section_at(layer, key)  # an entry with no keys of its own still counts
        for name, part in value.items():
            _put(layer, (*key, str(name)), part)
    else:
        _section_at(layer, key[:-1])[key[-1]] = copy(value)


def _section_at(layer: dict[str, Any], key: KeyPath) -> dict[str, Any]:
    for step in key:
        if not isinstance(layer.get(step), dict):
            layer[step] = {}
        layer = layer[step]
    return layer
