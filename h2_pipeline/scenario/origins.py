"""Where each key got its value, and what that value rests on."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path
from typing import Any

from h2_pipeline.errors import Fault, suggestion
from h2_pipeline.sources.yaml_files import KeyPath

BASES = ("published", "derived", "assumed")
MOST_FAULTS = 100  # a longer report goes unread, and each suggestion takes time to find

Found = Iterator[tuple[str, str]]  # a dotted key and the cause of a fault there


@dataclass(frozen=True)
class Origin:
    file: Path
    line: int | None = None  # None for a value that an override set
    basis: str = "assumed"
    source: str = ""

    def fault(self, key: str, cause: str) -> Fault:
        return Fault(self.file, f"line {self.line}, {key}" if self.line else key, cause)


def located(file: Path, origins: Mapping[KeyPath, Origin], found: Iterable[tuple[str, str]]) -> list[Fault]:
    """Each fault at the line that set its key or, failing that, the nearest section above it."""
    by_key = {".".join(key): origin for key, origin in origins.items()}
    faults = []
    rest = iter(found)
    for dotted, cause in islice(rest, MOST_FAULTS):
        nearest = dotted
        while nearest and nearest not in by_key:
            nearest = nearest.rpartition(".")[0]
        faults.append(by_key.get(nearest, Origin(file)).fault(dotted, cause))
    if next(rest, None):
        faults.append(Fault(file, "", f"has more faults than the {MOST_FAULTS} shown"))
    return faults


def mark_bases(basis: Any, keys: list[KeyPath], origins: dict[KeyPath, Origin]) -> Found:
    """Write a file's `basis` section into `origins`, yielding its faults. A pattern covers all below it."""
    if not isinstance(basis, dict | None):
        yield "basis", "expected lines of the form `key: 'published: source'`"
        return
    dotted = {key: ".".join(key) for key in keys}
    for pattern, text in (basis or {}).items():
        kind, _, source = (part.strip() for part in str(text).partition(":"))
        covered = [key for key in keys if fnmatchcase(f"{dotted[key]}.", f"{pattern}.*".replace("[", "[[]"))]
        if kind.lower() not in BASES:
            yield f"basis.{pattern}", f"must be text that starts with one of {', '.join(BASES)}"
        if not covered:
            yield f"basis.{pattern}", "names no key that is set" + suggestion(pattern, dotted.values())
        origins |= {key: replace(origins[key], basis=kind.lower(), source=source) for key in covered}
