"""An Excel workbook: sheets to read, then one for each table, continued where Excel cannot hold it."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from h2_pipeline.report.exports.front_sheets import PERCENT, TENTHS, TEXT, WHOLE, FrontSheet
from h2_pipeline.report.files import replacing
from h2_pipeline.report.palette import INK, PIPELINE_COLOUR, SLATE

_Writer = Callable[[int, int, Any], object]

ROWS_IN_A_SHEET = 1_048_575  # below the header
_LETTERS_IN_A_CELL = 16_000  # Excel holds 32,767 UTF-16 units, and a letter may take two
_WIDEST_COLUMN = 70
# By the end of a column's name, which is its unit. A cell keeps every digit, whatever it shows.
_NUMBER_FORMATS = {
    r"(share|share_built|gap|coverage|utilisation|_error)$": PERCENT,
    r"_per_(kg|t|kt|Mt|litre|hour|tonne_avoided)$": "#,##0.0000",
    r"(_km|_seconds)$": TENTHS,
    r"(?<!_per)_year$|value$|\.": "General",  # years, mixed units, and the keys of a sweep
}
_LARGE = 1000  # a column that reaches it is shown in whole numbers


def write_workbook(tables: dict[str, pa.Table], file: Path, front: Sequence[FrontSheet] = ()) -> None:
    with replacing(file) as draft, draft.open("wb") as stream:
        book = Workbook(stream, {"constant_memory": True, "use_zip64": True})
        for sheet in front:
            _write_front_sheet(book, sheet)
        for name, whole in tables.items():
            rows = _with_long_text_split(whole)
            for part, first in enumerate(range(0, max(len(rows), 1), ROWS_IN_A_SHEET), 1):
                _write_sheet(
                    book, name if part == 1 else f"{name}_{part}", rows.slice(first, ROWS_IN_A_SHEET)
                )
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _write_front_sheet(book: Workbook, front: FrontSheet) -> None:
    sheet = book.add_worksheet(front.name)
    sheet.set_tab_color(PIPELINE_COLOUR)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.freeze_panes(3, 1)
    sheet.autofilter(2, 0, 2 + len(front.rows), len(front.formats) - 1)
    sheet.write_string(0, 0, front.name, book.add_format({"bold": True, "font_size": 14}))
    sheet.write_string(1, 0, front.note, book.add_format({"font_color": SLATE}))
    sheet.set_row(2, 48)
    heading = {"bold": True, "font_color": "white", "bg_color": INK, "text_wrap": True, "valign": "top"}
    writers = []
    for position, (title, pattern) in enumerate(front.formats.items()):
        is_text, cells = pattern == TEXT, [row[position] for row in front.rows if row[position]]
        widest = max((len(cell if is_text else f"{cell:,.2f}") for cell in cells), default=0)
        sheet.set_column(position, position, min(max(widest + 2, 12), _WIDEST_COLUMN))
        side = {"align": "left", "indent": int(position > 0)} if is_text else {"align": "right"}
        sheet.write_string(2, position, title, book.add_format(heading | side))
        writers.append(_cell_writer(book, sheet, pa.string() if is_text else pa.float64(), pattern, **side))
    _write_rows(writers, front.rows, first=3)


def _with_long_text_split(rows: pa.Table) -> pa.Table:
    names, columns = [], []
    for name, column in zip(rows.column_names, rows.columns, strict=True):
        starts = range(0, _longest(column), _LETTERS_IN_A_CELL)
        parts = [pc.utf8_slice_codeunits(column, start, start + _LETTERS_IN_A_CELL) for start in starts]
        columns += parts or [column]
        names += [name, *(f"{name} (part {part})" for part in range(2, len(parts) + 1))]
    return pa.table(columns, names=names)


def _longest(column: pa.ChunkedArray) -> int:
    return (pc.max(pc.utf8_length(column)).as_py() or 0) if pa.types.is_string(column.type) else 0


def _write_sheet(book: Workbook, name: str, rows: pa.Table) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bottom": 1, "num_format": "@"})
    for position, (title, column) in enumerate(zip(rows.column_names, rows.columns, strict=True)):
        width = max(len(title) + 4, _longest(column) + 1, 19 if pa.types.is_temporal(column.type) else 12)
        width = max(width, len(f"{_largest(column):,.4f}"))  # or Excel shows ####
        sheet.set_column(position, position, min(width, _WIDEST_COLUMN))
        sheet.write_string(0, position, title, heading)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), rows.num_columns - 1)
    writers = [
        _cell_writer(book, sheet, column.type, _number_format(title, column))
        for title, column in zip(rows.column_names, rows.columns, strict=True)
    ]
    batches = ([column.to_pylist() for column in batch.columns] for batch in rows.to_batches(10_000))
    _write_rows(writers, (cells for batch in batches for cells in zip(*batch, strict=True)), first=1)


def _write_rows(writers: list[_Writer], rows: Iterable[Sequence[Any]], first: int) -> None:
    for row, cells in enumerate(rows, first):
        for position, cell in enumerate(cells):
            if cell is not None and cell != "":
                writers[position](row, position, cell)


def _number_format(name: str, column: pa.ChunkedArray) -> str:
    if not pa.types.is_floating(column.type):
        return "General"
    by_size = WHOLE if _largest(column) >= _LARGE else "General"
    return next((shown for unit, shown in _NUMBER_FORMATS.items() if re.search(unit, name)), by_size)


def _largest(column: pa.ChunkedArray) -> float:
    return (pc.max(pc.abs(column)).as_py() or 0) if pa.types.is_floating(column.type) else 0


def _cell_writer(book: Workbook, sheet: Any, kind: pa.DataType, pattern: str, **style: Any) -> _Writer:
    """By the column's type, never by a cell's look: that is how `=1+1` stays a name."""
    figures = book.add_format({"num_format": pattern, **style})

    def write_number(row: int, column: int, number: float) -> None:
        if math.isfinite(number):
            sheet.write_number(row, column, number, figures)
        else:
            sheet.write_string(row, column, str(number))

    if pa.types.is_string(kind):
        return partial(sheet.write_string, cell_format=book.add_format({"quote_prefix": True, **style}))
    if pa.types.is_temporal(kind):
        pattern = "yyyy-mm-dd" if pa.types.is_date(kind) else "yyyy-mm-dd hh:mm:ss"
        return partial(sheet.write_datetime, cell_format=book.add_format({"num_format": pattern}))
    return sheet.write_boolean if pa.types.is_boolean(kind) else write_number
