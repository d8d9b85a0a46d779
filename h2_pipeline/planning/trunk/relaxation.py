"""A linear relaxation that is tightened round by round with the cuts that it misses."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from h2_pipeline.planning.program import Program
from h2_pipeline.planning.trunk.loaded import LoadedProgram
from h2_pipeline.planning.trunk.separation import Separator

_STALL_ROUNDS, _STALL_GAIN = 5, 1e-4  # it is tight once that many rounds have gained less than this share
_SLACK = 0.05  # a cut that is met with this share to spare is dropped; it returns if it is missed again


class Relaxation:
    def __init__(self, program: Program, separator: Separator, years: Sequence[int]) -> None:
        self._program, self._separator, self._years = program, separator, years
        self._loaded = LoadedProgram(program)
        self._cuts = sparse.csr_array((0, len(program.cost)))
        self._bounds = [-np.inf]
        self.tight = False  # no round of cuts is worth making any more

    @property
    def bound(self) -> float:
        """No solution of the program that keeps the cuts, and so no plan, has a lower objective."""
        return max(self._bounds)

    def solve(self, deadline: float) -> bool:
        bound = self._loaded.solve(deadline)
        if bound is not None:
            self._bounds.append(bound)
        self.tight |= bound is None and time.monotonic() < deadline  # there is no solution
        return bound is not None

    def tighten(self, deadline: float) -> None:
        """Rounds of cuts, until it is tight or time is up. It can be called again."""
        while not self.tight and self.solve(deadline):
            values, gains = self._loaded.values(), np.diff(self._bounds[-1 - _STALL_ROUNDS :])
            missed = []
            for year in self._years:
                if time.monotonic() >= deadline:
                    return
                missed.append(self._separator.missed_cuts(values, year))
            cuts = sparse.vstack(missed, format="csr")
            self.tight = not cuts.shape[0] or gains.sum() <= _STALL_GAIN * abs(self.bound)
            self._exchange(self._cuts @ values < 1 + _SLACK, cuts)

    def with_cuts(self, program: Program) -> Program:
        """A program over the same columns, with the cuts that matter here."""
        count = self._cuts.shape[0]
        return replace(
            program,
            matrix=sparse.vstack([program.matrix, -self._cuts], format="csr"),
            limit=np.r_[program.limit, -np.ones(count)],
            equal=np.r_[program.equal, np.zeros(count, bool)],
        )

    def _exchange(self, keep: np.ndarray, new: sparse.csr_array) -> None:
        self._loaded.keep_of_last_rows(keep)
        self._loaded.add_rows(-new, -np.ones(new.shape[0]), np.zeros(new.shape[0], bool))
        self._cuts = sparse.vstack([self._cuts[keep], new], format="csr")
