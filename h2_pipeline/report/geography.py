"""The part of the Earth that a map shows."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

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

    def joined(self, other: "Extent") -> "Extent":
        west, south = min(self.west, other.west), min(self.south, other.south)
        return Extent(west, max(self.east, other.east), south, max(self.north, other.north))

    def padded(self, share: float) -> "Extent":
        across, up = share * (self.east - self.west), share * (self.north - self.south)
        return Extent(self.west - across, self.east + across, self.south - up, self.north + up)

    def filling(self, shape: float) -> "Extent":
        """The least view around it that fills a frame `shape` times as wide as it is high."""
        x, y = (self.west + self.east) / 2, (self.south + self.north) / 2
        shape *= self.stretch
        half_height = max(self.north - y, (self.east - x) / shape)
        return Extent(x - half_height * shape, x + half_height * shape, y - half_height, y + half_height)


def unwrapped(longitudes: pd.Series) -> pd.Series:
    """Longitudes that run on past 180 where that keeps the sites closer together."""
    eastward = longitudes % 360
    return eastward if np.ptp(eastward) < np.ptp(longitudes) - 1e-6 else longitudes


def extent_around(longitudes: pd.Series, latitudes: pd.Series) -> Extent:
    west, east, south, north = map(float, (min(longitudes), max(longitudes), min(latitudes), max(latitudes)))
    stretch = Extent(west, east, south, north).stretch
    margin = max(_MARGIN * max((east - west) / stretch, north - south), _LEAST_MARGIN_DEGREES)
    return Extent(west - margin * stretch, east + margin * stretch, south - margin, north + margin)
