"""A guess at what one more kg at each plant, and one more truck, would be worth in each year.

Nothing here has to be right: any band of prices gives a valid bound, and a good guess only saves time.
All prices are present values.
"""

from dataclasses import dataclass

import numpy as np

from h2_pipeline.planning.model import Choices

_SHARPEST = 0.002  # the last spread of the smoothed choice, as a share of a typical cost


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
    shortage_likely: bool


def shortage_usd_per_kg(choices: Choices, ratio: float) -> np.ndarray:
    """By year: what a kg of shortage adds to the step at `ratio`."""
    return (choices.imbalance_usd_per_kg + ratio) * choices.discount


def truck_usd_per_kg(choices: Choices, truck_usd: np.ndarray) -> np.ndarray:
    """Arc x year: the rent of the trucks that one kg keeps busy."""
    with_pipes = np.pad(truck_usd, ((0, 1), (0, 0)))  # pipelines take the last row
    return choices.arcs.trucks_per_kg[:, None] * with_pipes[choices.arcs.truck]


def guess_prices(choices: Choices, ratio: float) -> Guess:
    sites, arcs, discount = choices.sites, choices.arcs, choices.discount
    rent_usd, hydrogen = _fair_rent_usd(choices), np.zeros_like(sites.capacity_kg)
    usd_per_kg = choices.flow_usd_per_kg + truck_usd_per_kg(choices, rent_usd) / discount
    usd_per_kg[arcs.by_pipe] += _pipe_rent_usd_per_kg(choices)
    usd_per_kg = np.where(choices.most_flow_kg > 0, usd_per_kg / (1 - arcs.loss[:, None]), np.inf)
    unmet_usd = np.maximum(choices.imbalance_usd_per_kg + ratio, 0)
    plants, wanted_kg = np.flatnonzero(sites.is_supply), sites.wanted_kg
    if not sites.is_supply[arcs.origin].all():  # behind hubs, supply has no price that is easy to guess
        return Guess(Prices(hydrogen, rent_usd), float(unmet_usd.max()), shortage_likely=True)
    # Every mode has one arc for each plant and site, in the same order.
    pairs, by_mode = arcs.by_pipe.sum(), usd_per_kg.reshape(-1, arcs.by_pipe.sum(), len(discount))
    cheapest, kept = (np.full((len(discount), len(plants), len(wanted_kg)), fill) for fill in (np.inf, 1.0))
    where = slice(None), np.searchsorted(plants, arcs.origin[:pairs]), arcs.destination[:pairs]
    cheapest[where] = by_mode.min(axis=0).T
    kept[where] = 1 - arcs.loss[by_mode.argmin(axis=0).T * pairs + np.arange(pairs)]
    least_usd = np.minimum(cheapest.min(axis=1).T, unmet_usd)
    typical = max(float(np.average(least_usd, weights=wanted_kg * discount)), 1e-9)
    hydrogen[plants] = _clearing_prices(
        cheapest, kept, wanted_kg.T, sites.capacity_kg[plants].T, unmet_usd, typical
    ).T
    short = (least_usd + hydrogen[plants].min(axis=0) > 0.9 * unmet_usd) * wanted_kg
    return Guess(Prices(hydrogen * discount, rent_usd), typical, short.sum() > 0.01 * wanted_kg.sum())


def band_around(choices: Choices, guess: Guess, ratio: float, width: float) -> Band:
    """`width` is a share of a typical cost. A hub's band is always as wide as can matter."""
    import os

    prices, trucks = guess.prices, choices.trucks
    at_hub = ~(choices.sites.is_supply | choices.sites.is_demand)[:, None]
    reach = width * guess.typical_usd_per_kg * choices.discount
    dearest = np.where(
        at_hub, np.maximum(shortage_usd_per_kg(choices, ratio), 0), prices.hydrogen_usd_per_kg + reach
    )
    price_usd = (trucks.capital_usd + trucks.salvage_usd) * choices.discount
    price_usd /= np.maximum(choices.work_per_truck, 1e-12)
    truck_reach = float(os.environ.get("TW", 10)) * width
    return Band(
        Prices(np.maximum(prices.hydrogen_usd_per_kg - reach, 0), prices.truck_usd * max(1 - truck_reach, 0)),
        Prices(
            dearest,
            price_usd if truck_reach >= 10 else np.minimum(prices.truck_usd * (1 + truck_reach), price_usd),
        ),
    )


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


def _clearing_prices(
    usd_per_kg: np.ndarray,
    kept: np.ndarray,
    wanted_kg: np.ndarray,
    capacity_kg: np.ndarray,
    unmet_usd: np.ndarray,
    typical: float,
) -> np.ndarray:
    """Year x plant: prices at which no plant is asked for more than it makes.

    Each site spreads its demand over the plants by a softened least cost. Newton's method follows the prices
    as the spread shrinks.
    """
    price, identity = np.zeros_like(capacity_kg), np.eye(capacity_kg.shape[1])
    spread = max(unmet_usd.max() / 8, typical)
    while spread > _SHARPEST * typical:
        delivered = usd_per_kg + price[:, :, None] / kept
        least = np.minimum(delivered.min(axis=1), unmet_usd[:, None])
        weight = np.exp(np.maximum((least[:, None] - delivered) / spread, -50))
        total = weight.sum(axis=1) + np.exp(np.maximum((least - unmet_usd[:, None]) / spread, -50))
        share = weight / total[:, None] / kept
        asked_kg = share * wanted_kg[:, None]
        excess_kg = asked_kg.sum(axis=2) - capacity_kg
        slope = identity * (asked_kg / kept).sum(axis=2)[:, None] - asked_kg @ share.transpose(0, 2, 1)
        moving = (price > 0) | (excess_kg > 0)
        damping = np.abs(excess_kg * moving).max(axis=1) / 3 + 1e-9 * (wanted_kg.sum(axis=1) + 1)
        slope = slope * moving[:, :, None] * moving[:, None, :] + identity * damping[:, None, None]
        price = np.maximum(
            price + spread * np.linalg.solve(slope, (excess_kg * moving)[:, :, None])[:, :, 0], 0
        )
        spread *= 0.8
    return price
