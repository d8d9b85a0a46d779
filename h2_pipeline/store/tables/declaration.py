"""What a table is: one declaration behind its Parquet files, DuckDB comments, checks and manual."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

_ARROW_TYPES = {
    "VARCHAR": pa.string(),
    "JSON": pa.string(),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
    "BIGINT": pa.int64(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "TIMESTAMP": pa.timestamp("us"),
}
_FEW_ROWS = 1000
_CONVERSION_ERRORS = (pa.ArrowException, TypeError, OverflowError)


@dataclass(frozen=True)
class Column:
    name: str
    type: str  # as DuckDB spells it
    description: str  # with the unit
    nullable: bool = False

    @property
    def arrow_type(self) -> pa.DataType:
        return _ARROW_TYPES[self.type]


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()  # no two rows agree in all of these
    further_columns: str | None = None  # what undeclared columns mean; None refuses them

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([(column.name, column.arrow_type) for column in self.columns])

    def problems(self, frame: pd.DataFrame) -> list[str]:
        """Every way in which a frame breaks this declaration."""
        return self._converted(frame)[1]

    def to_arrow(self, frame: pd.DataFrame, **texts: str) -> pa.Table:
        """The frame in the declared order and types; `ValueError` if it has `problems`.

        `texts` are columns that are the same in every row.
        """
        arrays, problems = self._converted(frame, **texts)
        if problems:
            raise ValueError("\n".join(problems))
        return pa.table(arrays)

    def to_frame(self, rows: pa.Table) -> pd.DataFrame:
        """Whole numbers come back as `int64`, or `Int64` in a column that may be empty."""
        frame = rows.to_pandas(date_as_object=False, use_threads=False)
        for column in self.columns:
            if column.type in ("INTEGER", "BIGINT"):
                whole = "Int64" if column.nullable or frame[column.name].hasnans else "int64"
                frame[column.name] = frame[column.name].astype(whole)
        return frame

    def conformed(self, rows: pa.Table) -> pa.Table:
        """Rows stored by an earlier release: a column that was declared since is empty."""
        if rows.schema.equals(self.schema):
            return rows
        stored = dict(zip(rows.column_names, rows.columns, strict=True))
        declared = {
            column.name: stored.pop(column.name, pa.nulls(len(rows))).cast(column.arrow_type)
            for column in self.columns
        }
        return pa.table(declared | stored if self.further_columns else declared)

    def _converted(self, frame: pd.DataFrame, **texts: str) -> tuple[dict[str, pa.Array], list[str]]:
        if frame.columns.has_duplicates:
            repeated = frame.columns[frame.columns.duplicated()].unique()
            return {}, [f"{self.name}: column {name!r} is repeated" for name in repeated]
        arrays, problems = {}, []
        for column in self.columns:
            try:
                arrays[column.name] = (
                    pa.repeat(pa.scalar(texts[column.name], pa.string()), len(frame))
                    if column.name in texts
                    else _declared_array(column, frame)
                )
            except ValueError as error:
                problems.append(f"column {column.name!r} {error}")
        declared = set(self.column_names)
        for name in (name for name in frame.columns.tolist() if name not in declared):
            if self.further_columns:
                arrays[str(name)] = _further_array(frame[name])
            else:
                problems.append(f"column {name!r} is not declared")
        if self.key and all(name in arrays for name in self.key) and _may_repeat(arrays, self.key):
            problems += _repeated_keys(frame.assign(**texts), list(self.key))
        return arrays, [f"{self.name}: {problem}" for problem in problems]


def as_text(value: Any) -> str:
    """Text as it is; anything else as JSON."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def _declared_array(column: Column, frame: pd.DataFrame) -> pa.Array:
    if column.name not in frame:
        raise ValueError("is missing")
    if not len(frame):
        return pa.nulls(0, column.arrow_type)
    values = frame[column.name]
    try:
        # Arrow takes several times as long to look a Series over as to take the numbers in it.
        is_plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "fib"
        array = pa.array(values.to_numpy() if is_plain else values, from_pandas=True)
        if array.null_count == len(array):
            array = pa.nulls(len(array), column.arrow_type)
        elif pa.types.is_dictionary(array.type):
            array = array.cast(array.type.value_type)
        # Arrow would turn the number 48201.0 into text, or the text "3" into a number, without a word.
        if _is_text(array.type) != _is_text(column.arrow_type):
            raise TypeError
        array = array if array.type == column.arrow_type else array.cast(column.arrow_type)
    except _CONVERSION_ERRORS:
        raise ValueError(f"holds {values.dtype} values that are not all {column.type}") from None
    if array.null_count and not column.nullable:
        raise ValueError(f"is empty in {array.null_count} of {len(array)} rows")
    return array


def _is_text(kind: pa.DataType) -> bool:
    return pa.types.is_string(kind) or pa.types.is_large_string(kind)


def _further_array(values: pd.Series) -> pa.Array:
    """Numbers or truth values where all are such; otherwise text."""
    empty = values.isna()
    kind = pd.api.types.infer_dtype(values[~empty])
    if kind in ("integer", "floating", "mixed-integer-float") or empty.all():
        arrow_type, convert = pa.float64(), float
    else:
        arrow_type, convert = (pa.bool_(), bool) if kind == "boolean" else (pa.string(), as_text)  # type: ignore[assignment]
    return pa.array([None if gap else convert(v) for v, gap in zip(values, empty, strict=True)], arrow_type)


def _may_repeat(arrays: dict[str, pa.Array], key: tuple[str, ...]) -> bool:
    """Small tables are cleared without pandas, which takes milliseconds even for one row."""
    rows = len(arrays[key[0]])
    return rows > _FEW_ROWS or len(set(zip(*(arrays[name].to_pylist() for name in key), strict=True))) < rows


def _repeated_keys(frame: pd.DataFrame, key: list[str]) -> list[str]:
    repeats = frame.duplicated(key)
    if not repeats.any():
        return []
    example = ", ".join(f"{name} = {value}" for name, value in frame.loc[repeats, key].iloc[0].items())
    return [f"{repeats.sum()} rows repeat the key of another, such as {example}"]
