"""Ways to carry county populations forward from their history alone.

A history has a row for each county and a column for each year, with no gap after a county's first year.
Each method returns a row for each county and a column for each number of years ahead.
"""

import numpy as np
import pandas as pd

_TREND_WINDOWS_YEARS = (5, 10)


def history_of(population: pd.DataFrame) -> pd.DataFrame:
    """Gaps are bridged by a straight line, and a county whose record ends early follows its own trend."""
    table = population.pivot(index="fips", columns="year", values="population").astype(float)
    years = range(int(table.columns.min()), int(table.columns.max()) + 1)
    table = table.reindex(columns=years)
    if table.isna().any(axis=None):
        table = table.interpolate(axis="columns", limit_area="inside")
        last_years = table.notna().iloc[:, ::-1].idxmax(axis="columns")
        for last_year in set(last_years) - {years[-1]}:
            ended = last_years == last_year
            ahead = np.arange(1, years[-1] - last_year + 1)
            table.loc[ended, last_year + 1 :] = county_trends(table.loc[ended, :last_year], ahead)
    return table


def county_trends(history: pd.DataFrame, ahead: np.ndarray) -> np.ndarray:
    """The mean of a short and a long trend.

    A growing county adds the same number of people each year, which keeps a boom from compounding.
    A shrinking one loses the same share each year, which keeps it above zero.
    """
    paths = []
    for window in _TREND_WINDOWS_YEARS:
        first, last, span = _ends(history.iloc[:, -window - 1 :])
        kept = np.divide(last, first, out=np.ones_like(last), where=last < first)
        paths.append(last * kept ** (ahead / span) + np.maximum(last - first, 0) * ahead / span)
    return np.mean(paths, axis=0)


def straight_line(history: pd.DataFrame, ahead: np.ndarray) -> np.ndarray:
    """The line through each county's first and last year."""
    first, last, span = _ends(history)
    return np.maximum(last + (last - first) * ahead / span, 0)


def state_rate(history: pd.DataFrame, ahead: np.ndarray) -> np.ndarray:
    """Every county at the compound rate at which they grew together."""
    first, last, span = _ends(history)
    return last * (last.sum() / (first.sum() or 1)) ** (ahead / span)


def _ends(history: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each county's first and last population, and the years between them (at least 1), as columns."""
    people = history.to_numpy()
    start = np.isnan(people).argmin(axis=1)[:, None]
    return (
        np.take_along_axis(people, start, axis=1),
        people[:, -1:],
        np.maximum(people.shape[1] - 1 - start, 1),
    )
