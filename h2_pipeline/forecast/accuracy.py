"""How well each method would have predicted years that are now known."""

import numpy as np
import pandas as pd

from h2_pipeline.forecast.trends import county_trends, history_of, state_rate, straight_line

_METHODS = {"state_rate": state_rate, "straight_line": straight_line, "county_trends": county_trends}
_SHORTEST_FIT_YEARS = 3
_COLUMNS = {
    "method": "str",
    "fit_first_year": "int64",
    "fit_last_year": "int64",
    "target_year": "int64",
    "weighted_error": "float64",
    "median_error": "float64",
    "counties": "int64",
}


def backtest(population: pd.DataFrame) -> pd.DataFrame:
    """Errors, as shares, of each method from every origin to every later observed year.

    A fit sees only the years up to its origin. It is scored on the counties observed in its first year,
    its last year and the target year.
    """
    years = [] if population.empty else sorted(map(int, population["year"].unique()))
    origins = [year for year in years[:-1] if year - years[0] >= _SHORTEST_FIT_YEARS]
    rows = [row for origin in origins for row in _scores(population, years[0], origin)]
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _scores(population: pd.DataFrame, first_year: int, origin: int) -> list[tuple[object, ...]]:
    observed = population.pivot(index="fips", columns="year", values="population").astype(float)
    observed = observed.dropna(subset=[first_year, origin])
    history = history_of(population[population["year"] <= origin]).loc[observed.index]
    later = observed.loc[:, origin + 1 :]
    rows: list[tuple[object, ...]] = []
    for name, method in _METHODS.items():
        predictions = method(history, later.columns.to_numpy(dtype=int) - origin)
        for year, predicted, actual in zip(later.columns, predictions.T, later.to_numpy().T, strict=True):
            if (scored := actual > 0).any():
                missed, people = np.abs(predicted - actual)[scored], actual[scored]
                errors = missed.sum() / people.sum(), np.median(missed / people)
                rows.append((name, first_year, origin, year, *errors, len(people)))
    return rows
