"""Columns that no reader asks for, but that would change the result if they were passed over."""

import re
from collections.abc import Mapping

from h2_pipeline.sources.tables.cells import shown, text_of
from h2_pipeline.sources.tables.numbers import readings
from h2_pipeline.sources.tables.table import Table

_MISTYPED_YEAR = re.compile(r"(?=.*\d.*\d)[\dOoIlS]{3,5}|\d{4}\W+\d{4}")  # 2O35, 3035, 2031-2039
_PLAN_YEAR = re.compile(r"20[2-9]\d")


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


def refuse_unnamed_years(table: Table) -> None:
    """Without its `year` column, each row would hold for the whole plan."""
    for position, cells in table.unread_columns().items():
        if all(_PLAN_YEAR.fullmatch(text_of(cell)) for cell in cells):
            label = shown("".join(table.header.labels[position : position + 1]))
            cause = "holds years, but only `year` dates the amounts; rename it, or remove it"
            table.refuse(None, f"column {position + 1}, {label}, {cause}")


def refuse_lookalike_rows(table: Table, years: Mapping[int, int]) -> None:
    """A repeated row counts once, so two rows that only an unread column tells apart would lose one."""
    unread = table.unread_columns(years)
    first: dict[tuple[str, ...], int] = {}
    numbers = table.row_numbers
    for index, read in enumerate(zip(*table.read_columns(years), strict=True) if unread else ()):
        other = first.setdefault(tuple(map(text_of, read)), index)
        for cells in unread.values() if other != index else ():
            if text_of(cells[index]) != text_of(cells[other]):
                apart = f"{shown(cells[index])} against {shown(cells[other])}"
                cause = f"differs from row {numbers[other]} only in a column that is not read ({apart})"
                table.refuse(numbers[index], f"{cause}; add the two up in one row, or remove one")
                break
