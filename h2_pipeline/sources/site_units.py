"""Signs that a site file's amounts are not in kg a year."""

import re

from h2_pipeline.sources.tables.cells import key_of, shown
from h2_pipeline.sources.tables.layout import footnotes
from h2_pipeline.sources.tables.table import Table

YEARLY = ("", "_per_year", "_per_yr", "_per_y", "_per_a", "_year", "_yr", "_a_year")

_UNIT_WORD = r"tonne[sn]?|tons?|tonelad[ae]s|tonnellate|[km]t|[km]?tp[ady]|thousands?|millions?|lbs?|pounds"
_ENERGY_OR_VOLUME = r"[kmgt]wh|[gtp]j|mmbtu|n?m3"
_MENTIONED = re.compile(
    rf"\b({_UNIT_WORD}|{_ENERGY_OR_VOLUME})\b|[(\[]t[)\]]|\bt/|\bin t\b|(?<![\d,.])(1[,.]?)?000(s\b| ?kg)"
    r"|(/|\bper )(day|d|week|month|hour|h)\b|\b(daily|weekly|monthly|hourly)\b",
    re.IGNORECASE,
)
_STATED = re.compile(
    rf"(?<=\bin )(metric )?({_UNIT_WORD}|{_ENERGY_OR_VOLUME})\b|\b(thousand|million)s? (of )?kg\b"
    r"|(?<=\bin )kg ?(/|per |a )(day|d|week|month|hour|h)\b",
    re.IGNORECASE,
)


def refuse_other_units(table: Table, *, is_headed_kg: bool) -> None:
    """Bare years as headings carry no unit, so any unit named above them counts.

    Against a heading in kg, and in a footnote, only a statement such as `in tonnes` does.
    """
    header, above = table.header, _STATED if is_headed_kg else _MENTIONED
    texts = {
        "the title": above.search(header.title),
        "the sheet's name": above.search(header.sheet.name),
        "a footnote": _STATED.search(footnotes(header)),
    }
    for where, unit in texts.items():
        if unit:
            table.refuse(None, f"{where} says {unit[0]!r}, but amounts must be in kg a year")
    for number, text in zip(table.row_numbers, table.texts("unit"), strict=True):
        if re.search(r"[^\W\d]", text) and key_of(text) not in {f"kg{per}" for per in YEARLY}:
            table.refuse(number, f"the unit is {shown(text)}, but amounts must be in kg a year")
