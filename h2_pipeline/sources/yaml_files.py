"""A YAML file as a person saved it -> plain data, and the line that each key stands on."""

import codecs
import re
import unicodedata
import warnings
from copy import deepcopy
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events, nodes
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from h2_pipeline import limits
from h2_pipeline.errors import Fault, Faults, InputError

KeyPath = tuple[str, ...]

_TAG = "tag:yaml.org,2002:"
_DECIMAL = re.compile(r"[-+]?(0|[1-9][0-9_]{0,100})")
_CHARACTERS_A_VALUE = 100  # long text counts as several values, since an alias repeats all of it


@dataclass(frozen=True)
class Document:
    data: dict[Any, Any] = field(default_factory=dict)
    lines: dict[KeyPath, int] = field(default_factory=dict)
    blanks: list[KeyPath] = field(default_factory=list)  # keys with nothing after the colon


def read_yaml(path: Path, faults: Faults | None = None) -> Document:
    """Read a mapping by the rules of YAML 1.2, in which `1e6` is a number and `No` is text.

    Given `faults`, repeated keys go there and the first of each is read, so that the caller can go on.
    """
    document, found = _parsed(path, _text(path))
    if faults is not None:
        faults.found += found
    elif found:
        raise InputError(*found)
    return Document(deepcopy(document.data), dict(document.lines), list(document.blanks))


@lru_cache(maxsize=64)  # a sweep reads the same few files for every point
def _parsed(path: Path, text: str) -> tuple[Document, list[Fault]]:
    document, faults = Document(), Faults()
    data = _load(path, text, document, faults)
    if not isinstance(data, dict):
        raise InputError(Fault(path, "", "expected lines of the form `key: value`"))
    document.data.update(data)
    return document, faults.found


def read_yaml_value(text: str) -> Any:
    """One value typed on a command line, read as it would be in a file."""
    faults = Faults()
    value = _load(text, text, Document(), faults)
    faults.raise_any()
    return value


def _load(file: Path | str, text: str, document: Document, faults: Faults) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a reused anchor name is valid YAML
            _refuse_oversize(file, text)
            root = _parser().compose(text)
            if root is None:
                return None
            _tidy(root, (), file, document, faults)
            return _parser().constructor.construct_document(root)
    except MarkedYAMLError as error:
        raise InputError(_syntax_fault(file, text, error)) from None
    except (YAMLError, ValueError, AssertionError) as error:  # the parser asserts its %YAML version
        raise InputError(Fault(file, "", f"not valid YAML: {str(error).splitlines()[0]}")) from None


def _syntax_fault(file: Path | str, text: str, error: MarkedYAMLError) -> Fault:
    mark, cause = (
        error.problem_mark or error.context_mark,
        f"not valid YAML: {error.problem or error.context}",
    )
    if text[mark.index : mark.index + 1] == "\t":
        cause = "not valid YAML: a tab; use spaces"
    elif "mapping values are not allowed" in cause:
        cause += "; check the indentation, and put text that holds a colon in quotes"
    elif error.context_mark and error.context_mark.line != mark.line:
        cause += f" ({error.context} from line {error.context_mark.line + 1})"
    return Fault(file, f"line {mark.line + 1}", cause)


def _parser() -> YAML:
    return YAML(typ="safe", pure=True)


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(limits.YAML_BYTES + 1)
    except OSError as error:
        raise InputError(Fault(path, "", f"cannot be read: {error.strerror}")) from None
    if len(content) > limits.YAML_BYTES:
        raise InputError(Fault(path, "", f"larger than the limit of {limits.YAML_BYTES:,} bytes"))
    for encoding in _encodings(content):
        try:
            # A no-break space, pasted from a web page, looks like indentation but is not.
            return unicodedata.normalize("NFC", content.decode(encoding)).replace("\xa0", " ")
        except UnicodeDecodeError:
            continue
    raise InputError(Fault(path, "", "its text encoding is unknown; save it as UTF-8"))


def _encodings(content: bytes) -> tuple[str, ...]:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ("utf-32",)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    if 0 in content[:2]:
        return ("utf-16-le" if content[0] else "utf-16-be",)
    # Western text has accents singly or in pairs. Other code pages, or a mix with UTF-8, would be misread.
    western = content.decode(errors="ignore").isascii() and not re.search(
        rb"[\x80-\x9f\xa1-\xff]{3}", content
    )
    return ("utf-8-sig", "cp1252") if western else ("utf-8-sig",)


def _refuse_oversize(file: Path | str, text: str) -> None:
    """Measure depth and size as they will be once aliases are expanded, without expanding them."""
    anchored: dict[str, tuple[int, int]] = {}  # anchor -> values, height
    unclosed: list[tuple[str | None, int]] = []  # anchor, values before it
    heights = [0]
    values = 0
    for event in _parser().parse(text):
        where = f"line {event.start_mark.line + 1}"
        if getattr(event, "tag", None) not in (None, f"{_TAG}str"):
            raise InputError(Fault(file, where, "tags, which start with !, are not read; put text in quotes"))
        if isinstance(event, events.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in unclosed):
                raise InputError(Fault(file, where, f"the alias *{event.anchor} contains itself"))
            size, height = anchored.get(event.anchor, (1, 0))
            values += size
            heights[-1] = max(heights[-1], height)
        elif isinstance(event, events.ScalarEvent):
            size = 1 + len(event.value) // _CHARACTERS_A_VALUE
            values += size
            anchored[event.anchor] = (size, 0)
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


def _tidy(node: nodes.Node, above: KeyPath, file: Path | str, document: Document, faults: Faults) -> None:
    """Note the line of each key, drop repeated keys, and keep as text what only looks like a number."""
    if isinstance(node, nodes.ScalarNode):
        _keep_as_text(node, unless=("null", "bool", "float"))
    elif isinstance(node, nodes.SequenceNode):
        for position, item in enumerate(node.value):
            document.lines[(*above, str(position))] = item.start_mark.line + 1
            _tidy(item, (*above, str(position)), file, document, faults)
    else:
        pairs, node.value = node.value, []
        for key, value in pairs:
            line = key.start_mark.line + 1
            if not isinstance(key, nodes.ScalarNode):
                faults.add(file, f"line {line}", "a key must be a name or a year")
            elif (here := (*above, key.value.strip())) in document.lines:
                cause = f"repeated key, first given on line {document.lines[here]}"
                faults.add(file, f"line {line}, {'.'.join(here)}", cause)
            else:
                key.value = here[-1]
                _keep_as_text(key, unless=("merge",))
                document.lines[here] = line
                if value.tag == f"{_TAG}null" and not value.value:
                    document.blanks.append(here)
                node.value.append((key, value))
                _tidy(value, here, file, document, faults)


def _keep_as_text(node: nodes.ScalarNode, unless: tuple[str, ...]) -> None:
    """Names such as `01001`, `0x1` and `2030-01-01` would not survive being read as numbers and dates."""
    kind = str(node.tag).removeprefix(_TAG)
    if kind not in unless and not (kind == "int" and _DECIMAL.fullmatch(node.value)):
        node.tag = f"{_TAG}str"
