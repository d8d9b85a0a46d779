"""What each site offers and wants, as arrays of site x year."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from h2_pipeline.planning.problem import Problem
from h2_pipeline.scenario import by_year


@dataclass(frozen=True)
class Sites:
    names: pd.Index
    is_supply: np.ndarray
    is_demand: np.ndarray
    capacity_kg: np.ndarray  # zero but at supply sites
    demand_kg: np.ndarray  # zero but at demand sites
    co2_ceiling_kg: np.ndarray  # infinite where there is none
    buyer_site: np.ndarray  # by buyer, in order of name
    buyer_limit_kg: np.ndarray  # buyer x year
    buyer_usd_per_kg: np.ndarray  # buyer x year

    @property
    def wanted_kg(self) -> np.ndarray:
        """Demand, and all that the site's buyers would take."""
        wanted = self.demand_kg.copy()
        np.add.at(wanted, self.buyer_site, self.buyer_limit_kg)
        return wanted


def yearly(values: Iterable, years: np.ndarray) -> np.ndarray:
    """One row for each number or `{year: value}` map."""
    return np.array([by_year(value, years) for value in values]).reshape(-1, len(years))


def list_sites(problem: Problem) -> Sites:
    settings, network = problem.settings, problem.network
    names, role, years = network.sites.index.sort_values(), network.sites["role"], settings.years
    is_demand = (role[names] == "demand").to_numpy()
    ceiling_kg = np.full((len(names), len(years)), np.inf)
    if settings.co2_ceiling_kg_per_site is not None:
        by_site = settings.site_ceilings()
        for site in np.flatnonzero(is_demand):
            ceiling = by_site.get(names[site]) if by_site else settings.co2_ceiling(names[site])
            ceiling_kg[site] = np.inf if ceiling is None else by_year(ceiling, years)
    buyers = [settings.offtake[name] for name in sorted(settings.offtake)]
    return Sites(
        names=names,
        is_supply=(role[names] == "supply").to_numpy(),
        is_demand=is_demand,
        capacity_kg=network.capacity_kg.reindex(names, fill_value=0.0).to_numpy(float),
        demand_kg=network.demand_kg.reindex(names, fill_value=0.0).to_numpy(float),
        co2_ceiling_kg=ceiling_kg,
        buyer_site=names.get_indexer([buyer.site for buyer in buyers]),
        buyer_limit_kg=yearly((buyer.limit_kg_per_year for buyer in buyers), years),
        buyer_usd_per_kg=yearly((buyer.price_usd_per_kg for buyer in buyers), years),
    )
