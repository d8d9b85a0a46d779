"""Where the table lies in a sheet: below titles, above totals and footnotes."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from h2_pipeline.sources.tables import numbers
from h2_pipeline.sources.tables.cells import Cell, Row, Sheet, is_filled, key_of, shown, text_of

HEADER_SEARCH_ROWS = 60
Names = Mapping[str, Collection[str]]  # a column's name here -> the other headings that it goes by

_SHOWN_HEADINGS = 12
_NOTE_LABEL = re.compile(r"(data )?(source|note|footnote|unit)s?( \d)?:|[*†‡#]+ ", re.IGNORECASE)
_NOTE_MARK = re.compile(r"[*†‡#¹²³`]|[(\[]\w[)\]]|\d[/)] ")
_ABBREVIATED = re.compile(r"\b(Co|Corp|Inc|Ltd|St|[A-Z]\.[A-Z])\.$")  # the end of a name
_TOTAL = re.compile(r"(grand )?(totals?|sum)\b.{0,20}", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)(?:19|20|21|22)\d\d(?!\d)")
_UNIT_WORDS = {"", "deg", "degree", "degrees", "n", "e", "year", "yr", "per", "a", "people", "persons"}


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    start: int  # positions in sheet.rows
    end: int
    labels: list[str]  # as written

    @cached_property
    def keys(self) -> list[str]:
        return [key_of(label) for label in self.labels]

    @property
    def place(self) -> str:
        number = self.sheet.rows[self.start][0]
        return self.sheet.place(number) if number else ""

    @property
    def title(self) -> str:
        """The text above the header."""
        rows = self.sheet.rows[: self.start]
        return " ".join(text_of(cell) for _, row in rows for cell in row if is_filled(cell))

    @property
    def shown(self) -> str:
        labels = [shown(label) for label in self.labels if label]
        return ", ".join(labels[:_SHOWN_HEADINGS]) + ", ..." * (len(labels) > _SHOWN_HEADINGS)

    def positions(self, names: Names) -> dict[str, int]:
        """Where each named column is. Its own name is preferred to the others, in their order."""
        keys = self.keys
        found = {name: [key for key in (name, *others) if key in keys] for name, others in names.items()}
        return {name: keys.index(present[0]) for name, present in found.items() if present}

    def years(self, is_wanted: Callable[[set[str]], bool]) -> dict[int, int]:
        """Position -> year of each heading with one year in it, and other words that `is_wanted`."""
        found = {}
        for position, key in enumerate(self.keys):
            years = _YEAR.findall(key)
            if len(years) == 1 and is_wanted(set(re.findall(r"[^\W\d_]+|\d+", _YEAR.sub("_", key)))):
                found[position] = int(years[0])
        return found


def find_header(sheet: Sheet, accepts: Callable[[Header], bool]) -> Header | None:
    for position in range(min(len(sheet.rows), HEADER_SEARCH_ROWS)):
        header = _header_at(sheet, position)
        if sum(map(bool, header.labels)) > 1 and accepts(header):
            return header
    return None


def possible_headers(sheet: Sheet) -> Iterator[Header]:
    """Each of the first rows, alone and then with the next, where that has headings under a merged one."""
    for position in range(min(len(sheet.rows), HEADER_SEARCH_ROWS)):
        yield (header := _header_at(sheet, position))
        for _, row in sheet.rows[position + 1 : position + 2] if header.end == position + 1 else ():
            if not (is_filled(row[0]) or any(map(numbers.readings, row))) and "" in header.labels:
                yield Header(sheet, position, position + 2, _stacked(header.labels, list(map(text_of, row))))


def likeliest_header(sheets: list[Sheet]) -> Header:
    """The row with the most headings, to show when no header is accepted."""
    headers = (_header_at(s, i) for s in sheets for i in range(min(len(s.rows), HEADER_SEARCH_ROWS)))
    return max(headers, key=lambda h: sum(bool(re.search(r"[^\W\d]", label)) for label in h.labels))


def _header_at(sheet: Sheet, position: int) -> Header:
    upper = [text_of(cell) for cell in sheet.rows[position][1]]
    below = sheet.rows[position + 1 : position + 2]
    lower = [text_of(cell) for _, row in below for cell in row]
    if _is_row_of_years(upper, lower):
        return Header(sheet, position, position + 2, _stacked(upper, lower))
    return Header(sheet, position, position + 1 + _is_row_of_units(upper, lower), upper)


def _is_row_of_years(upper: list[str], lower: list[str]) -> bool:
    """Years beneath a merged heading, as in the Census Bureau's workbooks."""
    first = next((i for i, label in enumerate(upper) if label), 0)
    values = [label for label in lower if not re.search(r"[A-Za-z]", label) and label]
    dated = (_YEAR.fullmatch(label.removeprefix("July 1, ")) for label in lower)
    merged = any(is_year and not "".join(upper[i : i + 1]) for i, is_year in enumerate(dated))
    return merged and not "".join(lower[first : first + 1]) and all(map(_YEAR.fullmatch, values))


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    width = max(len(upper), len(lower))
    labels, group = [], ""
    for top, bottom in zip(*(row + [""] * (width - len(row)) for row in (upper, lower)), strict=True):
        group = top or group
        labels.append(f"{group} {bottom}" if bottom else top)
    return labels


def _is_row_of_units(upper: list[str], lower: list[str]) -> bool:
    """Units that only repeat their headings. Any other unit stays, to be refused as data."""
    words = [
        (set(key_of(a).split("_")), set(key_of(b).split("_"))) for a, b in zip(upper, lower, strict=False)
    ]
    if not words or len(lower) > len(upper) or any(re.search(r"\d", label) for label in lower):
        return False
    return all(unit <= heading | _UNIT_WORDS for heading, unit in words) and not key_of(lower[0])


def body(header: Header) -> list[tuple[int, Row]]:
    """The rows below the header, without repeats of it, the footnotes and a closing total."""
    heading_row = header.sheet.rows[header.start][1]
    rows = [(number, row) for number, row in header.sheet.rows[header.end :] if row != heading_row]
    rows = rows[: _first_footnote(rows)]
    return rows[:-1] if len(rows) > 1 and _is_total(rows[-1][1], [row for _, row in rows[:-1]]) else rows


def footnotes(header: Header) -> str:
    """The text below the table."""
    rows = header.sheet.rows[header.end :]
    return " ".join(text_of(cell) for _, row in rows[_first_footnote(rows) :] for cell in row)


def _first_footnote(rows: list[tuple[int, Row]]) -> int:
    """A row that only lost its values is no footnote: a note is marked, worded as one, or set apart."""
    start = len(rows)
    while start > 0 and _could_be_note(rows[start - 1][1]):
        start -= 1
    for position in range(start, len(rows)):
        number, row = rows[position]
        text = ", ".join(text_of(cell) for cell in row if is_filled(cell))
        is_set_apart = position > 0 and number > rows[position - 1][0] + 1
        is_sentence = text.endswith(".") and not _ABBREVIATED.search(text)
        is_worded = len(text.split()) >= (3 if is_set_apart else 6) or ":" in text or is_sentence
        if _NOTE_MARK.match(text) or is_worded:
            return position
    return len(rows)


def _could_be_note(row: Row) -> bool:
    """Prose in one cell, or spilled over the next few by its commas."""
    texts = [text_of(cell) for cell in row if is_filled(cell)]
    if any(numbers.readings(text) and not _YEAR.fullmatch(text) for text in texts):
        return False
    if len(texts) < 2 or _NOTE_LABEL.match(texts[0]):
        return True
    is_sentence = len(texts[0].split()) > 2 and texts[0][0].isupper() and re.match(r"[a-z]+ ", texts[1])
    return bool(is_sentence)


def _is_total(row: Row, above: list[Row]) -> bool:
    """A plant may be called Total too, so every figure but a year must add its column up."""
    filled = {position: text_of(cell) for position, cell in enumerate(row) if key_of(cell)}
    figures = [position for position, text in filled.items() if not _TOTAL.fullmatch(text)]
    if not figures or len(figures) == len(filled):
        return False
    sums = {i: _is_sum(row[i], [other[i] for other in above if i < len(other)]) for i in figures}
    return any(sums.values()) and all(is_sum or _YEAR.fullmatch(filled[i]) for i, is_sum in sums.items())


def _is_sum(cell: Cell, column: list[Cell]) -> bool:
    parts = [numbers.readings(part) for part in column]
    return any(
        math.isclose(
            total, sum(part.get(mark, 0) for part in parts), rel_tol=1e-3
        )  # totals are often rounded
        for mark, total in numbers.readings(cell).items()
    )
