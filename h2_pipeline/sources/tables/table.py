"""A table found in a sheet. Its columns are read by name, and what is wrong is gathered row by row."""

import math
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from datetime import date
from difflib import ndiff

import pandas as pd

from h2_pipeline.errors import Fault, InputError, suggestion
from h2_pipeline.sources.tables import dates, numbers
from h2_pipeline.sources.tables.cells import Cell, Row, is_filled, shown, text_of
from h2_pipeline.sources.tables.layout import Header, Names, body
from h2_pipeline.sources.tables.numbers import Quantity

YEAR = Quantity(least=1800, most=2500, whole=True)
_MOST_FAULTS = 50  # shown for one table
_TOO_MANY_FAULTS = 10_000  # past which reading on tells the user nothing more


class Table:
    def __init__(self, header: Header, names: Names) -> None:
        self.header = header
        self.path = header.sheet.path
        self._rows = body(header)
        self._positions = header.positions(names)
        self._labels = {name: header.labels[position] for name, position in self._positions.items()}
        self._decimal_marks: set[str] = set()
        self._faults: dict[Fault, int] = {}  # -> its row
        self._check_shape()

    def __contains__(self, name: str) -> bool:
        return name in self._positions

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def row_numbers(self) -> list[int]:
        return [number for number, _ in self._rows]

    def refuse(self, row_number: int | None, cause: str) -> None:
        """Record a fault in a row, or with None in the header."""
        place = self.header.place if row_number is None else self.header.sheet.place(row_number)
        self._faults[Fault(self.path, place, cause)] = row_number or 0
        if len(self._faults) >= _TOO_MANY_FAULTS:
            self.raise_faults()

    def raise_faults(self) -> None:
        if self._faults:
            raise InputError(*self.faults())

    def faults(self) -> list[Fault]:
        faults = sorted(self._faults, key=self._faults.__getitem__)
        if len(faults) > _MOST_FAULTS:
            more = f"{'at least ' * (len(faults) >= _TOO_MANY_FAULTS)}{len(faults) - _MOST_FAULTS:,}"
            faults[_MOST_FAULTS:] = [Fault(self.path, "", f"and {more} more faults")]
        return faults

    def name_column(self, name: str, position: int) -> None:
        self._positions[name], self._labels[name] = position, self.header.labels[position]

    def keep(self, wanted: Iterable[bool]) -> None:
        self._rows = [row for row, is_wanted in zip(self._rows, wanted, strict=True) if is_wanted]

    def unpivot(self, years: dict[int, int], value: str) -> None:
        """Turn a column for each year into the columns `year` and `value`. An empty cell lists no year."""
        if len(set(years.values())) < len(years):
            self.refuse(None, "has two columns for one year; keep one")
        kept = {name: self.cells(name) for name in self._positions if name not in ("year", value)}
        rows: list[tuple[int, Row]] = []
        for index, (number, row) in enumerate(self._rows):
            common = [column[index] for column in kept.values()]
            listed = [(year, row[i]) for i, year in years.items() if i < len(row) and is_filled(row[i])]
            rows.extend((number, [*common, year, cell]) for year, cell in listed)
            if not listed:
                self.refuse(number, f"gives no {value} for any year")
        self._rows = rows
        self._positions = {name: position for position, name in enumerate([*kept, "year", value])}
        self._labels |= {"year": "year", value: value}

    def cells(self, name: str) -> list[Cell]:
        """The column as it stands; all empty if the table has none of that name."""
        return self.column(self._positions[name]) if name in self else [""] * len(self)

    def label(self, name: str) -> str:
        return self._labels.get(name, name)

    def unread_columns(self, years: Collection[int] = ()) -> dict[int, list[Cell]]:
        """The columns that are neither named nor at the positions in `years`, by position."""
        read, width = {*self._positions.values(), *years}, max((len(row) for _, row in self._rows), default=0)
        return {position: self.column(position) for position in range(width) if position not in read}

    def column(self, position: int) -> list[Cell]:
        return [row[position] if position < len(row) else "" for _, row in self._rows]

    def texts(self, name: str, *, required: bool = False) -> list[str]:
        cells = self.cells(name)
        texts = {cell: text_of(cell) for cell in set(cells)}
        causes = {cell: "is empty" for cell, text in texts.items() if required and not text}
        for cell, text in texts.items():
            if re.search(r"[\x00-\x1f\x7f-\x9f]", text):
                causes[cell] = f"{shown(cell)} holds a control character"
            elif required and re.fullmatch(r"#(ERROR|REF!|N/A|VALUE!|NAME\?)", text):
                causes[cell] = f"is the spreadsheet error {text}"
        self._refuse_cells(self.label(name), cells, causes)
        return [texts[cell] for cell in cells]

    def numbers(
        self,
        name: str,
        quantity: Quantity,
        *,
        may_be_empty: bool = False,
        empty_marks: Collection[str] = (),
        rewrite: Callable[[Cell], Cell] | None = None,
    ) -> list[float]:
        """The column's values, with NaN where a cell is empty, marked as having no value, or refused."""
        cells = self.cells(name)
        if rewrite:
            rewritten = {cell: rewrite(cell) for cell in set(cells)}
            cells = [rewritten[cell] for cell in cells]
        return self.grid([(self.label(name), cells)], quantity, may_be_empty, empty_marks)[0]

    def grid(
        self,
        columns: Sequence[tuple[str, list[Cell]]],
        quantity: Quantity,
        may_be_empty: bool,
        empty_marks: Collection[str],
    ) -> list[list[float]]:
        """As `numbers`, for columns that share a decimal mark. Each comes with what to call it in a fault."""
        cells = {cell for _, column in columns for cell in column}
        found = {cell: numbers.readings(cell, quantity.unit) for cell in cells if is_filled(cell)}
        marks = numbers.marks_shown(found.values(), quantity)
        self._decimal_marks |= marks
        values: dict[Cell, float] = {}
        causes = {} if may_be_empty else dict.fromkeys(cells - set(found), "is empty")
        for cell, reading in found.items():
            if not reading and text_of(cell).casefold() in empty_marks:
                continue
            try:
                values[cell] = self._number(cell, reading, quantity, is_proven=bool(marks))
            except ValueError as error:
                causes[cell] = f"{shown(cell)} {error}"
        for label, column in columns:
            self._refuse_cells(label, column, causes)
        return [[values.get(cell, math.nan) for cell in column] for _, column in columns]

    def _number(self, cell: Cell, reading: dict[str, float], quantity: Quantity, *, is_proven: bool) -> float:
        if not reading:
            raise ValueError("is not a number")
        value = next(iter(reading.values()))
        if numbers.is_ambiguous(reading):
            # Where commas part the cells, the point is the decimal mark unless the file shows otherwise.
            is_plain_csv = self.header.sheet.delimiter == ","
            marks = self._decimal_marks or ({numbers.POINT} if is_plain_csv else set())
            value = reading[min(marks)] if len(marks) == 1 else math.nan
            # Coordinates are often pasted from a map, so their mark cannot make a large amount small.
            is_doubtful = quantity.is_large and not is_proven and value == min(reading.values())
            if len(marks) != 1 or (is_doubtful and (not is_plain_csv or re.search(r"0\D*$", text_of(cell)))):
                either = " or ".join(f"{option:g}" for option in sorted(reading.values()))
                raise ValueError(f"could be {either}; use one decimal mark and no thousands separators")
        if objection := quantity.objection(value):
            raise ValueError(objection)
        return value

    def dates(self, name: str) -> tuple[list[date | None], set[str]]:
        """The column's dates, with None where refused, and the periods that its spellings name."""
        cells = self.cells(name)
        found = {cell: dates.readings(cell) for cell in set(cells)}
        orders = dates.orders_shown(reading for reading, _ in found.values())
        values: dict[Cell, date] = {}
        causes = {}
        for cell, (reading, _) in found.items():
            options = sorted({day for order, day in reading.items() if len(orders) != 1 or order in orders})
            if len(options) == 1:
                values[cell] = options[0]
            elif options:
                causes[cell] = (
                    f"{shown(cell)} could be {options[0]} or {options[1]}; write it as one of those"
                )
            else:
                causes[cell] = (
                    f"{shown(cell)} is not a date such as 2025-01-31" if is_filled(cell) else "is empty"
                )
        self._refuse_cells(self.label(name), cells, causes)
        return [values.get(cell) for cell in cells], {period for _, period in found.values()}

    def frame(self, **columns: Collection[object]) -> pd.DataFrame:
        """The columns read, beside each row's number."""
        return pd.DataFrame({**columns, "row": self.row_numbers})

    def distinct(self, frame: pd.DataFrame, key: list[str], values: list[str]) -> pd.DataFrame:
        """Drop rows that are repeated exactly, and refuse those that share a key but differ."""
        frame = frame.drop_duplicates([*key, *values])
        first: dict[Hashable, tuple[int, str]] = {}
        known = frame.dropna(subset=key).dropna(subset=values, how="all")
        for row in known[known.duplicated(key, keep=False)].to_dict("records"):
            subject = ", ".join(text_of(row[name]).removesuffix(" 00:00:00") for name in key)
            said = ", ".join(f"{name} {text_of(row[name])}" for name in values)
            earlier = first.setdefault(subject, (row["row"], said))
            if earlier[1] != said:
                self.refuse(row["row"], f"{subject} has {said} here, but {earlier[1]} in row {earlier[0]}")
        return frame

    def refuse_misspelt(self, optional: Iterable[str]) -> None:
        """A slip in the heading of an optional column would otherwise drop that column unseen."""
        missing = [name for name in optional if name not in self]
        for position, key in enumerate(self.header.keys):
            near = [name for name in missing if abs(len(name) - len(key)) < 2]
            # One letter changed, lost, added or moved: `station_size` is no slip for `station_share`.
            hint = suggestion(key, [name for name in near if sum(d[0] != " " for d in ndiff(key, name)) < 3])
            if hint and position not in self._positions.values():
                self.refuse(None, f"the column {shown(self.header.labels[position])} is not known{hint}")

    def _refuse_cells(self, label: str, cells: list[Cell], causes: dict[Cell, str]) -> None:
        if causes:
            for number, cell in zip(self.row_numbers, cells, strict=True):
                if cell in causes:
                    self.refuse(number, f"{label} {causes[cell]}")

    def _check_shape(self) -> None:
        keys = self.header.keys
        for position in self._positions.values():
            if keys.count(keys[position]) > 1:
                self.refuse(None, f"has two columns called {shown(self.header.labels[position])}; keep one")
        if not self._rows:
            self.refuse(None, "there are no rows below the header")
            self.raise_faults()
        if delimiter := self.header.sheet.delimiter:
            named = max(position for position, label in enumerate(self.header.labels) if label) + 1
            usual = max(len(keys), min(len(row) for _, row in self._rows))
            for number, row in self._rows:
                if len(row) <= named:
                    continue
                if any(map(is_filled, row[named:])) or (len(row) > usual and _has_split_number(row)):
                    cause = f"has more cells than the header; put any value with a {delimiter!r} in quotes"
                    self.refuse(number, cause)


def _has_split_number(row: Row) -> bool:
    return bool(re.search(r"(^|\n)\d{1,3}\n\d{1,3}(\.\d+)?(\n|$)", "\n".join(map(text_of, row))))
