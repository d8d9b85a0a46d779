"""A guess at what one more kg at each plant, and one more truck, would be worth in each year.

Nothing here has to be right: any band of prices gives a valid bound, and a good guess only saves time.
All prices are present values.
"""

from dataclasses import dataclass

import numpy as np

from h2_pipeline.planning.model import Choices
from h2_pipeline.planning.staged.clearing import Offers, clearing_prices

_LEAST_USD_PER_KG = 1e-6  # stands in for a typical cost of zero
_RENT_REACH = 10  # a truck's rent is about a tenth of the cost of a kg, so its band is that much wider


@dataclass(frozen=True)
class Prices:
    hydrogen_usd_per_kg: np.ndarray  # site x year; matters only where trucks leave
    truck_usd: np.ndarray  # type x year, for a year's use


@dataclass(frozen=True)
class Band:
    low: Prices
    high: Prices


@dataclass(frozen=True)
class Guess:
    prices: Prices
    typical_usd_per_kg: float  # of delivering, not discounted
    least_cost_usd: float  # roughly, in present value
    shortage_likely: bool


def shortage_usd_per_kg(choices: Choices, ratio: float) -> np.ndarray:
    """By year: what a kg of shortage adds to the step at `ratio`."""
    return (choices.imbalance_usd_per_kg + ratio) * choices.discount


def truck_usd_per_kg(choices: Choices, truck_usd: np.ndarray) -> np.ndarray:
    """Arc x year: the rent of the trucks that one kg keeps busy."""
    with_pipes = np.pad(truck_usd, ((0, 1), (0, 0)))  # pipelines take the last row
    return choices.arcs.trucks_per_kg[:, None] * with_pipes[choices.arcs.truck]


def full_truck_usd(choices: Choices) -> np.ndarray:
    """Type x year: at this rent, to buy a truck for one year's work is no dearer."""
    price_usd = (choices.trucks.capital_usd + choices.trucks.salvage_usd) * choices.discount
    return price_usd / np.maximum(choices.work_per_truck, 1e-12)


def guess_prices(choices: Choices, ratio: float) -> Guess:
    sites, arcs, discount = choices.sites, choices.arcs, choices.discount
    rent_usd, hydrogen = _fair_rent_usd(choices), np.zeros_like(sites.capacity_kg)
    unmet_usd = np.maximum(choices.imbalance_usd_per_kg + ratio, 0)
    if not sites.is_supply[arcs.origin].all():  # behind hubs, supply has no price that is easy to guess
        return Guess(
            Prices(hydrogen, rent_usd), max(unmet_usd.max(), _LEAST_USD_PER_KG), 0.0, shortage_likely=True
        )
    usd_per_kg = choices.flow_usd_per_kg + truck_usd_per_kg(choices, rent_usd) / discount
    usd_per_kg[arcs.by_pipe] += _pipe_rent_usd_per_kg(choices)
    usd_per_kg[choices.most_flow_kg == 0] = np.inf
    offers, wanted_kg = _best_modes(choices, usd_per_kg, hydrogen), sites.wanted_kg
    least_usd = np.minimum(offers.usd_per_kg.min(axis=1).T, unmet_usd)
    typical = max(float(np.average(least_usd, weights=wanted_kg * discount)), _LEAST_USD_PER_KG)
    hydrogen[sites.is_supply] = clearing_prices(offers, unmet_usd, typical).T
    if hydrogen.max() > typical:  # dear hydrogen favours the modes that lose little of it
        offers = _best_modes(choices, usd_per_kg, hydrogen)
        hydrogen[sites.is_supply] = clearing_prices(offers, unmet_usd, typical).T
    short_kg = (least_usd + hydrogen[sites.is_supply].min(axis=0) > 0.9 * unmet_usd) * wanted_kg
    least_cost_usd = typical * float(wanted_kg.sum(axis=0) @ discount)
    return Guess(
        Prices(hydrogen * discount, rent_usd),
        typical,
        least_cost_usd,
        short_kg.sum() > 0.01 * wanted_kg.sum(),
    )


def band_around(choices: Choices, guess: Guess, ratio: float, width: float) -> Band:
    """`width` is a share of a typical cost. A hub's band is always as wide as can matter."""
    hydrogen, rent_usd = guess.prices.hydrogen_usd_per_kg, guess.prices.truck_usd
    at_hub = ~(choices.sites.is_supply | choices.sites.is_demand)[:, None]
    reach, rent_reach = width * guess.typical_usd_per_kg * choices.discount, _RENT_REACH * width
    if width >= 1:  # where supply is short, one pipeline moves the price by much more than a typical cost
        reach = reach + hydrogen
    highest = np.where(at_hub, np.maximum(shortage_usd_per_kg(choices, ratio), 0), hydrogen + reach)
    highest_rent_usd = np.minimum(
        rent_usd * (1 + rent_reach) if width < 1 else np.inf, full_truck_usd(choices)
    )
    return Band(
        low=Prices(np.maximum(hydrogen - reach, 0), rent_usd * max(1 - rent_reach, 0)),
        high=Prices(highest, highest_rent_usd),
    )


def _best_modes(choices: Choices, usd_per_kg: np.ndarray, hydrogen_usd_per_kg: np.ndarray) -> Offers:
    """In a direct network every mode has one arc for each plant and site, in the same order."""
    sites, arcs, years = choices.sites, choices.arcs, np.arange(len(choices.discount))
    pairs, plants = np.flatnonzero(arcs.by_pipe), np.flatnonzero(sites.is_supply)
    delivered = (usd_per_kg + hydrogen_usd_per_kg[arcs.origin]) / (1 - arcs.loss[:, None])
    arc = delivered.reshape(-1, len(pairs), len(years)).argmin(axis=0) * len(pairs) + pairs[:, None]
    cost, kept = (np.full((len(years), len(plants), len(sites.names)), fill) for fill in (np.inf, 1.0))
    where = slice(None), np.searchsorted(plants, arcs.origin[pairs]), arcs.destination[pairs]
    cost[where], kept[where] = usd_per_kg[arc, years].T, 1 - arcs.loss[arc].T
    return Offers(cost / kept, kept, sites.wanted_kg.T, sites.capacity_kg[plants].T)


def _fair_rent_usd(choices: Choices) -> np.ndarray:
    """Type x year: level rents, so low that no truck's rents add up to more than its price."""
    trucks, discount = choices.trucks, choices.discount
    age = np.arange(len(discount)) - np.arange(len(discount))[:, None]
    serves = (age >= 0) & (age < trucks.lifetime_years[:, None, None])  # type x year of purchase x year
    level_usd = (trucks.capital_usd + trucks.salvage_usd) * discount / (serves @ discount)
    return np.where(serves, level_usd[:, :, None], np.inf).min(axis=1) * discount


def _pipe_rent_usd_per_kg(choices: Choices) -> np.ndarray:
    """Pipeline arc x year: the level yearly cost of the best size, were it to open then and be full."""
    lines, arcs, discount = choices.lines, choices.arcs, choices.discount
    horizon, left = len(discount), np.append(discount[::-1].cumsum()[::-1], 0)
    opens = np.arange(horizon)
    start = np.maximum(opens - lines.lead_years[:, None], 0)
    served = left[opens] - left[np.minimum(opens + lines.lifetime_years[:, None], horizon)]
    rent_usd = np.take_along_axis(choices.start_usd, start, axis=1) / served
    rent_usd = np.where(lines.serving(lines.may_start) > 0, rent_usd, np.inf)
    rent_usd[lines.serving(lines.must_start) > 0] = 0
    full_kg = np.minimum(lines.capacity_kg[:, None], choices.most_flow_kg[arcs.by_pipe][lines.route])
    return (rent_usd / np.maximum(full_kg, 1e-9)).reshape(-1, len(lines.sizes), horizon).min(axis=1)
