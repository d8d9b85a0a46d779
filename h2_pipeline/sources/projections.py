"""Projected population, by region or by county. None of it is ever an observation."""

from datetime import date
from pathlib import Path

import pandas as pd

from h2_pipeline.errors import suggestion
from h2_pipeline.sources.counties import REGION_NUMBER
from h2_pipeline.sources.folders import DataFile, Reading, finished, read_kind
from h2_pipeline.sources.kinds import POPULATION_NAMES, PROJECTION_NAMES, Kind
from h2_pipeline.sources.overlaps import settled
from h2_pipeline.sources.population import PEOPLE, people_table, read_county_years, with_years_as_rows
from h2_pipeline.sources.tables.cells import key_of, shown
from h2_pipeline.sources.tables.layout import Header
from h2_pipeline.sources.tables.table import YEAR, Table
from h2_pipeline.sources.vintages import read_vintages, years_in

_LEVELS = {"low": "low", "mid": "mid", "middle": "mid", "medium": "mid", "high": "high"}
_SHARED = {"projection": "str", "year": "int64", "population": "int64"}
_REGION_COLUMNS = {"region_number": "int64", "region_name": "str", **_SHARED, "source": "str"}
_COUNTY_COLUMNS = {"fips": "str", "county": "str", **_SHARED, "vintage": "int64", "source": "str"}


def read_projections(data_raw: Path) -> Reading:
    reading = _newest_paths(read_kind(data_raw, Kind.PROJECTIONS, _by_region), "region_number")
    return finished(reading, _REGION_COLUMNS, ["region_number", "projection", "year"])


def read_county_projections(data_raw: Path, counties: pd.DataFrame) -> Reading:
    reading = read_kind(
        data_raw, Kind.COUNTY_PROJECTIONS, lambda file, header: _by_county(file, header, counties)
    )
    return finished(_newest_paths(reading, "county"), _COUNTY_COLUMNS, ["fips", "projection", "year"])


def _by_region(file: DataFile, header: Header) -> pd.DataFrame:
    table = people_table(header, PROJECTION_NAMES)
    with_years_as_rows(table, file)
    frame = table.frame(
        region_number=table.numbers("region_number", REGION_NUMBER),
        region_name=table.texts("region_name"),
        projection=_read_levels(table, file),
        year=table.numbers("year", YEAR),
        population=table.numbers("population", PEOPLE),
    )
    table.distinct(frame, ["region_number"], ["region_name"])
    if "projection" not in table and frame["year"].max() <= date.today().year:
        table.refuse(None, "holds regional figures for past years only; give observed population by county")
    return _dated(frame, table, file, "region_number")


def _by_county(file: DataFile, header: Header, counties: pd.DataFrame) -> pd.DataFrame:
    table = people_table(header, POPULATION_NAMES)
    frame = read_county_years(file, table, counties)
    labels = [text.casefold() for text in table.texts("projection", required="projection" in table)]
    file.note("holds projections, so none of its rows counts as an observation")
    return _dated(
        frame.assign(projection=[_level(label) or label for label in labels]), table, file, "county"
    )


def _level(label: str) -> str | None:
    """`Mid` or `mid migration` -> `mid`. A file with one unnamed projection gives the middle one."""
    return _LEVELS.get(key_of(label).removesuffix("_scenario").removesuffix("_migration")) if label else "mid"


def _read_levels(table: Table, file: DataFile) -> list[str | None]:
    if "projection" not in table:
        file.note("has no `projection` column, so it is taken as the mid projection")
    labels = table.texts("projection", required="projection" in table)
    levels = [_level(label) for label in labels]
    for number, label, level in zip(table.row_numbers, labels, levels, strict=True):
        if level is None:
            table.refuse(
                number, f"projection {shown(label)} is not low, mid or high{suggestion(label, _LEVELS)}"
            )
    return levels


def _dated(frame: pd.DataFrame, table: Table, file: DataFile, area: str) -> pd.DataFrame:
    """Add the vintage: from its column, or else a past year in the file's name, or else the first year."""
    named = [year for year in years_in(file.path.name) if year <= date.today().year]
    otherwise = max(named, default=min(frame["year"].min(), date.today().year))
    frame = frame.assign(vintage=read_vintages(table, "vintage", otherwise))
    frame = table.distinct(frame, [area, "projection", "vintage", "year"], ["population"])
    table.raise_faults()
    return frame


def _newest_paths(reading: Reading, area: str) -> Reading:
    """Keep each area's newest projection whole: years from two vintages would not make one path."""
    table = reading.table
    if table.empty:
        return reading
    is_newest = table["vintage"] == table.groupby([area, "projection"])["vintage"].transform("max")
    notes = [
        f"{source}: {count:,} of its rows give way to a projection of a newer vintage"
        for source, count in table.loc[~is_newest, "source"].value_counts().items()
    ]
    return settled(
        Reading(table[is_newest], (*reading.notes, *notes), reading.files),
        key=[area, "projection", "year"],
        values=["population"],
        rank=[],
        remedy="both are of one vintage, so remove one or give it a `vintage` column with a later year",
    )
