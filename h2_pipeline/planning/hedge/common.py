"""The starts that all futures share, as one table: asset x early year, how many have been started so far."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import cvxpy as cp
import numpy as np
import pandas as pd

from h2_pipeline.planning.components import Pipelines
from h2_pipeline.planning.components.assets import Stock
from h2_pipeline.planning.components.facilities import Facilities
from h2_pipeline.planning.hedge.plan import COMMITMENT_KEYS, Starts
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.problem import FacilityStart, Future, Problem, Start
from h2_pipeline.planning.solving import build_model
from h2_pipeline.scenario import PIPELINE

Asset = tuple[str, str | None, str, str | None, str]  # as `COMMITMENT_KEYS`; a facility stands at `origin`


class CommonStarts:
    """Futures may differ in their routes, plants and sizes, so assets are matched by name."""

    def __init__(self, futures: Sequence[Future], known_in: int) -> None:
        years = futures[0].problem.settings.years
        self.years, self.size = years[years < known_in], 0  # `size` counts the variables of all futures
        self._ends: dict[frozenset, tuple[str, str]] = {}  # one way round for each route
        most, capital_usd = (defaultdict[Asset, np.ndarray](partial(np.zeros, len(years))) for _ in range(2))
        for future in futures:
            model = build_model(future.problem)
            self.size += model.size
            for stock, assets in self._stocks(model):
                for asset, own, usd in zip(assets, stock.so_far.upper, stock.assets.capital_usd, strict=True):
                    most[asset] += own
                    capital_usd[asset] += future.probability * usd
        self.row = {asset: row for row, asset in enumerate(most)}
        self.most, self.capital_usd = (
            np.reshape(list(table.values()), (-1, len(years)))[:, : len(self.years)]
            for table in (most, capital_usd)
        )

    def model(self, problem: Problem) -> Model:
        """A model bounds its units by what it can use. Here it must also take those that others can."""
        model, upper = build_model(problem), {}
        for stock, assets in self._stocks(model):
            if stock is not model[Pipelines].stock:
                more = self.most[self._rows(assets)].max(axis=1, keepdims=True)
                upper[stock.name] = np.where(stock.assets.may_start, stock.so_far.upper + more, 0)
        return Model(model.sets, model.kinds, upper) if upper else model

    def of_model(self, model: Model) -> cp.Expression:
        """Zero for an asset that this future does not have."""
        stocks = self._stocks(model)
        tables = [stock.so_far.quantity().by(self._rows(assets), len(self.row)) for stock, assets in stocks]
        return sum(tables[1:], tables[0])[:, : len(self.years)]

    def table(self, starts: Starts) -> np.ndarray:
        so_far = np.zeros_like(self.most)
        for *ends, size, year in starts.lines:
            so_far[self.row[self._line(*ends, size)]] += self.years >= year  # type: ignore[call-arg]
        for kind, name, site, size, count, year in starts.facilities:
            so_far[self.row[kind, name, site, None, size]] += count * (self.years >= year)
        return so_far

    def starts(self, table: np.ndarray) -> Starts:
        lines, units = [], []
        for kind, name, origin, destination, size, count, year, _ in self.commitments(table).to_numpy():
            if kind == PIPELINE:
                lines.append(Start(origin, destination, size, year))
            else:
                units.append(FacilityStart(kind, name, origin, size, count, year))
        return Starts(tuple(sorted(lines)), tuple(sorted(units)))

    def commitments(self, table: np.ndarray) -> pd.DataFrame:
        assets, new = list(self.row), np.diff(table.round(), axis=1, prepend=0)
        year, row = np.nonzero(new.T > 0)
        return pd.DataFrame([assets[n] for n in row], columns=COMMITMENT_KEYS, dtype="str").assign(
            count=new[row, year].astype(int),
            start_year=self.years[year],
            capital_usd=(new * self.capital_usd)[row, year],
        )

    def _rows(self, assets: list[Asset]) -> np.ndarray:
        return np.array([self.row[asset] for asset in assets], int)

    def _line(self, origin: str, destination: str, size: str) -> Asset:
        ends = self._ends.setdefault(frozenset((origin, destination)), (origin, destination))
        return PIPELINE, None, *ends, size

    def _stocks(self, model: Model) -> Iterator[tuple[Stock, list[Asset]]]:
        for part in model:
            if isinstance(part, Pipelines):
                labels = (part.stock.starts.labels[key][:, 0] for key in ("origin", "destination", "size"))
                yield part.stock, list(map(self._line, *labels))
            elif isinstance(part, Facilities):
                yield (
                    part.stock,
                    [(part.kind, name, site, None, size) for name, site, size in part.units.keys],
                )
