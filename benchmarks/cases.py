"""The problems that are measured: reference cases, seeded variations of them, and large made-up regions."""

from functools import cache
from typing import Any

import numpy as np

from h2_pipeline.planning import Problem
from h2_pipeline_tests.problems import case_problem

REFERENCE = (
    "texas_near",
    "texas_far_low",
    "texas_far_high",
    "texas_slow_build",
    "texas_hubs",
    "texas_statewide",
)
_PLANTS_AT_SCALE = 10


def named_problem(name: str, overrides: dict[str, Any] | None = None) -> Problem:
    """A reference case by its name, `seed_7` or `chain_7` for a variation, or `sites_250` for a region."""
    kind, _, number = name.partition("_")
    if kind == "seed":
        return variation(int(number), overrides)
    if kind == "chain":
        return chain(int(number), overrides)
    if kind == "sites":
        return region(int(number), overrides)
    return case_problem(name, overrides)


def variation(seed: int, overrides: dict[str, Any] | None = None) -> Problem:
    """Other counties, plants, prices and limits, drawn around the reference cases."""
    random, texas = np.random.default_rng(seed), _texas().network
    largest = texas.demand_kg.sum(axis=1).nlargest(80).index.to_numpy()
    plant_count, site_count = random.integers(2, 4), random.integers(8, 21)
    chosen = random.choice(largest, plant_count + site_count, replace=False, p=_falling(len(largest)))
    plants, sites = chosen[-plant_count:], chosen[:-plant_count]
    demand_kg = texas.demand_kg.loc[sites] * random.choice([0.25, 0.5, 1, 2])
    places = texas.sites[["latitude", "longitude"]]
    shares = random.dirichlet(np.full(plant_count, 5)) * random.choice([0.9, 1.05, 1.05, 1.05, 1.5])
    drawn = {
        "discount_rate": random.uniform(0.03, 0.1),
        "salvage": bool(random.random() < 0.8),
        "pipeline.capex_usd_per_km": random.uniform(0.8e6, 2.5e6),
        "pipeline.construction_years": int(random.integers(0, 3)),
        "pipeline.max_starts_per_year": int(random.integers(1, 4)),
        "penalties.co2_usd_per_kg": random.uniform(0, 0.4),
        "trucks.liquid_truck.conditioning_usd_per_kg": random.uniform(0.8, 2.5),
        "trucks.lohc_trailer.conditioning_usd_per_kg": random.uniform(0.6, 2),
        "trucks.tube_trailer.fuel_usd_per_litre": {2025: 0.71, 2050: random.uniform(0.5, 1.5)},
    }
    if seed % 5 == 4:
        drawn |= {"network": "hubs", "hubs.count": 3}
    return case_problem(
        "texas_near",
        drawn | (overrides or {}),
        supply={
            plant: (*places.loc[plant], (demand_kg.sum() * share).to_dict())
            for plant, share in zip(plants, shares, strict=True)
        },
        demand={site: (*places.loc[site], demand_kg.loc[site].to_dict()) for site in sites},
    )


def chain(seed: int, overrides: dict[str, Any] | None = None) -> Problem:
    """The catalogue of `texas_chain` on other counties, with other candidate sites, prices and limits."""
    random, texas = np.random.default_rng(seed), _texas().network
    largest = texas.demand_kg.sum(axis=1).nlargest(40).index.to_numpy()
    *sites, coast = random.choice(largest, random.integers(11, 17), replace=False, p=_falling(40)).tolist()
    demand_kg = texas.demand_kg.loc[sites] * random.choice([0.5, 1, 1, 2])
    places, inland = texas.sites[["latitude", "longitude"]], sites[1:4]
    drawn = {
        "trunk.corridors": None,
        "discount_rate": random.uniform(0.04, 0.09),
        "pipeline.max_starts_per_year": int(random.integers(2, 4)),
        "penalties.co2_usd_per_kg": {2025: random.uniform(0, 0.08), 2050: random.uniform(0.05, 0.3)},
        "plants.reformer.sites": [sites[0], coast, *inland],
        "plants.reformer_with_capture.sites": [sites[0], coast],
        "plants.electrolyser.sites": inland,
        "trucks.liquid_truck.terminal.existing": [{"site": sites[0], "size": "30t", "last_year": 2045}],
    }
    return case_problem(
        "texas_chain",
        drawn | (overrides or {}),
        supply={site: (*places.loc[site], random.uniform(1e7, 5e7)) for site in (sites[0], coast)},
        demand={site: (*places.loc[site], demand_kg.loc[site].to_dict()) for site in sites},
    )


def region(site_count: int, overrides: dict[str, Any] | None = None) -> Problem:
    """Sites as large and as dense as the counties of Texas, scattered at random with ten plants.

    Ten times the sites is thus ten times the area and the demand, and ten times the lines that may be built.
    """
    random, counties_kg = np.random.default_rng(site_count), _texas().network.demand_kg
    demand_kg = counties_kg.iloc[random.permutation(site_count) % len(counties_kg)]
    demand_kg = demand_kg.mul(random.uniform(0.8, 1.2, site_count), axis=0)
    times_texas = site_count / len(counties_kg)
    places = (
        np.array([38, -97]) + random.uniform(-4, 4, (site_count + _PLANTS_AT_SCALE, 2)) * times_texas**0.5
    )
    shares = random.dirichlet(np.full(_PLANTS_AT_SCALE, 5)) * 1.05
    at_once = max(round(3 * times_texas), 3)
    return case_problem(
        "texas_near",
        {"pipeline.max_starts_per_year": at_once, "pipeline.max_under_construction": at_once}
        | (overrides or {}),
        supply={
            f"Plant {n}": (*places[-1 - n], (demand_kg.sum() * share).to_dict())
            for n, share in enumerate(shares)
        },
        demand={f"Site {n}": (*places[n], kg) for n, kg in enumerate(demand_kg.to_dict("records"))},
    )


@cache
def _texas() -> Problem:
    return case_problem("texas_statewide")


def _falling(count: int) -> np.ndarray:
    weights = 1 / np.arange(3, count + 3)
    return weights / weights.sum()
