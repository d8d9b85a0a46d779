"""A linear relaxation that is tightened round by round with the cuts that it misses."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from h2_pipeline.planning.accelerate.cuts.separation import Separator
from h2_pipeline.planning.program import Program
from h2_pipeline.planning.solve.warm_lp import WarmLp

_STALL_ROUNDS, _STALL_GAIN = 5, 3e-4  # it is tight once that many rounds have gained less than this share
_SLACK = 0.05  # a cut that is met with this share to spare is dropped; it returns if it is missed again


class Relaxation:
    def __init__(self, program: Program, separator: Separator, years: Sequence[int]) -> None:
        self._separator, self._years = separator, years
        self._lp = WarmLp(program)
        self.cuts = sparse.csr_array((0, len(program.cost)))
        self._bounds = [-np.inf]
        self.tight = False  # no round of cuts is worth making any more

    @property
    def bound(self) -> float:
        """No solution of the program that keeps the cuts, and so no plan, has a lower objective."""
        return max(self._bounds)

    def solve(self, deadline: float) -> bool:
        bound = self._lp.solve(deadline)
        if bound is not None:
            self._bounds.append(bound)
        self.tight |= bound is None and time.monotonic() < deadline  # there is no solution
        return bound is not None

    def next_round(self, deadline: float) -> bool:
        """Solve, and exchange slack cuts for missed ones. False if it was tight already, or time ran out."""
        if self.tight or not self.solve(deadline):
            return False
        values, missed = self._lp.values(), []
        for year in self._years:
            if time.monotonic() >= deadline:
                return True
            missed.append(self._separator.missed_cuts(values, year))
        cuts, keep = sparse.vstack(missed, format="csr"), self.cuts @ values < 1 + _SLACK
        gain = self.bound - self._bounds[-1 - _STALL_ROUNDS :][0]
        self.tight = not cuts.shape[0] or gain <= _STALL_GAIN * abs(self.bound)
        self._lp.keep_of_last_rows(keep)
        self.cuts = self.cuts[keep]
        self.add(cuts)
        return True

    def with_cuts(self, program: Program) -> Program:
        """A program over the same columns, with the cuts that matter here."""
        count = self.cuts.shape[0]
        return replace(
            program,
            matrix=sparse.vstack([program.matrix, -self.cuts], format="csr"),
            limit=np.r_[program.limit, -np.ones(count)],
            equal=np.r_[program.equal, np.zeros(count, bool)],
        )

    def add(self, cuts: sparse.csr_array) -> None:
        """Rows for `row @ values >= 1`."""
        self._lp.add_rows(-cuts, -np.ones(cuts.shape[0]))
        self.cuts = sparse.vstack([self.cuts, cuts], format="csr")
