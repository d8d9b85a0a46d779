"""What lies under a map: its extent and the county outlines."""

import json
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from h2_pipeline.errors import Fault, InputError

_MARGIN = 0.07  # of the longer side
_LEAST_MARGIN_DEGREES = 0.05


@dataclass(frozen=True)
class Extent:
    """In degrees. East lies past 180 where the sites straddle the antimeridian."""

    west: float
    east: float
    south: float
    north: float

    @property
    def stretch(self) -> float:
        """How much longer a degree of latitude is than one of longitude, at the middle of the map."""
        return 1 / max(math.cos(math.radians((self.south + self.north) / 2)), 0.05)

    def overlaps(self, other: "Extent") -> bool:
        across = self.west < other.east and other.west < self.east
        return across and self.south < other.north and other.south < self.north


@dataclass(frozen=True)
class Outlines:
    rings: tuple[np.ndarray, ...] = ()  # rows of longitude and latitude
    notice: str = ""  # the licence, which must go wherever the outlines go

    @cached_property
    def _extents(self) -> list[Extent]:
        return [Extent(x.min(), x.max(), y.min(), y.max()) for x, y in (ring.T for ring in self.rings)]

    def within(self, extent: Extent) -> list[np.ndarray]:
        return [ring for ring, own in zip(self.rings, self._extents, strict=True) if own.overlaps(extent)]


def read_outlines(file: Path | None) -> Outlines:
    """The polygons of a GeoJSON file; none if there is no such file."""
    if file is None or not file.is_file():
        return Outlines()
    try:
        features = json.loads(file.read_bytes())["features"]
        rings = tuple(ring for feature in features for ring in _outer_rings(feature["geometry"]))
    except (ValueError, LookupError, TypeError, RecursionError):
        cause = "is not a GeoJSON FeatureCollection in degrees; mend it, or delete it for a plain map"
        raise InputError(Fault(file, "", cause)) from None
    licence = file.with_suffix(".LICENSE.txt")
    return Outlines(rings, licence.read_text("utf-8", errors="replace") if licence.is_file() else "")


def unwrapped(longitudes: pd.Series) -> pd.Series:
    """Longitudes that run on past 180 where that keeps the sites closer together."""
    eastward = longitudes % 360
    return eastward if np.ptp(eastward) < np.ptp(longitudes) - 1e-6 else longitudes


def extent_around(longitudes: pd.Series, latitudes: pd.Series) -> Extent:
    west, east, south, north = map(float, (min(longitudes), max(longitudes), min(latitudes), max(latitudes)))
    stretch = Extent(west, east, south, north).stretch
    margin = max(_MARGIN * max((east - west) / stretch, north - south), _LEAST_MARGIN_DEGREES)
    return Extent(west - margin * stretch, east + margin * stretch, south - margin, north + margin)


def _outer_rings(geometry: dict | None) -> list[np.ndarray]:
    if geometry is None or geometry["type"] not in ("Polygon", "MultiPolygon"):
        return []
    polygons = [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
    rings = [np.array(polygon[0], dtype=float)[:, [0, 1]] for polygon in polygons if polygon]
    if not all((np.abs(ring) <= (360, 90)).all() for ring in rings):
        raise ValueError
    return rings
