"""A scenario file and those that it extends -> a `Scenario`."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial, reduce
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from h2_pipeline import limits
from h2_pipeline.errors import Fault, Faults, InputError, suggestion
from h2_pipeline.scenario.catalogue import find_scenario, scenario_folder, scenario_name
from h2_pipeline.scenario.inheritance import NOT_INHERITED, leaves, merged, value_at
from h2_pipeline.scenario.origins import Found, Origin, located, mark_bases
from h2_pipeline.scenario.overrides import nested
from h2_pipeline.scenario.relevance import idle_keys
from h2_pipeline.scenario.settings import Settings
from h2_pipeline.scenario.table_keys import SiteFile, SiteKeys, TableKeys
from h2_pipeline.scenario.validation import validated
from h2_pipeline.sources import TableFile, read_extra_demand, read_sites
from h2_pipeline.sources.yaml_files import Document, KeyPath, read_yaml

SITE_READERS: dict[str, Callable[[TableFile], object]] = {
    "supply": partial(read_sites, amount="capacity_kg"),
    "demand": partial(read_sites, amount="demand_kg"),
    "demand.extra_file": read_extra_demand,
}


@dataclass(frozen=True)
class Scenario:
    name: str
    settings: Settings
    path: Path = Path("scenario.yaml")
    files: tuple[Path, ...] = ()  # this file and those that it extends
    origins: Mapping[KeyPath, Origin] = field(default_factory=dict)
    frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # in place of `supply` or `demand` files
    looked_up: frozenset[str] = frozenset()  # the trucks' keys whose `from_data` has been filled in
    layers: "_Layers | None" = field(default=None, repr=False, compare=False)

    def in_future(self, name: str, overrides: Mapping[str, Any], origin: Origin) -> "Scenario":
        """Without `futures` and `hedge`, and with the overrides, which stand at `origin`."""
        assert self.layers is not None
        layers, faults = self.layers.without("futures", "hedge"), Faults()
        layers.add(nested(overrides, layers.data, origin.file, faults), {}, origin)
        settings, found = validated(layers.data)
        faults.found += located(self.path, layers.origins, chain(found, layers.without_effect()))
        if faults.found or settings is None:
            raise InputError(*faults.found)
        return Scenario(name, settings, self.path, self.files, layers.origins, self.frames)

    def fault(self, key: str, cause: str) -> Fault:
        """A fault at a dotted key, in the file that set it."""
        return located(self.path, self.origins, [(key, cause)])[0]

    def refuse(self, *searches: Iterable[tuple[str, str]]) -> None:
        """Raise the faults that the searches find, each a dotted key and a cause, if they find any."""
        if faults := located(self.path, self.origins, chain(*searches)):
            raise InputError(*faults)

    def named_file(self, key: str) -> Path:
        """The file that a dotted key names, relative to the scenario file that names it."""
        return _named_file(self.path, self.origins, key, self._at(key))

    def table_file(self, key: str) -> TableFile:
        """The table of `supply` or `demand`, or of a key that names one, with all that is said of it."""
        more = {"first_year": self.settings.first_year, "frame": self.frames.get(key)}
        return _table_file(self.path, self.origins, key, self._at(key), **more)

    def _at(self, key: str) -> Any:
        return reduce(getattr, key.split("."), self.settings)


def read_scenario(
    path: Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    keys: Mapping[str, Any] | None = None,
    frames: Mapping[str, pd.DataFrame] | None = None,
) -> Scenario:
    """`overrides` maps dotted keys to values; `*` stands for every entry, as in `trucks.*.capex_usd`.

    `keys` stand for the content of the file, and `frames` for the site files of `supply` and `demand`.
    """
    path = Path(path).absolute()
    faults = Faults()
    files: dict[Path, Document] = {}
    with faults.collecting():
        files = _lineage(path, faults, keys)
    if not files:
        raise InputError(*faults.found)
    layers = _Layers()
    for file, document in reversed(files.items()):
        faults.found += layers.add_file(file, document)
    layers.add(nested(overrides or {}, layers.data, path, faults), {}, Origin(path, source="an override"))
    for side in frames or ():
        layers.name_frame(side)
    layers.drop_idle_hedge()
    settings, found = validated(layers.data)
    faults.found += located(path, layers.origins, chain(found, layers.without_effect()))
    if faults.found or settings is None:
        if len(files) == 1 and any(fault.cause == "is missing" for fault in faults.found):
            faults.add(path, "", "it extends nothing, so it has no defaults; `extends: _base` gives them")
        _check_site_files(path, layers, faults, frames or {})
        raise InputError(*faults.found)
    on_disk = tuple(files)[keys is not None :]
    return Scenario(scenario_name(path), settings, path, on_disk, layers.origins, frames or {}, layers=layers)


class _Layers:
    """The keys so far, as each file and then the overrides are laid on."""

    def __init__(self) -> None:
        self.data: dict[str, Any] = {}
        self.origins: dict[KeyPath, Origin] = {}
        self._set_by: dict[KeyPath, int] = {}  # the last layer to set a key, or anything below it
        self._count = 0

    def add_file(self, file: Path, document: Document) -> list[Fault]:
        own = {key: value for key, value in document.data.items() if key not in ("extends", "basis")}
        lines = {key: Origin(file, line) for key, line in document.lines.items()}
        self.data = {key: value for key, value in self.data.items() if key not in NOT_INHERITED}
        cause = "has no value; write null to remove what it inherits, or delete the line to keep it"
        blanks = [(".".join(key), cause) for key in document.blanks if value_at(self.data, key) is not None]
        self.add(own, lines, Origin(file))
        keys = [key for key, _ in chain(leaves(self.data), leaves(own))]
        return located(file, lines, chain(blanks, mark_bases(document.data.get("basis"), keys, self.origins)))

    def add(self, own: dict[Any, Any], lines: dict[KeyPath, Origin], unlined: Origin) -> None:
        self.data = merged(self.data, own)
        self._count += 1
        replaced = [key for key, _ in leaves(own)]
        stale = set(replaced)
        self.origins = {key: origin for key, origin in self.origins.items() if stale.isdisjoint(_steps(key))}
        self.origins |= lines
        for key in replaced:
            # A key that came through a YAML merge has no line of its own, and takes its section's.
            self.origins[key] = next((lines[above] for above in _steps(key) if above in lines), unlined)
            self._set_by |= dict.fromkeys(_steps(key), self._count)

    def name_frame(self, side: str) -> None:
        """A DataFrame stands in for the file, so what is said of that file holds for it."""
        if isinstance(section := self.data.get(side, {}), dict):
            kept = {
                key: value for key, value in section.items() if key not in ("counties", "regions", "largest")
            }
            self.data[side] = kept | {"file": f"the {side} DataFrame"}

    def without(self, *sections: str) -> "_Layers":
        rest = _Layers()
        rest.data = {key: value for key, value in self.data.items() if key not in sections}
        rest.origins = {key: origin for key, origin in self.origins.items() if key[0] not in sections}
        rest._set_by, rest._count = dict(self._set_by), self._count
        return rest

    def drop_idle_hedge(self) -> None:
        """Whoever removes the futures removes `hedge` with them."""
        is_removed = self._set_by.get(("futures",), 0) > self._set_by.get(("hedge",), 0)
        if is_removed and not (self.data.get("futures") or value_at(self.data, ("hedge", "sweep"))):
            self.data.pop("hedge", None)

    def without_effect(self) -> Found:
        """A key set after the choice that leaves it idle: whoever set it expected it to count."""
        for key, idle in idle_keys(self.data).items():
            chosen_in = self._set_by.get(idle.choice, self._count)
            if value_at(self.data, key) not in (None, {}) and self._set_by.get(key, 0) > chosen_in:
                yield ".".join(key), f"has no effect without {idle.needs}"


def _check_site_files(
    path: Path, layers: _Layers, faults: Faults, frames: Mapping[str, pd.DataFrame]
) -> None:
    """A scenario that is refused goes no further, so this is where its site files' faults join its own."""
    first_year = layers.data.get("first_year")
    dated = {"first_year": first_year} if isinstance(first_year, int) else {}
    for key, read in SITE_READERS.items():
        given = value_at(layers.data, tuple(key.split(".")))
        with faults.collecting(), suppress(ValidationError):
            if isinstance(given, dict):
                given = SiteFile(**{name: given[name] for name in SiteKeys.model_fields if name in given})
            if isinstance(given, SiteFile) or (isinstance(given, str) and "." in key and given.isprintable()):
                read(_table_file(path, layers.origins, key, given, frame=frames.get(key), **dated))


def _table_file(
    scenario_file: Path, origins: Mapping[KeyPath, Origin], key: str, given: str | TableKeys, **more: Any
) -> TableFile:
    def locate(below: str, name: str) -> Path:
        if below == "file" and more["frame"] is not None:
            return Path(name)
        return _named_file(scenario_file, origins, key if isinstance(given, str) else f"{key}.{below}", name)

    keys = TableKeys.model_construct(file=given) if isinstance(given, str) else given
    return keys.table_file(key, locate, **more)


def _named_file(scenario_file: Path, origins: Mapping[KeyPath, Origin], key: str, name: str) -> Path:
    origin = origins.get(tuple(key.split(".")), Origin(scenario_file))
    # Keys that stand in no file name their files from the working folder.
    path = (origin.file.parent if origin.file.exists() else Path.cwd()) / name.replace("\\", "/")
    try:
        if path.is_file():
            return path
        beside = [other.name for other in path.parent.glob("*") if other.is_file()]
    except (OSError, ValueError):
        beside = []
    cause = f"there is no file {name!r}{suggestion(path.name, beside)}"
    raise InputError(*located(scenario_file, origins, [(key, cause)]))


def _steps(key: KeyPath) -> list[KeyPath]:
    """A key, then each section above it."""
    return [key[:n] for n in range(len(key), 0, -1)]


def _lineage(path: Path, faults: Faults, keys: Mapping[str, Any] | None) -> dict[Path, Document]:
    """The file, its parent, and so on."""
    files: dict[Path, Document] = {}
    while True:
        files[path] = document = read_yaml(path, faults) if files or keys is None else Document(dict(keys))
        if document.data.get("extends") is None:
            return files
        where = f"line {document.lines.get(('extends',), 1)}, extends"
        parent = _parent(path, where, document.data["extends"])
        if any(file.exists() and parent.samefile(file) for file in files):
            cycle = " -> ".join(scenario_name(file) for file in (*files, parent))
            raise InputError(Fault(path, where, f"a cycle: {cycle}"))
        if len(files) >= limits.EXTENDS_DEPTH:
            raise InputError(Fault(path, where, f"more than the limit of {limits.EXTENDS_DEPTH} in a chain"))
        path = parent


def _parent(path: Path, where: str, name: object) -> Path:
    if isinstance(name, list | dict):
        raise InputError(Fault(path, where, "expected the name of one scenario"))
    try:
        return find_scenario(scenario_folder(path), str(name).removesuffix(".yaml").removesuffix(".yml"))
    except InputError as error:
        raise InputError(Fault(path, where, error.faults[0].cause)) from None
