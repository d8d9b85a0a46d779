"""cvxpy variables by row and year, without the entries that can only be zero."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, Self

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

ABSENT = -1  # in place of an entry's position: it is zero

Solution = dict[str, np.ndarray]  # a table for each decision, by its name
Labels = Mapping[str, Any]  # by column of a result table: values that broadcast to rows x years


@dataclass(frozen=True)
class Quantity:
    """A table of rows x years: `weight * (constant + a sum of the variable's entries)`.

    Each sum over it is one sparse matrix product, which cvxpy compiles several times faster than the same
    sum over a table full of zeros.
    """

    variable: cp.Variable
    upper: np.ndarray  # of the variable's entries
    shape: tuple[int, ...]
    terms: tuple[np.ndarray, ...]  # row, year, position in the variable, and sign of each
    labels: Labels = field(default_factory=dict)
    constant: np.ndarray | None = None
    weight: Any = 1.0

    def __mul__(self, weight: ArrayLike) -> Self:
        return replace(self, weight=self.weight * np.asarray(weight))

    def by(self, group: np.ndarray, groups: int) -> cp.Expression:
        """Group x year: the sum of the rows of each group."""
        (row, year, *_), years = self.terms, self.shape[1]
        total = cp.reshape(self._sums(year * groups + group[row], groups * years), (groups, years), order="F")
        if self.constant is None:
            return total
        return total + sum_by(group, groups, self.constant * self.weight)

    @property
    def table(self) -> cp.Expression:
        return self.by(np.arange(self.shape[0]), self.shape[0])

    @property
    def by_year(self) -> cp.Expression:
        total = self._sums(self.terms[1], self.shape[1])
        return total if self.constant is None else total + (self.constant * self.weight).sum(axis=0)

    @property
    def live(self) -> cp.Expression:
        """Only the entries that are not always zero, as a vector. It must have no constant."""
        cells, cell = np.unique(self.terms[0] * self.shape[1] + self.terms[1], return_inverse=True)
        return self._sums(cell, len(cells))

    def _sums(self, target: np.ndarray, count: int) -> cp.Expression:
        coefficient = self.coefficients()
        used = coefficient != 0
        entries = coefficient[used], (target[used].astype(np.int32), self.terms[2][used])
        return sparse.csc_array(entries, shape=(count, self.variable.size)) @ self.variable

    def coefficients(self) -> np.ndarray:
        row, year, _, sign = self.terms
        return sign * np.broadcast_to(self.weight, self.shape)[row, year]

    def at(self, entries: np.ndarray) -> np.ndarray:
        """The table for these values of the variable."""
        (row, year, position, sign), (rows, years) = self.terms, self.shape
        table = np.bincount(row * years + year, sign * entries[position], rows * years).reshape(rows, years)
        return (table if self.constant is None else table + self.constant) * self.weight

    @property
    def value(self) -> np.ndarray:
        return self.at(np.asarray(self.variable.value))

    @property
    def most(self) -> np.ndarray:
        """Of a quantity that grows with every entry."""
        return self.at(self.upper)


def merged(quantities: Iterable[Quantity]) -> list[Quantity]:
    """The same sum in fewer parts: those that differ only in weight become one."""
    parts: dict[tuple[int, ...], Quantity] = {}
    for one in quantities:
        key = id(one.terms), id(one.constant), id(one.labels)
        parts[key] = replace(one, weight=one.weight + parts[key].weight) if key in parts else one
    return list(parts.values())


def weight_on(quantity: Quantity, sums: Iterable[Quantity]) -> np.ndarray:
    """What those of the `sums` that are multiples of a quantity put on each of its entries."""
    return sum((one.weight for one in sums if one.terms is quantity.terms), np.zeros(quantity.shape))


def total(quantities: Iterable[Quantity], weight: ArrayLike = 1.0) -> cp.Expression:
    """The sum of all entries of all of them, as one product for each variable."""
    vectors: dict[cp.Variable, Any] = {}
    constant = 0.0
    for quantity in (one * weight for one in merged(quantities)):
        variable, position = quantity.variable, quantity.terms[2]
        vector = np.bincount(position, quantity.coefficients(), variable.size)
        vectors[variable] = vectors.get(variable, 0.0) + vector
        constant += 0.0 if quantity.constant is None else (quantity.constant * quantity.weight).sum()
    return sum((vector @ variable for variable, vector in vectors.items()), cp.Constant(constant))


class Decision:
    """A variable with an entry for each row and year whose upper bound is above zero.

    A `cumulative` one counts what has happened so far: a year without an entry shares the one before.
    """

    def __init__(
        self,
        name: str,
        upper: np.ndarray,
        *,
        lower: ArrayLike = 0.0,
        integer: bool = False,
        cumulative: bool = False,
        labels: Labels | None = None,
    ) -> None:
        self.labels, self.cumulative, self._live = labels or {}, cumulative, upper > 0
        # One more entry, held at zero, is what ABSENT points at.
        bounds = [np.append(np.broadcast_to(end, upper.shape)[self._live], 0.0) for end in (lower, upper)]
        self.variable = cp.Variable(len(bounds[0]), name=name, bounds=bounds, integer=integer)
        self.integer, self._bounds = integer, (bounds[0], bounds[1])
        self.position = np.full(upper.shape, ABSENT, np.int32)
        self.position[self._live] = np.arange(self.variable.size - 1)
        if cumulative:
            self.position = np.maximum.accumulate(self.position, axis=1)

    def quantity(self, plus: np.ndarray | None = None, minus: np.ndarray | None = None) -> Quantity:
        """Its own table, or the difference of two tables of positions."""
        plus = self.position if plus is None else plus
        parts = []
        for positions, sign in [(plus, 1)] if minus is None else [(plus, 1), (minus, -1)]:
            row, year = np.nonzero((positions != ABSENT) & (minus is None or plus != minus))
            parts.append(
                (
                    row.astype(np.int32),
                    year.astype(np.int32),
                    positions[row, year],
                    np.full(len(row), sign, np.int8),
                )
            )
        terms = tuple(map(np.concatenate, zip(*parts, strict=True)))
        return Quantity(self.variable, self._bounds[1], plus.shape, terms, self.labels)

    @property
    def upper(self) -> np.ndarray:
        return self._bounds[1][self.position]

    def one_more(self) -> sparse.sparray:
        """Entry x entry: how the variable changes when one more happens at an entry, a column for each."""
        if not self.cumulative:
            return sparse.eye_array(self.variable.size)
        row = np.append(np.nonzero(self._live)[0], ABSENT)
        return sparse.block_diag([np.tri(len(list(entries))) for _, entries in groupby(row)])

    def entries(self, table: np.ndarray) -> np.ndarray:
        """The values of the variable that come nearest to a table."""
        return np.clip(np.append(table[self._live], 0.0), *self._bounds)


def earlier(table: np.ndarray, lag_years: np.ndarray | int, before_first: float = 0) -> np.ndarray:
    """Each row of a table by year, as it stood `lag_years` before."""
    year = np.arange(table.shape[1]) - np.broadcast_to(lag_years, len(table))[:, None]
    return np.where(year >= 0, table[np.arange(len(table))[:, None], np.maximum(year, 0)], before_first)


def sum_by(group: np.ndarray, groups: int, table: np.ndarray) -> np.ndarray:
    """Group x year: the sum of the rows of each group, in numbers."""
    years = table.shape[1]
    cells = (group[:, None] * years + np.arange(years)).ravel()
    return np.bincount(cells, table.ravel(), groups * years).astype(float, copy=False).reshape(groups, years)
