"""Hydrogen that fuel-cell cars use, per head of population."""

import math

import numpy as np

from h2_pipeline.scenario import by_year
from h2_pipeline.scenario.places import Demand


def kg_per_person(demand: Demand, years: np.ndarray) -> np.ndarray:
    factors = (demand.commuter_share, demand.km_per_year, demand.kg_per_km)
    return math.prod(factor or 0.0 for factor in factors) * _share_of_fleet(demand, years)


def _share_of_fleet(demand: Demand, years: np.ndarray) -> np.ndarray:
    """With a vehicle life, the fleet is the last so many years of sales, each year's equally large."""
    share = demand.fcev_share or 0.0
    if demand.vehicle_life_years is None:
        return by_year(share, years)
    first_sales = min(share) if isinstance(share, dict) else years[0]
    sold_in = [years - age for age in range(demand.vehicle_life_years)]
    return np.mean([by_year(share, sold) * (sold >= first_sales) for sold in sold_in], axis=0)
