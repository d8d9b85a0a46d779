"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5 or 1.2345e3."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from h2_pipeline.sources.tables.cells import Cell, text_of

POINT, COMMA = ".", ","


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}([{thousands} '\u2019])\d{{3}}(?:\1\d{{3}})*|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_GRAMMARS = {POINT: _grammar(POINT, COMMA), COMMA: _grammar(COMMA, POINT)}


@dataclass(frozen=True)
class Quantity:
    """What a column may hold. The range also settles whether 31,155 is a decimal or a thousand."""

    least: float = 0
    most: float = math.inf
    whole: bool = False
    unit: str = ""  # a pattern for the unit that may be typed beside the number
    is_large: bool = False  # 500.000 is likelier half a million than 500 to three places

    def objection(self, value: float) -> str:
        if value < self.least:
            return "is negative" if self.least >= 0 > value else f"is less than {self.least:g}"
        if value > self.most:
            return f"is more than {self.most:g}"
        return "is not a whole number" if self.whole and not value.is_integer() else ""


def readings(cell: Cell, unit: str = "") -> dict[str, float]:
    """The cell's value under each decimal mark that makes a finite number of it."""
    if isinstance(cell, date):
        return {}
    if not isinstance(cell, str):
        return dict.fromkeys(_GRAMMARS, float(cell)) if abs(cell) < 1e300 else {}
    text = text_of(cell)
    if unit:
        text = re.sub(rf"^(?:{unit}) ?| ?(?:{unit})$", "", text, flags=re.IGNORECASE)
    if not text.isascii() and not re.search("[²³¹\u2070-\u209f]", text):  # a footnote mark is no digit
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    found = {
        mark: float(re.sub(rf"[^\deE+{mark}-]", "", text).replace(COMMA, POINT))
        for mark, grammar in _GRAMMARS.items()
        if grammar.fullmatch(text)
    }
    return {mark: value for mark, value in found.items() if math.isfinite(value)}


def is_ambiguous(reading: dict[str, float]) -> bool:
    return len(set(reading.values())) > 1


def marks_shown(column: Iterable[dict[str, float]], quantity: Quantity) -> set[str]:
    """The decimal marks that a column's cells prove: by their spelling, or else by the range."""
    spelled: set[str] = set()
    plausible: set[str] = set()
    for reading in column:
        if len(reading) == 1:
            spelled.update(reading)
        elif is_ambiguous(reading):
            allowed = [mark for mark, value in reading.items() if not quantity.objection(value)]
            if len(allowed) == 1:
                plausible.update(allowed)
    return spelled or plausible
