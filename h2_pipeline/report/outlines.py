"""What lies under a map: US counties, other countries, and the project's own polygons."""

import gzip
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import numpy as np

from h2_pipeline.errors import Fault, InputError
from h2_pipeline.report.geography import Extent

_DATA = files("h2_pipeline") / "data"
_CREDIT = "US Census Bureau and Natural Earth, through us-atlas and world-atlas."
_WIDEST_WITH_COUNTIES_DEGREES = 45  # on a wider map they would be a blur
_DRAWN_AS_STATES = ("840", "630", "316", "850", "016", "580")  # the US and its territories
_ANTARCTICA = "010"  # its ring does not close in longitude


class Ring(NamedTuple):
    area: str  # the code of its county, state or country
    points: np.ndarray  # rows of longitude and latitude
    extent: Extent


@dataclass(frozen=True)
class Outlines:
    """A project's own."""

    rings: tuple[Ring, ...] = ()
    notice: str = ""  # the licence, which must go wherever the outlines go


@dataclass(frozen=True)
class Backdrop:
    """The rings of one view, cut off at its edges."""

    land: list[np.ndarray]  # states and countries
    districts: list[np.ndarray]  # counties, and the project's own polygons
    notices: tuple[str, ...]


def backdrop(view: Extent, own: Outlines) -> Backdrop:
    countries = _shipped("world_outlines", "countries")
    abroad = (ring for ring in countries if ring.area not in (*_DRAWN_AS_STATES, _ANTARCTICA))
    states = _within(_shipped("us_outlines", "states"), view)
    land, districts = states + _within(abroad, view), _within(own.rings, view)
    notices = [f"{_CREDIT} {(_DATA / 'outlines.LICENSE.txt').read_text('utf-8')}"] * bool(land)
    if districts and not any(own.notice in notice for notice in notices):
        notices.append(own.notice)
    if states and shows_counties(view):
        replaced = {ring.area for ring in own.rings}
        districts += _within((r for r in _shipped("us_outlines", "counties") if r.area not in replaced), view)
    return Backdrop(land, districts, tuple(filter(None, notices)))


def shows_counties(view: Extent) -> bool:
    return (view.east - view.west) / view.stretch < _WIDEST_WITH_COUNTIES_DEGREES


def read_outlines(file: Path | None) -> Outlines:
    """The polygons of a GeoJSON file; none if there is no such file."""
    if file is None or not file.is_file():
        return Outlines()
    try:
        rings = tuple(
            _ring(str(feature.get("id")), np.array(points, dtype=float)[:, [0, 1]])
            for feature in json.loads(file.read_bytes())["features"]
            for points in _outer_rings(feature["geometry"], "coordinates")
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        cause = "is not a GeoJSON FeatureCollection in degrees; mend it, or delete it for the usual map"
        raise InputError(Fault(file, "", cause)) from None
    licence = file.with_suffix(".LICENSE.txt")
    return Outlines(rings, licence.read_text("utf-8", errors="replace") if licence.is_file() else "")


@cache
def _shipped(name: str, layer: str) -> list[Ring]:
    """A layer of a TopoJSON file, whose rings are lists of shared arcs. A negative number reverses one."""
    objects, arcs = _topology(name)
    return [
        _ring(shape.get("id", ""), np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in numbers]))
        for shape in objects[layer]["geometries"]
        for numbers in _outer_rings(shape, "arcs")
    ]


@cache
def _topology(name: str) -> tuple[dict, list[np.ndarray]]:
    topology = json.loads(gzip.decompress((_DATA / f"{name}.json.gz").read_bytes()))
    scale, origin = (np.array(topology["transform"][key]) for key in ("scale", "translate"))
    return topology["objects"], [
        np.array(steps).cumsum(axis=0) * scale + origin for steps in topology["arcs"]
    ]


def _outer_rings(geometry: dict | None, key: str) -> list[list]:
    if geometry is None or geometry["type"] not in ("Polygon", "MultiPolygon"):
        return []
    polygons = [geometry[key]] if geometry["type"] == "Polygon" else geometry[key]
    return [polygon[0] for polygon in polygons if polygon]


def _ring(area: str, points: np.ndarray) -> Ring:
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    if not (max(-west, east) <= 360 and max(-south, north) <= 90):
        raise ValueError
    if east - west > 180:  # it crosses the antimeridian
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        west, east = points[:, 0].min(), points[:, 0].max()
    return Ring(area, points, Extent(west, east, south, north))


def _within(rings: Iterable[Ring], view: Extent) -> list[np.ndarray]:
    turned = {
        turn: Extent(view.west - turn, view.east - turn, view.south, view.north) for turn in (-360, 0, 360)
    }
    seen = (r.points + np.array([t, 0]) for r in rings for t, own in turned.items() if r.extent.overlaps(own))
    return [cut for points in seen if len(cut := _cut_off(points, view)) > 2]


def _cut_off(points: np.ndarray, view: Extent) -> np.ndarray:
    """Points outside the view are pressed onto its edge, where all but the ends of a run can go."""
    pressed = points.clip((view.west, view.south), (view.east, view.north))
    pressed = pressed[(pressed != np.roll(pressed, 1, axis=0)).any(axis=1)]
    is_on_the_way = (pressed == np.roll(pressed, 1, axis=0)) & (pressed == np.roll(pressed, -1, axis=0))
    return pressed[~is_on_the_way.any(axis=1)]
