"""Presolve and scaling: a program without its fixed columns and idle rows, and with every number near 1.

Solvers' tolerances are absolute. With each flow a share of its own upper bound and each row divided by its
largest term, a site that wants 2 kg is served as exactly as one that wants 1e8.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from h2_pipeline.planning.program import Program

_TYPICAL_COST = 10.0  # far above the solvers' absolute tolerances, far below their rounding errors
_ROUNDING = 1e-9  # share of the size of a row's fixed terms


@dataclass(frozen=True)
class Scaled:
    program: Program
    held: np.ndarray  # by column of the original: the values of the fixed ones, else zero
    free: np.ndarray  # the columns kept
    unit: np.ndarray  # of each of them
    cost_unit: float

    def values(self, scaled: np.ndarray) -> np.ndarray:
        values = self.held.copy()
        values[self.free] = scaled * self.unit
        return values

    def rows(self, matrix: sparse.csr_array, limit: np.ndarray) -> tuple[sparse.csr_array, np.ndarray]:
        """Rows of the original, in these units."""
        matrix, limit = matrix[:, self.free], limit - matrix @ self.held
        data, terms = matrix.data * self.unit[matrix.indices], np.diff(matrix.indptr)
        row_unit = np.ones(len(limit))
        row_unit[terms > 0] = np.maximum.reduceat(np.abs(data), matrix.indptr[:-1][terms > 0])
        entries = data / row_unit.repeat(terms), matrix.indices, matrix.indptr
        return sparse.csr_array(entries, matrix.shape), limit / row_unit


def scale(program: Program) -> Scaled | None:
    """None if some row cannot hold, whatever the free columns are."""
    if (program := _presolved(program)) is None:  # type: ignore[assignment]
        return None
    is_free = program.lower < program.upper
    free, held = np.flatnonzero(is_free), np.where(is_free, 0.0, program.lower)
    lower, upper, integer = program.lower[free], program.upper[free], program.integer[free]
    largest = np.maximum(np.abs(lower), np.abs(upper))
    unit = np.where(integer, 1.0, np.where(np.isinf(largest), np.inf, largest.clip(max=program.largest_unit)))
    if (unbounded := np.isinf(unit)).any():  # as large as its rows' other terms let it be, were they at most
        terms = abs(program.matrix[:, free])
        size = (terms @ np.where(unbounded, 0, unit) + np.abs(program.limit)).clip(min=1)
        share = (sparse.diags_array(1 / size) @ terms[:, unbounded]).max(axis=0).toarray() if size.size else 0
        unit[unbounded] = 1 / np.where(share > 0, share, 1)
    cost = program.cost[free] * unit
    cost_unit = float(np.exp(np.log(np.abs(cost[cost != 0])).mean())) / _TYPICAL_COST if cost.any() else 1.0
    scaled = Scaled(program, held, free, unit, cost_unit)
    matrix, limit = scaled.rows(program.matrix, program.limit)
    columns = {"lower": lower / unit, "upper": upper / unit, "integer": integer}
    objective = {"cost": cost / cost_unit, "constant": program.objective(held) / cost_unit}
    return replace(scaled, program=replace(program, matrix=matrix, limit=limit, **columns, **objective))


def _presolved(program: Program) -> Program | None:
    """Fix what a row forces, again and again: a solver would do so only to within its tolerances."""
    lower, upper, matrix = program.lower.copy(), program.upper.copy(), program.matrix
    row, column, weight = (
        np.arange(matrix.shape[0]).repeat(np.diff(matrix.indptr)),
        matrix.indices,
        matrix.data,
    )
    rest, size, equal = program.limit.copy(), np.abs(program.limit), program.equal

    def by_row(amounts: np.ndarray) -> np.ndarray:
        return np.bincount(row, amounts, len(rest))

    while not (lower > upper).any():
        is_free = (lower < upper)[column]
        settled = np.where(is_free, 0.0, lower[column]) * weight
        rest, size = rest - by_row(settled), size + by_row(np.abs(settled))
        row, column, weight = row[is_free], column[is_free], weight[is_free]
        at_least, at_most = (
            np.where(weight > 0, a[column], b[column]) for a, b in ((lower, upper), (upper, lower))
        )
        least, most, count = (
            by_row(weight * at_least),
            by_row(weight * at_most),
            np.bincount(row, minlength=len(rest)),
        )
        if ((least > rest + _ROUNDING * size) | (equal & (most < rest - _ROUNDING * size))).any():
            return None
        alone = (equal & (count == 1))[row] & ~program.integer[column]
        low, high = (least >= rest)[row], (equal & (most <= rest))[row]
        if not (forced := alone | low | high).any():
            binding = np.flatnonzero((count > 0) & (equal | (most > rest)))
            return replace(program.with_rows(binding), lower=lower, upper=upper)
        value = np.where(low, at_least, np.where(high, at_most, rest[row] / weight))[forced]
        lower[column[forced]] = upper[column[forced]] = np.clip(
            value, lower[column[forced]], upper[column[forced]]
        )
    return None
