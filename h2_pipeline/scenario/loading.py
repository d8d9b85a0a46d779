"""A scenario file and those that it extends -> a `Scenario`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from h2_pipeline import limits
from h2_pipeline.errors import Fault, Faults, InputError, suggestion
from h2_pipeline.scenario.catalogue import find_scenario, scenario_folder, scenario_name
from h2_pipeline.scenario.inheritance import inherited, leaves, merged
from h2_pipeline.scenario.settings import Settings
from h2_pipeline.scenario.validation import validated
from h2_pipeline.sources.yaml_files import KeyPath, read_yaml

BASES = ("published", "derived", "assumed")


@dataclass(frozen=True)
class Origin:
    """Where a key got its value, and what that value rests on."""

    file: Path
    line: int | None = None  # None for a value that an override set
    basis: str = "assumed"
    source: str = ""


@dataclass(frozen=True)
class Scenario:
    name: str
    settings: Settings
    path: Path = Path("scenario.yaml")
    files: tuple[Path, ...] = ()  # this file and those that it extends
    origins: Mapping[KeyPath, Origin] = field(default_factory=dict)

    def fault(self, key: str, cause: str) -> Fault:
        """A fault at a dotted key, in the file that set it."""
        return _located(self.path, self.origins, tuple(key.split(".")), cause)

    def named_file(self, key: str) -> Path:
        """The file that a dotted key names, relative to the scenario file that names it."""
        name: Any = self.settings
        for step in key.split("."):
            name = getattr(name, step)
        origin = self.origins.get(tuple(key.split(".")), Origin(self.path))
        path = origin.file.parent / name.replace("\\", "/")
        try:
            if path.is_file():
                return path
            beside = [other.name for other in path.parent.glob("*")]
        except (OSError, ValueError):
            beside = []
        raise InputError(self.fault(key, f"there is no file {name!r}{suggestion(path.name, beside)}"))


def read_scenario(path: Path, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """`overrides` maps dotted keys to values; `*` stands for every entry, as in `trucks.*.capex_usd`."""
    path = path.absolute()
    data: dict[str, Any] = {}
    origins: dict[KeyPath, Origin] = {}
    faults = Faults()
    chain = _chain(path)
    for file, own, lines in reversed(chain):
        own, basis = {k: v for k, v in own.items() if k != "basis"}, own.get("basis")
        data = merged(inherited(data), own)
        origins |= {key: Origin(file, line) for key, line in lines.items()}
        origins |= {key: Origin(file, _line_above(key, lines)) for key, _ in leaves(own)}
        with faults.collecting():
            origins |= _bases(file, basis, lines, {key: origins[key] for key, _ in leaves(data)})
    for dotted, value in (overrides or {}).items():
        for key in _expanded(path, dotted, data):
            data = merged(data, _nested(key, value))
            origins = {k: origin for k, origin in origins.items() if k[: len(key)] != key}
            origins[key] = Origin(path, source="an override")
    with faults.collecting():
        settings = validated(data, partial(_located, path, origins))
    faults.raise_any()
    return Scenario(scenario_name(path), settings, path, tuple(file for file, *_ in chain), origins)


def _chain(path: Path) -> list[tuple[Path, dict[Any, Any], dict[KeyPath, int]]]:
    """The file, its parent, and so on, each without its `extends` key."""
    chain: list[tuple[Path, dict[Any, Any], dict[KeyPath, int]]] = []
    while True:
        document = read_yaml(path)
        chain.append((path, {k: v for k, v in document.data.items() if k != "extends"}, document.lines))
        if document.data.get("extends") is None:
            return chain
        where = f"line {document.lines.get(('extends',), 1)}, extends"
        parent = _parent(path, where, str(document.data["extends"]))
        if any(parent.samefile(file) for file, *_ in chain):
            cycle = " -> ".join(scenario_name(file) for file in (*(file for file, *_ in chain), parent))
            raise InputError(Fault(path, where, f"a cycle: {cycle}"))
        if len(chain) >= limits.EXTENDS_DEPTH:
            raise InputError(Fault(path, where, f"more than the limit of {limits.EXTENDS_DEPTH} in a chain"))
        path = parent


def _parent(path: Path, where: str, name: str) -> Path:
    try:
        return find_scenario(scenario_folder(path), name.removesuffix(".yaml"))
    except InputError as error:
        raise InputError(Fault(path, where, error.faults[0].cause)) from None


def _line_above(key: KeyPath, lines: Mapping[KeyPath, int]) -> int:
    """A key that came through a YAML merge has no line of its own: take its section's."""
    return next((lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in lines), 1)


def _bases(
    file: Path, basis: Any, lines: Mapping[KeyPath, int], origins: Mapping[KeyPath, Origin]
) -> dict[KeyPath, Origin]:
    """Apply a file's `basis` section: `dotted.key: "published: where"`."""
    if not isinstance(basis, dict | None):
        raise InputError(Fault(file, "basis", "expected lines of the form `key: 'published: source'`"))
    faults = Faults()
    marked = {}
    for pattern, text in (basis or {}).items():
        where = f"line {_line_above(('basis', str(pattern)), lines)}, basis.{pattern}"
        kind, _, source = str(text).partition(":")
        keys = [key for key in origins if fnmatchcase(".".join(key), str(pattern))]
        if kind not in BASES:
            faults.add(file, where, f"must start with one of {', '.join(BASES)}")
        if not keys:
            faults.add(file, where, "names no key that is set" + suggestion(pattern, map(".".join, origins)))
        marked |= {key: Origin(origins[key].file, origins[key].line, kind, source.strip()) for key in keys}
    faults.raise_any()
    return marked


def _expanded(path: Path, dotted: str, data: dict[str, Any]) -> list[KeyPath]:
    reached: list[tuple[KeyPath, Any]] = [((), data)]
    for step in dotted.split("."):
        if any(isinstance(value, list) for _, value in reached) or (step.isdigit() and len(step) == 4):
            raise InputError(Fault(path, dotted, "a list or {year: value} map is set whole, not in part"))
        sections = [(key, value if isinstance(value, dict) else {}) for key, value in reached]
        reached = [
            ((*key, name), section.get(name))
            for key, section in sections
            for name in (section if step == "*" else [step])
        ]
    if not reached:
        raise InputError(Fault(path, dotted, "* matches no entry"))
    return [key for key, _ in reached]


def _nested(key: KeyPath, value: Any) -> dict[str, Any]:
    return {key[0]: _nested(key[1:], value) if key[1:] else value}


def _located(path: Path, origins: Mapping[KeyPath, Origin], key: KeyPath, cause: str) -> Fault:
    origin = next((origins[key[:n]] for n in range(len(key), 0, -1) if key[:n] in origins), Origin(path))
    dotted = ".".join(key)
    return Fault(origin.file, f"line {origin.line}, {dotted}" if origin.line else dotted, cause)
