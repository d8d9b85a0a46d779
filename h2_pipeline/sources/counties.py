"""Where each county lies, and which region it belongs to."""

import math
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from h2_pipeline.sources.coordinates import read_coordinates
from h2_pipeline.sources.county_names import bare_name, table_names, without_state
from h2_pipeline.sources.county_rows import keep_counties, read_fips, with_names
from h2_pipeline.sources.folders import DataFile, Reading, finished, read_kind
from h2_pipeline.sources.kinds import LOCATION_NAMES, REGION_NAMES, Kind
from h2_pipeline.sources.overlaps import settled
from h2_pipeline.sources.states import State, project_states, us_counties
from h2_pipeline.sources.tables.cells import shown
from h2_pipeline.sources.tables.layout import Header
from h2_pipeline.sources.tables.numbers import Quantity
from h2_pipeline.sources.tables.table import Table
from h2_pipeline.sources.vintages import read_vintages, years_in
from h2_pipeline.sources.whereabouts import nearest_km

REGION_NUMBER = Quantity(most=1e6, whole=True)
_STRAY_KM = 1000.0  # from every county of its state: the Aleutians need most of that
_PLACE = ["latitude", "longitude"]
_COUNTY_COLUMNS = {
    "fips": "str",
    "county": "str",
    "latitude": "float64",
    "longitude": "float64",
    "source": "str",
}
_REGION_COLUMNS = {
    "fips": "str",
    "county": "str",
    "region_number": "int64",
    "region_name": "str",
    "source": "str",
}


def read_counties(data_raw: Path) -> Reading:
    states = project_states(data_raw)
    reading = read_kind(data_raw, Kind.COUNTIES, lambda file, header: _locations(file, header, states))
    remedy = "remove one file, or give one a `vintage` column"
    reading = settled(reading, key=["fips"], values=_PLACE, rank=["vintage"], remedy=remedy)
    reading = finished(reading, _COUNTY_COLUMNS, ["fips"])
    names = table_names(reading.table["fips"].tolist(), reading.table["county"].tolist())
    return replace(reading, table=reading.table.assign(county=pd.array(names, dtype="str")))


def read_regions(data_raw: Path, counties: pd.DataFrame) -> Reading:
    reading = read_kind(data_raw, Kind.REGIONS, lambda file, header: _regions(file, header, counties))
    reading = settled(reading, key=["fips"], values=["region_number"], rank=[], remedy="remove one file")
    return finished(reading, _REGION_COLUMNS, ["fips"])


def _locations(file: DataFile, header: Header, states: list[State]) -> pd.DataFrame:
    table = Table(header, LOCATION_NAMES)
    rows = keep_counties(table, file, states)
    latitudes, longitudes = read_coordinates(table)
    for number, row in zip(table.row_numbers, rows, strict=True):
        if not (row.state and re.fullmatch(rf"{row.state.fips}\d{{3}}", row.code) and row.name):
            found = f"{shown(row.code)} and {shown(row.name)}"
            table.refuse(number, f"needs a county's five-digit fips and its name, not {found}")
    frame = table.frame(
        fips=[row.code for row in rows],
        county=[bare_name(without_state(row.name, row.state)) for row in rows],
        latitude=latitudes,
        longitude=longitudes,
        vintage=read_vintages(table, "vintage", otherwise=_location_vintage(file, header)),
    )
    table.raise_faults()
    for state in states:
        _refuse_strays(table, frame[frame["fips"].str[:2] == state.fips], state)
    frame = table.distinct(frame, ["fips"], _PLACE)
    names = table_names(list(frame["fips"]), list(frame["county"]))
    table.distinct(frame.assign(county=names), ["county"], ["fips"])
    table.raise_faults()
    return frame


def _refuse_strays(table: Table, frame: pd.DataFrame, state: State) -> None:
    known = us_counties()[us_counties().index.str[:2] == state.fips]
    for row in frame[nearest_km(frame, known) > _STRAY_KM].itertuples():
        table.refuse(row.row, f"{row.latitude:g}, {row.longitude:g} lies outside {state.name}")


def _location_vintage(file: DataFile, header: Header) -> float:
    """The 2010 Gazetteer dates itself by a heading, the others by their names. An undated file is newest."""
    return 2010 if "pop10" in header.keys else max(years_in(file.path.name), default=math.inf)


def _regions(file: DataFile, header: Header, counties: pd.DataFrame) -> pd.DataFrame:
    table = Table(header, REGION_NAMES)
    fips = read_fips(table, file, counties)
    frame = table.frame(
        fips=fips,
        region_number=table.numbers("region_number", REGION_NUMBER),
        region_name=table.texts("region_name", required="region_name" in table),
    )
    frame = table.distinct(frame, ["fips"], ["region_number"])
    table.distinct(frame, ["region_number"], ["region_name"])
    table.raise_faults()
    return with_names(frame, counties)
