"""Random changes to a schedule's lines. Each edits wished years; `Scheduler.settle` makes them lawful."""

from collections.abc import Callable, Iterator
from random import Random

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from h2_pipeline.planning.accelerate.annealing.schedules import Schedule, Scheduler
from h2_pipeline.planning.components import Flows
from h2_pipeline.planning.model import Model

_SECOND_MOVE = 0.2  # how often a move is followed by a small one, to cross ridges that neither crosses alone
_USUALLY = 0.7
_NEAREST = 8


class LineMoves:
    def __init__(self, model: Model, scheduler: Scheduler, random: Random) -> None:
        arcs, by_pipe, sites = model.sets.arcs, model.sets.arcs.by_pipe, len(model.sets.sites.names)
        self._scheduler, self._random = scheduler, random
        self._noise = np.random.default_rng(random.getrandbits(32))
        self._never, self._sizes, self._ends = scheduler.never, scheduler.sizes, scheduler.ends
        self._kg = model[Flows].wanted_kg @ model.discount
        self._chances = np.sqrt(self._kg).cumsum().tolist()
        ends = arcs.origin[by_pipe], arcs.destination[by_pipe]
        self._km = sparse.csr_array((arcs.length_km[by_pipe], ends), shape=(sites, sites))
        self._graph = sparse.csr_array((arcs.route[by_pipe] + 1.0, ends), shape=(sites, sites))
        self._route_of_entry = self._graph.data.astype(int) - 1
        self._routes_at: list[dict[int, int]] = [{} for _ in range(sites)]  # by the site at the other end
        for route, (one_end, other_end) in enumerate(self._ends[:: self._sizes]):
            self._routes_at[one_end][other_end] = self._routes_at[other_end][one_end] = route
        self._nearest: dict[int, list[int]] = {}
        self._wish, self._reached = scheduler.least_wish(), dict[int, int]()
        self._sources: list[int] = []
        self._small: list[Callable[[], None]] = [self._shift, self._drop, self._add, self._pivot]
        self._small += [self._resize] * (self._sizes > 1)
        self._all = [*self._small, self._swap, self._pivot, self._add]
        self._all += [self._shift, self._extend, self._reroute] * 2 + [self._split] * 2 * (self._sizes > 1)

    def wish_near(self, schedule: Schedule) -> np.ndarray:
        self._wish, self._reached, self._sources = (
            schedule.opens.copy(),
            schedule.reached,
            [*schedule.sources],
        )
        if not (self._sources and self._ends):
            return self._wish
        self._random.choice(self._all if self._built() else [self._extend, self._add])()
        if self._random.random() < _SECOND_MOVE and self._built():
            self._random.choice(self._small)()
        return np.clip(self._wish, 0, self._never)

    def small_changes(self, opens: np.ndarray, tried: set[tuple]) -> Iterator[tuple[tuple, np.ndarray]]:
        """Each line dropped, a year sooner or later, in another size, or swung round one of its ends."""
        for line in (opens < self._never).nonzero()[0].tolist():
            year, (route, size) = int(opens[line]), divmod(line, self._sizes)
            others = [route * self._sizes + other for other in range(self._sizes)]
            others += [
                one * self._sizes + size for end in self._ends[line] for one in self._routes_at[end].values()
            ]
            moves = [(line, self._never), (line, year - 1), (line, year + 1)]
            for other, when in moves + [(other, year) for other in others if opens[other] > year]:
                if (key := ("line", line, year, other, when)) not in tried:
                    wish = opens.copy()
                    wish[line], wish[other] = self._never, when
                    yield key, wish

    def _shift(self) -> None:
        self._wish[self._any_line()] += self._random.choice((-3, -2, -1, -1, -1, 1, 1, 1, 2, 3))

    def _swap(self) -> None:
        """Two lines trade years, which is the only way to reorder them under a tight build limit."""
        wish, line = self._wish, self._any_line()
        if rivals := [other for other in self._built() if 0 < abs(wish[other] - wish[line]) <= 2]:
            other = self._random.choice(rivals)
            wish[[line, other]] = wish[[other, line]]

    def _drop(self) -> None:
        self._wish[self._any_line()] = self._never

    def _resize(self) -> None:
        line = self._any_line()
        other = self._line(line // self._sizes)
        self._wish[[line, other]] = self._wish[[other, line]]

    def _split(self) -> None:
        """A costly line gives way to another size, and later to a second line from one of its ends."""
        built, wish = self._built(), self._wish
        line = self._random.choices(built, self._scheduler.price_usd[built, wish[built]] + 1)[0]
        first = self._line(line // self._sizes)
        second = self._line(self._any_route(self._random.choice(self._ends[line])), like=first)
        year, wish[line] = wish[line], self._never
        wish[first] = year
        wish[second] = min(wish[second], self._random.randrange(year, self._never))

    def _add(self) -> None:
        """A branch, a loop, or a second line beside a full one."""
        site = self._random.choice(list(self._reached))
        if self._built() and not self._usually():
            line = self._line(self._any_line() // self._sizes)
        elif self._routes_at[site]:
            line = self._line(self._any_route(site))
        else:
            return
        self._wish[line] = self._random.randrange(self._reached[site], self._never)

    def _pivot(self) -> None:
        """A line swings round one of its ends."""
        line = self._any_line()
        other = self._line(self._any_route(self._random.choice(self._ends[line])), like=line)
        year, self._wish[line] = self._wish[line], self._never
        self._wish[other] = min(self._wish[other], year)

    def _extend(self) -> None:
        """Reach a site, or reach it sooner, and with it some neighbours that may only pay together."""
        random, plants = self._random, self._sources
        centre = random.choices(range(len(self._kg)), cum_weights=self._chances)[0]
        year = random.randrange(self._never)
        if centre in self._reached and self._usually():
            year = max(self._reached[centre] - random.choice((1, 1, 2, 3)), 0)
        size, detours = random.randrange(self._sizes), self._detours()
        sources = plants if self._usually() else [random.choice(plants)]
        for site in self._around(centre)[: random.choice((1, 1, 1, 2, 4, _NEAREST))]:
            if self._kg[site] > 0.3 * self._kg[centre]:
                self._connect(site, year, size, detours, sources)

    def _reroute(self) -> None:
        """Tear out a part of the network, and reach again, as early as before, the sites that matter."""
        random, line = self._random, self._any_line()
        loose = self._tear_out(line)
        linked = {site for other in self._built() for site in self._ends[other]}
        least_kg = max((self._kg[site] for site in loose), default=0) * random.choice((0, 0.03, 0.1, 0.3))
        detours = self._detours()
        detours[line // self._sizes] *= random.choice((1, 3))
        for site in sorted(loose, key=lambda site: self._reached[site] + 3 * random.random()):
            if site in linked or self._kg[site] >= least_kg:
                size = self._line(0, like=line)
                self._connect(site, self._reached[site], size, detours, self._sources)

    def _tear_out(self, line: int) -> list[int]:
        """The lines on its route, at some sites nearby and along some stumps. Returns the loose sites."""
        area = set(
            self._around(self._random.choice(self._ends[line]))[: self._random.choice((0, 1, 1, 2, 3, 5))]
        )
        route, ends, plants = line // self._sizes, self._ends, self._sources
        gone = [other for other in self._built() if other // self._sizes == route or area & set(ends[other])]
        self._wish[gone] = self._never
        loose = {site for other in gone for site in ends[other]}
        for site in sorted(loose):
            while self._usually() and len(stump := [one for one in self._built() if site in ends[one]]) == 1:
                beyond = sum(ends[stump[0]]) - site
                if beyond not in plants and self._kg[site] > 3 * self._kg[beyond]:
                    break
                self._wish[stump], site = self._never, beyond
                loose.add(site)
        return sorted(loose.intersection(self._reached).difference(plants))

    def _connect(self, site: int, year: int, size: int, detours: np.ndarray, plants: list[int]) -> None:
        """Open, by that year, the path that adds least to the cost of the lines wished for already."""
        scheduler, wish = self._scheduler, self._wish
        first_line = np.arange(0, len(wish), self._sizes)
        opens = np.maximum(scheduler.earliest, year)
        # On each route: the line that opens first; else that size; else any size that can be built there.
        rank = wish + (scheduler.earliest == self._never) + 0.5
        rank[size :: self._sizes] -= 0.25
        line = first_line + rank.reshape(-1, self._sizes).argmin(axis=1)
        extra_usd = scheduler.price_usd[line, opens[line]] - scheduler.price_usd[line, wish[line]]
        extra_usd[opens[line] == self._never] = np.inf
        there = np.bincount(scheduler.lines.route, scheduler.anyway[:, year]) > 0
        self._graph.data = (np.where(there, 0, np.maximum(extra_usd, 0)) * detours + 1)[self._route_of_entry]
        before = dijkstra(self._graph, indices=plants, min_only=True, return_predecessors=True)[1]
        while before[site] >= 0:
            route, site = self._routes_at[site][before[site]], before[site]
            if not there[route]:
                wish[line[route]] = min(wish[line[route]], opens[line[route]])

    def _detours(self) -> np.ndarray:
        """Random factors on the routes' costs, so that the cheapest path is not always the same."""
        spread = self._random.choice((0.05, 0.2, 0.5))
        return self._noise.lognormal(0, spread, len(self._ends) // self._sizes)

    def _around(self, site: int) -> list[int]:
        """The site, then its nearest along the corridors."""
        if site not in self._nearest:
            km = dijkstra(self._km, directed=False, indices=site)
            self._nearest[site] = np.argsort(km, kind="stable")[:_NEAREST].tolist()
        return self._nearest[site]

    def _built(self) -> list[int]:
        return (self._wish < self._never).nonzero()[0].tolist()

    def _any_line(self) -> int:
        return self._random.choice(self._built())

    def _any_route(self, site: int) -> int:
        return self._random.choice(list(self._routes_at[site].values()))

    def _line(self, route: int, *, like: int | None = None) -> int:
        """A line on that route: of any size, or usually of the size of the line `like`."""
        size = (
            like % self._sizes
            if like is not None and self._usually()
            else self._random.randrange(self._sizes)
        )
        return route * self._sizes + size

    def _usually(self) -> bool:
        return self._random.random() < _USUALLY
