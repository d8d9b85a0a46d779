"""Where each dollar of a plan arises: on a flow, in production, or at a site's stations. Present values."""

import numpy as np

from h2_pipeline.allocation.accounts import Accounts, numbered, ratio
from h2_pipeline.allocation.assets import truck_usd, unit_charges
from h2_pipeline.network.facilities import running_usd_per_kg
from h2_pipeline.scenario import SUPPLY


def flow_usd(accounts: Accounts) -> np.ndarray:
    """By row of `flows`: all but its pipelines and its CO2."""
    settings, mode, year, kg = accounts.settings, accounts.mode, accounts.year, accounts.shipped_kg
    trucks = settings.trucks.values()

    def of_truck(key: str) -> np.ndarray:
        return np.array([1.0, *(getattr(truck, key) for truck in trucks)])[mode]

    def price(key: str, of_pipeline: object = 0) -> np.ndarray:
        return accounts.yearly([of_pipeline, *(getattr(truck, key) for truck in trucks)])[mode, year]

    trips = kg * (mode > 0) / of_truck("payload_kg")
    driven_km = 2 * accounts.km * trips
    hours = driven_km / of_truck("speed_kmh") + trips * of_truck("loading_hours")
    conditioned_kg = np.where(mode > 0, kg, kg * _compressed_share(accounts)[accounts.origin, year])
    usd = (
        driven_km * (price("fuel_usd_per_litre") / of_truck("km_per_litre") + price("maintenance_usd_per_km"))
        + hours * price("wage_usd_per_hour")
        + conditioned_kg * price("conditioning_usd_per_kg", settings.pipeline.conditioning_usd_per_kg)
        + accounts.lost_kg * accounts.yearly([settings.penalties.loss_usd_per_kg])[0, year]
    ) * accounts.discount[year] + truck_usd(accounts, hours)
    for name, terminal in settings.terminals.items():
        loaded_kg = kg * (mode == accounts.modes.index(name))
        usd_per_kg = unit_charges(accounts, "terminal", name, accounts.at_end(accounts.origin, loaded_kg))
        usd_per_kg += running_usd_per_kg(terminal, accounts.years) * accounts.discount
        usd += loaded_kg * usd_per_kg[accounts.origin, year]
    return usd


def _compressed_share(accounts: Accounts) -> np.ndarray:
    """Site x year: of what leaves by pipeline."""
    piped_kg = accounts.at_end(accounts.origin, accounts.shipped_kg * (accounts.mode == 0))
    arrived_kg = accounts.at_end(accounts.destination, accounts.shipped_kg - accounts.lost_kg)
    produces = accounts.plan.sites["produces"].to_numpy(bool)
    return ratio((piped_kg - arrived_kg).clip(min=0), piped_kg) * produces[:, None]


def production_usd(accounts: Accounts) -> np.ndarray:
    """Site x year: all but its CO2."""
    table, plants, sites = accounts.plan.production, accounts.settings.plants, len(accounts.sites)
    place = numbered(table["source"], [SUPPLY, *plants]) * sites + numbered(table["site"], accounts.sites)
    made_kg = accounts.summed(
        place, (1 + len(plants)) * sites, accounts.year_of(table), table["produced_kg"].to_numpy(float)
    )
    supplied_kg, *by_plant = np.split(made_kg, 1 + len(plants))
    usd = supplied_kg * accounts.rate("production_usd_per_kg", 0.0) * accounts.discount
    for (name, plant), kg in zip(plants.items(), by_plant, strict=True):
        running_usd = running_usd_per_kg(plant, accounts.years) * accounts.discount
        usd += kg * (running_usd + unit_charges(accounts, "plant", name, kg))
    return usd


def station_usd(accounts: Accounts, made_kg: np.ndarray) -> np.ndarray:
    """Site x year. The cheapest stations are used first, and what is made at a site counts as pipeline."""
    settings, sites = accounts.settings, len(accounts.sites)
    prices = accounts.yearly(
        [settings.pipeline.station_usd_per_kg, *(one.station_usd_per_kg for one in settings.trucks.values())]
    )
    place, arrived_kg = accounts.mode * sites + accounts.destination, accounts.shipped_kg - accounts.lost_kg
    came_kg = accounts.summed(place, len(prices) * sites, accounts.year, arrived_kg)
    came_kg = came_kg.reshape(len(prices), sites, -1)
    came_kg[0] += made_kg
    so_far_kg = np.take_along_axis(came_kg, prices.argsort(axis=0)[:, None], axis=0).cumsum(axis=0)
    due_kg = accounts.rate("station_share", 1.0) * accounts.delivered_kg
    dispensed_kg = np.diff(np.minimum(so_far_kg, due_kg), axis=0, prepend=0)
    return (dispensed_kg * np.sort(prices, axis=0)[:, None]).sum(axis=0) * accounts.discount
