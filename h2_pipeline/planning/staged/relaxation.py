"""A far smaller relaxation of a direct or hub network.

Let a plan buy any amount of hydrogen where trucks leave, and rent any number of trucks, at the high prices of
a band; and let it sell hydrogen and let out trucks at the low prices. Every real plan is still a plan in this
market, so its least cost is a valid bound whatever the band, and `pruning.py` can drop most of its choices.
A solution that trades nothing is a real plan.
"""

from dataclasses import dataclass, replace

import numpy as np

from h2_pipeline.planning.formulation import formulate
from h2_pipeline.planning.model import Choices, Model
from h2_pipeline.planning.program import Builder, Program, pick
from h2_pipeline.planning.staged.prices import Band, full_truck_usd
from h2_pipeline.planning.staged.pruning import prune


@dataclass(frozen=True)
class Relaxation:
    model: Model  # of the choices that are kept
    program: Program  # with the market's columns added
    trades: np.ndarray  # those of them that a wider band would make less attractive

    def counted_kg(self, values: np.ndarray) -> float:
        return self.model.counted_kg(values[: len(self.model.counted)])

    def traded_usd(self, values: np.ndarray) -> float:
        return float(pick(np.abs(self.program.cost * values), self.trades).sum())


def relax(
    choices: Choices, most_counted_kg: float, ratio: float, band: Band, *, may_forgo_usd: float
) -> Relaxation:
    """No plan has a lower objective in the step at `ratio` than the least of this program."""
    arcs, kept = choices.arcs, prune(choices, ratio, band, may_forgo_usd=may_forgo_usd)
    lines = replace(choices.lines, may_start=kept.starts)
    # A stand-in must be able to take all that its site wants, whatever its plant makes.
    most_flow_kg = kept.truck_arcs * choices.sites.wanted_kg[arcs.destination] / (1 - arcs.loss[:, None])
    most_flow_kg[arcs.by_pipe] = np.minimum(choices.most_flow_kg[arcs.by_pipe], lines.room_kg(kept.starts))
    model = formulate(replace(choices, lines=lines, most_flow_kg=most_flow_kg))
    model = replace(model, most_counted_kg=most_counted_kg)
    build = Builder(model.step(ratio).fixed(model.columns.shortage[~kept.shortages], 0.0))
    build.charge_constant(-kept.forgone_usd)
    bought_kg, sold_kg = _trade_hydrogen(build, model, band)
    rented, let_out = _trade_trucks(build, model, band)
    below_full_price = band.high.truck_usd < full_truck_usd(choices)
    trades = bought_kg, sold_kg, rented[below_full_price], let_out
    _pipes_within_supply(build, model)
    return Relaxation(model, build.program(), np.concatenate(trades, axis=None))


def _trade_hydrogen(build: Builder, model: Model, band: Band) -> tuple[np.ndarray, np.ndarray]:
    choices, sites, arcs = model.choices, model.choices.sites, model.choices.arcs
    last_leg = sites.is_demand[arcs.destination, None]
    leaving_kg = choices.by_site(arcs.origin, choices.most_flow_kg * last_leg)
    at_plant, at_hub = sites.is_supply[:, None], ~(sites.is_supply | sites.is_demand)[:, None]
    departure = np.where(at_plant, 1.0, -1.0)  # its sign in the site's row
    # A plant's row lets it keep what it cannot sell; a hub must get rid of all that arrives.
    low, high = band.low.hydrogen_usd_per_kg, band.high.hydrogen_usd_per_kg
    spare_kg = at_hub * sites.capacity_kg.sum(axis=0) + (low > 0) * sites.capacity_kg
    return (
        _trade(build, model.rows.site, -departure, most=leaving_kg, price=high),
        _trade(build, model.rows.site, departure, most=spare_kg, price=-low),
    )


def _trade_trucks(build: Builder, model: Model, band: Band) -> tuple[np.ndarray, np.ndarray]:
    choices, rows, low, high = model.choices, model.rows.fleet, band.low.truck_usd, band.high.truck_usd
    most_owned = choices.trucks.serving(pick(model.program.upper, model.columns.bought))
    return (
        _trade(build, rows, -1.0, most=choices.trucks_busy(choices.most_flow_kg), price=high),
        _trade(build, rows, 1.0, most=most_owned * (low > 0), price=-low),
    )


def _trade(
    build: Builder, rows: np.ndarray, sign: np.ndarray | float, *, most: np.ndarray, price: np.ndarray
) -> np.ndarray:
    columns = build.columns(most)
    build.add(rows, columns, sign)
    build.charge(columns, price)
    return columns


def _pipes_within_supply(build: Builder, model: Model) -> None:
    """Bought hydrogen leaves only by truck. Pruning never moves a kg into a pipe, so this stays valid."""
    sites, arcs = model.choices.sites, model.choices.arcs
    rows = build.rows(np.where(sites.is_supply[:, None], sites.capacity_kg, np.inf))
    build.add(rows[arcs.origin[arcs.by_pipe]], model.columns.flow[arcs.by_pipe])
