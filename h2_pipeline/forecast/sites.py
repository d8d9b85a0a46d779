"""Sites with an amount of hydrogen in each year."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from h2_pipeline.errors import Faults

_SAME_PLACE_DEGREES = 1.0  # about the reach of a large county from its middle


@dataclass(frozen=True)
class Sites:
    """Both frames are indexed by site, in order of name."""

    places: pd.DataFrame  # latitude, longitude
    kg: pd.DataFrame  # one column for each year of the horizon


@dataclass(frozen=True)
class Market:
    supply: Sites
    demand: Sites


def same_place(one: pd.Series, other: pd.Series) -> bool:
    return all(abs(one[axis] - other[axis]) <= _SAME_PLACE_DEGREES for axis in ("latitude", "longitude"))


def sites_from_rows(rows: pd.DataFrame, amount: str, years: np.ndarray, file: Path) -> Sites:
    """The rows of a site file, made linear between the years that it lists."""
    faults = Faults()
    listed = rows["year"].to_numpy(dtype=float, na_value=np.nan)
    amounts = rows[amount].to_numpy(dtype=float)
    kg = {}
    for site, own in sorted(rows.groupby("site").indices.items()):
        own = own[np.argsort(listed[own])]
        first, last = listed[own[0]], listed[own[-1]]
        if np.isnan(first):
            kg[site] = np.full(len(years), amounts[own[0]])
        elif first > years[0] or last < years[-1]:
            cause = f"its rows cover {first:.0f} to {last:.0f}, but the plan runs {years[0]} to {years[-1]}"
            faults.add(file, f"site {site!r}", cause)
        else:
            kg[site] = np.interp(years, listed[own], amounts[own])
    faults.raise_any()
    places = rows.groupby("site")[["latitude", "longitude"]].first().loc[list(kg)]
    return Sites(places, pd.DataFrame(list(kg.values()), index=places.index, columns=years))
