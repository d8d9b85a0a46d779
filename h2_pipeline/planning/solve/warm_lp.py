"""A linear program that stays loaded in HiGHS, so that each solve starts from the basis of the last."""

import time

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from h2_pipeline.planning.program import Program
from h2_pipeline.planning.solve.backends import add_highs_rows, load_into_highs
from h2_pipeline.planning.solve.scaling import scale

_SLICE_S = 1.0  # Python sees Ctrl-C only between calls of HiGHS


class ContradictionError(Exception):
    """A program's rows cannot hold within its bounds."""


class WarmLp:
    def __init__(self, program: Program) -> None:
        """The relaxation of `program`."""
        if (scaled := scale(program.relaxed())) is None:
            raise ContradictionError
        self._cost, self._repriced_usd = program.cost, 0.0  # of the columns that are held
        self._scaled, self._highs = scaled, load_into_highs(scaled.program)
        self._highs.setOptionValue("presolve", "off")  # with it, a solve that is stopped keeps no basis
        self._highs.setOptionValue("simplex_scale_strategy", 0)  # it is scaled already

    def add_rows(self, matrix: sparse.csr_array, limit: np.ndarray) -> None:
        add_highs_rows(self._highs, *self._scaled.rows(matrix, limit))

    def keep_of_last_rows(self, keep: np.ndarray) -> None:
        dropped = self._highs.getNumRow() - len(keep) + np.flatnonzero(~keep)
        self._highs.deleteRows(len(dropped), dropped)

    def is_free(self, columns: np.ndarray) -> np.ndarray:
        return np.isin(columns, self._scaled.free, kind="table")

    def cap(self, columns: np.ndarray, most: np.ndarray) -> None:
        """Hold these free columns between zero and `most`."""
        own = self._scaled.free.searchsorted(columns)
        self._highs.changeColsBounds(
            len(own),
            own,
            0 * most,
            np.minimum(most / self._scaled.unit[own], self._scaled.program.upper[own]),
        )

    def price(self, columns: np.ndarray, cost: np.ndarray) -> None:
        """New costs for these columns, whether free or not."""
        scaled, is_free = self._scaled, self.is_free(columns)
        own = scaled.free.searchsorted(columns[is_free])
        self._highs.changeColsCost(len(own), own, cost[is_free] * scaled.unit[own] / scaled.cost_unit)
        self._repriced_usd = (cost - self._cost[columns]) @ scaled.held[columns]

    def hold(self, columns: np.ndarray, values: ArrayLike) -> None:
        """Fix those of these columns that are free."""
        free = self.is_free(columns)
        own = self._scaled.free.searchsorted(columns[free])
        scaled = np.broadcast_to(values, columns.shape)[free] / self._scaled.unit[own]
        self._highs.changeColsBounds(len(own), own, scaled, scaled)

    def reduced_costs(self, columns: np.ndarray) -> np.ndarray:
        """How fast the objective rises with each of these columns; zero for one that was never free."""
        scaled, costs = self._scaled, np.zeros(len(self._scaled.held))
        costs[scaled.free] = np.array(self._highs.getSolution().col_dual) * scaled.cost_unit / scaled.unit
        return costs[columns]

    def solve(self, deadline: float = np.inf) -> float | None:
        """The least objective; None if time ran out or there is none."""
        highs, scaled, status = self._highs, self._scaled, highspy.HighsModelStatus.kTimeLimit
        if not scaled.free.size:
            return scaled.program.constant * scaled.cost_unit + self._repriced_usd
        while status == highspy.HighsModelStatus.kTimeLimit and (left_s := deadline - time.monotonic()) > 0:
            highs.setOptionValue(
                "time_limit", highs.getRunTime() + min(left_s, _SLICE_S)
            )  # its clock runs on
            highs.run()
            status = highs.getModelStatus()
        return (
            highs.getObjectiveValue() * scaled.cost_unit + self._repriced_usd
            if status == highspy.HighsModelStatus.kOptimal
            else None
        )

    def values(self) -> np.ndarray:
        return self._scaled.values(
            np.maximum(self._highs.getSolution().col_value, self._scaled.program.lower)
        )
