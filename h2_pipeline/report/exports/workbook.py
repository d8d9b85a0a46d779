"""An Excel workbook with a sheet for each table. What a sheet or cell cannot hold continues in the next."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from h2_pipeline.report.files import replacing

ROWS_IN_A_SHEET = 1_048_575  # below the header
_LETTERS_IN_A_CELL = 16_000  # Excel holds 32,767 UTF-16 units, and a letter may take two
_WIDEST_COLUMN = 70


def write_workbook(tables: dict[str, pa.Table], file: Path) -> None:
    with replacing(file) as draft, draft.open("wb") as stream:
        book = Workbook(stream, {"constant_memory": True, "use_zip64": True})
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
        sheet.set_column(position, position, min(width, _WIDEST_COLUMN))
        sheet.write_string(0, position, title, heading)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), rows.num_columns - 1)
    writers = [_cell_writer(book, sheet, field.type) for field in rows.schema]
    batches = ([column.to_pylist() for column in batch.columns] for batch in rows.to_batches(10_000))
    for row, cells in enumerate((cells for batch in batches for cells in zip(*batch, strict=True)), 1):
        for position, cell in enumerate(cells):
            if cell is not None and cell != "":
                writers[position](row, position, cell)


def _cell_writer(book: Workbook, sheet: Any, kind: pa.DataType) -> Callable[[int, int, Any], object]:
    """By the column's type, never by a cell's look: that is how `=1+1` stays a name."""

    def write_number(row: int, column: int, number: float) -> None:
        if math.isfinite(number):
            sheet.write_number(row, column, number)
        else:
            sheet.write_string(row, column, str(number))

    if pa.types.is_string(kind):
        return partial(sheet.write_string, cell_format=book.add_format({"quote_prefix": True}))
    if pa.types.is_temporal(kind):
        pattern = "yyyy-mm-dd" if pa.types.is_date(kind) else "yyyy-mm-dd hh:mm:ss"
        return partial(sheet.write_datetime, cell_format=book.add_format({"num_format": pattern}))
    return sheet.write_boolean if pa.types.is_boolean(kind) else write_number
