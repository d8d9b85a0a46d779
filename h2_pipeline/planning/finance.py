"""Discounting and salvage."""

import numpy as np


def discount_factors(*, rate: float, years: int) -> np.ndarray:
    """What a dollar spent in each year is worth in the first."""
    return (1.0 + rate) ** -np.arange(years, dtype=float)


def share_used(*, rate: float, years_left: np.ndarray, lifetime_years: np.ndarray) -> np.ndarray:
    """The share of its capital charged to an asset that opens with `years_left` in the horizon.

    It is (1 - (1 + r)^-u) / (1 - (1 + r)^-n) for u of n years served, and u / n at r = 0.
    """
    served = np.clip(years_left, 0, lifetime_years)
    if rate == 0:
        return served / lifetime_years
    return np.expm1(-served * np.log1p(rate)) / np.expm1(-lifetime_years * np.log1p(rate))
