"""One series out of all the fuel prices read, and a year's mean price."""

import pandas as pd

from h2_pipeline.errors import suggestion
from h2_pipeline.sources.fuel_series import FREQUENCIES, GULF_COAST_DIESEL, series_key
from h2_pipeline.sources.quotes import Quote, listed, spans

_PERIODS_A_YEAR = {"monthly": 12, "quarterly": 4, "annual": 1}
_END_GAP_DAYS = 7  # a full year of weekly or daily prices has one this near each end
_INNER_GAP_DAYS = 35  # and no longer gap than this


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
    rows = _series_rows(series_table, series)
    name = rows["series"].iloc[0]
    years = {int(key): _best_frequency(prices) for key, prices in rows.groupby(rows["date"].dt.year)}
    full_years = [key for key, prices in years.items() if _is_full_year(prices)]
    if year is None and not full_years:
        first, last = rows["date"].min(), rows["date"].max()
        raise LookupError(
            f"{name} has no full year, only prices from {first:%Y-%m-%d} to {last:%Y-%m-%d}; "
            "name a year to take the mean of that part year"
        )
    year = max(full_years) if year is None else year
    if year not in years:
        raise LookupError(f"{name} has no prices for {year}; it has {spans(years)}")
    prices = years[year]
    period = str(year)
    if year not in full_years:
        period = f"part of {year} only ({prices['date'].min():%Y-%m-%d} to {prices['date'].max():%Y-%m-%d})"
    basis = f"mean of {len(prices)} {prices['frequency'].iloc[0]} prices in {period}"
    return Quote(float(prices["usd_per_litre"].mean()), f"{name}, {basis}, from {listed(prices['source'])}")


def _series_rows(series_table: pd.DataFrame, series: str) -> pd.DataFrame:
    names = series_table["series"].unique()
    wanted = [name for name in names if name == series_key(series)]
    wanted = wanted or [name for name in names if name.casefold() == series.casefold()]
    if not wanted:
        held = f"there are {listed(names)}{suggestion(series, names)}" if len(names) else "it holds none"
        raise LookupError(f"no file in data_raw/fuel_prices/ holds the series {series!r}; {held}")
    return series_table[series_table["series"] == wanted[0]]


def _best_frequency(prices: pd.DataFrame) -> pd.DataFrame:
    """The finest frequency that fills the year, or else the one with the most prices."""
    options = [prices[prices["frequency"] == frequency] for frequency in FREQUENCIES]
    return next((rows for rows in options if len(rows) and _is_full_year(rows)), max(options, key=len))


def _is_full_year(prices: pd.DataFrame) -> bool:
    frequency, dates = prices["frequency"].iloc[0], prices["date"].sort_values()
    if frequency in _PERIODS_A_YEAR:
        return len(dates) >= _PERIODS_A_YEAR[frequency]
    first, last = dates.iloc[0], dates.iloc[-1]
    reaches_ends = first.dayofyear <= _END_GAP_DAYS and last.month == 12 and last.day > 31 - _END_GAP_DAYS
    return bool(reaches_ends and dates.diff().max().days <= _INNER_GAP_DAYS)
