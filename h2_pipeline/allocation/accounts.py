"""A plan's tables as arrays. Sites, modes and years go by number, and years run along the last axis."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from h2_pipeline.planning import Plan
from h2_pipeline.planning.finance import discount_factors
from h2_pipeline.scenario import PIPELINE, Settings
from h2_pipeline.scenario.values import by_year


class Accounts:
    def __init__(self, settings: Settings, plan: Plan, rates: Mapping[str, pd.DataFrame]) -> None:
        self.settings, self.plan, self._rates, self.years = settings, plan, rates, settings.years
        self.discount = discount_factors(rate=settings.discount_rate, years=len(self.years))
        self.sites, self.modes = plan.sites["site"].tolist(), [PIPELINE, *settings.trucks]
        flows = plan.flows
        # By row of `flows`
        self.year, self.mode = self.year_of(flows), numbered(flows["mode"], self.modes)
        self.origin, self.destination = (
            numbered(flows[end], self.sites) for end in ("origin", "destination")
        )
        self.km, self.shipped_kg, self.lost_kg, self.co2_kg = (
            flows[column].to_numpy(float) for column in ("distance_km", "shipped_kg", "lost_kg", "co2_kg")
        )
        # Site x year
        self.delivered_kg, self.shortage_kg, self.surplus_kg = self.by_site(
            plan.balances, "delivered_kg", "shortage_kg", "surplus_kg"
        )

    def year_of(self, table: pd.DataFrame) -> np.ndarray:
        return table["year"].to_numpy(int) - self.settings.first_year

    def yearly(self, values: Iterable[Any]) -> np.ndarray:
        """A row for each number or `{year: value}` map."""
        return np.reshape([by_year(value, self.years) for value in values], (-1, len(self.years)))

    def summed(self, rows: np.ndarray, count: int, years: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        """Amounts added up in `count` rows by year."""
        span = len(self.years)
        return np.bincount(rows * span + years, amounts, count * span).astype(float).reshape(count, span)

    def at_end(self, site: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        """Site x year: amounts of the flows, added up at their origins or at their destinations."""
        return self.summed(site, len(self.sites), self.year, amounts)

    def by_site(self, table: pd.DataFrame, *columns: str) -> list[np.ndarray]:
        if table.empty:
            return [np.zeros((len(self.sites), len(self.years))) for _ in columns]
        site, year = numbered(table["site"], self.sites), self.year_of(table)
        return [self.summed(site, len(self.sites), year, table[name].to_numpy(float)) for name in columns]

    def rate(self, name: str, unless_given: float) -> np.ndarray:
        """Site x year."""
        rate = np.full((len(self.sites), len(self.years)), unless_given)
        if name in self._rates:
            rate[numbered(self._rates[name].index, self.sites)] = self._rates[name].to_numpy(float)
        return rate


def numbered(values: Any, names: list[str]) -> np.ndarray:
    """The place of each value among the names."""
    places = {name: place for place, name in enumerate(names)}
    return np.array([places[name] for name in values.to_numpy(object)], int)


def ratio(above: np.ndarray, below: np.ndarray, otherwise: float = 0.0) -> np.ndarray:
    return np.divide(above, below, out=np.full(np.broadcast(above, below).shape, otherwise), where=below > 0)
