"""How a scenario's keys are laid over those of the scenario that it extends."""

from collections.abc import Iterator, Mapping
from typing import Any

from h2_pipeline.sources.yaml_files import KeyPath

_NOT_INHERITED = ("description", "on_demand")

# Where a section can be filled in several ways, choosing one way drops the keys of the others.
_SITE_CHOICE = {
    "file": ("counties", "regions", "largest"),
    "counties": ("file", "regions", "largest"),
    "regions": ("file", "counties"),
}
_DISPLACES: dict[KeyPath, dict[str, tuple[str, ...]]] = {
    ("supply",): _SITE_CHOICE,
    ("demand",): _SITE_CHOICE,
    ("demand", "match_total"): _SITE_CHOICE,
    ("hubs",): {"count": ("sites",), "sites": ("count",)},
}
_NAMED_ENTRIES = {("trucks",), ("pipeline", "sizes"), ("hubs", "sites"), ("offtake",)}
_WHOLE_VALUES = {("supply", "counties"), ("co2_ceiling_kg_per_site",)}


def inherited(data: dict[Any, Any]) -> dict[Any, Any]:
    return {key: value for key, value in data.items() if key not in _NOT_INHERITED}


def merged(parent: Mapping[Any, Any], child: Mapping[Any, Any], path: KeyPath = ()) -> dict[str, Any]:
    """Sections merge key by key. Lists and `{year: value}` maps replace. Null removes a key or entry."""
    displaces = _DISPLACES.get(path, {})
    dropped = {other for key in child if child[key] is not None for other in displaces.get(key, ())}
    result = {key: value for key, value in parent.items() if key not in dropped}
    for raw_key, value in child.items():
        key = str(raw_key)
        if _is_section(value, (*path, key)):
            below = result.get(key)
            result[key] = merged(below if _is_section(below, (*path, key)) else {}, value, (*path, key))
        elif value is None and key in result:
            del result[key]
        else:
            result[key] = value  # a null that removes nothing stays, so that a misspelt key is caught
    return result


def leaves(data: Mapping[Any, Any], path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Each value that is inherited as a whole, with the keys that lead to it."""
    for key, value in data.items():
        here = (*path, str(key))
        if _is_section(value, here):
            yield from leaves(value, here)
        else:
            yield here, value


def _is_section(value: Any, path: KeyPath) -> bool:
    if not isinstance(value, dict) or path in _WHOLE_VALUES:
        return False
    return path in _NAMED_ENTRIES or not any(str(key).isdigit() for key in value)
