"""One series out of all the fuel prices read, and a year's mean price."""

from datetime import date, timedelta
from itertools import groupby, pairwise
from statistics import fmean
from typing import NamedTuple

import pandas as pd

from h2_pipeline.errors import suggestion
from h2_pipeline.sources.fuel_series import FREQUENCIES, GULF_COAST_DIESEL, series_key
from h2_pipeline.sources.quotes import Quote, listed, spans

_PERIODS_A_YEAR = {"monthly": 12, "quarterly": 4, "annual": 1}
_END_GAP = timedelta(weeks=1)  # a full year of weekly or daily prices has one nearer than this to each end
_INNER_GAP = timedelta(weeks=5)  # and no longer gap than this


class _Price(NamedTuple):
    """Plain values, because a sweep looks a price up for every point and pandas is slow on few rows."""

    day: date
    frequency: str
    usd_per_litre: float
    source: str


def main_series(series_table: pd.DataFrame) -> str:
    """Gulf Coast diesel if any file holds it, or else the series with the most prices."""
    counts = series_table["series"].value_counts().sort_index()
    return GULF_COAST_DIESEL if GULF_COAST_DIESEL in counts or counts.empty else str(counts.idxmax())


def main_fuel_prices(series_table: pd.DataFrame) -> pd.DataFrame:
    """The main series, one row a date. A coarser frequency only fills periods that a finer one lacks."""
    rows = series_table[series_table["series"] == main_series(series_table)]
    kept = rows.iloc[:0]
    for frequency, period in zip(FREQUENCIES, ("D", "W", "M", "Q", "Y"), strict=True):
        coarser = rows[rows["frequency"] == frequency]
        is_new = ~coarser["date"].dt.to_period(period).isin(kept["date"].dt.to_period(period))
        kept = pd.concat([kept, coarser[is_new]])
    return kept[["date", "usd_per_litre", "series", "source"]].sort_values("date", ignore_index=True)


def fuel_price(series_table: pd.DataFrame, series: str, year: int | None) -> Quote:
    """A series' mean price in dollars a litre over `year`, or with None over its last full year."""
    name = _held_name(series_table, series)
    years = _prices_by_year(series_table[series_table["series"] == name])
    if year is None:
        year = max((key for key, prices in years.items() if _is_full_year(prices)), default=None)
    if year is None:
        held = _period([price for prices in years.values() for price in prices])
        raise LookupError(f"{name} has no full year, only {held}; name a year to take the mean of that part")
    if year not in years:
        raise LookupError(f"{name} has no prices for {year}; it has {spans(years)}")
    prices = years[year]
    period = str(year) if _is_full_year(prices) else f"part of {year} only ({_period(prices)})"
    basis = f"mean of {len(prices)} {prices[0].frequency} prices in {period}"
    files = listed(price.source for price in prices)
    return Quote(fmean(price.usd_per_litre for price in prices), f"{name}, {basis}, from {files}", year)


def _held_name(series_table: pd.DataFrame, series: str) -> str:
    names = series_table["series"].unique().tolist()
    key = series_key(series)
    wanted = [key] if key in names else [name for name in names if name.casefold() == series.casefold()]
    if not wanted:
        held = f"there are {listed(names)}{suggestion(series, names)}" if names else "it holds none"
        raise LookupError(f"no file in data_raw/fuel_prices/ holds the series {series!r}; {held}")
    return wanted[0]


def _prices_by_year(rows: pd.DataFrame) -> dict[int, list[_Price]]:
    """Each year's prices at the finest frequency that fills it, or else at the one with the most."""
    days = rows["date"].to_numpy().astype("datetime64[D]").tolist()
    others = (rows[column].tolist() for column in _Price._fields[1:])
    years = {}
    for year, group in groupby(sorted(map(_Price, days, *others)), key=lambda price: price.day.year):
        prices = list(group)
        options = [[price for price in prices if price.frequency == frequency] for frequency in FREQUENCIES]
        years[year] = next(filter(_is_full_year, filter(None, options)), max(options, key=len))
    return years


def _is_full_year(prices: list[_Price]) -> bool:
    first, last = prices[0], prices[-1]
    if first.frequency in _PERIODS_A_YEAR:
        return len(prices) >= _PERIODS_A_YEAR[first.frequency]
    end_gap = max(first.day - date(first.day.year, 1, 1), date(last.day.year, 12, 31) - last.day)
    return end_gap < _END_GAP and all(b.day - a.day <= _INNER_GAP for a, b in pairwise(prices))


def _period(prices: list[_Price]) -> str:
    return f"{prices[0].day} to {prices[-1].day}"
