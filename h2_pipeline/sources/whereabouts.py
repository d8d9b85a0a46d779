"""How near places are to each other, and which US state each lies in."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from h2_pipeline.sources.states import STATES, State, us_counties

_EARTH_RADIUS_KM = 6371.0
_WIDEST_COUNTY_KM = 250.0  # from its point, outside the emptiest parts of Alaska

Places: TypeAlias = pd.DataFrame | np.ndarray  # with latitude and longitude, or rows of those two


def nearest_km(places: Places, others: Places) -> np.ndarray:
    """From each place to the nearest of the others, on a sphere."""
    return _nearest(places, others)[1]


def states_at(places: Places) -> list[State | None]:
    """That of the nearest county's point, so it may be wrong near a border. None outside the US."""
    counties = us_counties()
    positions, km = _nearest(places, counties)
    nearest = zip(counties.index[positions], km, strict=True)
    return [STATES[fips[:2]] if away_km < _WIDEST_COUNTY_KM else None for fips, away_km in nearest]


def _nearest(places: Places, others: Places) -> tuple[np.ndarray, np.ndarray]:
    points, targets = _on_unit_sphere(places), _on_unit_sphere(others)
    positions = np.array([(targets @ point).argmax() for point in points], dtype=int)
    cosines = (points * targets[positions]).sum(axis=1)
    return positions, _EARTH_RADIUS_KM * np.arccos(np.clip(cosines, -1, 1))


def _on_unit_sphere(places: Places) -> np.ndarray:
    degrees = places[["latitude", "longitude"]] if isinstance(places, pd.DataFrame) else places
    north, east = np.radians(np.asarray(degrees, dtype=float)).T
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
