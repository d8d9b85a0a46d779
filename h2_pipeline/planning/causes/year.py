"""One year of a plan, as a graph along which spare hydrogen might move."""

from collections.abc import Mapping
from enum import Enum
from functools import cached_property

import numpy as np
import pandas as pd

from h2_pipeline.planning.problem import Problem
from h2_pipeline.scenario import PIPELINE, SUPPLY, by_year
from h2_pipeline.scenario.facilities import Facility

_NO_PIPE = 1e-9  # the weight of an open arc in a count of new pipelines; a sparse graph would drop a zero

Arcs = np.ndarray  # one row of origin and destination, as site numbers, for each arc


# Which units are counted on. `BUILDABLE`: those with room, and any that could have opened by this year.
Stock = Enum("Stock", "WITH_ROOM IN_SERVICE BUILDABLE TO_COME ANY")


def _has_room(limit: np.ndarray | float, used: np.ndarray | float) -> np.ndarray:
    """Whether more is left than a solver's rounding."""
    return np.less(used, limit * (1 - 1e-6) - 1e-3)


class PlanYear:
    def __init__(self, problem: Problem, year: int, tables: Mapping[str, pd.DataFrame]) -> None:
        self.problem, self.settings, self.network = problem, problem.settings, problem.network
        self.year, self.pipelines, self.facilities = year, tables["pipelines"], tables["facilities"]
        self.flows, self.fleet, self.balances, self.offtake, self.production = (
            tables[name][tables[name]["year"] == year]
            for name in ("flows", "fleet", "balances", "offtake", "production")
        )
        self._number = {site: n for n, site in enumerate(self.network.sites.index.to_numpy())}
        self.produces = self.network.sites["produces"].to_numpy(bool)
        self._only_supplies = (self.network.sites["role"] == "supply").to_numpy()
        self._roads, self._pipes = self._arcs(self.network.truck_routes), self._arcs(self.network.pipe_routes)
        # Hydrogen that reaches a site frees what now goes there, for use further up the line.
        self._handed_back = self._arcs(self.flows[self.flows["shipped_kg"] > 0])[:, ::-1]
        cap, emitted = self.settings.co2_cap_kg, self.flows["co2_kg"].sum() + self.production["co2_kg"].sum()
        self._at_cap = cap is not None and not _has_room(self._now(cap), emitted)
        plants, terminals = self.settings.plants.items(), self.settings.terminals.items()
        self._plants = {name: self._stocks("plant", name, plant) for name, plant in plants}
        self._terminals = {name: self._stocks("terminal", name, terminal) for name, terminal in terminals}

    def numbers(self, sites: pd.Series | pd.Index) -> np.ndarray:
        return np.fromiter(map(self._number.__getitem__, sites.to_numpy()), int, len(sites))

    def _arcs(self, routes: pd.DataFrame) -> Arcs:
        return np.column_stack([self.numbers(routes["origin"]), self.numbers(routes["destination"])])

    def _by_site(self, sites: pd.Series | pd.Index, amounts: pd.Series) -> np.ndarray:
        return np.bincount(self.numbers(sites), amounts.to_numpy(float), len(self.produces))

    def _now(self, value: float | dict[int, float]) -> float:
        return float(by_year(value, [self.year])[0])

    def reached(self, sources: np.ndarray, arcs: list[Arcs], new: Arcs | None = None) -> np.ndarray:
        """Over `arcs`, and as many `new` pipelines in a row as the build limits had room for."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        count = len(sources)
        if not sources.any():
            return sources
        every = np.concatenate([*arcs, self._handed_back, *([] if new is None else [new])])
        weights = np.full(len(every), _NO_PIPE)
        weights[len(every) - (0 if new is None else len(new)) :] = 1
        _, first = np.unique(every[:, 0] * count + every[:, 1], return_index=True)
        graph = csr_array((weights[first], tuple(every[first].T.astype(np.int32))), shape=(count, count))
        new_pipes = dijkstra(graph, indices=np.flatnonzero(sources), min_only=True)
        return new_pipes < (0 if new is None else self._further_starts) + 0.5

    def _produced_kg(self, source: str) -> np.ndarray:
        own = self.production[self.production["source"] == source]
        return self._by_site(own["site"], own["produced_kg"])

    def _stocks(self, kind: str, name: str, facility: Facility) -> dict[Stock, np.ndarray]:
        """By site: whether one kind of plant or terminal has such units."""
        rows = self.facilities[(self.facilities["kind"] == kind) & (self.facilities["name"] == name)]
        opened = rows["open_year"].fillna(self.year) <= self.year
        serving, loads = (
            rows[opened & (rows["last_year"] >= self.year)],
            self.flows[self.flows["mode"] == name],
        )
        capacity_kg = self._by_site(serving["site"], serving["count"] * serving["capacity_kg"])
        loaded_kg = self._by_site(loads["origin"], loads["shipped_kg"])
        with_room = _has_room(capacity_kg, self._produced_kg(name) if kind == "plant" else loaded_kg)
        quickest = min(size.construction_years for size in facility.resolved_sizes().values())
        may_build = self.problem.first_free_year <= self.settings.last_year
        return {
            Stock.WITH_ROOM: with_room,
            Stock.IN_SERVICE: capacity_kg > 0,
            Stock.BUILDABLE: with_room | (self.problem.first_free_year + quickest <= self.year),
            Stock.TO_COME: self.network.sites.index.isin(rows.loc[~opened, "site"]) | may_build,
            Stock.ANY: np.ones_like(with_room),
        }

    def _co2_kg_per_kg(self, facility: Facility | None) -> float:
        if facility is None:
            return 0.0
        from_power = self._now(facility.kwh_per_kg) * self._now(facility.co2_kg_per_kwh)
        return self._now(facility.co2_kg_per_kg) + from_power

    def plants(self, stock: Stock, *, capped: bool = False) -> np.ndarray:
        """By site: whether such a plant could make more. With `capped`, within the cap on CO2."""
        found = np.zeros_like(self.produces)
        for name, plant in self.settings.plants.items():
            if not (capped and self._at_cap and self._co2_kg_per_kg(plant) > 0):
                found |= (
                    self.network.sites.index.isin(self.network.plant_sites[name]) & self._plants[name][stock]
                )
        return found

    def spare(self, *, capped: bool = False) -> np.ndarray:
        """Supply and plants below capacity, and sites where hydrogen is sold to a buyer or left over."""
        capacity = self.network.capacity_kg[self.year]
        if capped and self._at_cap:
            capacity = capacity[self.network.production_co2_kg_per_kg[self.year] == 0]
        sold = self._by_site(self.offtake["site"], self.offtake["sold_kg"])
        surplus = self._by_site(self.balances["site"], self.balances["surplus_kg"])
        idle = _has_room(self._by_site(capacity.index, capacity), self._produced_kg(SUPPLY))
        return idle | self.plants(Stock.WITH_ROOM, capped=capped) | _has_room(sold + surplus, 0)

    def _can_load(self, truck: str, stock: Stock) -> np.ndarray:
        """By road. A truck can be bought in any year, so only a terminal can be lacking."""
        if truck not in self._terminals:
            return np.ones(len(self._roads), dtype=bool)
        return self._terminals[truck][stock][self._roads[:, 0]]

    def roads(self, stock: Stock) -> Arcs:
        usable = np.zeros(len(self._roads), dtype=bool)
        for name in self.settings.trucks:
            usable |= self._can_load(name, stock)
        return self._roads[usable]

    def pipes(self, chosen: np.ndarray | slice = slice(None)) -> Arcs:
        arcs, two_way = self._pipes[chosen], self.network.pipe_routes["two_way"].to_numpy(bool)[chosen]
        return np.concatenate([arcs, arcs[two_way, ::-1]])

    def pipes_in_service(self) -> tuple[Arcs, Arcs]:
        """All of them, and those with room."""
        lines = self.pipelines
        lines = lines[(lines["open_year"].fillna(self.year) <= self.year) & (lines["last_year"] >= self.year)]
        capacity = self._by_route(lines, "capacity_kg_per_year")
        carried = self._by_route(self.flows[self.flows["mode"] == PIPELINE], "shipped_kg")
        return self.pipes(capacity > 0), self.pipes(_has_room(capacity, carried))

    def _by_route(self, table: pd.DataFrame, column: str) -> np.ndarray:
        network = self.network
        rows = np.array(list(map(network.pipe_route, table["origin"], table["destination"])), dtype=int)
        return np.bincount(rows, table[column].to_numpy(float), len(network.pipe_routes))

    def could_have_opened(self) -> np.ndarray:
        """By route: whether one more pipeline could have been in service, leaving the others as they are."""
        network, pipeline = self.network, self.settings.pipeline
        routes = np.arange(len(network.pipe_routes))
        possible = np.zeros(len(routes), dtype=bool)
        for name, size in pipeline.resolved_sizes().items():
            only_on = pipeline.sizes[name].routes if pipeline.sizes else None
            allowed = routes if only_on is None else [network.pipe_route(*pair) for pair in only_on]
            if self._room_to_start(size.construction_years, size.lifetime_years):
                possible |= np.isin(routes, np.array(allowed, dtype=float))
        forbidden = np.array([network.pipe_route(*pair) for pair in pipeline.forbidden], dtype=float)
        return possible & ~np.isin(routes, forbidden)

    @cached_property
    def _further_starts(self) -> int:
        sizes = self.settings.pipeline.resolved_sizes().values()
        longest = max(size.lifetime_years + size.construction_years for size in sizes)
        return self._room_to_start(min(size.construction_years for size in sizes), longest)

    def _room_to_start(self, construction_years: int, lifetime_years: int) -> int:
        """How many more such pipelines the build limits would have let serve in this year."""
        settings = self.settings
        new = self.pipelines[~self.pipelines["existing"].to_numpy(bool)]
        start, opening = (new[column].to_numpy(int)[:, None] for column in ("start_year", "open_year"))
        years, plenty = settings.years, len(self.produces) + len(new)
        starts, works = (
            plenty if limit is None else limit
            for limit in (settings.pipeline.max_starts_per_year, settings.pipeline.max_under_construction)
        )
        starts_left = starts - (start == years).sum(axis=0)
        works_left = works - ((start <= years) & (years < np.maximum(opening, start + 1))).sum(axis=0)
        age = self.year - (years + construction_years)
        further = 0
        for n in np.flatnonzero(
            (age >= 0) & (age < lifetime_years) & (years >= self.problem.first_free_year)
        ):
            building = works_left[n : n + max(construction_years, 1)]
            more = max(min(starts_left[n], building.min()), 0)
            building -= more
            further += more
        return int(further)

    @cached_property
    def _co2_kg(self) -> tuple[np.ndarray, np.ndarray]:
        """By site: its ceiling, and the CO2 of the routes that end there."""
        settings, demand = self.settings, self.network.demand_kg.index
        ceilings = settings.site_ceilings()
        limit = np.full(len(self.produces), np.inf)
        if ceilings:
            limit[self.numbers(pd.Index(list(ceilings)))] = [self._now(value) for value in ceilings.values()]
        elif (common := settings.co2_ceiling(demand[0])) is not None:
            limit[self.numbers(demand)] = self._now(common)
        flows = self.flows
        per_kg = flows["mode"].map(
            {name: self._co2_kg_per_kg(own) for name, own in settings.terminals.items()}
        )
        of_routes = flows["co2_kg"] - flows["shipped_kg"] * per_kg.astype(float).fillna(0)
        counts = (flows["mode"] != PIPELINE) | self._only_supplies[self.numbers(flows["origin"])]
        return limit, self._by_site(flows["destination"], of_routes * counts)

    def clean_pipes(self, arcs: Arcs, *, capped: bool) -> Arcs:
        """Those on which more can flow without breaking a ceiling or, with `capped`, the cap."""
        if self._now(self.settings.pipeline.co2_kg_per_kg) == 0:
            return arcs
        over_ceiling = self._only_supplies[arcs[:, 0]] & ~_has_room(*self._co2_kg)[arcs[:, 1]]
        return arcs[~over_ceiling & ~(self.produces[arcs[:, 0]] & (capped and self._at_cap))]

    def clean_roads(self, *, capped: bool) -> Arcs:
        settings = self.settings
        below_ceiling = _has_room(*self._co2_kg)[self._roads[:, 1]]
        usable = np.zeros_like(below_ceiling)
        for name, truck in settings.trucks.items():
            printed = settings.printed_equations.co2
            emits = self._now(truck.co2_kg_per_kg) > 0 or (truck.co2_kg_per_litre > 0 and not printed)
            at_terminal = self._co2_kg_per_kg(truck.terminal) > 0
            over_cap = capped and self._at_cap and (emits or at_terminal)
            if not over_cap and not (printed and self._fleet_is_capped(name)):
                usable |= (below_ceiling | (not emits)) & self._can_load(name, Stock.WITH_ROOM)
        return self._roads[usable]

    def _fleet_is_capped(self, name: str) -> bool:
        """By the printed CO2 equation: this type has no hours left, and one more truck breaks a ceiling."""
        settings, routes = self.settings, self.network.truck_routes
        truck, own = settings.trucks[name], self.flows[self.flows["mode"] == name]
        if settings.printed_equations.fleet:
            trip_hours = 2 * own["distance_km"] / (truck.speed_kmh + truck.loading_hours)
        else:
            trip_hours = 2 * own["distance_km"] / truck.speed_kmh + truck.loading_hours
        trucks = self.fleet.loc[self.fleet["mode"] == name, "in_service"].sum()
        hours = (own["shipped_kg"] / truck.payload_kg * trip_hours).sum()
        limit, emitted = self._co2_kg
        litres = self._by_site(routes["destination"], routes["length_km"]) / truck.km_per_litre
        breaks = (emitted + litres * truck.co2_kg_per_litre > limit * (1 + 1e-6)).any()
        return bool(breaks and not _has_room(trucks * 365 * truck.hours_per_day, hours))
