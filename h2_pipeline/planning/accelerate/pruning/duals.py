"""Estimates of the duals of supply and of fleet hours, and a box around them. All are present values.

Nothing here has to be right: any box gives a valid bound, and a good estimate only saves time.
"""

from typing import NamedTuple

import numpy as np

from h2_pipeline.planning.accelerate.pruning.clearing import Offers, clearing_prices
from h2_pipeline.planning.components import Fleet, Flows, Lines, Sites, Supply
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.variables import earlier, weight_on

NONE = -1  # in place of an arc's number
_LEAST_USD_PER_KG = 1e-6  # stands in for a typical cost of zero
_RENT_REACH = 10  # a truck's rent is about a tenth of the cost of a kg, so its box is that much wider


class Duals(NamedTuple):
    hydrogen_usd_per_kg: np.ndarray  # site x year; matters only where trucks leave
    truck_usd: np.ndarray  # type x year, for a year's use


class Box(NamedTuple):
    low: Duals
    high: Duals


class Estimate(NamedTuple):
    duals: Duals
    typical_usd_per_kg: float  # of delivering, not discounted
    least_cost_usd: float  # roughly, in present value
    shortage_likely: bool


def shortage_usd_per_kg(model: Model, ratio: float) -> np.ndarray:
    """By year: what a kg of shortage adds to the step at `ratio`."""
    return (model[Sites].penalty_usd_per_kg + ratio) * model.discount


def full_truck_usd(model: Model) -> np.ndarray:
    """Type x year: at this rent, to buy a truck for one year's work is no dearer."""
    return model[Fleet].trucks.start_usd / np.clip(model[Fleet].most_busy, 1e-12, 1)


def estimate_duals(model: Model, lines: Lines, ratio: float) -> Estimate:
    sites, arcs, discount, flows = model.sets.sites, model.sets.arcs, model.discount, model[Flows]
    rent_usd, hydrogen = model[Fleet].trucks.rent_usd(), np.zeros_like(sites.capacity_kg)
    unmet_usd = np.maximum(model[Sites].penalty_usd_per_kg + ratio, 0)
    if not sites.is_supply[arcs.origin].all():  # behind hubs, supply has no price that is easy to estimate
        return Estimate(Duals(hydrogen, rent_usd), max(unmet_usd.max(), _LEAST_USD_PER_KG), 0.0, True)
    usd_per_kg = model.flow_usd_per_kg + model[Fleet].rent_usd_per_kg(rent_usd / discount)
    usd_per_kg[arcs.by_pipe] += _pipe_rent_usd_per_kg(lines, flows.most_kg[arcs.by_pipe])
    usd_per_kg[flows.most_kg == 0] = np.inf
    making_usd = weight_on(model[Supply].made, model.costs)
    usd_per_kg += making_usd[arcs.origin]
    offers, wanted_kg = _best_modes(model, usd_per_kg, hydrogen), flows.wanted_kg
    least_usd = np.minimum(offers.usd_per_kg.min(axis=1).T, unmet_usd)
    typical = max(float(np.average(least_usd, weights=wanted_kg * discount)), _LEAST_USD_PER_KG)
    hydrogen[sites.is_supply] = clearing_prices(offers, unmet_usd, typical).T
    if hydrogen.max() > typical:  # dear hydrogen favours the modes that lose little of it
        hydrogen[sites.is_supply] = clearing_prices(
            _best_modes(model, usd_per_kg, hydrogen), unmet_usd, typical
        ).T
    short_kg = (least_usd + hydrogen[sites.is_supply].min(axis=0) > 0.9 * unmet_usd) * wanted_kg
    least_cost_usd, is_short = (
        typical * (wanted_kg.sum(axis=0) @ discount),
        short_kg.sum() > 0.01 * wanted_kg.sum(),
    )
    return Estimate(Duals((hydrogen + making_usd) * discount, rent_usd), typical, least_cost_usd, is_short)


def dual_box(model: Model, estimate: Estimate, ratio: float, width: float) -> Box:
    """`width` is a share of a typical cost. At a hub the box is always as wide as can matter."""
    sites, (hydrogen, rent_usd) = model.sets.sites, estimate.duals
    reach, rent_reach = width * estimate.typical_usd_per_kg * model.discount, _RENT_REACH * width
    if width >= 1:  # where supply is short, one pipeline moves the price by much more than a typical cost
        reach = reach + hydrogen
    at_hub = ~(sites.is_supply | sites.is_demand)[:, None]
    highest = np.where(at_hub, np.maximum(shortage_usd_per_kg(model, ratio), 0), hydrogen + reach)
    highest_rent_usd = np.minimum(rent_usd * (1 + rent_reach) if width < 1 else np.inf, full_truck_usd(model))
    lowest = Duals(np.maximum(hydrogen - reach, 0), rent_usd * max(1 - rent_reach, 0))
    return Box(lowest, Duals(highest, highest_rent_usd))


def _best_modes(model: Model, usd_per_kg: np.ndarray, hydrogen_usd_per_kg: np.ndarray) -> Offers:
    sites, arcs, years = model.sets.sites, model.sets.arcs, len(model.discount)
    plants = np.flatnonzero(sites.is_supply)
    pair = plants.searchsorted(arcs.origin) * len(sites) + arcs.destination
    arc = cheapest(
        (usd_per_kg + hydrogen_usd_per_kg[arcs.origin]) / arcs.kept, pair, len(plants) * len(sites)
    )
    kept = 1 - arcs.loss[arc]
    cost = np.where(arc == NONE, np.inf, usd_per_kg[arc, np.arange(years)] / kept)
    cost, kept = (table.T.reshape(years, len(plants), -1) for table in (cost, kept))
    return Offers(cost, kept, model[Flows].wanted_kg.T, sites.capacity_kg[plants].T)


def cheapest(usd: np.ndarray, group: np.ndarray, groups: int) -> np.ndarray:
    """Group x year: its first arc of least cost."""
    cell = (group[:, None] * usd.shape[1] + np.arange(usd.shape[1])).ravel()
    least, first = np.full(groups * usd.shape[1], np.inf), np.full(groups * usd.shape[1], NONE)
    np.minimum.at(least, cell, usd.ravel())
    best = np.flatnonzero((usd.ravel() == least[cell]) & np.isfinite(usd.ravel()))[::-1]
    first[cell[best]] = best // usd.shape[1]
    return first.reshape(groups, -1)


def _pipe_rent_usd_per_kg(lines: Lines, most_kg: np.ndarray) -> np.ndarray:
    """Route x year: the level yearly cost of the best size, were it to open then and be full."""
    rent_usd = earlier(lines.annuity_usd, lines.lead_years, np.inf)
    rent_usd[lines.serving(lines.must_start) > 0] = 0
    full_kg = np.minimum(lines.capacity_kg[:, None], most_kg[lines.route])
    return (
        (rent_usd / np.maximum(full_kg, 1e-9))
        .reshape(lines.routes, len(lines.sizes), most_kg.shape[1])
        .min(axis=1)
    )
