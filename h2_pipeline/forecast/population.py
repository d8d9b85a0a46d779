"""County populations, from the last observed year to the end of the regional projections, or by trend."""

import numpy as np
import pandas as pd

from h2_pipeline.errors import Faults
from h2_pipeline.forecast.trends import county_trends, history_of, state_rate
from h2_pipeline.sources import STATES

_TREND_YEARS = 35  # as far as the projections for Texas reach
_COLUMNS = {
    "fips": "str",
    "county": "str",
    "method": "str",
    "projection": "str",
    "year": "int64",
    "population": "float64",
}


def forecast_population(
    population: pd.DataFrame, regions: pd.DataFrame, projections: pd.DataFrame
) -> pd.DataFrame:
    """Every county and year, by each method and projection.

    A projection gives only growth since the last observed year, so the forecast starts with no step.
    Counties in no projected region are reconciled, as one group, to the growth of all regions together.
    A state that has no projections follows its own past, under the name of the `mid` projection.
    """
    if population.empty:
        return pd.DataFrame(columns=list(_COLUMNS)).astype(_COLUMNS)
    history = history_of(population)
    names = population.groupby("fips")["county"].last().loc[history.index]
    by_trend = unprojected(history.index, regions, projections)
    tables = []
    for _, own in history[by_trend].groupby(history.index[by_trend].str[:2]):
        for method, carry in {"county_trends": county_trends, "state_rate": state_rate}.items():
            future = carry(own.dropna(axis="columns", how="all"), np.arange(1, _TREND_YEARS + 1))
            tables.append(_long(own, names[own.index], future).assign(method=method, projection="mid"))
    history, names = history[~by_trend], names[~by_trend]
    region = _region_numbers(history.index, regions)
    faults = Faults()
    for projection, rows in [] if history.empty else projections.groupby("projection"):
        with faults.collecting():
            for method, future in _futures(history, region, _by_year(rows, history.columns[-1])).items():
                tables.append(_long(history, names, future).assign(method=method, projection=projection))
    faults.raise_any()
    return pd.concat(tables, ignore_index=True)[list(_COLUMNS)].astype(_COLUMNS)


def unprojected(counties: pd.Index, regions: pd.DataFrame, projections: pd.DataFrame) -> np.ndarray:
    """Which counties lie in a state with no projections. Projections of unknown regions hold for all."""
    if projections.empty:
        return np.ones(len(counties), dtype=bool)
    is_placed = np.isin(_region_numbers(counties, regions), projections["region_number"].astype(str).unique())
    projected = {STATES.get(fips[:2]) for fips in counties[is_placed]}
    return np.array([bool(projected) and STATES.get(fips[:2]) not in projected for fips in counties])


def _region_numbers(counties: pd.Index, regions: pd.DataFrame) -> np.ndarray:
    region_of = {} if regions.empty else dict(zip(regions["fips"], regions["region_number"], strict=True))
    return np.array([str(region_of.get(fips)) for fips in counties])


def _by_year(rows: pd.DataFrame, base_year: int) -> dict[str, np.ndarray]:
    """Each region from `base_year` to the last year that all share, at a steady rate between given years."""
    table = rows.pivot(index="region_number", columns="year", values="population").astype(float)
    given = table.columns.to_numpy(dtype=int)
    known = table.to_numpy() > 0
    faults = Faults()
    for region, own in zip(table.index, known, strict=True):
        if not own[given <= base_year].any():
            cause = f"has no population for {base_year}, the last observed year, or before it, to grow from"
            where = f"region {region}, {rows['projection'].iloc[0]} projection"
            faults.add("data_raw/projections", where, cause)
    faults.raise_any()
    years = np.arange(base_year, max(base_year, min(given[own].max() for own in known)) + 1)
    return {
        str(region): np.exp(np.interp(years, given[own], np.log(people[own])))
        for region, people, own in zip(table.index, table.to_numpy(), known, strict=True)
    }


def _futures(
    history: pd.DataFrame, region: np.ndarray, projected: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """By method, each county in each year after the last observed one."""
    last = history.to_numpy()[:, -1]
    state = np.sum(list(projected.values()), axis=0)
    trends = county_trends(history, np.arange(1, len(state)))
    group = np.where(np.isin(region, list(projected)), region, "")
    for name in np.unique(group):
        members, path = group == name, projected.get(name, state)
        total = trends[members].sum(axis=0)
        trends[members] *= last[members].sum() * path[1:] / path[0] / np.where(total > 0, total, 1)
    return {"county_trends": trends, "state_rate": np.outer(last, state[1:] / state[0])}


def _long(history: pd.DataFrame, names: pd.Series, future: np.ndarray) -> pd.DataFrame:
    people = np.hstack([history.to_numpy(), future])
    county, year = np.nonzero(~np.isnan(people))
    return pd.DataFrame(
        {
            "fips": history.index.take(county),
            "county": names.array.take(county),
            "year": history.columns[0] + year,
            "population": people[county, year],
        }
    )
