"""Observed county population on 1 July."""

import re
from datetime import date
from enum import IntEnum
from pathlib import Path

import pandas as pd

from h2_pipeline.sources.county_rows import read_fips, with_names
from h2_pipeline.sources.folders import DataFile, Reading, finished, read_kind
from h2_pipeline.sources.kinds import POPULATION_NAMES, PROJECTED, Kind, july_columns
from h2_pipeline.sources.overlaps import settled
from h2_pipeline.sources.quotes import listed
from h2_pipeline.sources.tables import unread
from h2_pipeline.sources.tables.cells import key_of, shown
from h2_pipeline.sources.tables.layout import Header, Names, footnotes
from h2_pipeline.sources.tables.numbers import Quantity
from h2_pipeline.sources.tables.table import YEAR, Table
from h2_pipeline.sources.vintages import read_vintages, years_in

PEOPLE = Quantity(least=1, most=1e9, whole=True)
_SCALE = r"\bin (thousands|millions)\b|[(\[](thousands?|millions?|'?(1,?)?000'?s?)[)\]]"
_COLUMNS = {
    "fips": "str",
    "county": "str",
    "year": "int64",
    "population": "int64",
    "vintage": "int64",
    "source": "str",
}


class _Standing(IntEnum):
    """Who prevails within one vintage."""

    COMPILED = 0
    STATE_DEMOGRAPHER = 1
    CENSUS_BUREAU = 2


def read_population(data_raw: Path, counties: pd.DataFrame) -> Reading:
    reading = read_kind(data_raw, Kind.POPULATION, lambda file, header: _observations(file, header, counties))
    reading = settled(
        reading,
        key=["county", "year"],
        values=["population"],
        rank=["vintage", "is_intercensal", "standing"],
        remedy="both are of one vintage, so remove one or give it a `vintage` column with a later year",
    )
    return finished(reading, _COLUMNS, ["fips", "year"])


def people_table(header: Header, names: Names) -> Table:
    """The rows that count people of all ages."""
    table = Table(header, names)
    if scale := re.search(_SCALE, f"{header.title} {footnotes(header)}", re.IGNORECASE):
        table.refuse(None, f"its title or a footnote says {scale[0]!r}; give the population in people")
    if "age_group" in table:
        table.keep(key_of(group) in ("all_ages", "all", "total") for group in table.texts("age_group"))
    return table


def with_years_as_rows(table: Table, file: DataFile) -> None:
    if "year" in table and "population" in table:
        return
    header = table.header
    read = july_columns(header)
    unread.refuse_lost_years(table, read)
    labels = [label for i in unread.unread_figures(table, read) for label in header.labels[i : i + 1]]
    if lost := [shown(label) for label in labels if set(years_in(label)) - set(read.values())]:
        file.note(f"not population on 1 July, so left out: {listed(lost)}")
    table.unpivot(read, "population")


def read_county_years(file: DataFile, table: Table, counties: pd.DataFrame) -> pd.DataFrame:
    """Columns fips, county, year, population and row."""
    fips = read_fips(table, file, counties)
    fips_by_row = dict(zip(table.row_numbers, fips, strict=True))
    with_years_as_rows(table, file)
    frame = table.frame(
        fips=[fips_by_row[number] for number in table.row_numbers],
        year=table.numbers("year", YEAR),
        population=table.numbers("population", PEOPLE),
    )
    return with_names(frame, counties)


def _observations(file: DataFile, header: Header, counties: pd.DataFrame) -> pd.DataFrame:
    table = people_table(header, POPULATION_NAMES)
    about = " ".join([header.title, *header.keys]).casefold()
    row_count = len(table)
    _drop_projected_rows(table, file)
    if len(table) == row_count and _standing(about) is _Standing.COMPILED:
        _refuse_projections_in_footnotes(table)
    frame = read_county_years(file, table, counties)
    _refuse_future(table, frame)
    frame = frame.assign(
        vintage=read_vintages(table, "vintage", otherwise=_vintage(header, frame)),
        is_intercensal=["intercensal" in about + text.casefold() for text in table.texts("vintage")],
        standing=int(_standing(about)),
    )
    frame = table.distinct(frame, ["county", "year", "vintage", "is_intercensal"], ["population"])
    table.raise_faults()
    return frame


def _drop_projected_rows(table: Table, file: DataFile) -> None:
    """Some files run on from estimates into projections, and tell them apart in a column of their own."""
    for position, label in enumerate(table.header.labels):
        if not re.search(r"\d", label):
            is_projected = [bool(PROJECTED.search(str(cell))) for cell in table.column(position)]
            if any(is_projected):
                file.note(f"{sum(is_projected):,} rows that {shown(label)} marks as projected are left out")
                table.keep(not projected for projected in is_projected)


def _refuse_projections_in_footnotes(table: Table) -> None:
    """Which figures the note means cannot be told, and none of them may pass for an observation."""
    if word := PROJECTED.search(footnotes(table.header)):
        table.refuse(None, f"a footnote says {word[0]!r}; remove the projected figures, and then the note")


def _refuse_future(table: Table, frame: pd.DataFrame) -> None:
    future = frame[frame["year"] > date.today().year]
    if len(future):
        year, row = future["year"].iloc[0], future["row"].iloc[0]
        table.refuse(
            row, f"{year:.0f} is yet to come; if the file holds projections, move it to projections/"
        )


def _vintage(header: Header, frame: pd.DataFrame) -> float:
    """A release is named after its last estimate; an intercensal one, after the census that closes it."""
    last_year = frame["year"].max()
    return last_year + (last_year % 10 == 9 and "intercensal" in header.title.casefold())


def _standing(about: str) -> _Standing:
    if re.search(r"popestimate|geographic_area|as_of_july", about):
        return _Standing.CENSUS_BUREAU
    return _Standing.STATE_DEMOGRAPHER if "pop_est" in about else _Standing.COMPILED
