"""Two relaxations of a step: the years alone, for a map of any size, and all years together."""

import time
from typing import NamedTuple

import numpy as np
from scipy import sparse

from h2_pipeline.planning.program import Builder, Program
from h2_pipeline.planning.trunk.directions import Directed
from h2_pipeline.planning.trunk.relaxation import Relaxation
from h2_pipeline.planning.trunk.separation import Separator
from h2_pipeline.planning.trunk.years import rent_trucks, rents_usd, year_alone


class YearsAlone(NamedTuple):
    bound: float
    cuts: list[sparse.csr_array]


def bound_by_year(directed: Directed, separator: Separator, ratio: float, deadline: float) -> YearsAlone:
    """A lower bound on the step at `ratio`.

    Every plan pays at least the rents of the new lines that point somewhere and of the trucks that are busy
    (see `rents_usd`), and each of its years is a solution of that year alone. What ties the years together
    (lifetimes, required lines, the order of building) is left out, which can only lower the bound.
    """
    rented, years = _rented(directed, ratio), []
    further = directed.pointing, directed.kept, directed.passed_on
    for year in reversed(range(len(directed.model.choices.discount))):  # the last teaches the most regions
        years.append(Relaxation(year_alone(rented, directed.model, year, further), separator, [year]))
        if not years[-1].solve(deadline):
            return YearsAlone(-np.inf, [])
    while (loose := [alone for alone in years if not alone.tight]) and time.monotonic() < deadline:
        for done, alone in enumerate(loose):
            alone.tighten(time.monotonic() + (deadline - time.monotonic()) / (len(loose) - done))
    return YearsAlone(rented.constant + sum(one.bound for one in years), [one.cuts for one in years])


def all_years(directed: Directed, separator: Separator, ratio: float, alone: YearsAlone) -> Relaxation:
    """The whole step, not solved yet. Starting from the cuts of the years alone saves most of its rounds."""
    relaxation = Relaxation(directed.step(ratio), separator, range(len(directed.model.choices.discount)))
    for cuts in alone.cuts:
        relaxation.add(cuts)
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
