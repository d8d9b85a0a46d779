"""County populations, from the last observed year to the end of the regional projections."""

import numpy as np
import pandas as pd

from h2_pipeline.errors import Faults
from h2_pipeline.forecast.trends import county_trends, history_of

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
    """
    if population.empty or projections.empty:
        return pd.DataFrame(columns=list(_COLUMNS)).astype(_COLUMNS)
    history = history_of(population)
    names = population.groupby("fips")["county"].last().loc[history.index]
    region_of = {} if regions.empty else dict(zip(regions["fips"], regions["region_number"], strict=True))
    region = np.array([str(region_of.get(fips)) for fips in history.index])
    faults = Faults()
    tables = []
    for projection, rows in projections.groupby("projection"):
        with faults.collecting():
            for method, future in _futures(history, region, _by_year(rows, history.columns[-1])).items():
                tables.append(_long(history, names, future).assign(method=method, projection=projection))
    faults.raise_any()
    return pd.concat(tables, ignore_index=True)[list(_COLUMNS)].astype(_COLUMNS)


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
