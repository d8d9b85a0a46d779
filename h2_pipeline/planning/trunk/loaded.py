"""A linear program that stays loaded in HiGHS, so that each solve starts from the basis of the last."""

import time

import highspy
import numpy as np
from scipy import sparse

from h2_pipeline.planning.program import Program

_TYPICAL_COST = 10.0  # far above HiGHS's absolute tolerances, far below its rounding errors
_TINY = 1e-12
_SLICE_S = 1.0  # Python sees Ctrl-C only between calls of HiGHS


class LoadedProgram:
    """Fixed columns are left out, and each other column is a share of its upper bound, which is positive."""

    def __init__(self, program: Program) -> None:
        free = program.lower < program.upper
        self._free, self._held = np.flatnonzero(free), np.where(free, 0.0, program.lower)
        self._unit = program.upper[free]
        cost = program.cost[free] * self._unit
        sizes = np.abs(cost[cost != 0])
        self._cost_unit = np.exp(np.log(sizes).mean()) / _TYPICAL_COST if sizes.size else 1.0
        self._constant = program.objective(self._held)
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")  # with it, a solve that is stopped keeps no basis
        self._highs.addVars(len(cost), program.lower[free] / self._unit, np.ones(len(cost)))
        self._highs.changeColsCost(len(cost), np.arange(len(cost)), cost / self._cost_unit)
        used = abs(program.matrix) @ free > 0  # leaving out the others can only relax the program
        self.add_rows(program.matrix[used], program.limit[used], program.equal[used])

    def add_rows(self, matrix: sparse.csr_array, limit: np.ndarray, equal: np.ndarray) -> None:
        limit = limit - matrix @ self._held
        matrix = matrix[:, self._free] @ sparse.diags_array(self._unit)
        row_unit = np.full(len(limit), _TINY)
        np.maximum.at(row_unit, matrix.tocoo().row, np.abs(matrix.data))
        matrix, most = sparse.diags_array(1 / row_unit) @ matrix, limit / row_unit
        least = np.where(equal, most, -np.inf)
        self._highs.addRows(len(most), least, most, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

    def keep_of_last_rows(self, keep: np.ndarray) -> None:
        dropped = self._highs.getNumRow() - len(keep) + np.flatnonzero(~keep)
        self._highs.deleteRows(len(dropped), dropped)

    def cap(self, columns: np.ndarray, most: np.ndarray) -> None:
        """Hold these columns, none of them fixed, between zero and `most`."""
        own = self._free.searchsorted(columns)
        self._highs.changeColsBounds(len(own), own, 0 * most, np.minimum(most / self._unit[own], 1))

    def solve(self, deadline: float = np.inf) -> float | None:
        """The least objective; None if time ran out or there is none."""
        if not len(self._free):
            return self._constant
        highs, status = self._highs, highspy.HighsModelStatus.kTimeLimit
        while status == highspy.HighsModelStatus.kTimeLimit and (left_s := deadline - time.monotonic()) > 0:
            highs.setOptionValue(
                "time_limit", highs.getRunTime() + min(left_s, _SLICE_S)
            )  # its clock runs on
            highs.run()
            status = highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            return None
        return highs.getObjectiveValue() * self._cost_unit + self._constant

    def values(self) -> np.ndarray:
        values = self._held.copy()
        values[self._free] = np.maximum(self._highs.getSolution().col_value, 0) * self._unit
        return values
