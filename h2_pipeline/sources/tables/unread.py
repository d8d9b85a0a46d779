"""Columns that no reader asks for, but that would change the result if they were passed over."""

import re
from collections.abc import Mapping

from h2_pipeline.sources.tables.cells import shown
from h2_pipeline.sources.tables.numbers import readings
from h2_pipeline.sources.tables.table import Table

_MISTYPED_YEAR = re.compile(r"(?=.*\d.*\d)[\dOoIlS]{3,5}|\d{4}\W+\d{4}")  # 2O35, 3035, 2031-2039


def unread_figures(table: Table, years: Mapping[int, int]) -> list[int]:
    """The positions of the columns that hold a number, and are neither named nor among `years`."""
    return [i for i, cells in table.unread_columns(years).items() if any(map(readings, cells))]


def refuse_lost_years(table: Table, years: Mapping[int, int]) -> None:
    """A year whose heading is blank or mistyped would be filled in from its neighbours unseen."""
    header = table.header
    dated = header.years(lambda _: True)
    for position in unread_figures(table, years):
        before, after = years.get(position - 1), years.get(position + 1)
        if position in dated or not (before or after):
            continue
        label = "".join(header.labels[position : position + 1])
        fills_gap = before and after and abs(after - before) == 2
        if fills_gap or not label or _MISTYPED_YEAR.fullmatch(label) or "july" in label.casefold():
            cause = f"column {position + 1} stands among the years, but its heading {shown(label)} is no year"
            table.refuse(None, cause)
