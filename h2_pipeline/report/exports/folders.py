"""A folder with a CSV or Parquet file for each table. No old file is replaced until all are written."""

import codecs
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from h2_pipeline.report.files import replacing

# What a spreadsheet would run, quoted or not. The full-width signs count in East Asian editions. Text that
# has apostrophes before such a start gets one more too, so that two names never become the same.
_FORMULA_START = r"^('*(?:[\s\p{Z}]*[-=+@\x{FF1D}\x{FF0B}\x{FF0D}\x{FF20}]|[\t\r\n]))"


def write_csv(tables: dict[str, pa.Table], folder: Path) -> None:
    _write_each(tables, folder, "csv", _write_csv)


def write_parquet(tables: dict[str, pa.Table], folder: Path) -> None:
    _write_each(tables, folder, "parquet", pyarrow.parquet.write_table)


def _write_each(
    tables: dict[str, pa.Table], folder: Path, suffix: str, write: Callable[[pa.Table, Path], None]
) -> None:
    with ExitStack() as drafts:
        for name, rows in tables.items():
            write(rows, drafts.enter_context(replacing(folder / f"{name}.{suffix}")))


def _write_csv(rows: pa.Table, file: Path) -> None:
    columns = [_as_text(column) if pa.types.is_string(column.type) else column for column in rows.columns]
    sink = pa.BufferOutputStream()
    pyarrow.csv.write_csv(pa.table(columns, names=_as_text(pa.array(rows.column_names)).to_pylist()), sink)
    content = sink.getvalue().to_pybytes()
    # Excel reads UTF-8 only after this mark, which some scripts trip over; so only files that need it get it.
    file.write_bytes(content if content.isascii() else codecs.BOM_UTF8 + content)


def _as_text(cells: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(cells, _FORMULA_START, r"'\1", max_replacements=1)
