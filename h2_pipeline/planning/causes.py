"""Why demand goes unmet: what stands between a site and hydrogen that nobody needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from h2_pipeline.planning.problem import Problem
from h2_pipeline.scenario import PIPELINE, by_year

NO_SUPPLY = "no supply"
NO_ROUTE = "no route open yet"
PIPE_FULL = "pipe full"
CO2_CEILING = "CO2 ceiling"
CHEAPER_UNSERVED = "cheaper left unserved"
CAUSES = (NO_SUPPLY, NO_ROUTE, PIPE_FULL, CO2_CEILING, CHEAPER_UNSERVED)

_NO_PIPE = 1e-9  # the weight of an open arc in a count of new pipelines; a sparse graph would drop a zero

Arcs = np.ndarray  # one row of origin and destination, as site numbers, for each arc


def explain_shortage(
    problem: Problem,
    *,
    flows: pd.DataFrame,
    pipelines: pd.DataFrame,
    fleet: pd.DataFrame,
    balances: pd.DataFrame,
    offtake: pd.DataFrame,
) -> pd.DataFrame:
    """The year, site, `shortage_kg` and `cause` of every shortage."""
    unmet = balances.loc[balances["shortage_kg"] > 0, ["year", "site", "shortage_kg"]]
    unmet = unmet.sort_values(["year", "site"], ignore_index=True)
    causes = np.empty(len(unmet), dtype=object)
    for year, rows in unmet.groupby("year").indices.items():
        of_year = [table[table["year"] == year] for table in (flows, fleet, balances, offtake)]
        state = _Year(problem, int(year), pipelines, *of_year)
        causes[rows] = state.causes()[state.numbers(unmet["site"].iloc[rows])]
    return unmet.assign(cause=pd.Series(causes, dtype="str"))


def _has_room(limit: np.ndarray, used: np.ndarray) -> np.ndarray:
    """Whether more is left than a solver's rounding."""
    return used < limit * (1 - 1e-6) - 1e-3


@dataclass(frozen=True)
class _Year:
    """One year of a plan, as a graph along which spare hydrogen might move."""

    problem: Problem
    year: int
    pipelines: pd.DataFrame  # of all years
    flows: pd.DataFrame
    fleet: pd.DataFrame
    balances: pd.DataFrame
    offtake: pd.DataFrame

    def causes(self) -> np.ndarray:
        """By site: the first obstacle whose removal would let spare hydrogen reach it."""
        roads = self._roads
        in_service, with_room = self._pipes_in_service()
        could_build = self._pipes(self._could_have_opened())
        candidates = self._pipes(np.ones(len(self.problem.network.pipe_routes), dtype=bool))
        clean = [self._clean_roads(), self._clean_pipes(with_room)]
        spare = self._spare()
        tests = [
            (CHEAPER_UNSERVED, self._reached(spare, clean)),
            (CO2_CEILING, self._reached(spare, [roads, with_room])),
            (PIPE_FULL, self._reached(spare, [roads, in_service])),
            (CHEAPER_UNSERVED, self._reached(spare, clean, new=self._clean_pipes(could_build))),
            (CO2_CEILING, self._reached(spare, [roads, with_room], new=could_build)),
            (PIPE_FULL, self._reached(spare, [roads, in_service], new=could_build)),
            (NO_ROUTE, self._reached(spare, [roads, candidates])),
            (NO_SUPPLY, self._reached(self._is_plant, [roads, candidates])),
        ]
        return np.select([reached for _, reached in tests], [cause for cause, _ in tests], NO_ROUTE)

    def numbers(self, sites: pd.Series | pd.Index) -> np.ndarray:
        return self.problem.network.sites.index.get_indexer(sites)

    def _arcs(self, routes: pd.DataFrame) -> Arcs:
        return np.column_stack([self.numbers(routes["origin"]), self.numbers(routes["destination"])])

    def _by_site(self, sites: pd.Series | pd.Index, amounts: pd.Series) -> np.ndarray:
        return np.bincount(self.numbers(sites), amounts.to_numpy(float), len(self._is_plant))

    def _now(self, value: float | dict[int, float]) -> float:
        return float(by_year(value, [self.year])[0])

    def _reached(self, sources: np.ndarray, arcs: list[Arcs], new: Arcs | None = None) -> np.ndarray:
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

    @cached_property
    def _is_plant(self) -> np.ndarray:
        return (self.problem.network.sites["role"] == "supply").to_numpy()

    @cached_property
    def _handed_back(self) -> Arcs:
        """Hydrogen that reaches a site frees what now goes there, for use further up the line."""
        return self._arcs(self.flows[self.flows["shipped_kg"] > 0])[:, ::-1]

    def _spare(self) -> np.ndarray:
        """Plants below capacity, and sites where hydrogen is sold to a buyer or left over."""
        capacity = self.problem.network.capacity_kg[self.year]
        shipped = self._by_site(self.flows["origin"], self.flows["shipped_kg"])
        sold = self._by_site(self.offtake["site"], self.offtake["sold_kg"])
        surplus = self._by_site(self.balances["site"], self.balances["surplus_kg"])
        idle = _has_room(self._by_site(capacity.index, capacity), shipped)
        return idle | _has_room(sold + surplus, np.zeros_like(sold))

    @cached_property
    def _roads(self) -> Arcs:
        """A truck can be bought in any year, so every road is open if there is any type of truck."""
        routes = self.problem.network.truck_routes
        return self._arcs(routes if self.problem.settings.trucks else routes[:0])

    def _pipes(self, chosen: np.ndarray) -> Arcs:
        routes = self.problem.network.pipe_routes[chosen]
        arcs = self._arcs(routes)
        return np.concatenate([arcs, arcs[routes["two_way"].to_numpy(bool), ::-1]])

    def _pipes_in_service(self) -> tuple[Arcs, Arcs]:
        """All of them, and those with room."""
        lines = self.pipelines
        lines = lines[(lines["open_year"].fillna(self.year) <= self.year) & (lines["last_year"] >= self.year)]
        capacity = self._by_route(lines, "capacity_kg_per_year")
        carried = self._by_route(self.flows[self.flows["mode"] == PIPELINE], "shipped_kg")
        return self._pipes(capacity > 0), self._pipes(_has_room(capacity, carried))

    def _by_route(self, table: pd.DataFrame, column: str) -> np.ndarray:
        network = self.problem.network
        rows = np.array(list(map(network.pipe_route, table["origin"], table["destination"])), dtype=int)
        return np.bincount(rows, table[column].to_numpy(float), len(network.pipe_routes))

    def _could_have_opened(self) -> np.ndarray:
        """By route: whether one more pipeline could have been in service, leaving the others as they are."""
        network, pipeline = self.problem.network, self.problem.settings.pipeline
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
        sizes = self.problem.settings.pipeline.resolved_sizes().values()
        quickest = min(size.construction_years for size in sizes)
        return self._room_to_start(
            quickest, max(size.lifetime_years + size.construction_years for size in sizes)
        )

    def _room_to_start(self, construction_years: int, lifetime_years: int) -> int:
        """How many more such pipelines the build limits would have let serve in this year."""
        settings = self.problem.settings
        if self.problem.fixed_starts is not None:
            return 0
        new = self.pipelines[~self.pipelines["existing"].to_numpy(bool)]
        start, opening = (new[column].to_numpy(int)[:, None] for column in ("start_year", "open_year"))
        years, plenty = settings.years, len(self._is_plant) + len(new)
        starts, works = (
            plenty if limit is None else limit
            for limit in (settings.pipeline.max_starts_per_year, settings.pipeline.max_under_construction)
        )
        starts_left = starts - (start == years).sum(axis=0)
        works_left = works - ((start <= years) & (years < np.maximum(opening, start + 1))).sum(axis=0)
        age = self.year - (years + construction_years)
        further = 0
        for n in np.flatnonzero((age >= 0) & (age < lifetime_years)):
            building = works_left[n : n + max(construction_years, 1)]
            more = max(min(starts_left[n], building.min()), 0)
            building -= more
            further += more
        return int(further)

    @cached_property
    def _co2_kg(self) -> tuple[np.ndarray, np.ndarray]:
        """By site: its ceiling, and the CO2 of the routes that end there."""
        settings, demand = self.problem.settings, self.problem.network.demand_kg.index
        ceilings = settings.site_ceilings()
        limit = np.full(len(self._is_plant), np.inf)
        if ceilings:
            limit[self.numbers(pd.Index(list(ceilings)))] = [self._now(value) for value in ceilings.values()]
        elif (common := settings.co2_ceiling(demand[0])) is not None:
            limit[self.numbers(demand)] = self._now(common)
        return limit, self._by_site(self.flows["destination"], self.flows["co2_kg"])

    def _clean_pipes(self, arcs: Arcs) -> Arcs:
        """Those on which more can flow without breaking a ceiling."""
        emits = self._is_plant[arcs[:, 0]] & (self._now(self.problem.settings.pipeline.co2_kg_per_kg) > 0)
        return arcs[~emits | _has_room(*self._co2_kg)[arcs[:, 1]]]

    def _clean_roads(self) -> Arcs:
        settings = self.problem.settings
        below_ceiling = _has_room(*self._co2_kg)[self._roads[:, 1]]
        usable = np.zeros_like(below_ceiling)
        for name, truck in settings.trucks.items():
            printed = settings.printed_equations.co2
            emits = self._now(truck.co2_kg_per_kg) > 0 or (truck.co2_kg_per_litre > 0 and not printed)
            if not (printed and self._fleet_is_capped(name)):
                usable |= below_ceiling | (not emits)
        return self._roads[usable]

    def _fleet_is_capped(self, name: str) -> bool:
        """By the printed CO2 equation: this type has no hours left, and one more truck breaks a ceiling."""
        settings, routes = self.problem.settings, self.problem.network.truck_routes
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
