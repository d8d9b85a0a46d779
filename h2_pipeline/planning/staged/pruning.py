"""A far smaller relaxation of a direct or hub network.

Let a plan buy any amount of hydrogen where trucks leave, and rent any number of trucks, at the high prices
of a band; and let it sell hydrogen and let out trucks at the low prices. Every real plan is still a plan, so
the least cost of this market is a valid bound. But now the sites no longer compete: a kg can be moved from
one arc to another that ends at the same site, and the difference traded. So, without raising that least cost,

- a truck arc or a shortage is dropped if a stand-in is no dearer at every price in the band;
- a start is dropped if its pipeline cannot save its own cost, even full and at the prices that favour it most.

A solution that trades nothing is a real plan.
"""

from dataclasses import dataclass, replace

import numpy as np

from h2_pipeline.planning.assets import list_requirements
from h2_pipeline.planning.formulation import formulate
from h2_pipeline.planning.model import Choices, Model
from h2_pipeline.planning.program import Builder, Program, pick
from h2_pipeline.planning.staged.prices import Band, Prices, shortage_usd_per_kg, truck_usd_per_kg


@dataclass(frozen=True)
class Relaxation:
    model: Model  # of the choices that are left
    program: Program  # the step, with the market's columns added
    trades: np.ndarray  # the columns whose use shows that the band is too narrow

    def counted_kg(self, values: np.ndarray) -> float:
        return self.model.counted_kg(values[: len(self.model.counted)])

    def traded_usd(self, values: np.ndarray) -> float:
        return float(pick(np.abs(self.program.cost * values), self.trades).sum())


def relax(whole: Model, ratio: float, band: Band) -> Relaxation:
    """A relaxation of `whole.step(ratio)`."""
    choices = whole.choices
    arcs, sites = choices.arcs, choices.sites
    gain_usd_per_kg, kept_trucks, needs_shortage = _compare(choices, ratio, band)
    lines = replace(choices.lines, may_start=_starts_that_may_pay(choices, gain_usd_per_kg))
    in_service = (
        lines.serving(lines.may_start).reshape(-1, len(lines.sizes), len(choices.discount)).any(axis=1)
    )
    # A stand-in must be able to take all that its site wants, whatever its plant makes.
    most_flow_kg = kept_trucks * sites.wanted_kg[arcs.destination] / (1 - arcs.loss[:, None])
    most_flow_kg[arcs.by_pipe] = choices.most_flow_kg[arcs.by_pipe] * in_service
    model = formulate(replace(choices, lines=lines, most_flow_kg=most_flow_kg))
    model = replace(model, most_counted_kg=whole.most_counted_kg)
    build = Builder(model.step(ratio).fixed(model.columns.shortage[~needs_shortage], 0.0))
    trades = _open_market(build, model, whole, band)
    return Relaxation(model, build.program(), trades)


def _open_market(build: Builder, model: Model, whole: Model, band: Band) -> np.ndarray:
    choices, sites, rows = model.choices, model.choices.sites, model.rows
    arcs, trucks = choices.arcs, choices.trucks
    last_leg, leaving_kg = sites.is_demand[arcs.destination], np.zeros_like(sites.capacity_kg)
    np.add.at(leaving_kg, arcs.origin[last_leg], choices.most_flow_kg[last_leg])
    trading = np.isin(np.arange(len(leaving_kg)), arcs.origin[last_leg])[:, None]
    at_plant = sites.is_supply[:, None]
    takes = np.where(at_plant, 1.0, -1.0)  # the sign of a departure in the site's row
    owned = trucks.serving(pick(model.program.upper, model.columns.bought))
    offers = (
        (rows.site, -takes, leaving_kg, band.high.hydrogen_usd_per_kg),
        (
            rows.site,
            takes,
            trading * np.where(at_plant, sites.capacity_kg, sites.capacity_kg.sum(axis=0)),
            -band.low.hydrogen_usd_per_kg,
        ),
        (rows.fleet, -1.0, choices.trucks_busy(choices.most_flow_kg), band.high.truck_usd),
        (rows.fleet, 1.0, owned * (band.low.truck_usd > 0), -band.low.truck_usd),
    )
    trades = []
    for row, sign, most, price in offers:
        trades.append(build.columns(most))
        build.add(row, trades[-1], sign)
        build.charge(trades[-1], price)
    return np.concatenate(trades).ravel()


def _compare(choices: Choices, ratio: float, band: Band) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What each arc may gain on its stand-ins per kg delivered; the truck arcs to keep; the shortages to keep.

    An arc's stand-ins are the truck arc to its site that is cheapest in the middle of the band, the cheapest
    one from its own origin, and shortage.
    """
    arcs, sites = choices.arcs, choices.sites
    rates = _Rates(choices, band)
    usable = (choices.most_flow_kg > 0) & ~arcs.by_pipe[:, None]
    middle = np.where(usable, rates.dearest + rates.cheapest, np.inf)
    best = _cheapest(middle, arcs.destination, len(sites.names))
    pairs, pair = np.unique(arcs.origin * len(sites.names) + arcs.destination, return_inverse=True)
    stand_ins = best[arcs.destination], _cheapest(middle, pair, len(pairs))[pair]
    unmet_usd = shortage_usd_per_kg(choices, ratio)
    only_demand = sites.wanted_kg == sites.demand_kg  # a buyer's kg cannot become shortage
    gain = np.where(
        only_demand[arcs.destination] & sites.is_demand[arcs.destination, None],
        unmet_usd - rates.cheapest,
        np.inf,
    )
    for stand_in in stand_ins:
        gain = np.minimum(gain, rates.most_gain(stand_in))
    beaten = (best >= 0) & np.isinf(sites.co2_ceiling_kg) & (_of(rates.dearest, best) < unmet_usd)
    return gain, usable & (gain > 0), ~beaten


class _Rates:
    """Arc x year: what one kg delivered costs and takes, at the two ends of a band."""

    def __init__(self, choices: Choices, band: Band) -> None:
        self.arcs = arcs = choices.arcs
        per_kg = 1 / (1 - arcs.loss[:, None])

        def resources(prices: Prices) -> tuple[np.ndarray, np.ndarray]:
            hydrogen = prices.hydrogen_usd_per_kg[arcs.origin]
            return hydrogen * per_kg, truck_usd_per_kg(choices, prices.truck_usd) * per_kg

        self.own = choices.flow_usd_per_kg * choices.discount * per_kg
        self.low, self.high = resources(band.low), resources(band.high)
        self.cheapest, self.dearest = self.own + sum(self.low), self.own + sum(self.high)
        self.capped_co2 = (
            arcs.co2_kg_per_kg * per_kg * np.isfinite(choices.sites.co2_ceiling_kg)[arcs.destination]
        )

    def most_gain(self, stand_in: np.ndarray) -> np.ndarray:
        """The most that each arc saves on its stand-in, at any prices in the band; infinite without one."""
        gain = _of(self.own, stand_in) - self.own
        for source, low, high in zip((self.arcs.origin, self.arcs.truck), self.low, self.high, strict=True):
            their_high = _of(high, stand_in)
            at_one_price = np.maximum(their_high - high, _of(low, stand_in) - low)
            gain += np.where(source[stand_in] == source[:, None], at_one_price, their_high - low)
        other = (stand_in >= 0) & (stand_in != np.arange(len(gain))[:, None])
        return np.where(other & (_of(self.capped_co2, stand_in) <= self.capped_co2), gain, np.inf)


def _of(table: np.ndarray, arc: np.ndarray) -> np.ndarray:
    return np.take_along_axis(table, arc, axis=0)


def _cheapest(usd: np.ndarray, group: np.ndarray, groups: int) -> np.ndarray:
    """Group x year: its first arc of least cost, or -1."""
    least, first = np.full((groups, usd.shape[1]), np.inf), np.full((groups, usd.shape[1]), -1)
    np.minimum.at(least, group, usd)
    arc, year = np.nonzero(((usd == least[group]) & np.isfinite(usd))[::-1])
    first[group[::-1][arc], year] = len(usd) - 1 - arc
    return first


def _starts_that_may_pay(choices: Choices, gain_usd_per_kg: np.ndarray) -> np.ndarray:
    """Leaving a start out never breaks a build limit. Required and fixed starts are kept."""
    arcs, lines = choices.arcs, choices.lines
    full_kg = np.minimum(choices.most_flow_kg[arcs.by_pipe][lines.route], lines.capacity_kg[:, None])
    gain = np.clip(gain_usd_per_kg[arcs.by_pipe], 0, None)[lines.route]
    unknown = np.isinf(gain)
    saved_usd = np.where(unknown, 0, gain) * full_kg * (1 - arcs.loss[arcs.by_pipe][lines.route, None])
    may_pay = (lines.over_life(saved_usd) > choices.start_usd) | (
        lines.over_life(unknown & (full_kg > 0)) > 0
    )
    for required in list_requirements(choices.problem, lines):
        may_pay[required.lines] = True
    return lines.must_start | (lines.may_start & may_pay)
