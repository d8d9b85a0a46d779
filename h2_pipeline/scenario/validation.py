"""Merged keys -> `Settings`, or every fault in the planner's words."""

from collections.abc import Callable, Iterator
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from h2_pipeline.errors import Fault, InputError, suggestion
from h2_pipeline.scenario.section import Section
from h2_pipeline.scenario.settings import Settings
from h2_pipeline.sources.yaml_files import KeyPath

_EXPECTED = {
    "tuple_type": "expected a list such as [a, b]",
    "dict_type": "expected `name: value` lines below it",
    "model_type": "expected `key: value` lines below it",
    "bool_type": "expected true or false",
}
_NOTHING_TO_REMOVE = "is null, but no entry of this name is inherited"


def validated(data: dict[str, Any], locate: Callable[[KeyPath, str], Fault]) -> Settings:
    try:
        return Settings.model_validate(_without_null_keys(data))
    except ValidationError as error:
        raise InputError(*(locate(_path(e), _cause(e, data)) for e in error.errors())) from None


def sections_in(annotation: Any) -> Iterator[type[Section]]:
    """The sections that a key's type holds, through any list, map or union."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def _without_null_keys(data: dict[str, Any], path: KeyPath = ()) -> dict[str, Any]:
    """Null on a known key means that it is not given."""
    known = _keys_at(path)
    return {
        key: _without_null_keys(value, (*path, key)) if isinstance(value, dict) else value
        for key, value in data.items()
        if value is not None or key not in known
    }


def _keys_at(path: KeyPath) -> list[str]:
    section: type[Section] | None = Settings
    steps = iter(path)
    for step in steps:
        field = section.model_fields.get(step) if section else None
        section = next(sections_in(field.annotation), None) if field else None
        holds_entries = field and section and section not in (field.annotation, *_optional(field.annotation))
        if holds_entries and next(steps, None) is None:
            return []
    return [field.alias or name for name, field in section.model_fields.items()] if section else []


def _optional(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if type(None) in get_args(annotation) else ()


def _path(error: ErrorDetails) -> KeyPath:
    return tuple(str(step) for step in error["loc"] if step not in ("<text>", "<list>", "<map>", "[key]"))


def _cause(error: ErrorDetails, data: dict[str, Any]) -> str:
    kind, path = error["type"], _path(error)
    if kind == "extra_forbidden":
        return "unknown key" + suggestion(path[-1], _keys_at(path[:-1]))
    if kind == "missing":
        return "expected two sites, as [a, b]" if path[-1].isdigit() else "is missing"
    if kind == "value_error":
        return error["msg"].removeprefix("Value error, ")
    if kind == "model_type" and error["input"] is None:
        siblings: Any = data
        for step in path[:-1]:
            siblings = siblings.get(step, {}) if isinstance(siblings, dict) else {}
        return _NOTHING_TO_REMOVE + suggestion(path[-1], set(siblings) - {path[-1]})
    expected = _EXPECTED.get(kind) or error["msg"].replace("Input should", "should")
    return f"{expected}; found {error['input']!r:.60}"
