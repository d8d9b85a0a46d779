"""How a scenario's keys are laid over those of the scenario that it extends."""

from collections.abc import Iterator, Mapping
from typing import Any

from h2_pipeline.scenario.declarations import shape_at
from h2_pipeline.scenario.table_keys import READING_KEYS
from h2_pipeline.sources.yaml_files import KeyPath

NOT_INHERITED = ("description", "on_demand")

# Where a section can be filled in several ways, choosing one way drops the keys of the others.
# What was said of one file, such as its unit, does not hold for another.
_SITE_CHOICE = {
    "file": ("counties", "regions", "largest", *READING_KEYS),
    "counties": ("file", "regions", "largest", *READING_KEYS),
    "regions": ("file", "counties", *READING_KEYS),
}
_DISPLACES: dict[KeyPath, dict[str, tuple[str, ...]]] = {
    ("supply",): _SITE_CHOICE,
    ("demand",): _SITE_CHOICE,
    ("demand", "match_total"): _SITE_CHOICE,
    **{
        key: {"file": READING_KEYS}
        for key in (("demand", "extra_file"), ("lengths_file",), ("trunk", "corridors"))
    },
    ("hubs",): {"count": ("sites",), "sites": ("count",)},
}


def merged(parent: Mapping[str, Any], child: Mapping[Any, Any], path: KeyPath = ()) -> dict[str, Any]:
    """Sections merge key by key. Lists and other maps replace. Null removes a key or an entry."""
    displaces = _DISPLACES.get(path, {})
    dropped = {other for key in child if child[key] is not None for other in displaces.get(key, ())}
    result = {key: value for key, value in parent.items() if key not in dropped}
    for raw_key, value in child.items():
        key = str(raw_key)
        if _merges(value, (*path, key)):
            below = result.get(key)
            result[key] = merged(below if isinstance(below, dict) else {}, value, (*path, key))
        elif value is None and (key in result or key in shape_at(path).keys):
            result.pop(key, None)
        else:
            result[key] = value  # a null that removes nothing stays, so that a misspelt name is caught
    return result


def leaves(data: Mapping[Any, Any], path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Each value that is inherited as a whole, with the keys that lead to it."""
    for key, value in data.items():
        here = (*path, str(key))
        if _merges(value, here):
            yield from leaves(value, here)
        else:
            yield here, value


def value_at(data: Any, path: KeyPath) -> Any:
    """None where the path leads to nothing."""
    for step in path:
        data = data.get(step) if isinstance(data, dict) else None
    return data


def _merges(value: Any, path: KeyPath) -> bool:
    """`trucks: {}` says that there are none, as `[]` does for a list, so it replaces."""
    shape = shape_at(path)
    return isinstance(value, dict) and shape.merges and (bool(value) or shape.kind == "section")
