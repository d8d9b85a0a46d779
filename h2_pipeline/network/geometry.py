"""Distances on the Earth, and a flat map in km."""

import numpy as np
import pandas as pd
from pyproj import Geod, Proj

_WGS84 = Geod(ellps="WGS84")


def geodesic_km(origins: pd.DataFrame, destinations: pd.DataFrame) -> np.ndarray:
    """Row by row, between two frames of latitude and longitude."""
    ends = [frame[axis].tolist() for frame in (origins, destinations) for axis in ("longitude", "latitude")]
    return np.asarray(_WGS84.inv(*ends)[2], dtype=float) / 1000


class FlatMap:
    """An equidistant projection about the middle of some places; it holds across the date line."""

    def __init__(self, places: pd.DataFrame) -> None:
        east = np.radians(np.sort(places["longitude"]))
        middle = np.degrees(np.arctan2(np.sin(east).mean(), np.cos(east).mean()))
        north = np.sort(places["latitude"]).mean()
        self._projection = Proj(proj="aeqd", lat_0=north, lon_0=middle, ellps="WGS84", units="km")

    def to_km(self, places: pd.DataFrame) -> np.ndarray:
        return np.column_stack(self._projection(places["longitude"].tolist(), places["latitude"].tolist()))

    def to_places(self, km: np.ndarray) -> pd.DataFrame:
        longitude, latitude = self._projection(km[:, 0].tolist(), km[:, 1].tolist(), inverse=True)
        return pd.DataFrame({"latitude": latitude, "longitude": longitude})
