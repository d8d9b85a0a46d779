"""One year of a plan on its own: with pipelines and trucks rented, nothing ties it to the other years."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from h2_pipeline.planning.assets import Assets
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.program import ABSENT, Builder, Program


def rents_usd(assets: Assets, price_usd: np.ndarray, discount: np.ndarray) -> np.ndarray:
    """Asset x year: present values that, over the service of any purchase, add up to no more than its price.

    `price_usd` is by asset and year of payment, and infinite where there can be no purchase. Each price is
    spread evenly over its years of service, and a year's rent is the least that any purchase asks for it.
    """
    years, rent_usd = np.arange(len(discount)), np.full(price_usd.shape, np.inf)
    for paid in years:
        age = years - paid - assets.lead_years[:, None]
        serves = (age >= 0) & (age < assets.lifetime_years[:, None])
        asked_usd = np.full(price_usd.shape, np.inf)
        np.divide(price_usd[:, [paid]], (serves @ discount)[:, None], out=asked_usd, where=serves)
        rent_usd = np.minimum(rent_usd, asked_usd)
    return np.where(np.isfinite(rent_usd), rent_usd, 0.0) * discount


def rent_trucks(build: Builder, model: Model) -> None:
    """Charge rent for the busy trucks less those already owned, which is at most what a fleet costs."""
    choices, arcs, trucks = model.choices, model.choices.arcs, model.choices.trucks
    rent_usd = rents_usd(
        trucks, (trucks.capital_usd + trucks.salvage_usd) * choices.discount, choices.discount
    )
    by_road = ~arcs.by_pipe
    build.charge(
        model.columns.flow[by_road], rent_usd[arcs.truck[by_road]] * arcs.trucks_per_kg[by_road, None]
    )
    build.charge_constant(-(rent_usd * trucks.existing).sum())


def year_alone(program: Program, model: Model, year: int, further: Iterable[np.ndarray] = ()) -> Program:
    """That year's flows and `further` columns, the rows that hold nothing else, and no constant."""
    columns = model.columns
    tables = columns.flow, columns.shortage, columns.sold, *further
    own = np.concatenate([table[..., year].ravel() for table in tables])
    foreign = np.ones(len(program.cost), bool)
    foreign[own[own != ABSENT]] = False
    rows = abs(program.matrix) @ foreign == 0
    alone = replace(
        program, matrix=program.matrix[rows], limit=program.limit[rows], equal=program.equal[rows]
    )
    return replace(alone, constant=0.0).fixed(np.flatnonzero(foreign), 0.0)
