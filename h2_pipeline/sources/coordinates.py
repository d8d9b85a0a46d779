"""Latitude and longitude: decimal degrees, degrees and minutes, compass letters, or points in one cell."""

import math
import re

from h2_pipeline.sources.tables.cells import Cell, key_of, shown, text_of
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
_COMPASS = {"latitude": ("N", "S"), "longitude": ("E", "W")}
_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-+\u2212])?(?P<degrees>{_PART})(?: ?(?:[°º˚d:]|deg) ?|[ -])?"
    rf"(?:(?<!\d)(?P<minutes>{_PART})(?: ?['\u2032\u2019m:] ?|[ -])?"
    rf"(?:(?<!\d)(?P<seconds>{_PART}) ?"
    r"(?:[\"\u2033\u201d]|''|\u2032\u2032|(?-i:s(?= ?[NSEW])))?)?)? ?(?P<after>[NSEW])?",
    re.IGNORECASE,
)
_FIGURE = r"[-+]?\d+(?:\.\d+)?(?:e-?\d+)?"
_WKT = re.compile(
    rf"(?:SRID=\d+;)?(?:MULTI)?POINT ?Z? ?\(+ ?({_FIGURE}) ({_FIGURE})(?: {_FIGURE})? ?\)+", re.I
)
_BETWEEN = (r" ?[;/] ?|, ", r"(?<=[\d°\"' ][NSEW]),? ?(?=\d)", r" (?=[NSEW] ?\d)", ",", " ")


def read_coordinates(table: Table, *, may_be_empty: bool = False) -> tuple[list[float], list[float]]:
    """From the columns `latitude` and `longitude`, or from one called `point`."""
    if "point" in table:
        latitudes, longitudes = _points(table)
    else:
        latitudes, longitudes = (_angles(table, axis, may_be_empty=may_be_empty) for axis in _COMPASS)
    given = zip(table.texts("latitude"), table.texts("longitude"), strict=True)
    for number, latitude, longitude, texts in zip(
        table.row_numbers, latitudes, longitudes, given, strict=True
    ):
        if may_be_empty and any(texts) and not all(texts):
            table.refuse(number, "give both latitude and longitude, or neither")
        elif cause := _objection(latitude, longitude):
            table.refuse(number, cause)
    return latitudes, longitudes


def point_in(text: str, *, is_latitude_first: bool = True) -> tuple[float, float] | None:
    """The latitude and longitude of `POINT (-97.15 31.55)`, `31.55, -97.15` or `31°33'N 97°9'W`."""
    if match := _WKT.fullmatch(text):
        return float(match[2]), float(match[1])
    for between in _BETWEEN if len(text) < 80 else ():
        halves = re.split(between, text.strip("()[] "))
        if len(halves) != 2 or (between == "," and "." not in text):
            continue
        # GeoJSON writes [longitude, latitude].
        is_turned = re.search("[EW]", halves[0]) or not (is_latitude_first and text[0] != "[")
        halves = halves[::-1] if is_turned and not re.search("[NS]", halves[0]) else halves
        latitude, longitude = (
            _angle(half.strip(), axis) for half, axis in zip(halves, _COMPASS, strict=True)
        )
        if latitude is not None and longitude is not None:
            return latitude, longitude
    return None


def _points(table: Table) -> tuple[list[float], list[float]]:
    label = table.label("point")
    is_latitude_first = not re.search(r"(lon|lng).*lat|(^|_)x_?y", key_of(label))
    texts = table.texts("point")
    points = {text: point_in(text, is_latitude_first=is_latitude_first) for text in set(texts)}
    for number, text in zip(table.row_numbers, texts, strict=True):
        if text and max(map(abs, points[text] or (math.inf,))) > 180:
            table.refuse(number, f"{label} {shown(text)} is not a point in degrees")
            points[text] = None
    pairs = [points[text] or (math.nan, math.nan) for text in texts]
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def _angles(table: Table, axis: str, *, may_be_empty: bool) -> list[float]:
    def spelled(cell: Cell) -> Cell:
        """Plain numbers are left to the table, which knows their decimal mark."""
        text = text_of(cell)
        is_worded = re.search(r"[NSEWnsew]$|^[NSEWnsew]|\d[^\d.,eE]+\d", text)
        return cell if not is_worded or (angle := _angle(text, axis)) is None else angle

    angles = table.numbers(axis, _DEGREES, may_be_empty=may_be_empty, rewrite=spelled)
    letter = _COMPASS[axis][1]
    if not re.search(
        rf"_(?i:{letter}|{'south' if letter == 'S' else 'west'})(_|$)", key_of(table.label(axis))
    ):
        return angles
    # Under `Longitude (°W)`, 97.15 lies west.
    texts = table.texts(axis)
    return [a if re.search("[NE]", text.upper()) else -abs(a) for a, text in zip(angles, texts, strict=True)]


def _angle(text: str, axis: str) -> float | None:
    match = _ANGLE.fullmatch(text)
    if not match:
        return None
    letter = ((match["before"] or "") + (match["after"] or "")).upper()
    parts = [
        float(match[part].replace(",", ".")) for part in ("degrees", "minutes", "seconds") if match[part]
    ]
    is_negative = match["sign"] in ("-", "\u2212")
    is_sound = all(part < 60 for part in parts[1:]) and all(part.is_integer() for part in parts[:-1])
    if not is_sound or letter not in ("", *_COMPASS[axis]) or (is_negative and letter == _COMPASS[axis][0]):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if is_negative or letter == _COMPASS[axis][1] else degrees


def _objection(latitude: float, longitude: float) -> str:
    if latitude == longitude == 0:
        return "latitude and longitude are both 0, which usually stands for unknown"
    if math.isnan(latitude) or _ANTARCTIC_LATITUDE <= latitude <= 90:
        return ""
    if _ANTARCTIC_LATITUDE <= longitude <= 90:
        return f"latitude {latitude:g} and longitude {longitude:g} look swapped"
    return f"latitude {latitude:g} is not between {_ANTARCTIC_LATITUDE} and 90"
