"""Find the one table in a planner's file: its sheet, its header and the rows that the scenario wants."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NoReturn

from h2_pipeline.errors import Fault, InputError, suggestion
from h2_pipeline.sources.planners import roles
from h2_pipeline.sources.planners.request import TableFile, counted, listed
from h2_pipeline.sources.planners.units import Kind, unit_alone
from h2_pipeline.sources.planners.words import is_year, words
from h2_pipeline.sources.tables import geodata
from h2_pipeline.sources.tables.cells import Cell, Row, Sheet, is_filled, key_of, shown, text_of
from h2_pipeline.sources.tables.files import frame_sheet, read_sheets
from h2_pipeline.sources.tables.layout import Header, possible_headers
from h2_pipeline.sources.tables.numbers import readings
from h2_pipeline.sources.tables.table import Table

# For each thing that the table must have: 0 if a header lacks it, 1 if it has it, 2 under the manual's name.
Needs = Callable[[list[str]], Sequence[int]]
MOST_TITLE_ROWS = 5  # above a table that has to be reshaped


class PlannersTable(Table):
    """A table whose columns get their roles one by one, and whose receipt says what was left out."""

    def __init__(
        self,
        file: TableFile,
        kind: Kind,
        needs: Needs,
        sheet_names: Sequence[str],
        reshape: Callable[[Sheet], Sheet] | None = None,
    ) -> None:
        self.file, self.kind = file, kind
        self.sheets = [reshape(sheet) if reshape else sheet for sheet in sheets_of(file)]
        header = _only_header(file, self.sheets, needs, sheet_names)
        self.unit_row = _unit_row(header, kind)
        super().__init__(replace(header, end=header.end + bool(self.unit_row)), {})
        self.labels = header.labels
        self.roles: dict[str, list[int]] = {}
        last = len(self)
        while last > 1 and _is_note_of_unit(self._rows[last - 1][1], kind):
            last -= 1
        del self._rows[last:]
        kept = set(self.row_numbers)
        self.notes = [(n, row) for n, row in header.sheet.rows[self.header.end :] if n not in kept]
        self._count([number for number, _ in self.notes], "of notes, totals or headings")
        for role, headings in file.own_columns.items():
            self.take(role, *(self.position(heading, f"columns.{role}") for heading in headings))
        self._filter()

    def position(self, heading: str, key: str) -> int:
        found = matching(self.labels, heading)
        if not found:
            cause = f"has no column {shown(heading)}, which {self.file.key}.{key} names"
            self.stop(f"{cause}, among {self.header.shown}{suggestion(heading, self.labels)}")
        if len(found) > 1:
            self.stop(f"has two columns called {shown(heading)}; keep one")
        return found[0]

    def take(self, role: str, *positions: int) -> None:
        self.roles[role] = list(positions)
        if positions:
            self.name_column(role, positions[0])

    def free(self) -> list[int]:
        """The columns without a role."""
        taken = {position for positions in self.roles.values() for position in positions}
        return [position for position in range(len(self.labels)) if position not in taken]

    def unread(self) -> list[int]:
        """The columns that neither have a role nor choose the rows."""
        return [position for position in self.free() if position not in self.filtered]

    def fitting(self, role: str) -> list[int]:
        free = set(self.free())
        return [position for position in roles.ranked(self.labels, role) if position in free]

    def find(self, role: str, holds: Callable[[int], bool] = lambda _: True) -> None:
        """Give a role to the best heading whose cells suit it, unless the scenario has decided."""
        if role not in self.roles and (found := [i for i in self.fitting(role) if holds(i)]):
            if self.header.keys.count(self.header.keys[found[0]]) > 1:
                self.refuse(None, f"has two columns called {shown(self.labels[found[0]])}; keep one")
            self.take(role, found[0])

    def text(self, position: int) -> list[str]:
        cells = self.column(position)
        texts = {cell: text_of(cell) for cell in set(cells)}
        return [texts[cell] for cell in cells]

    def values(self, position: int) -> list[str]:
        """The distinct texts of a column, less the empty one."""
        return [text for text in map(text_of, dict.fromkeys(self.column(position))) if text]

    def rewrite(self, position: int, cells: Sequence[Cell]) -> None:
        self._rows = [
            (number, [*row[:position], *[""] * (position - len(row)), cell, *row[position + 1 :]])
            for (number, row), cell in zip(self._rows, cells, strict=True)
        ]

    def has_numbers(self, position: int) -> bool:
        return any(re.match(r"[-+~<>$€£ ]*[.,]?\d", text) for text in self.values(position))

    def ask(self, cause: str, purpose: str, row_number: int | None = None, **keys: Any) -> None:
        """Record a fault that these keys of the scenario would most likely mend."""
        self.refuse(row_number, cause + self.file.advice(purpose, **keys))

    def stop(self, *causes: str) -> NoReturn:
        """Raise these faults of the header, and those recorded."""
        for cause in causes:
            self.refuse(None, cause)
        raise InputError(*self.faults())

    def leave_out(self, unwanted: Iterable[bool], why: str) -> None:
        unwanted = list(unwanted)
        self._count(
            [number for number, is_out in zip(self.row_numbers, unwanted, strict=True) if is_out], why
        )
        self.keep(not is_out for is_out in unwanted)
        if not len(self):
            self.raise_faults()
            self.stop(f"has only rows {why}")

    def leave_out_incomplete(self, causes: Sequence[str], lacking: str) -> None:
        """`causes` has, for each row, why it is incomplete, or nothing."""
        rows = [(number, cause) for number, cause in zip(self.row_numbers, causes, strict=True) if cause]
        if rows and not self.file.skip_incomplete:
            others = [number for number, _ in rows[1:]]
            more = f", and there is no {lacking} in {counted(len(others), 'more row')} ({listed(others)})"
            cause = rows[0][1] + more * bool(others)
            self.ask(cause, "To leave such rows out", rows[0][0], skip_incomplete=True)
        if rows:
            self.leave_out(map(bool, causes), f"with no {lacking}")

    def _count(self, row_numbers: list[int], why: str) -> None:
        if row_numbers:
            self.file.receipt.add(
                "left out", f"{counted(len(row_numbers), 'row')} {why}: {listed(row_numbers)}"
            )

    def _filter(self) -> None:
        positions = {heading: self.position(heading, "where") for heading in self.file.where}
        for heading, wanted in self.file.where.items():
            present = self.values(positions[heading])
            for value in wanted:
                if _value(value) not in map(_value, present):
                    cause = f"no row has {shown(value)} under {shown(heading)}, only {listed(present)}"
                    self.stop(cause + suggestion(value, present[:1000]))
        for heading, wanted in self.file.where.items():
            values = set(map(_value, wanted))
            unwanted = (_value(text) not in values for text in self.text(positions[heading]))
            self.leave_out(unwanted, f"where {shown(heading)} is not {listed(wanted)}")
        self.filtered = set(positions.values())

    def close(self) -> None:
        """Raise the faults found, or else put the columns on the receipt."""
        self.raise_faults()
        receipt, named = self.file.receipt, lambda positions: [self.labels[i] for i in positions]
        in_order = sorted(self.roles.items(), key=lambda item: item[1])
        read = [f"{role}: {listed(named(at))}" for role, at in in_order if at]
        receipt.lines.insert(0, ("columns", "; ".join(read)))
        if name := self.header.sheet.name:
            receipt.lines.insert(0, ("sheet", f"{shown(name)}, of {len(self.sheets)}"))
        if unread := [i for i in self.unread() if self.values(i)]:
            receipt.add("left out", f"{counted(len(unread), 'column')}: {listed(named(unread), 40)}")


def matching(labels: list[str], heading: str) -> list[int]:
    """The columns with a heading as it is written, or failing that in any case and punctuation."""
    exact = [i for i, label in enumerate(labels) if label == text_of(heading)]
    return exact or [i for i, label in enumerate(labels) if key_of(label) == key_of(heading) != ""]


def _value(text: str) -> str:
    return re.sub(r"(?<=\d)\.0+$", "", text_of(text).casefold())


def sheets_of(file: TableFile) -> list[Sheet]:
    if file.frame is not None:
        return [frame_sheet(file.path, file.frame)]
    file.receipt.files += geodata.parts(file.path)
    return file.sheets or read_sheets(file.path, geodata.sheets)


def _only_header(file: TableFile, sheets: list[Sheet], needs: Needs, names: Sequence[str]) -> Header:
    if file.sheet is not None:
        titles = [sheet.title for sheet in sheets if sheet.title]
        sheets = [sheet for sheet in sheets if _value(sheet.title) == _value(file.sheet)]
        if not sheets:
            cause = f"has no sheet {shown(file.sheet)}{f', only {listed(titles)}' * bool(titles)}"
            raise InputError(Fault(file.path, "", cause + suggestion(file.sheet, titles)))
    named = [*(heading for headings in file.own_columns.values() for heading in headings), *file.where]

    def score(header: Header) -> tuple[bool, int]:
        met = needs(header.labels)
        has_axes = bool(roles.ranked(header.labels, "latitude"))  # better than a `Position` above the two
        return all(met), sum(map(bool, met)) + has_axes + sum(
            bool(matching(header.labels, name)) for name in named
        )

    best = [max(_before_the_data(sheet, score), key=score) for sheet in sheets]
    fitting = [header for header in best if score(header)[0]] or [max(best, key=score)]
    preferences: list[Callable[[Header], bool]] = [
        lambda header: all(matching(header.labels, name) for name in named),
        lambda header: _value(header.sheet.name) in names,
        lambda header: max(needs(header.labels)) > 1,
        lambda header: not set(names).isdisjoint(words(header.sheet.name)),
    ]
    meant = fitting
    for is_preferred in preferences:
        meant = [header for header in meant if is_preferred(header)] or meant
    if len(meant) > 1:
        cause = f"the sheets {listed([header.sheet.name for header in meant])} could each be meant"
        raise InputError(
            Fault(file.path, "", cause + file.advice("For the first", sheet=meant[0].sheet.name))
        )
    if others := [header.sheet.name for header in fitting if header is not meant[0]]:
        file.receipt.add("left out", f"{counted(len(others), 'sheet')} that would also fit: {listed(others)}")
    return meant[0]


def _before_the_data(sheet: Sheet, score: Callable[[Header], tuple[bool, int]]) -> Iterator[Header]:
    """The fullest first, so that a title loses a tie."""
    headers: list[Header] = []
    for header in possible_headers(sheet):
        is_data = any(readings(label) and not is_year(label) for label in header.labels)
        if is_data and any(score(above)[0] for above in headers):
            break
        headers.append(header)
    return iter(sorted(headers, key=lambda header: (_is_title(header), not _is_wide(header))))


def _is_title(header: Header) -> bool:
    return sum(map(bool, header.labels)) < 2


def _is_wide(header: Header) -> bool:
    """Whether it is as wide as the rows below it."""
    below = header.sheet.rows[header.end : header.end + 1]
    return all(sum(map(bool, header.labels)) >= sum(map(is_filled, row)) for _, row in below)


def _is_note_of_unit(row: Row, kind: Kind) -> bool:
    """Too short to be worded like a footnote: `in tonnes`, `Units, t/day`."""
    text = " ".join(text_of(cell) for cell in row if is_filled(cell))
    rest = re.sub(r"(?i)^(units?|all|figures|values|in)\b", "", text)
    return bool(unit_alone(rest, kind).measures) and (rest != text or sum(map(is_filled, row)) == 1)


def _unit_row(header: Header, kind: Kind) -> list[str]:
    """The row below the header, if it has no figures, and a unit above a figure."""
    rows: list[Row] = [row for _, row in header.sheet.rows[header.end : header.end + 2]]
    if len(rows) < 2 or any(map(readings, rows[0])):
        return []
    texts = [text_of(cell) for cell in rows[0]]
    has_unit = any(
        (unit_alone(text, kind) or re.fullmatch(r"\W*(deg(rees)?|°)\W*", text)) and readings(below)
        for text, below in zip(texts, rows[1], strict=False)
    )
    is_data = any(re.match(r"[-+]?\d", text) and not re.match("1?,?000|10\\^", text) for text in texts)
    return texts if has_unit and not is_data else []
