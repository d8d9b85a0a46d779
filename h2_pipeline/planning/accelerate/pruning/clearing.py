"""Prices at which no plant is asked for more than it makes, each year taken alone."""

from dataclasses import dataclass

import numpy as np

_SHARPEST = 0.002  # the last spread, as a share of a typical cost
_SHARPENING = 0.8
_LONGEST_STEP = 3  # spreads


@dataclass(frozen=True)
class Offers:
    usd_per_kg: np.ndarray  # year x plant x site, for a kg delivered
    kept: np.ndarray  # year x plant x site: the share that arrives
    wanted_kg: np.ndarray  # year x site
    capacity_kg: np.ndarray  # year x plant


def clearing_prices(offers: Offers, unmet_usd_per_kg: np.ndarray, typical_usd_per_kg: float) -> np.ndarray:
    """Year x plant.

    Each site spreads its demand over the plants whose cost is within about `spread` of the least. That makes
    what a plant is asked for smooth in the prices, and Newton's method follows them as the spread shrinks.
    """
    price, identity = np.zeros_like(offers.capacity_kg), np.eye(offers.capacity_kg.shape[1])
    spread = max(unmet_usd_per_kg.max() / 3, typical_usd_per_kg)
    while spread > _SHARPEST * typical_usd_per_kg:
        share = _shares(offers, price, unmet_usd_per_kg[:, None], spread) / offers.kept
        asked_kg = share * offers.wanted_kg[:, None]
        excess_kg = asked_kg.sum(axis=2) - offers.capacity_kg
        moving = (price > 0) | (excess_kg > 0)
        excess_kg *= moving
        slope = identity * (asked_kg / offers.kept).sum(axis=2)[:, None] - asked_kg @ share.transpose(0, 2, 1)
        damping = np.abs(excess_kg).max(axis=1) / _LONGEST_STEP + 1e-9 * (offers.wanted_kg.sum(axis=1) + 1)
        slope = slope * moving[:, :, None] * moving[:, None, :] + identity * damping[:, None, None]
        price = np.maximum(price + spread * np.linalg.solve(slope, excess_kg[:, :, None])[:, :, 0], 0)
        spread *= _SHARPENING
    return price


def _shares(offers: Offers, price: np.ndarray, unmet_usd_per_kg: np.ndarray, spread: float) -> np.ndarray:
    """Year x plant x site: the share of its demand that a site asks of a plant. The rest goes unmet."""
    usd_per_kg = offers.usd_per_kg + price[:, :, None] / offers.kept
    least = np.minimum(usd_per_kg.min(axis=1), unmet_usd_per_kg)
    weight = np.exp(np.maximum((least[:, None] - usd_per_kg) / spread, -50))
    unmet_weight = np.exp(np.maximum((least - unmet_usd_per_kg) / spread, -50))
    return weight / (weight.sum(axis=1) + unmet_weight)[:, None]
