"""Where each county lies, and which region it belongs to."""

import math
import re
from pathlib import Path

import pandas as pd

from h2_pipeline.sources.coordinates import read_coordinates
from h2_pipeline.sources.county_names import bare_name, keep_texas_counties, read_fips, with_names
from h2_pipeline.sources.folders import DataFile, Reading, finished, read_kind
from h2_pipeline.sources.kinds import LOCATION_NAMES, REGION_NAMES, Kind
from h2_pipeline.sources.overlaps import settled
from h2_pipeline.sources.tables.cells import shown
from h2_pipeline.sources.tables.layout import Header
from h2_pipeline.sources.tables.numbers import Quantity
from h2_pipeline.sources.tables.table import Table
from h2_pipeline.sources.vintages import read_vintages, years_in

REGION_NUMBER = Quantity(most=1e6, whole=True)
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
    reading = read_kind(data_raw, Kind.COUNTIES, _locations)
    remedy = "remove one file, or give one a `vintage` column"
    reading = settled(reading, key=["fips"], values=_PLACE, rank=["vintage"], remedy=remedy)
    return finished(reading, _COUNTY_COLUMNS, ["fips"])


def read_regions(data_raw: Path, counties: pd.DataFrame) -> Reading:
    reading = read_kind(data_raw, Kind.REGIONS, lambda file, header: _regions(file, header, counties))
    reading = settled(reading, key=["fips"], values=["region_number"], rank=[], remedy="remove one file")
    return finished(reading, _REGION_COLUMNS, ["fips"])


def _locations(file: DataFile, header: Header) -> pd.DataFrame:
    table = Table(header, LOCATION_NAMES)
    codes, names = zip(*keep_texas_counties(table, file), strict=True)
    latitudes, longitudes = read_coordinates(table)
    rows = zip(table.row_numbers, codes, names, latitudes, longitudes, strict=True)
    for number, code, name, latitude, longitude in rows:
        if not (re.fullmatch(r"\d{5}", code) and name):
            table.refuse(
                number, f"needs a county's five-digit fips and its name, not {shown(code)} and {shown(name)}"
            )
        elif latitude < 25.5 or latitude > 37 or longitude < -107 or longitude > -93:
            table.refuse(number, f"{latitude:g}, {longitude:g} lies outside Texas")
    frame = table.frame(
        fips=codes,
        county=[bare_name(name) for name in names],
        latitude=latitudes,
        longitude=longitudes,
        vintage=read_vintages(table, "vintage", otherwise=_location_vintage(file, header)),
    )
    frame = table.distinct(frame, ["fips"], _PLACE)
    table.distinct(frame, ["county"], ["fips"])
    table.raise_faults()
    return frame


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
