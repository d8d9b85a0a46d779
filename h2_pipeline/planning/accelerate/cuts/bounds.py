"""Two relaxations of a step: the years alone, for a map of any size, and all years together."""

import time
from collections.abc import Callable, Iterator
from itertools import count

from h2_pipeline.planning.accelerate.cuts.directions import Directed
from h2_pipeline.planning.accelerate.cuts.relaxation import Relaxation
from h2_pipeline.planning.accelerate.cuts.separation import Separator
from h2_pipeline.planning.accelerate.years import with_rented_trucks, year_alone
from h2_pipeline.planning.program import Program

_FIRST_SWEEP = 0.15  # share of the time; it gives most of the bound, which may be all that is asked for


class YearsAlone:
    """A lower bound on the step at `ratio`: the sum of a bound for each year.

    Every plan pays at least the rents of the new lines that point somewhere and of the trucks that are busy,
    and each of its years is a solution of that year alone. What ties the years together (lifetimes, required
    lines, the order of building) is left out, which can only lower the bound.
    """

    def __init__(
        self, directed: Directed, separator: Separator, ratio: float, is_done: Callable[[], bool]
    ) -> None:
        self._directed, self._ratio, self._is_done = directed, ratio, is_done
        self._separator, self._years = separator, list[Relaxation]()

    def bounds(self, deadline: float) -> Iterator[float]:
        """Ever higher ones, until every year is tight or time is up."""
        model, rented = self._directed.model, self._rented()
        for year in reversed(range(len(model.discount))):  # the last teaches most regions
            self._years.append(Relaxation(year_alone(model, rented, year), self._separator, [year]))
            if self._is_done() or not self._years[-1].solve(deadline):
                return
        for sweep in count():
            yield rented.constant + sum(alone.bound for alone in self._years)
            loose, now = [alone for alone in self._years if not alone.tight], time.monotonic()
            if not loose or now >= deadline or self._is_done():
                return
            ends = now + (deadline - now) * (0.5 if sweep else _FIRST_SWEEP) + 0.1
            for done, alone in enumerate(loose):
                until = min(time.monotonic() + (ends - time.monotonic()) / (len(loose) - done), deadline)
                while not self._is_done() and alone.next_round(until):
                    pass

    def together(self) -> Relaxation:
        """The whole step, not solved yet. Starting from the years' cuts saves most of its rounds."""
        model = self._directed.model
        relaxation = Relaxation(model.step(self._ratio), self._separator, range(len(model.discount)))
        for alone in self._years:
            relaxation.add(alone.cuts)
        return relaxation

    def _rented(self) -> Program:
        directed, model, lines = self._directed, self._directed.model, self._directed.model.sets.lines
        rent_usd = (lines.rent_usd() * (1 - lines.existing))[directed.line]
        return with_rented_trucks(model, model.step(self._ratio)).charged(directed.pointing, rent_usd)
