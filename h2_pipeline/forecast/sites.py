"""Sites with an amount of hydrogen in each year."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from h2_pipeline.errors import Faults

_SAME_PLACE_DEGREES = 1.0  # about the reach of a large county from its middle
_RATES = ("production_usd_per_kg", "production_co2_kg_per_kg", "station_share")


@dataclass(frozen=True)
class Sites:
    """Every frame is indexed by site, in order of name."""

    places: pd.DataFrame  # latitude, longitude
    kg: pd.DataFrame  # one column for each year of the horizon
    # Shaped like `kg`. None where the file has no such column, and NaN where a site leaves it empty.
    production_usd_per_kg: pd.DataFrame | None = None
    production_co2_kg_per_kg: pd.DataFrame | None = None
    station_share: pd.DataFrame | None = None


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
    rates = {name: _rate_by_year(rows, name, years).reindex(places.index) for name in _RATES if name in rows}
    return Sites(places, pd.DataFrame(list(kg.values()), index=places.index, columns=years), **rates)


def _rate_by_year(rows: pd.DataFrame, name: str, years: np.ndarray) -> pd.DataFrame:
    """Linear between the years that give it and flat outside them, as a scenario's prices are."""
    given = rows.dropna(subset=name).sort_values("year")
    listed, values = given["year"].to_numpy(dtype=float, na_value=0), given[name].to_numpy(dtype=float)
    by_site = {
        site: np.interp(years, listed[own], values[own])
        for site, own in given.groupby("site").indices.items()
    }
    return pd.DataFrame(list(by_site.values()), index=list(by_site), columns=years, dtype=float)


def added_station_share(one: Sites, other: Sites) -> pd.DataFrame | None:
    """The shares of two demands, averaged by kg. A share that is not given is 1."""
    if one.station_share is None and other.station_share is None:
        return None
    first, second = (
        s.kg if s.station_share is None else s.kg * s.station_share.fillna(1) for s in (one, other)
    )
    return (first.add(second, fill_value=0) / one.kg.add(other.kg, fill_value=0)).sort_index()
