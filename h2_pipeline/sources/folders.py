"""The files in data_raw/, sorted by what they hold rather than by where they were dropped."""

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from h2_pipeline.errors import Fault, Faults, InputError
from h2_pipeline.sources.kinds import EXPECTED, Kind, kind_of
from h2_pipeline.sources.tables.files import file_content, read_sheets
from h2_pipeline.sources.tables.layout import Header, find_header, likeliest_header

_NOT_DATA = re.compile(
    r"[.~].*|.*~|(readme|licen[cs]e|sources).*\.txt|readme|licen[cs]e|thumbs\.db|desktop\.ini"
    r"|.*\.(md|pdf|docx?|ya?ml|geojson|bak|tmp|part|crdownload)",
    re.IGNORECASE,
)
_kinds_by_digest: dict[
    bytes, frozenset[Kind]
] = {}  # every reader looks at every file, but parses only its own


@dataclass(frozen=True)
class Reading:
    table: pd.DataFrame
    notes: tuple[str, ...]  # what the user must be told: rows left out, overlaps decided
    files: tuple[Path, ...]


@dataclass(frozen=True)
class DataFile:
    path: Path
    source: str  # its name relative to data_raw/
    headers: list[Header]  # one for each sheet of the kind being read
    title: str  # the first rows of every other sheet, where publishers date a workbook
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.notes.append(f"{self.source}: {text}")


def data_files(data_raw: Path) -> list[Path]:
    """Every file that a reader may use: those in data_raw/ itself and directly in its data folders."""
    folders = [folder for folder in (data_raw, *(data_raw / name for name in EXPECTED)) if folder.is_dir()]
    paths = (path for folder in folders for path in sorted(folder.iterdir()))
    return [path for path in paths if not path.is_dir() and is_data_name(path.name)]


def is_data_name(name: str) -> bool:
    return not _NOT_DATA.fullmatch(name)


def read_kind(data_raw: Path, kind: Kind, read_sheet: Callable[[DataFile, Header], pd.DataFrame]) -> Reading:
    """The rows of every sheet of this kind, each with its `source`. Overlaps are left to the caller."""
    faults, frames, paths = Faults(), [], []
    notes: list[str] = []
    for path in data_files(Path(data_raw)):
        source = path.relative_to(data_raw).as_posix()
        with faults.collecting():
            if kind not in _kinds_in(path, source, kind, notes):
                continue
            file = _opened(path, source, kind)
            for header in file.headers:
                with faults.collecting():
                    frames.append(read_sheet(file, header).assign(source=source))
            notes.extend(file.notes)
            paths.append(path)
    faults.raise_any()
    frames = [frame for frame in frames if len(frame)]
    table = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
    return Reading(table, tuple(dict.fromkeys(notes)), tuple(paths))


def finished(reading: Reading, columns: Mapping[str, str], order: list[str]) -> Reading:
    """The reading with exactly these typed columns, even if it has no rows."""
    table = reading.table.reindex(columns=list(columns)).astype(columns)
    return Reading(table.sort_values(order, ignore_index=True), reading.notes, reading.files)


def _kinds_in(path: Path, source: str, wanted: Kind, notes: list[str]) -> frozenset[Kind]:
    """What a file holds. One that cannot be used is a fault only for the reader of its folder."""
    folder = source.rpartition("/")[0]
    try:
        kinds = _recognised(path)
        if not kinds and folder == wanted.folder:
            header = likeliest_header(read_sheets(path))
            cause = f"its columns are {header.shown}; a file in {folder}/ needs {EXPECTED[folder]}"
            raise InputError(Fault(path, header.place, cause))
    except InputError:
        if folder == wanted.folder:
            raise
        kinds = frozenset()
    if not kinds and not folder and wanted is Kind.POPULATION:
        notes.append(f"{source}: not recognised as data, so it is used only where a scenario names it")
    if Kind.POPULATION in kinds and folder == Kind.PROJECTIONS.folder and not _is_estimates(path):
        return kinds - {Kind.POPULATION} | {Kind.COUNTY_PROJECTIONS}
    return kinds


def _recognised(path: Path) -> frozenset[Kind]:
    digest = hashlib.sha256(file_content(path)).digest()
    if digest not in _kinds_by_digest:
        headers = (find_header(sheet, lambda h: kind_of(h) is not None) for sheet in read_sheets(path))
        _kinds_by_digest[digest] = frozenset(kind for h in headers if h and (kind := kind_of(h)))
    return _kinds_by_digest[digest]


def _is_estimates(path: Path) -> bool:
    """Whether the headings say so. Bare years in projections/ are taken for projections."""
    keys = (key for header in _opened(path, "", Kind.POPULATION).headers for key in header.keys)
    return any(re.search(r"estimate|pop_est", key) for key in keys)


def _opened(path: Path, source: str, kind: Kind) -> DataFile:
    headers = []
    others: list[str] = []
    for sheet in read_sheets(path):
        if header := find_header(sheet, lambda h: kind_of(h) is not None):
            headers.append(header)
        else:
            others.extend(str(cell) for _, row in sheet.rows[:5] for cell in row)
    of_kind = [header for header in headers if kind_of(header) is kind]
    if kind is Kind.COUNTY_PROJECTIONS and not of_kind:
        of_kind = [header for header in headers if kind_of(header) is Kind.POPULATION]
    return DataFile(path, source, of_kind, " ".join(others))
