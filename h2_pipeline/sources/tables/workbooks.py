"""Excel workbooks, old and new."""

import io
import re
from datetime import date
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

from h2_pipeline import limits
from h2_pipeline.errors import Fault, InputError
from h2_pipeline.sources.tables.cells import Cell, Row, Sheet, is_filled

_UNPACKED_BYTES = 5 * limits.DATA_FILE_BYTES
_CELL = re.compile(rb'<(?:\w+:)?c\s(?=[^<>]*(?<!/)>)[^<>]*?\br=["\']([A-Z]+)(\d+)')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^<>]*\bt="e"[^<>]*(?<!/)>')
_UNCALCULATED_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^<>]*t="str")[^<>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)

Marks = dict[tuple[int, int], str]  # (row, column), both from 0 -> what to show there


def workbook_sheets(path: Path, content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    marks = _inspected(path, content) if content.startswith(b"PK") else {}
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for name in workbook.sheet_names:
        grid = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows: list[Row] = [[_cell(value) for value in row] for row in grid]
        for (row, column), mark in marks.get(name, {}).items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = mark
        filled = [(number, row) for number, row in enumerate(rows, 1) if any(map(is_filled, row))]
        sheets.append(Sheet(path, filled, name if len(workbook.sheet_names) > 1 else "", title=name))
    return sheets


def _cell(value: object) -> Cell:
    return value if isinstance(value, Cell) and not isinstance(value, bool | date) else _date_or_text(value)


def _date_or_text(value: object) -> Cell:
    return date(value.year, value.month, value.day) if isinstance(value, date) else str(value)


def _inspected(path: Path, content: bytes) -> dict[str, Marks]:
    """Refuse a workbook that is too large, and find the cells that the parser would pass off as empty.

    The parser lays each sheet out in full, so one stray cell in a far corner could exhaust memory.
    """
    with ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(Fault(path, "", "is an archive, not an .xlsx workbook; unpack or convert it"))
        if sum(member.file_size for member in archive.infolist()) > _UNPACKED_BYTES:
            raise InputError(Fault(path, "", f"unpacks to more than the limit of {_UNPACKED_BYTES:,} bytes"))
        marks, cells = {}, 0
        for name, member in _sheet_members(archive).items():
            xml = archive.read(member)
            cells += _extent(xml)
            if cells > limits.TABLE_CELLS:
                cause = f"spans more than the limit of {limits.TABLE_CELLS:,} cells; clear any stray cell"
                raise InputError(Fault(path, f"sheet {name!r}", cause))
            marks[name] = _marks(xml, _ERROR_CELL, "#ERROR") | _marks(
                xml, _UNCALCULATED_CELL, "=unsaved formula"
            )
        return marks


def _sheet_members(archive: ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    members = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link_id = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        members[sheet.attrib["name"]] = str("/xl" / PurePosixPath(targets[link_id])).lstrip("/")
    return members


def _extent(xml: bytes) -> int:
    columns, height = set(), 0
    for cell in _CELL.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    return height * max(map(_column_number, columns), default=0)


def _marks(xml: bytes, pattern: re.Pattern[bytes], mark: str) -> Marks:
    return {(int(row) - 1, _column_number(letters) - 1): mark for letters, row in pattern.findall(xml)}


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
