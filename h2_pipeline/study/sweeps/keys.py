"""What a sweep needs to know of a dotted scenario key."""

import json
from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import cache
from typing import Annotated, Any, get_args, get_origin

from h2_pipeline.errors import suggestion
from h2_pipeline.scenario import Settings
from h2_pipeline.scenario.declarations import declared_keys, shape_at
from h2_pipeline.sources.yaml_files import KeyPath


@cache
def takes_whole_numbers(key: str) -> bool:
    return any(
        fnmatchcase(key, ".".join(path)) and _is_whole(field.annotation) for path, field in declared_keys()
    )


def value_in(settings: Settings, key: str) -> Any:
    """A key's value in a scenario. Where `*` stands for entries that differ, the list of their values."""
    values = list(_values_at(settings.model_dump(mode="json"), key))
    return values[0] if values and all(value == values[0] for value in values) else values or None


def unknown_entry(settings: Settings, key: str) -> str | None:
    """Why a key reaches into an entry that the scenario lacks. A misspelt size would else be a new one."""
    data, above, rest = settings.model_dump(mode="json"), KeyPath(), key
    while isinstance(data, dict) and "." in rest and not rest.startswith("*."):
        step = max((name for name in data if f"{rest}.".startswith(f"{name}.")), key=len, default=None)
        if step is None and shape_at(above).kind == "entries":
            name = rest.partition(".sizes.")[0].partition(".terminal.")[0]
            name = name.rpartition(".")[0] if name == rest else name
            return f"{'.'.join(above)} has no entry {name!r}{suggestion(name, data)}"
        if step is None:
            break
        data, above, rest = data[step], (*above, step), rest[len(step) + 1 :]
    return None


def as_typed(value: Any) -> str:
    """A value as it would be typed in a scenario file."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {as_typed(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_typed, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value)


def _is_whole(annotation: Any) -> bool:
    if get_origin(annotation) is Annotated:
        return _is_whole(get_args(annotation)[0])
    optional = type(None) in get_args(annotation)
    return annotation is int or (optional and any(map(_is_whole, get_args(annotation))))


def _values_at(data: Any, key: str) -> Iterator[Any]:
    for name, value in data.items() if isinstance(data, dict) else ():
        for step in (name, "*"):
            if key == step:
                yield value
            elif key.startswith(f"{step}."):
                yield from _values_at(value, key[len(step) + 1 :])
