"""Which arcs, shortages and starts are of no use while prices stay within a box.

In `relaxation.py`, sites do not compete: a kg can be moved from one arc to another that ends
at the same site, and the hydrogen and trucks that this takes or frees are traded at prices within the box.
So any solution can be turned into one that uses only what is kept here, for at most `forgone_usd` more:

1. a start goes if its pipeline, full and at the prices that favour it most, cannot save its own cost;
2. a truck arc or a shortage goes if a stand-in is no dearer at every price in the box;
3. where little is at stake, every truck arc but the best goes, and the most that this could cost is counted.

A stand-in is a truck arc or a shortage, so it needs no pipeline, and under a CO2 ceiling it emits no more.
"""

from dataclasses import dataclass

import numpy as np

from h2_pipeline.planning.accelerate.pruning.duals import NONE, Box, Duals, cheapest, shortage_usd_per_kg
from h2_pipeline.planning.components import Emissions, Fleet, Flows, Lines, PrintedFleet
from h2_pipeline.planning.model import Model


@dataclass(frozen=True)
class Kept:
    starts: np.ndarray  # line x year
    truck_arcs: np.ndarray  # arc x year
    shortages: np.ndarray  # site x year
    forgone_usd: float


def prune(model: Model, lines: Lines, ratio: float, box: Box, *, may_forgo_usd: float) -> Kept:
    """The stand-ins of an arc: its site's best truck arc, the best one from its own origin, and shortage."""
    arcs, sites, capped = model.sets.arcs, model.sets.sites, _ceiling_may_bind(model)
    rates = _Rates(model, box, capped)
    usable = (model[Flows].most_kg > 0) & ~arcs.by_pipe[:, None]
    middle = np.where(usable, rates.dearest + rates.cheapest, np.inf)
    best = cheapest(middle, arcs.destination, len(sites))
    pairs, pair = np.unique(arcs.origin * len(sites) + arcs.destination, return_inverse=True)
    unmet_usd = shortage_usd_per_kg(model, ratio)
    may_go_short = sites.is_demand[:, None] & (
        model[Flows].wanted_kg == sites.demand_kg
    )  # a buyer's kg may not
    gain_on_best = rates.most_gain(best[arcs.destination])
    gain = np.minimum(gain_on_best, rates.most_gain(cheapest(middle, pair, len(pairs))[pair]))
    gain = np.minimum(gain, np.where(may_go_short[arcs.destination], unmet_usd - rates.cheapest, np.inf))
    is_best = best[arcs.destination] == np.arange(len(usable))[:, None]
    rivals = usable & (gain > 0) & ~is_best
    settled, forgone_usd = _little_at_stake(model, np.where(rivals, gain_on_best, 0), may_forgo_usd)
    always_served = (best != NONE) & ~capped & (_of(rates.dearest, best) < unmet_usd)
    return Kept(
        starts=_starts_that_may_pay(model, lines, gain),
        truck_arcs=is_best | (rivals & ~settled[arcs.destination]),
        shortages=~always_served,
        forgone_usd=forgone_usd,
    )


def _ceiling_may_bind(model: Model) -> np.ndarray:
    """Site x year. It cannot if all that the site wants may come by its dirtiest arc."""
    arcs, sites = model.sets.arcs, model.sets.sites
    capped, dirtiest = np.isfinite(model[Emissions].ceiling_kg), np.zeros_like(sites.demand_kg)
    if not capped.any() or PrintedFleet in model.kinds:  # then idle trucks emit too
        return capped
    np.maximum.at(dirtiest, arcs.destination, model[Emissions].route_kg_per_kg / arcs.kept)
    return dirtiest * model[Flows].wanted_kg > model[Emissions].ceiling_kg


class _Rates:
    """Arc x year: what one kg delivered costs and takes, at the two ends of a box."""

    def __init__(self, model: Model, box: Box, capped: np.ndarray) -> None:
        self.arcs = arcs = model.sets.arcs
        per_kg = 1 / arcs.kept

        def resources(prices: Duals) -> tuple[np.ndarray, np.ndarray]:
            hydrogen = prices.hydrogen_usd_per_kg[arcs.origin]
            return hydrogen * per_kg, model[Fleet].rent_usd_per_kg(prices.truck_usd) * per_kg

        self.own = model.flow_usd_per_kg * model.discount * per_kg
        self.low, self.high = resources(box.low), resources(box.high)
        self.cheapest, self.dearest = self.own + sum(self.low), self.own + sum(self.high)
        self.capped_co2_kg = (
            model[Emissions].route_kg_per_kg * per_kg * capped[arcs.destination] if capped.any() else None
        )

    def most_gain(self, stand_in: np.ndarray) -> np.ndarray:
        """The most that each arc saves on its stand-in at any prices in the box; infinite without one."""
        gain = _of(self.own, stand_in) - self.own
        for source, low, high in zip((self.arcs.origin, self.arcs.mode), self.low, self.high, strict=True):
            their_high = _of(high, stand_in)
            at_one_price = np.maximum(their_high - high, _of(low, stand_in) - low)
            gain += np.where(source[stand_in] == source[:, None], at_one_price, their_high - low)
        fits = (stand_in != NONE) & (stand_in != np.arange(len(gain))[:, None])
        if self.capped_co2_kg is not None:
            fits &= _of(self.capped_co2_kg, stand_in) <= self.capped_co2_kg
        return np.where(fits, gain, np.inf)


def _of(table: np.ndarray, arc: np.ndarray) -> np.ndarray:
    return np.take_along_axis(table, arc, axis=0)


def _little_at_stake(model: Model, gain: np.ndarray, budget_usd: float) -> tuple[np.ndarray, float]:
    """Site x year: the smallest stakes that fit in the budget together, and their sum."""
    wanted_kg, stake_usd = model[Flows].wanted_kg, np.zeros_like(model.sets.sites.demand_kg)
    np.maximum.at(stake_usd, model.sets.arcs.destination, gain)
    stake_usd *= wanted_kg
    order = np.argsort(stake_usd, axis=None, kind="stable")
    settled = np.zeros(stake_usd.shape, bool)
    settled.flat[order] = stake_usd.flat[order].cumsum() <= budget_usd
    return settled, float(stake_usd[settled].sum())


def _starts_that_may_pay(model: Model, lines: Lines, gain_usd_per_kg: np.ndarray) -> np.ndarray:
    """Leaving a start out never breaks a build limit. Required and fixed starts are kept."""
    arcs = model.sets.arcs
    full_kg = np.minimum(model[Flows].most_kg[arcs.by_pipe][lines.route], lines.capacity_kg[:, None])
    gain = np.maximum(gain_usd_per_kg[arcs.by_pipe], 0)[lines.route]
    no_stand_in = np.isinf(gain)
    saved_usd = np.where(no_stand_in, 0, gain) * full_kg * (1 - arcs.loss[arcs.by_pipe][lines.route, None])
    may_pay = lines.over_life(saved_usd) > lines.start_usd
    may_pay |= lines.over_life(no_stand_in & (full_kg > 0)) > 0
    for in_time in lines.required:
        may_pay |= in_time
    return lines.must_start | (lines.may_start & may_pay)
