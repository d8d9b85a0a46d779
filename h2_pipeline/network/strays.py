"""Sites that lie far from the rest because their coordinates are swapped or lack a sign."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from h2_pipeline.scenario import Settings
from h2_pipeline.scenario.origins import Found
from h2_pipeline.sources import nearest_km

_FAR_KM = 2000.0
_MIRRORED_KM = 600.0
_OVERSEAS_KM = 5000.0
_NEARER = 4  # distance alone is no fault: a repair must bring the site this many times nearer


class _Places(NamedTuple):
    names: np.ndarray
    degrees: np.ndarray  # latitude, longitude


def stray_sites(sites: pd.DataFrame) -> Found:
    """Each file can be consistent by itself, so only holding supply against demand shows this."""
    supply, hubs, demand = _by_role(sites, "supply", "hub", "demand")
    yield from _strays("hubs", hubs, "demand", demand)
    if not supply.names.size:
        return
    # Where a whole file is wrong each side strays from the other, and one fault says so.
    yield from list(_strays("demand", demand, "supply", supply)) or _strays(
        "supply", supply, "demand", demand
    )


def mirrored_file(settings: Settings, sites: pd.DataFrame) -> Found:
    """Near the Greenwich meridian, a file that lost every minus sign is not far enough away to be a stray.

    Such a layout can be real, and a planner says so by giving its lengths.
    """
    supply, demand = (places.degrees for places in _by_role(sites, "supply", "demand"))
    for key, own, other in (("demand", demand, supply), ("supply", supply, demand)):
        if settings.lengths_file or not len(supply) or (own[:, 1] < 0).any() or (other[:, 1] >= 0).any():
            continue
        away_km, near_km = (np.median(nearest_km(degrees, other)) for degrees in (own, own * [1, -1]))
        if away_km > _MIRRORED_KM and near_km * _NEARER < away_km:
            cause = (
                f"its longitudes all lie east, about {away_km:,.0f} km from the other sites, but would be "
                f"{near_km:,.0f} km away with a minus sign; if they are right, give a `lengths_file`"
            )
            yield key, cause


def counties_overseas(settings: Settings, sites: pd.DataFrame) -> Found:
    """A study of another region that gave one site file, and still inherits the other side's counties."""
    by_county = [key for key in ("supply", "demand") if getattr(settings, key).file is None]
    if len(by_county) == 1 and (sites["role"] == "supply").any():
        supply, demand = (places.degrees for places in _by_role(sites, "supply", "demand"))
        if (apart_km := nearest_km(supply, demand).min()) > _OVERSEAS_KM:
            cause = f"its counties are {apart_km:,.0f} km from the sites of the file; give it a `file` too"
            yield by_county[0], cause


def _by_role(sites: pd.DataFrame, *roles: str) -> list[_Places]:
    names, role_of = sites.index.to_numpy(), sites["role"].to_numpy()
    degrees = np.column_stack([sites[axis].to_numpy(dtype=float) for axis in ("latitude", "longitude")])
    return [_Places(names[role_of == role], degrees[role_of == role]) for role in roles]


def _strays(key: str, places: _Places, other_key: str, others: _Places) -> Found:
    degrees, other_degrees = places.degrees, others.degrees
    away_km = nearest_km(degrees, other_degrees)
    repairs = {
        "latitude and longitude swapped": degrees[:, ::-1],
        "the other sign of longitude (west is negative)": degrees * [1, -1],
        "the other sign of latitude (south is negative)": degrees * [-1, 1],
    }
    for repair, repaired in repairs.items():
        far = np.flatnonzero((away_km > _FAR_KM) & (np.abs(repaired[:, 0]) <= 90))
        near_km = nearest_km(repaired[far], other_degrees)
        mended = near_km * _NEARER < away_km[far]
        # In a table that spans continents, some site is bound to mirror another.
        if mended.any() and len(far) <= 2 + 4 * mended.sum():
            first, more = far[mended][0], mended.sum() - 1
            likewise = f", and {more} more likewise" if more else ""
            cause = (
                f"{places.names[first]!r} is {away_km[first]:,.0f} km from the nearest {other_key} site, "
                f"but would be {near_km[mended][0]:,.0f} km with {repair}{likewise}; "
                f"check the coordinates of {key} and of {other_key}"
            )
            yield key, cause
            return
