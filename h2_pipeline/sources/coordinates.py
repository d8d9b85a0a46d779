"""Latitude and longitude in decimal degrees."""

import math

from h2_pipeline.sources.tables.layout import Names
from h2_pipeline.sources.tables.numbers import Quantity
from h2_pipeline.sources.tables.table import Table

COORDINATE_NAMES: Names = {
    "latitude": ("lat", "latitude_deg", "latitude_degrees", "latitude_n", "intptlat"),
    "longitude": (
        "lon",
        "long",
        "lng",
        "longitude_deg",
        "longitude_degrees",
        "longitude_e",
        "intptlong",
        "intptlon",
    ),
}
_DEGREES = Quantity(least=-180, most=180, unit="°")
_ANTARCTIC_LATITUDE = -60  # a latitude south of this is an American longitude


def read_coordinates(table: Table, *, may_be_empty: bool = False) -> tuple[list[float], list[float]]:
    latitudes = table.numbers("latitude", _DEGREES, may_be_empty=may_be_empty)
    longitudes = table.numbers("longitude", _DEGREES, may_be_empty=may_be_empty)
    given = zip(table.texts("latitude"), table.texts("longitude"), strict=True)
    for number, latitude, longitude, texts in zip(
        table.row_numbers, latitudes, longitudes, given, strict=True
    ):
        if may_be_empty and any(texts) and not all(texts):
            table.refuse(number, "give both latitude and longitude, or neither")
        elif cause := _objection(latitude, longitude):
            table.refuse(number, cause)
    return latitudes, longitudes


def _objection(latitude: float, longitude: float) -> str:
    if latitude == longitude == 0:
        return "latitude and longitude are both 0, which usually stands for unknown"
    if math.isnan(latitude) or _ANTARCTIC_LATITUDE <= latitude <= 90:
        return ""
    if _ANTARCTIC_LATITUDE <= longitude <= 90:
        return f"latitude {latitude:g} and longitude {longitude:g} look swapped"
    return f"latitude {latitude:g} is not between {_ANTARCTIC_LATITUDE} and 90"
