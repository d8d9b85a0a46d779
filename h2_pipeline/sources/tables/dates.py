"""Dates as people and publishers write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

from h2_pipeline.sources.tables.cells import Cell, text_of

DAY_FIRST, MONTH_FIRST = "day first", "month first"

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:n]: i for i, name in enumerate(_MONTHS.split(), 1) for n in (3, 4, len(name))}
_TIME = re.compile(r"[T ]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([AP]M|Z|UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_Y, _M, _D, _NAME = r"(?P<y>\d{4})", r"(?P<m>\d\d?)", r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})"
_SHORT_Y, _GAP = r"(?P<y>\d{4}|\d\d)", r"[-/., ]+"
_EITHER = (DAY_FIRST, MONTH_FIRST)
_SPELLINGS = [  # pattern, the orders of day and month in which it holds, the period that it names
    (re.compile(pattern), orders, period)
    for pattern, orders, period in [
        (f"{_Y}{_GAP}{_M}{_GAP}{_D}", _EITHER, ""),
        (rf"{_Y}(?P<m>\d\d)(?P<d>\d\d)", _EITHER, ""),
        (f"{_M}[-/]{_D}[-/]{_SHORT_Y}", (MONTH_FIRST,), ""),
        (f"{_D}[-/.]{_M}[-/.]{_SHORT_Y}", (DAY_FIRST,), ""),
        (f"{_D}{_GAP}{_NAME}{_GAP}{_SHORT_Y}", _EITHER, ""),
        (f"{_NAME}{_GAP}{_D}{_GAP}{_SHORT_Y}", _EITHER, ""),
        (f"{_Y}{_GAP}{_NAME}{_GAP}{_D}", _EITHER, ""),
        (f"{_NAME}{_GAP}{_Y}", _EITHER, "monthly"),
        (rf"{_NAME}-(?P<y>\d\d)", _EITHER, "monthly"),
        (f"{_Y}{_GAP}{_NAME}", _EITHER, "monthly"),
        (f"{_Y}[-/m]{_M}", _EITHER, "monthly"),
        (rf"{_Y}(?P<m>\d\d)", _EITHER, "monthly"),
        (f"{_M}[-/.]{_Y}", _EITHER, "monthly"),
        (_Y, _EITHER, "annual"),
    ]
]
_SERIAL_EPOCH = date(1899, 12, 30)
_FIRST_YEAR, _LAST_YEAR = 1900, 2200


def readings(cell: Cell) -> tuple[dict[str, date], str]:
    """The cell's date in each order of day and month that makes one, and `monthly` or `annual` if it
    names a whole period (which is then dated by its first day)."""
    if isinstance(cell, date):
        return dict.fromkeys(_EITHER, cell), ""
    text = _WEEKDAY.sub("", _TIME.sub("", text_of(cell)).lower())
    if re.fullmatch(r"[2-7]\d{4}(\.0+)?", text):  # a spreadsheet's day number, 1954 to 2119
        return dict.fromkeys(_EITHER, _SERIAL_EPOCH + timedelta(days=float(text))), ""
    found: dict[str, date] = {}
    for pattern, orders, period in _SPELLINGS:
        if (match := pattern.fullmatch(text)) and (day := _date(match.groupdict())):
            found |= dict.fromkeys(orders, day)
            if orders == _EITHER:
                return found, period
    return found, ""


def _date(parts: dict[str, str]) -> date | None:
    year, month = int(parts["y"]), parts.get("m", "1")
    if len(parts["y"]) == 2:
        year += 1900 if year >= 69 else 2000
    with suppress(ValueError):
        day = date(year, _MONTH_NUMBERS.get(month) or int(month), int(parts.get("d", 1)))
        return day if _FIRST_YEAR <= year <= _LAST_YEAR else None
    return None


def orders_shown(column: Iterable[dict[str, date]]) -> set[str]:
    """The orders that a column proves: by a day past the 12th, or by being a run of month starts."""
    dates = [reading for reading in column if reading]
    proven = {order for reading in dates if len(reading) == 1 for order in reading}
    if proven or len(dates) < 12:
        return proven
    return {order for order in _EITHER if all(reading[order].day == 1 for reading in dates)}
