"""A cvxpy model in matrix form, which is what solvers and accelerators work on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from h2_pipeline.planning.variables import ABSENT


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x + constant` where `matrix @ x <= limit`, or `== limit` in the `equal` rows."""

    cost: np.ndarray
    constant: float
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    matrix: sparse.csr_array
    limit: np.ndarray
    equal: np.ndarray
    denominator: np.ndarray  # of the ratio, by column
    denominator_constant: float
    first_column: Mapping[int, int]  # by the id of a cvxpy variable
    largest_unit: float = np.inf  # for scaling: a bound above this says nothing of a column's size

    def objective(self, values: np.ndarray) -> float:
        return float(self.cost @ values + self.constant)

    def counted(self, values: np.ndarray) -> float:
        return float(self.denominator @ values + self.denominator_constant)

    def columns(self, variable: cp.Variable) -> np.ndarray:
        """ABSENT for a variable that stands in no cost or constraint."""
        if variable.id not in self.first_column:
            return np.full(variable.shape, ABSENT)
        return self.first_column[variable.id] + np.arange(variable.size).reshape(variable.shape, order="F")

    def fixed(self, columns: np.ndarray, values: ArrayLike) -> Self:
        """With these columns held at these values. A fixed column never reaches the solver."""
        lower, upper, held = self.lower.copy(), self.upper.copy(), columns != ABSENT
        lower[columns[held]] = upper[columns[held]] = np.broadcast_to(values, columns.shape)[held]
        return replace(self, lower=lower, upper=upper)

    def relaxed(self, columns: np.ndarray | None = None) -> Self:
        """With fractions allowed in these columns, or in all."""
        integer = np.zeros_like(self.integer) if columns is None else self.integer.copy()
        if columns is not None:
            integer[columns[columns != ABSENT]] = False
        return replace(self, integer=integer)

    def charged(self, columns: np.ndarray, cost: np.ndarray, constant: float = 0.0) -> Self:
        more = np.bincount(columns[columns != ABSENT], cost[columns != ABSENT], len(self.cost))
        return replace(self, cost=self.cost + more, constant=self.constant + constant)

    def with_rows(self, rows: np.ndarray) -> Self:
        return replace(self, matrix=self.matrix[rows], limit=self.limit[rows], equal=self.equal[rows])


def compile_program(
    cost: cp.Expression, constraints: Iterable[cp.Constraint], *, denominator: cp.Expression | float = 0.0
) -> Program:
    # The denominator goes through cvxpy as the first row. SCIP's form is asked for because it keeps bounds
    # as bounds; the other back ends of cvxpy need many times the memory of "COO".
    rows = [cp.Constant(0) + denominator == 0, *constraints]
    with np.errstate(invalid="ignore"):  # cvxpy multiplies infinite bounds by zero
        data, _, inverse = cp.Problem(cp.Minimize(cost), rows).get_problem_data(cp.SCIP, canon_backend="COO")
    matrix, limit, count = sparse.csr_array(data["A"]), data["b"], len(data["c"])
    matrix.eliminate_zeros()
    lower, upper = (
        np.full(count, unbounded)
        if data[key] is None
        else np.where(np.isnan(data[key]), unbounded, data[key])
        for key, unbounded in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    integer, binary = np.zeros(count, bool), list(data["bool_vars_idx"])
    integer[[*data["int_vars_idx"], *binary]] = True
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    equal = np.arange(len(limit)) < data["dims"].zero
    has_terms = np.diff(matrix.indptr) > 0
    program = Program(
        cost=data["c"],
        constant=float(inverse[-1]["offset"]),
        lower=lower,
        upper=upper,
        integer=integer,
        matrix=matrix,
        limit=limit,
        equal=equal,
        denominator=matrix[[0]].toarray()[0],
        denominator_constant=-float(limit[0]),
        first_column=data["param_prob"].var_id_to_col,
    )
    return program.with_rows(1 + np.flatnonzero((has_terms | (limit < 0) | (equal & (limit > 0)))[1:]))


def pick(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The values of an array of columns, with zero for the absent ones."""
    return np.where(columns == ABSENT, 0.0, values[columns])
