"""One year of a plan on its own: with pipelines and trucks rented, nothing ties it to the other years."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from h2_pipeline.planning.components import Fleet
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.program import Program
from h2_pipeline.planning.variables import ABSENT


def with_rented_trucks(model: Model, program: Program) -> Program:
    """Charge rent for the busy trucks less those already owned, which is at most what a fleet costs."""
    fleet = model[Fleet]
    rent_usd = fleet.trucks.rent_usd()
    owned_usd = (rent_usd * fleet.trucks.existing).sum()
    return program.charged(model.columns("shipped_kg"), fleet.rent_usd_per_kg(rent_usd), -owned_usd)


def year_alone(model: Model, program: Program, years: list[int], stocks: Sequence[str] = ()) -> Program:
    """The columns of these years and of these stocks, the rows that hold nothing else, and no constant."""
    yearly = (model.columns(name)[:, years] for name, one in model.decisions.items() if not one.cumulative)
    own = np.concatenate([columns.ravel() for columns in (*yearly, *map(model.columns, stocks))])
    foreign = np.ones(len(program.cost), bool)
    foreign[own[own != ABSENT]] = False
    alone = program.with_rows(abs(program.matrix) @ foreign == 0)
    return replace(alone, constant=0.0).fixed(np.flatnonzero(foreign), 0.0)
