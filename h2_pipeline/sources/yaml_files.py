"""A YAML file as a person saved it -> plain data, and the line that each key stands on."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events, nodes
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from h2_pipeline import limits
from h2_pipeline.errors import Fault, Faults, InputError

KeyPath = tuple[str, ...]


@dataclass(frozen=True)
class Document:
    data: dict[Any, Any]
    lines: dict[KeyPath, int]


def read_yaml(path: Path) -> Document:
    """Read a mapping by the rules of YAML 1.2, in which `1e6` is a number and `No` is text."""
    text = _text(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a reused anchor name is valid YAML
            _refuse_oversize(path, text)
            root = _parser().compose(text)
            if not isinstance(root, nodes.MappingNode):
                raise InputError(Fault(path, "", "expected lines of the form `key: value`"))
            lines = _key_lines(path, root)
            return Document(_parser().constructor.construct_document(root), lines)
    except MarkedYAMLError as error:
        where = f"line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(Fault(path, where, f"not valid YAML: {error.problem}")) from None
    except (YAMLError, ValueError, KeyError) as error:
        raise InputError(Fault(path, "", f"not valid YAML: {error}")) from None


def read_yaml_value(text: str) -> Any:
    """One value typed on a command line, read as it would be in a file."""
    try:
        _refuse_oversize(text, text)
        return _parser().load(text)
    except (YAMLError, ValueError, KeyError):
        raise InputError(Fault(text, "", "not a valid YAML value")) from None


def _parser() -> YAML:
    return YAML(typ="safe", pure=True)


def _text(path: Path) -> str:
    try:
        if path.stat().st_size > limits.YAML_BYTES:
            raise InputError(Fault(path, "", f"larger than the limit of {limits.YAML_BYTES:,} bytes"))
        content = path.read_bytes()
    except OSError as error:
        raise InputError(Fault(path, "", f"cannot be read: {error.strerror}")) from None
    utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    for encoding in ("utf-16",) if utf16 else ("utf-8-sig", "cp1252"):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(Fault(path, "", "its text encoding is unknown; save it as UTF-8"))


def _refuse_oversize(file: Path | str, text: str) -> None:
    """Measure depth and size as they will be once aliases are expanded, without expanding them."""
    anchored: dict[str, tuple[int, int]] = {}  # anchor -> values, height
    unclosed: list[tuple[str | None, int]] = []  # anchor, values before it
    heights = [0]
    values = 0
    for event in _parser().parse(text):
        where = f"line {event.start_mark.line + 1}"
        if isinstance(event, events.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in unclosed):
                raise InputError(Fault(file, where, f"the alias *{event.anchor} contains itself"))
            size, height = anchored.get(event.anchor, (1, 0))
            values += size
            heights[-1] = max(heights[-1], height)
        elif isinstance(event, events.ScalarEvent):
            values += 1
        elif isinstance(event, events.CollectionStartEvent):
            unclosed.append((event.anchor, values))
            heights.append(0)
            values += 1
        elif isinstance(event, events.CollectionEndEvent):
            anchor, before = unclosed.pop()
            height = heights.pop() + 1
            heights[-1] = max(heights[-1], height)
            if anchor:
                anchored[anchor] = (values - before, height)
        if len(unclosed) + heights[-1] > limits.YAML_DEPTH:
            raise InputError(Fault(file, where, f"nested deeper than the limit of {limits.YAML_DEPTH}"))
        if values > limits.YAML_VALUES:
            raise InputError(Fault(file, where, f"expands past the limit of {limits.YAML_VALUES:,} values"))


def _key_lines(path: Path, root: nodes.MappingNode) -> dict[KeyPath, int]:
    lines: dict[KeyPath, int] = {}
    faults = Faults()

    def visit(node: nodes.Node, above: KeyPath) -> None:
        if isinstance(node, nodes.SequenceNode):
            for position, item in enumerate(node.value):
                lines[(*above, str(position))] = item.start_mark.line + 1
                visit(item, (*above, str(position)))
        elif isinstance(node, nodes.MappingNode):
            for key, value in node.value:
                line = key.start_mark.line + 1
                here = (*above, str(key.value))
                if not isinstance(key, nodes.ScalarNode):
                    faults.add(path, f"line {line}", "a key must be a name or a year")
                elif here in lines:
                    cause = f"repeated key, first given on line {lines[here]}"
                    faults.add(path, f"line {line}, {'.'.join(here)}", cause)
                else:
                    lines[here] = line
                    visit(value, here)

    visit(root, ())
    faults.raise_any()
    return lines
