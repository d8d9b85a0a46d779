"""Every way to move hydrogen, and what one kg sent that way costs, loses and emits."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.sites import Sites
from h2_pipeline.scenario import Settings, by_year
from h2_pipeline.scenario.equipment import Truck

BY_PIPE = -1  # in `Arcs.truck`


@dataclass(frozen=True)
class Arcs:
    """An arc is one direction of a route by one mode. Pipeline arcs come first."""

    origin: np.ndarray  # numbers of sites
    destination: np.ndarray
    truck: np.ndarray  # number of the truck type, or BY_PIPE
    route: np.ndarray  # row of the network's `pipe_routes` or `truck_routes`
    length_km: np.ndarray
    loss: np.ndarray  # share of what leaves
    trucks_per_kg: np.ndarray  # trucks kept busy all year
    co2_kg_per_truck: np.ndarray  # for each truck of the type in service; zero but in the printed equation
    # arc x year, for each kg that leaves
    co2_kg_per_kg: np.ndarray
    fuel_usd_per_kg: np.ndarray
    labour_usd_per_kg: np.ndarray
    conditioning_usd_per_kg: np.ndarray

    @property
    def by_pipe(self) -> np.ndarray:
        return self.truck == BY_PIPE

    def trucks_busy(self, flow_kg: np.ndarray, types: int) -> np.ndarray:
        """Type x year: the trucks, in fractions, that these flows keep busy."""
        return ((self.truck == np.arange(types)[:, None]) * self.trucks_per_kg) @ flow_kg

    def usd_per_kg(self, settings: Settings) -> dict[str, np.ndarray]:
        """Arc x year, by cost component."""
        penalties, years = settings.penalties, settings.years
        return {
            "fuel": self.fuel_usd_per_kg,
            "labour": self.labour_usd_per_kg,
            "conditioning": self.conditioning_usd_per_kg,
            "loss": np.outer(self.loss, by_year(penalties.loss_usd_per_kg, years)),
            "co2": self.co2_kg_per_kg * by_year(penalties.co2_usd_per_kg, years),
        }


def list_arcs(problem: Problem, sites: Sites) -> Arcs:
    settings, network = problem.settings, problem.network
    roads = _ends(network.truck_routes, sites)
    modes = [_pipe_arcs(settings, network.pipe_routes, sites)]
    modes += [_truck_arcs(settings, n, truck, *roads) for n, truck in enumerate(settings.trucks.values())]
    return Arcs(*(np.concatenate([getattr(mode, field.name) for mode in modes]) for field in fields(Arcs)))


def _ends(routes: pd.DataFrame, sites: Sites) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    origin, destination = (sites.names.get_indexer(routes[end]) for end in ("origin", "destination"))
    return origin, destination, routes["length_km"].to_numpy(float)


def _pipe_arcs(settings: Settings, routes: pd.DataFrame, sites: Sites) -> Arcs:
    pipeline, years = settings.pipeline, settings.years
    one_end, other_end, length_km = _ends(routes, sites)
    two_way = np.flatnonzero(routes["two_way"].to_numpy(bool))
    route = np.concatenate([np.arange(len(routes)), two_way])
    origin = np.concatenate([one_end, other_end[two_way]])
    from_supply, nothing = sites.is_supply[origin], np.zeros((len(route), len(years)))
    return Arcs(
        origin=origin,
        destination=np.concatenate([other_end, one_end[two_way]]),
        truck=np.full(len(route), BY_PIPE),
        route=route,
        length_km=length_km[route],
        loss=pipeline.loss_per_1000km * length_km[route] / 1000,
        trucks_per_kg=nothing[:, 0],
        co2_kg_per_truck=nothing[:, 0],
        co2_kg_per_kg=np.outer(from_supply, by_year(pipeline.co2_kg_per_kg, years)),
        fuel_usd_per_kg=nothing,
        labour_usd_per_kg=nothing,
        conditioning_usd_per_kg=np.outer(from_supply, by_year(pipeline.conditioning_usd_per_kg, years)),
    )


def _truck_arcs(
    settings: Settings, number: int, truck: Truck, origin: np.ndarray, destination: np.ndarray, km: np.ndarray
) -> Arcs:
    years, printed = settings.years, settings.printed_equations
    hours = (2 * km / truck.speed_kmh + truck.loading_hours) / truck.payload_kg
    printed_hours = 2 * km / (truck.speed_kmh + truck.loading_hours) / truck.payload_kg
    litres = 2 * km / truck.km_per_litre / truck.payload_kg
    fuel_co2_kg = litres * truck.co2_kg_per_litre * (not printed.co2)
    return Arcs(
        origin=origin,
        destination=destination,
        truck=np.full(len(km), number),
        route=np.arange(len(km)),
        length_km=km,
        loss=truck.loss_per_load + truck.loss_per_1000km * km / 1000,
        trucks_per_kg=(printed_hours if printed.fleet else hours) / (365 * truck.hours_per_day),
        co2_kg_per_truck=km / truck.km_per_litre * truck.co2_kg_per_litre * printed.co2,
        co2_kg_per_kg=fuel_co2_kg[:, None] + by_year(truck.co2_kg_per_kg, years),
        fuel_usd_per_kg=np.outer(litres, by_year(truck.fuel_usd_per_litre, years)),
        labour_usd_per_kg=np.outer(hours, by_year(truck.wage_usd_per_hour, years)),
        conditioning_usd_per_kg=np.tile(by_year(truck.conditioning_usd_per_kg, years), (len(km), 1)),
    )
