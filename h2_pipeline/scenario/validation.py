"""Merged keys -> `Settings`, or every fault in the planner's words."""

from itertools import chain
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from h2_pipeline import limits
from h2_pipeline.errors import suggestion
from h2_pipeline.scenario.declarations import declared_keys, shape_at
from h2_pipeline.scenario.facilities import UnitSize, given_facilities, named_sections
from h2_pipeline.scenario.inheritance import value_at
from h2_pipeline.scenario.origins import Found
from h2_pipeline.scenario.relevance import CAR_KEYS, from_population
from h2_pipeline.scenario.settings import Settings
from h2_pipeline.scenario.table_keys import READING_KEYS
from h2_pipeline.scenario.values import BRANCH_TAGS
from h2_pipeline.sources.yaml_files import KeyPath

_EXPECTED = {
    "tuple_type": "expected a list such as [a, b]",
    "dict_type": "expected `name: value` lines below it",
    "model_type": "expected `key: value` lines below it",
    "bool_type": "expected true or false",
    "string_type": "expected text, in quotes if need be",
    "too_short": "must not be empty",
    "too_long": "expected two sites, as [a, b]",
}
_CHOICES: dict[KeyPath, tuple[str, ...]] = {
    ("supply",): ("file", "counties", "regions"),
    ("demand",): ("file", "counties", "regions"),
    ("demand", "match_total"): ("counties", "regions"),
    ("hubs",): ("count", "sites"),
}


def validated(data: dict[str, Any]) -> tuple[Settings | None, Found]:
    """The settings if each key is valid by itself, and the faults of single keys and between keys."""
    try:
        return Settings.model_validate(data), _between_keys(data)
    except ValidationError as error:
        return None, chain(_single_keys(error.errors(), data), _between_keys(data))


def _single_keys(errors: list[ErrorDetails], data: dict[str, Any]) -> Found:
    """A slip in a truck type's name makes a new type that lacks most keys, which is one fault."""
    lacking: dict[str, list[str]] = {}
    for error in errors:
        path = _path(error)
        if error["type"] == "missing" and len(path) == 3 and path[0] == "trucks":
            lacking.setdefault(path[1], []).append(path[2])
        else:
            yield ".".join(path), _cause(error, data)
    for name, keys in lacking.items():
        if len(keys) == 1:
            yield f"trucks.{name}.{keys[0]}", "is missing"
        else:
            meant = suggestion(name, [other for other in data["trucks"] if other not in lacking])
            yield f"trucks.{name}", f"this truck type lacks {', '.join(keys)}{meant}"


def _between_keys(data: dict[str, Any]) -> Found:
    """Read from the raw keys, since pydantic would skip these rules once any key of a section is wrong."""
    if "supply" not in data and not data.get("plants"):
        yield "supply", "is missing"
    yield from _incomplete_sizes(data)
    yield from _futures(data)
    for path, choices in _CHOICES.items():
        if not isinstance(section := value_at(data, path), dict):
            continue
        dotted, given = ".".join(path), [key for key in choices if key in section]
        if len(given) != 1:
            yield dotted, f"give exactly one of {', '.join(choices)}; found {' and '.join(given) or 'none'}"
            continue
        by_rule = "regions" in section or section.get("counties") == "all"
        if "largest" in section and "regions" in choices and not by_rule:
            yield f"{dotted}.largest", "goes with regions or with counties: all"
        if dotted == "supply" and "file" not in section and "margin" not in section:
            yield "supply.margin", "is missing: the share by which supply exceeds demand, such as 0.05"
        missing = [key for key in CAR_KEYS if key not in section]
        if dotted == "demand" and from_population(data) and missing:
            yield dotted, f"demand from population needs {', '.join(missing)}; `extends: _base` has them"
    for side in ("supply", "demand"):
        idle = () if value_at(data, (side, "file")) else READING_KEYS
        cause = f"has no effect without {side}.file; it says how that file is read"
        yield from ((f"{side}.{key}", cause) for key in idle if value_at(data, (side, key)) is not None)
    if data.get("network") == "hubs" and "hubs" not in data:
        yield "network", "a network of hubs needs hubs.count or hubs.sites"


def _incomplete_sizes(data: dict[str, Any]) -> Found:
    """Each key of a unit is given by the facility, or by every one of its sizes."""
    for path, facility in given_facilities(data).items():
        key = ".".join(path)
        sizes = {f"{key}.sizes.{name}": size for name, size in named_sections(facility.get("sizes")).items()}
        for where, size in (sizes or {key: {}}).items():
            lacking = [name for name in UnitSize.model_fields if name not in facility and name not in size]
            if len(lacking) == 1:
                yield f"{where}.{lacking[0]}", "is missing"
            elif lacking:
                yield where, f"lacks {', '.join(lacking)}"


def _futures(data: dict[str, Any]) -> Found:
    futures, sweep = named_sections(data.get("futures")), value_at(data, ("hedge", "sweep"))
    if futures and "hedge" not in data:
        yield "hedge.known_in", "is missing: the year in which it is learnt which of the futures holds"
    if "hedge" in data and bool(data.get("futures")) == (sweep is not None):
        yield "hedge", f"give exactly one of futures, hedge.sweep; found {'both' if futures else 'none'}"
    if "hedge" in data and value_at(data, ("printed_equations", "denominator")):
        yield (
            "printed_equations.denominator",
            "cannot go with futures: regret is reckoned on the kg delivered",
        )
    shares = [future.get("probability") for future in futures.values()]
    if shares and all(isinstance(share, int | float) for share in shares) and abs(sum(shares) - 1) > 1e-5:  # type: ignore[arg-type]
        yield "futures", f"the probabilities sum to {sum(shares):.9g}, but must sum to 1"  # type: ignore[arg-type]
    if len(futures) > limits.FUTURES:
        yield "futures", f"{len(futures):,} are more than the limit of {limits.FUTURES:,}"


def _path(error: ErrorDetails) -> KeyPath:
    return tuple(str(step) for step in error["loc"] if step not in (*BRANCH_TAGS, "[key]"))


def _cause(error: ErrorDetails, data: dict[str, Any]) -> str:
    kind, path, found = error["type"], _path(error), error["input"]
    if kind == "extra_forbidden":
        return "unknown key" + _key_meant(path)
    if kind == "literal_error" and path[-1] in ("counties", "sites"):
        return f"expected `all` or a list, as in [{found!s:.60}]"
    if kind == "missing":
        return _EXPECTED["too_long"] if path[-1].isdigit() else "is missing"
    if kind == "value_error":
        return error["msg"].removeprefix("Value error, ")
    if found is None and shape_at(path[:-1]).kind == "entries":
        others = set(value_at(data, path[:-1]) or ()) - {path[-1]}
        return "is null, but no entry of this name is inherited" + suggestion(path[-1], others)
    expected = _EXPECTED.get(kind) or error["msg"].replace("Input should", "should")
    return f"{expected}; found {found!r:.60}"


def _key_meant(path: KeyPath) -> str:
    """A key spelt alike in the same section, or the same key in another: a slip of indentation."""
    if path[-1].isdigit() and len(path[-1]) <= 3:
        return "; inside { }, a comma ends a value, so write numbers without commas"
    siblings = [*shape_at(path[:-1]).keys, *(() if path[:-1] else ("extends", "basis"))]
    elsewhere = [".".join(key) for key, _ in declared_keys() if path[-1] in (key[-1], ".".join(key))]
    if elsewhere == [path[-1]] and "." in path[-1]:
        return "; in a file, write each part of a dotted key on its own line, indented"
    if near := suggestion(path[-1], siblings):
        return near
    if elsewhere:
        return f"; it belongs at {elsewhere[0]}"
    longer = [key for key in siblings if key.startswith(f"{path[-1]}_")]
    return f"; did you mean {' or '.join(map(repr, longer))}?" if longer else ""
