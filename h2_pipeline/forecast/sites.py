"""Sites with an amount of hydrogen in each year."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from h2_pipeline.errors import Fault, InputError
from h2_pipeline.sources import Receipt, TableFile
from h2_pipeline.sources.planners.rates import RATES

_SAME_PLACE_DEGREES = 1.0  # about the reach of a large county from its middle
_SPAN = ("start_year", "end_year")
_FIGURES = ("year", *_SPAN, *RATES)
_ANNUAL_SHARE = 0.9
_MOST_SHORT = 5  # sites named in a refusal
_FEW_KG = 5_000  # a year: what one bus uses
_WORLD_KG = 1e11  # a year: about what the world uses


@dataclass(frozen=True)
class Sites:
    """Every frame is indexed by site, in order of name."""

    places: pd.DataFrame  # latitude, longitude
    kg: pd.DataFrame  # one column for each year of the horizon
    # Shaped like `kg`. None where the file has no such column, and NaN where a site leaves it empty.
    production_usd_per_kg: pd.DataFrame | None = None
    production_co2_kg_per_kg: pd.DataFrame | None = None
    station_share: pd.DataFrame | None = None
    receipts: tuple[Receipt, ...] = ()  # of the files that they come from


@dataclass(frozen=True)
class Market:
    supply: Sites
    demand: Sites

    def frames(self) -> list[pd.DataFrame]:
        parts = (part for side in (self.supply, self.demand) for part in vars(side).values())
        return [part for part in parts if isinstance(part, pd.DataFrame)]


def same_place(one: pd.Series, other: pd.Series) -> bool:
    return all(abs(one[axis] - other[axis]) <= _SAME_PLACE_DEGREES for axis in ("latitude", "longitude"))


def sites_from_rows(rows: pd.DataFrame, amount: str, years: np.ndarray, file: TableFile | Path) -> Sites:
    """The rows of a site file: each series made linear between the years that it lists, and then summed."""
    file = TableFile.of(file)
    columns = {name: rows[name].to_numpy(dtype=float, na_value=np.nan) for name in _FIGURES if name in rows}
    amounts, listed = rows[amount].to_numpy(dtype=float), columns["year"]
    series = rows.assign(series=rows.get("series", "")).groupby(["site", "series"]).indices
    series = {key: own[np.argsort(listed[own])] for key, own in sorted(series.items())}
    kg, short = np.zeros((len(series), len(years))), []
    for number, ((site, label), own) in enumerate(series.items()):
        start, end = (columns[limit][own[0]] if limit in columns else np.nan for limit in _SPAN)
        is_active = ~((years < start) | (years > end))
        is_outside = (years < listed[own[0]]) | (years > listed[own[-1]])
        if file.outside_years is None and (is_active & is_outside).any():
            first, last = listed[own[[0, -1]]]
            cover = f"its rows{f' of {label!r}' * bool(label)} cover {first:.0f} to {last:.0f}"
            short.append((f"site {site!r}", f"{cover}, but the plan runs {years[0]} to {years[-1]}"))
        counts = is_active
        if file.outside_years == "zero":
            counts = is_active & ~is_outside & (np.isin(years, listed[own]) | ~_goes_by_year(listed[own]))
            if (counts != is_active & ~is_outside).any():
                file.receipt.warn("a year that is missing from a site's year-by-year rows is taken as zero")
        kg[number] = _by_year(years, listed[own], amounts[own]) * counts
    _refuse_short(file, short, len(series), has_runs=len(series) < len(rows))
    sites = pd.Index([site for site, _ in series], name="site", dtype="str")
    places = rows.groupby("site")[["latitude", "longitude"]].first().loc[sites.unique()]
    by_series = pd.DataFrame(kg, index=sites, columns=years)
    rates = {}
    for name in (name for name in RATES if name in rows):
        values = [_by_year(years, listed[own], columns[name][own]) for own in series.values()]
        rates[name] = _mean_by_kg(pd.DataFrame(values, index=sites, columns=years), by_series, name)
    total = by_series.groupby("site").sum().reindex(places.index)
    _put_on_receipt(file, total)
    return Sites(places, total, **rates, receipts=(file.receipt,))


def _goes_by_year(listed: np.ndarray) -> np.bool_:
    """Such rows are no milestones to draw a line between: a gap in them is a zero that was left out."""
    steps = np.diff(listed)
    return (steps == 1).sum() >= _ANNUAL_SHARE * max(len(steps), 1)


def _by_year(years: np.ndarray, listed: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Linear between the years that have a value, and flat outside them."""
    is_given = ~np.isnan(values)
    if not is_given.any():
        return np.full(len(years), np.nan)
    return np.interp(years, np.nan_to_num(listed[is_given]), values[is_given])


def _mean_by_kg(rates: pd.DataFrame, kg: pd.DataFrame, name: str) -> pd.DataFrame:
    """Over a site's series. Beside a share that is given, one that is not is 1."""
    plain = rates.groupby("site").mean()
    if rates.index.is_unique:
        return plain
    rates = rates.fillna(1) if name == "station_share" else rates
    weighted = (rates * kg).groupby("site").sum() / (rates.notna() * kg).groupby("site").sum()
    return weighted.fillna(plain).where(plain.notna())


def _refuse_short(file: TableFile, short: list[tuple[str, str]], series: int, *, has_runs: bool) -> None:
    if not short:
        return
    cause = f"the plan's years are not spanned by {len(short):,} of {series:,} series"
    if has_runs:
        cause += file.advice(
            "To take them as zero outside their years (`flat` holds the nearest)", outside_years="zero"
        )
    else:
        cause += ". If those are opening years, name their column as start_year under `columns`"
        cause += file.advice("To hold each amount for the whole plan", outside_years="flat")
    raise InputError(
        *(Fault(file.path, *fault) for fault in short[:_MOST_SHORT]), Fault(file.path, "", cause)
    )


def _put_on_receipt(file: TableFile, kg: pd.DataFrame) -> None:
    totals = kg.sum()
    if totals.nunique() == 1:
        file.receipt.add("total", f"{totals.iloc[0]:,.0f} kg in each year")
    else:
        shown = sorted({totals.index[0], totals.idxmax(), totals.index[-1]})
        file.receipt.add("total", ", ".join(f"{totals[year]:,.0f} kg in {year}" for year in shown))
    if file.outside_years:
        file.receipt.add("years", f"{file.outside_years} outside the years that a site lists")
    most = kg.max(axis=None)
    if 0 < most < _FEW_KG or most > _WORLD_KG:
        file.receipt.warn(f"the largest site has {most:,.0f} kg a year; is the unit right?")


def added_station_share(one: Sites, other: Sites) -> pd.DataFrame | None:
    """The shares of two demands, averaged by kg. A share that is not given is 1."""
    if one.station_share is None and other.station_share is None:
        return None
    first, second = (
        s.kg if s.station_share is None else s.kg * s.station_share.fillna(1) for s in (one, other)
    )
    return (first.add(second, fill_value=0) / one.kg.add(other.kg, fill_value=0)).sort_index()
