"""A mixed-integer linear program as plain sparse arrays, in kg, dollars and trucks."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

ABSENT = -1  # in an array of row or column numbers: no such row, or a column that is zero


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x + constant` where `matrix @ x <= limit`, or `== limit` in the `equal` rows."""

    cost: np.ndarray
    constant: float
    lower: np.ndarray
    upper: np.ndarray
    whole: np.ndarray  # which columns take whole numbers
    matrix: sparse.csr_array
    limit: np.ndarray
    equal: np.ndarray

    def objective(self, values: np.ndarray) -> float:
        return float(self.cost @ values + self.constant)

    def fixed(self, columns: np.ndarray, values: ArrayLike) -> Self:
        """With these columns held at these values. A fixed column never reaches the solver."""
        lower, upper, held = self.lower.copy(), self.upper.copy(), columns != ABSENT
        lower[columns[held]] = upper[columns[held]] = np.broadcast_to(values, columns.shape)[held]
        return replace(self, lower=lower, upper=upper)

    def relaxed(self, columns: np.ndarray | None = None) -> Self:
        """With fractions allowed in these columns, or in all."""
        whole = np.zeros_like(self.whole) if columns is None else self.whole.copy()
        if columns is not None:
            whole[columns[columns != ABSENT]] = False
        return replace(self, whole=whole)

    def holds(self, values: np.ndarray, *, tolerance: float) -> bool:
        """Whether every row holds to within this share of the size of its terms."""
        excess = self.matrix @ values - self.limit
        excess = np.where(self.equal, np.abs(excess), excess)
        return bool((excess <= tolerance * (abs(self.matrix) @ np.abs(values) + np.abs(self.limit))).all())


def pick(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The values of an array of columns, with zero for the absent ones."""
    return np.append(values, 0.0)[columns]


class Builder:
    """Assembles a program, or extends one, from whole arrays of columns, rows and terms."""

    def __init__(self, base: Program | None = None) -> None:
        none, no = np.zeros(0), np.zeros(0, bool)
        base = base or Program(none, 0.0, none, none, no, sparse.csr_array((0, 0)), none, no)
        entries = base.matrix.tocoo()
        self.row_count, self.column_count = base.matrix.shape
        self._constant = base.constant
        self._columns = [(base.lower, base.upper, base.whole)]
        self._rows = [(base.limit, base.equal)]
        self._terms = [(entries.row, entries.col, entries.data)]
        self._costs = [(np.arange(self.column_count), base.cost)]

    def columns(self, upper: np.ndarray, *, lower: ArrayLike = 0.0, whole: bool = False) -> np.ndarray:
        """New columns, numbered in the shape of `upper`. Those that could only be zero are absent."""
        wanted = upper > 0
        numbers = _numbered(wanted, self.column_count)
        lowest = np.broadcast_to(lower, upper.shape)[wanted]
        self._columns.append((lowest, upper[wanted], np.full(len(lowest), whole)))
        self.column_count += len(lowest)
        return numbers

    def rows(self, limit: np.ndarray, *, equal: bool = False) -> np.ndarray:
        """New rows, numbered in the shape of `limit`. Those with an infinite limit are absent."""
        wanted = np.isfinite(limit)
        numbers = _numbered(wanted, self.row_count)
        self._rows.append((limit[wanted], np.full(wanted.sum(), equal)))
        self.row_count += int(wanted.sum())
        return numbers

    def add(self, rows: np.ndarray, columns: np.ndarray, weight: ArrayLike = 1.0) -> None:
        """Add `weight * column` to each row. The three are broadcast together."""
        rows, columns = np.asarray(rows, np.int32), np.asarray(columns, np.int32)  # half the memory
        rows, columns, weight = np.broadcast_arrays(rows, columns, weight)
        present = (rows != ABSENT) & (columns != ABSENT)
        self._terms.append((rows[present], columns[present], weight[present]))

    def charge(self, columns: np.ndarray, cost: ArrayLike) -> None:
        """Add `cost * column` to the objective."""
        columns, cost = np.broadcast_arrays(columns, cost)
        self._costs.append((columns[columns != ABSENT], cost[columns != ABSENT]))

    def charge_constant(self, cost: float) -> None:
        self._constant += cost

    def program(self) -> Program:
        lower, upper, whole = map(np.concatenate, zip(*self._columns, strict=True))
        limit, equal = map(np.concatenate, zip(*self._rows, strict=True))
        rows, columns, weights = map(np.concatenate, zip(*self._terms, strict=True))
        charged, costs = map(np.concatenate, zip(*self._costs, strict=True))
        matrix = sparse.csr_array((weights, (rows, columns)), shape=(self.row_count, self.column_count))
        matrix.eliminate_zeros()
        cost = np.bincount(charged, costs, minlength=self.column_count).astype(float)
        return Program(cost, self._constant, lower, upper, whole, matrix, limit, equal)


def _numbered(wanted: np.ndarray, first: int) -> np.ndarray:
    numbers = np.full(wanted.shape, ABSENT)
    numbers[wanted] = first + np.arange(wanted.sum())
    return numbers
