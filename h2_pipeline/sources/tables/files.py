"""A file -> its sheets. The format is told from the content, never from the name."""

import json
import math
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd

from h2_pipeline import limits
from h2_pipeline.errors import Fault, InputError, suggestion
from h2_pipeline.sources.tables.cells import Cell, Row, Sheet, is_filled
from h2_pipeline.sources.tables.delimited import decoded, delimited_sheet
from h2_pipeline.sources.tables.workbooks import workbook_sheets

Parser = Callable[[Path, bytes], list[Sheet]]

_XLSX, _XLS, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_OTHER_FORMATS = {b"\x1f\x8b": "a gzip archive; unpack it", b"%PDF": "a PDF", b"\x89PNG": "a picture"}


def file_content(path: Path) -> bytes:
    try:
        if not path.is_file():
            siblings = [p.name for p in path.parent.iterdir() if p.is_file()] if path.parent.is_dir() else []
            cause = "is not a file" if path.exists() else "no such file" + suggestion(path.name, siblings)
            raise InputError(Fault(path, "", cause))
        if path.stat().st_size > limits.DATA_FILE_BYTES:
            raise InputError(Fault(path, "", f"is larger than the limit of {limits.DATA_FILE_BYTES:,} bytes"))
        return path.read_bytes()
    except OSError as error:
        raise InputError(Fault(path, "", f"cannot be read: {error.strerror}")) from None


def read_sheets(path: Path, further_formats: Parser | None = None) -> list[Sheet]:
    """The sheets of a file that hold anything. There is at least one."""
    content = file_content(path)
    if further_formats and (further := further_formats(path, content)):
        sheets = further
    elif content.startswith((_XLSX, _XLS)):
        sheets = parsed(workbook_sheets, "workbook", path, content)
    elif content.startswith(_PARQUET):
        sheets = parsed(_parquet_sheets, "Parquet file", path, content)
    else:
        sheets = _text_sheets(path, content)
    if not any(sheet.rows for sheet in sheets):
        raise InputError(Fault(path, "", "is empty"))
    return [sheet for sheet in sheets if sheet.rows]


def parsed(parse: Parser, what: str, path: Path, content: bytes) -> list[Sheet]:
    try:
        return parse(path, content)
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # parsers fail on damage in many ways, and a Rust panic is no Exception
        cause = f"is not a readable {what}; it may be cut off, damaged or locked with a password ({error})"
        raise InputError(Fault(path, "", cause)) from None


def _text_sheets(path: Path, content: bytes) -> list[Sheet]:
    for signature, what in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(Fault(path, "", f"is not a table but {what}"))
    text = decoded(path, content)
    if re.match(r"\s*<(!doctype|html|head|body|\?xml)", text, re.IGNORECASE):
        raise InputError(Fault(path, "", "is a web page, not a table"))
    if re.match(r'\s*(\{\s*"|\[\s*[{\[])', text):
        return [_json_sheet(path, text)]
    return [delimited_sheet(path, text)]


def _parquet_sheets(path: Path, content: bytes) -> list[Sheet]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    metadata = pq.read_metadata(pa.BufferReader(content))
    unpacked_bytes = sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
    cells = metadata.num_rows * metadata.num_columns
    if cells > limits.TABLE_CELLS or unpacked_bytes > 5 * limits.DATA_FILE_BYTES:
        raise InputError(Fault(path, "", f"unpacks to more than the limit of {limits.TABLE_CELLS:,} cells"))
    table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
    columns = [column.to_pylist() for column in table.columns]
    return [record_sheet(path, table.column_names, zip(*columns, strict=True))]


def _json_sheet(path: Path, text: str) -> Sheet:
    """A list of records, bare or where the EIA's API puts it."""
    try:
        records: Any = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(Fault(path, "", f"is not valid JSON; it may be cut off ({error})")) from None
    for key in ("response", "data"):
        if isinstance(records, dict):
            records = records.get(key, records)
    if not (isinstance(records, list) and all(isinstance(record, dict) for record in records)):
        raise InputError(Fault(path, "", "is JSON, but holds no list of records under response.data"))
    names = list(dict.fromkeys(name for record in records for name in record))
    refuse_cells_past_limit(path, len(names) * len(records))
    return record_sheet(path, names, (map(record.get, names) for record in records))


def frame_sheet(path: Path, frame: pd.DataFrame) -> Sheet:
    """An index that says more than the order of the rows is read as columns."""
    refuse_cells_past_limit(path, frame.size)
    if frame.empty:
        raise InputError(Fault(path, "", "is empty"))
    names = [name for name in frame.index.names if name not in frame.columns]
    if any(names) or (names and not pd.api.types.is_integer_dtype(frame.index)):
        frame = frame.reset_index(allow_duplicates=True)
    labels = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    return record_sheet(path, labels, frame.astype(object).to_numpy().tolist())


def refuse_cells_past_limit(path: Path, cells: int) -> None:
    if cells > limits.TABLE_CELLS:
        raise InputError(Fault(path, "", f"has more than the limit of {limits.TABLE_CELLS:,} cells"))


def record_sheet(path: Path, names: Sequence[object], records: Iterable[Iterable[object]]) -> Sheet:
    """Records have no header line, so the first is row 1."""
    rows: list[Row] = [[_cell(value) for value in row] for row in (names, *records)]
    return Sheet(path, [(number, row) for number, row in enumerate(rows) if any(map(is_filled, row))])


def _cell(value: object) -> Cell:
    if value is None or value is pd.NA or value is pd.NaT or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    if isinstance(value, Decimal):
        return float(value)
    return value if isinstance(value, Cell) and not isinstance(value, bool) else str(value)
