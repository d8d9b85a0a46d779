"""Two relaxations of a step: the years alone, for a map of any size, and all years together."""

import time
from collections.abc import Iterator
from itertools import count

import numpy as np

from h2_pipeline.planning.program import Builder, Program
from h2_pipeline.planning.trunk.directions import Directed
from h2_pipeline.planning.trunk.relaxation import Relaxation
from h2_pipeline.planning.trunk.separation import Separator
from h2_pipeline.planning.trunk.years import rent_trucks, rents_usd, year_alone

_FIRST_SWEEP = 0.3  # share of the time; it gives most of the bound, which may be all that is asked for


class YearsAlone:
    """A lower bound on the step at `ratio`: the sum of a bound for each year.

    Every plan pays at least the rents of the new lines that point somewhere and of the trucks that are busy
    (see `rents_usd`), and each of its years is a solution of that year alone. What ties the years together
    (lifetimes, required lines, the order of building) is left out, which can only lower the bound.
    """

    def __init__(self, directed: Directed, ratio: float) -> None:
        self._directed, self._ratio, self._separator = directed, ratio, Separator(directed)
        self._years: list[Relaxation] = []

    def bounds(self, deadline: float) -> Iterator[float]:
        """Ever higher ones, until every year is tight or time is up."""
        directed, rented = self._directed, _rented(self._directed, self._ratio)
        further = directed.pointing, directed.kept, directed.passed_on
        for year in reversed(range(len(directed.model.choices.discount))):  # the last teaches most regions
            program = year_alone(rented, directed.model, year, further)
            self._years.append(Relaxation(program, self._separator, [year]))
            if not self._years[-1].solve(deadline):
                return
        for sweep in count():
            yield rented.constant + sum(alone.bound for alone in self._years)
            loose, now = [alone for alone in self._years if not alone.tight], time.monotonic()
            if not loose or now >= deadline:
                return
            ends = now + (deadline - now) * (1 if sweep else _FIRST_SWEEP)
            for done, alone in enumerate(loose):
                alone.tighten(time.monotonic() + (ends - time.monotonic()) / (len(loose) - done))

    def together(self) -> Relaxation:
        """The whole step, not solved yet. Starting from the years' cuts saves most of its rounds."""
        years = range(len(self._directed.model.choices.discount))
        relaxation = Relaxation(self._directed.step(self._ratio), self._separator, years)
        for alone in self._years:
            relaxation.add(alone.cuts)
        return relaxation


def _rented(directed: Directed, ratio: float) -> Program:
    choices, build = directed.model.choices, Builder(directed.step(ratio))
    lines, pipeline = choices.lines, choices.problem.settings.pipeline
    is_new = (1 - lines.existing)[directed.line]
    rent_usd = rents_usd(lines, np.where(lines.may_start, choices.start_usd, np.inf), choices.discount)
    build.charge(directed.pointing, rent_usd[directed.line] * is_new)
    rent_trucks(build, directed.model)
    # Either limit caps the starts of a year, and so the new lines that can be open by then.
    start_years = np.maximum(np.arange(len(choices.discount)) + 1.0 - lines.lead_years.min(), 0)
    for most in {pipeline.max_starts_per_year, pipeline.max_under_construction} - {None}:
        build.add(build.rows(most * start_years), directed.pointing, is_new)
    return build.program()
