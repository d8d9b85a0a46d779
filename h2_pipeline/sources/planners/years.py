"""The columns that date a site's rows: `year`, and the years in which it starts and ends."""

import math
import re

from h2_pipeline.sources.planners import roles
from h2_pipeline.sources.planners.finding import PlannersTable
from h2_pipeline.sources.planners.request import counted, listed
from h2_pipeline.sources.planners.words import words
from h2_pipeline.sources.tables import dates
from h2_pipeline.sources.tables.cells import shown
from h2_pipeline.sources.tables.table import YEAR

SPAN = ("start_year", "end_year")
_STANDARD_HEADINGS = 4  # the first of the role `year`, which date the rows whatever they hold
_NEAR_A_YEAR = r"(?:q[1-4]|h[12]|fy|cy|early|mid|late|end|by|from|until|since|est|ca?|of|in|[-~ ./()*?'])*"
_ONE_YEAR = re.compile(rf"{_NEAR_A_YEAR}(19\d\d|2[01]\d\d)(?:\.0+)?{_NEAR_A_YEAR}", re.IGNORECASE)
_RANGE = re.compile(r"^(\d{4}) ?(?:-|\u2013|to) ?(\d{4})$")
_LIKE_A_DATE = re.compile(r"(?<![\d.,])20[2-9]\d(?!\d)|^[45]\d{4}$")
_SAYS_WHEN = {"year", "yr", "date", "timeline", "timing", "schedule", "when"}
_LATEST = 2100  # a later "year" is likelier some other figure
_NO_LIMIT = (
    "",
    "-",
    "n/a",
    "na",
    "nan",
    "none",
    "null",
    "no",
    "unknown",
    "existing",
    "operational",
    "operating",
    "ongoing",
    "now",
)


def year_in(text: str) -> int | None:
    """Of `2030`, `Q3 2030` or a date. A bare number is never taken for a spreadsheet's day."""
    if match := _ONE_YEAR.fullmatch(text):
        return int(match[1])
    days = {} if re.fullmatch(r"[\d.]{1,7}", text) else dates.readings(text)[0]
    return next((day.year for day in days.values()), None)


def find_years(table: PlannersTable) -> None:
    def dates_rows(position: int) -> bool:
        if (roles.rank(table.labels[position], "year") or 0) < _STANDARD_HEADINGS:
            return bool(table.values(position))
        years = [year_in(text) or 0 for text in table.values(position)]
        return all(years) and len(set(years)) == len(years) and max(years, default=0) >= table.file.first_year

    def has_years(position: int) -> bool:
        """Or tries to, as `2030s` and a spreadsheet's count of days do."""
        return any(year_in(text) or _LIKE_A_DATE.search(text) for text in table.values(position))

    for position in table.fitting("year") if not {"year", *SPAN} & table.roles.keys() else ():
        if (values := table.values(position)) and all(map(_RANGE.fullmatch, values)):
            for role in SPAN:
                table.take(role, position)
    table.find("year", dates_rows)
    for role in SPAN:
        rivals = [i for i in table.fitting(role) if has_years(i)]
        latest = max((year_in(text) or 0 for i in rivals for text in table.values(i)), default=0)
        if (
            role not in table.roles
            and len({tuple(table.text(i)) for i in rivals}) > 1
            and latest > table.file.first_year
        ):
            labels = [table.labels[i] for i in rivals]
            cause = f"the columns {listed(labels)} could each be the {role}"
            table.ask(cause, "For the first", columns={role: labels[0]})
        table.find(role, has_years)


def row_years(table: PlannersTable) -> list[float]:
    """NaN throughout if the table has no such column."""
    texts = table.text(table.roles["year"][0]) if "year" in table else []
    years = {text: year_in(text) for text in set(texts)}
    if texts and all(years.values()) and len(set(years.values())) == len(years):
        return [years[text] or math.nan for text in texts]
    return table.numbers("year", YEAR, may_be_empty=not texts)


def spans(table: PlannersTable) -> dict[str, list[float]]:
    """The first and last year of each row, for those of the two that the table has. NaN is no limit."""
    found = {}
    for role in (role for role in SPAN if role in table):
        position = table.roles[role][0]
        label, texts = table.labels[position], table.text(position)
        years = {text: year_in(_RANGE.sub(rf"\{SPAN.index(role) + 1}", text)) for text in set(texts)}
        for text in (text for text, year in years.items() if not year and text.casefold() not in _NO_LIMIT):
            row = table.row_numbers[texts.index(text)]
            table.ask(
                f"{label} {shown(text)} is not a year", "To pass the column over", row, columns={role: None}
            )
        found[role] = [years[text] or math.nan for text in texts]
        if role == "start_year" and (undated := sum(not years[text] for text in texts)):
            table.file.receipt.add(
                "years", f"from the first year, for {counted(undated, 'row')} with no {shown(label)}"
            )
    for row, start, end in zip(table.row_numbers, *(found.get(role, ()) for role in SPAN), strict=False):
        if start > end >= table.file.first_year:
            table.refuse(row, f"it starts in {start:.0f}, after its end in {end:.0f}")
    return found


def refuse_unread_dates(table: PlannersTable) -> None:
    """Without its dates a row would hold for the whole plan. Those before the plan can change nothing."""
    if not {"year", *SPAN}.isdisjoint(role for role, headings in table.file.columns.items() if not headings):
        return
    for position in table.unread():
        label, texts = table.labels[position], table.values(position)
        years = [year for text in texts[:1000] if (year := year_in(_RANGE.sub(r"\2", text)))]
        says_so = not _SAYS_WHEN.isdisjoint(words(label)) and "per" not in words(label)
        is_dates = (
            len(years) >= len(texts[:1000]) * (0.5 if says_so else 1)
            and roles.rank(label, "record_date") is None
        )
        if is_dates and table.file.first_year < max(years, default=0) <= _LATEST:
            role = next((role for role in SPAN if role not in table), "year")
            cause = f"the column {shown(label)} holds years, and is not read"
            if role == "start_year":
                purpose = f"If it is the {role} (null in place of its heading passes it over)"
                table.ask(cause, purpose, columns={role: label})
            else:
                purpose = f"To pass it over (or give its heading in place of null, to read it as the {role})"
                table.ask(cause, purpose, columns={role: None})
