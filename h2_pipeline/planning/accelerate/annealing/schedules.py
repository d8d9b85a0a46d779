"""Which lines and units open when, as the annealing sees it. Years count from 0 here."""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from itertools import zip_longest
from random import Random
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from h2_pipeline.planning.components import Pipelines
from h2_pipeline.planning.components.assets import Assets
from h2_pipeline.planning.components.facilities import Facilities, Plants
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.variables import Solution, sum_by

_NO_LINE = -1

Opening = tuple[int, int]  # of a unit: the year, and its row among `Scheduler.kinds`


class Kind(NamedTuple):
    """One size of a plant or a terminal at one site."""

    key: tuple[str, str, str]
    makes: bool
    site: int
    place: int  # counted on from the pipeline routes
    capacity_kg: float
    price_usd: np.ndarray  # by opening year
    earliest: int


@dataclass(frozen=True)
class Schedule:
    """An asset serves from its opening to the horizon, and is replaced whenever it wears out."""

    opens: np.ndarray  # by line; the length of the horizon means never
    units: tuple[Opening, ...]  # in order
    sources: dict[int, int]  # the year from which a site makes hydrogen
    reached: dict[int, int]  # the year from which pipes lead from a source to a site


class Scheduler:
    """Turns wishes for opening years into schedules that keep the build limits and the required lines."""

    def __init__(self, model: Model) -> None:
        lines, arcs = model.sets.lines, model.sets.arcs
        self.lines, self.never, self.sizes = lines, len(model.discount), len(lines.sizes)
        self.facilities = [part for part in model if isinstance(part, Facilities)]
        self._stocks = [model[Pipelines].stock, *(part.stock for part in self.facilities)]
        self.kinds, self.made_anyway_kg, place = list[Kind](), model.sets.sites.capacity_kg, lines.routes
        for part in self.facilities:
            units, makes = part.units, isinstance(part, Plants)
            self.kinds += [
                Kind(key, makes, int(part.site[at]), place + at, kg, usd, int(np.isfinite(usd).argmax()))
                for key, at, kg, usd in zip(
                    units.keys, units.place, units.capacity_kg, _prices_usd(units), strict=True
                )
            ]
            place += len(part.places)
            if makes:
                self.made_anyway_kg = self.made_anyway_kg + sum_by(
                    part.site, len(model.sets.sites), part.room_kg(units.must_start)
                )
        self.ends: list[list[int]] = np.c_[arcs.origin, arcs.destination][lines.route].tolist()  # by line
        self.anyway = lines.serving(lines.must_start) > 0
        self.price_usd = _prices_usd(lines)
        self.price_usd[:, :-1][np.maximum.accumulate(self.anyway[:, ::-1], axis=1)[:, ::-1]] = np.inf
        self.earliest = np.isfinite(self.price_usd).argmax(axis=1)
        self._existing = np.flatnonzero(self.anyway.any(axis=1)).tolist()
        self._slots, self._room = _build_slots(model)
        in_time = (np.nonzero(starts) for starts in lines.required if not lines.must_start[starts].any())
        self._deadlines = sorted(
            (int((year + lines.lead_years[line]).max()), sorted(set(line.tolist()))) for line, year in in_time
        )

    def least_wish(self) -> np.ndarray:
        """Only the required lines, each as cheap and as late as it can be."""
        wish = np.full(len(self.ends), self.never)
        for deadline, lines in self._deadlines:
            line = lines[self.price_usd[lines, deadline].argmin()]
            wish[line] = min(wish[line], deadline)
        return wish

    def cost_usd(self, schedule: Schedule) -> float:
        lines_usd = float(self.price_usd[np.arange(len(schedule.opens)), schedule.opens].sum())
        return lines_usd + sum(self.kinds[row].price_usd[year] for year, row in schedule.units)

    def changes(self, one: Schedule, other: Schedule) -> tuple[list[int], float]:
        """The years in which two schedules differ, and the price of the service that they differ by."""
        moved: list[tuple] = [
            (self.price_usd[line], one.opens[line], other.opens[line])
            for line in (one.opens != other.opens).nonzero()[0]
        ]
        for row in {row for _, row in (*one.units, *other.units)} if one.units != other.units else ():
            years = ([year for year, own in schedule.units if own == row] for schedule in (one, other))
            moved += [
                (self.kinds[row].price_usd, *pair) for pair in zip_longest(*years, fillvalue=self.never)
            ]
        changed = sorted({year for _, *pair in moved for year in range(*sorted(pair))})
        return changed, sum(abs(usd[this] - usd[that]) for usd, this, that in moved)

    def stocks(self, schedule: Schedule) -> Solution:
        """The decisions on assets, with the replacements and the starts that are held."""
        tables, first = Solution(), 0
        opened = [(year, line) for line, year in enumerate(schedule.opens.tolist()) if year < self.never]
        opened += [(year, len(schedule.opens) + row) for year, row in schedule.units]
        for stock in self._stocks:
            assets, starts = stock.assets, stock.assets.must_start.astype(float)
            for year, row in ((year, row - first) for year, row in opened if 0 <= row - first < len(starts)):
                openings = np.arange(year, self.never, assets.lifetime_years[row])
                starts[row, openings - assets.lead_years[row]] += 1
            tables, first = tables | stock.written(starts), first + len(starts)
        return tables

    def rounded(self, in_service: Solution, random: Random) -> Schedule | None:
        """A schedule near a fractional plan: each asset opens once a random share of it has come to stay."""
        lines, *others = (
            np.array([isotonic_regression(row).x if row.any() else row for row in in_service[stock.name]])
            for stock in self._stocks
        )
        wish, share = self.least_wish(), random.uniform(0.25, 0.6)
        for route, by_size in enumerate(lines.reshape(-1, self.sizes, self.never)):
            chances = by_size.sum(axis=1) ** 2
            for year in by_size.sum(axis=0).searchsorted(
                np.arange(self.sizes) + share * random.uniform(0.7, 1.3)
            ):
                if year < self.never and chances.any():
                    size = random.choices(range(self.sizes), chances.tolist())[0]
                    wish[route * self.sizes + size], chances[size] = (
                        min(wish[route * self.sizes + size], year),
                        0,
                    )
        units = [
            (int(year), row)
            for row, counts in enumerate(row for table in others for row in table)
            for year in counts.searchsorted(np.arange(counts[-1]) + random.uniform(0.1, 0.6))
        ]
        return self.settle(wish, units, random)

    def settle(self, wish: np.ndarray, units: list[Opening], random: Random) -> Schedule | None:
        """Grow the network from the sources: a line waits until one end is reached and a crew is free.

        None if the wishes leave out a required line, or the limits leave no room for it.
        """
        wish, room = np.maximum(wish, self.earliest), self._room.copy()
        booked = self._book_required(wish, room)
        if booked is None:
            return None
        links = self._links(wish, booked)
        reached: dict[int, int] = {}
        kinds, sources = (
            self.kinds,
            dict.fromkeys(np.flatnonzero(self.made_anyway_kg.any(axis=1)).tolist(), 0),
        )
        units = sorted(
            (when, row) for year, row in units if (when := max(year, kinds[row].earliest)) < self.never
        )
        for year, row in units:
            if kinds[row].makes:
                sources.setdefault(kinds[row].site, year)
        waiting = [(year, -2.0, _NO_LINE, site) for site, year in sources.items()]
        while waiting and waiting[0][0] < self.never:
            year, _, line, site = heapq.heappop(waiting)
            if line in booked:
                continue
            if line != _NO_LINE:
                if not self._book(line, year, room):
                    heapq.heappush(waiting, (year + 1, -random.random(), line, site))  # first in that year
                    continue
                booked[line] = year
            if site not in reached:
                reached[site] = year
                for wished, onward, beyond in links[site]:
                    heapq.heappush(waiting, (max(wished, year), random.random(), onward, beyond))
        opens = np.full(len(wish), self.never)
        opens[list(booked)] = list(booked.values())
        return Schedule(opens, tuple(units), sources, reached)

    def _links(self, wish: np.ndarray, booked: dict[int, int]) -> dict[int, list[tuple[int, int, int]]]:
        """By site: the year, the line that is still to be booked, and the site at the other end."""
        wished = np.flatnonzero(wish < self.never)
        years = dict(zip(wished.tolist(), wish[wished].tolist(), strict=True)) | booked
        lines = [(year, _NO_LINE if line in booked else line, line) for line, year in years.items()]
        links = defaultdict(list)
        for year, to_book, line in lines + [(0, _NO_LINE, line) for line in self._existing]:
            one_end, other_end = self.ends[line]
            links[one_end].append((year, to_book, other_end))
            links[other_end].append((year, to_book, one_end))
        return links

    def _book_required(self, wish: np.ndarray, room: list[int]) -> dict[int, int] | None:
        booked: dict[int, int] = {}
        for deadline, lines in self._deadlines:
            if booked.keys().isdisjoint(lines):
                line = lines[wish[lines].argmin()]
                years = range(min(wish[line], deadline), self.earliest[line] - 1, -1)
                year = next((year for year in years if self._book(line, year, room)), None)
                if year is None or wish[line] >= self.never:
                    return None
                booked[line] = year
        return booked

    def _book(self, line: int, year: int, room: list[int]) -> bool:
        slots = self._slots[line % self.sizes][year]
        if any(room[slot] < count for slot, count in slots):
            return False
        for slot, count in slots:
            room[slot] -= count
        return True


def _prices_usd(assets: Assets) -> np.ndarray:
    """Row x opening year, replacements included. Infinite where it cannot open; the last year is never."""
    each, never = np.arange(len(assets.existing)), len(assets.discount)
    start_usd = np.where(assets.may_start & (np.arange(never) >= assets.held_years), assets.start_usd, np.inf)
    price_usd = np.zeros((len(each), never + 1))
    for year in reversed(range(never)):
        start = year - assets.lead_years
        later_usd = price_usd[each, np.minimum(year + assets.lifetime_years, never)]
        price_usd[:, year] = np.where(start >= 0, start_usd[each, np.maximum(start, 0)] + later_usd, np.inf)
    return price_usd


def _build_slots(model: Model) -> tuple[list[list[list[tuple[int, int]]]], list[int]]:
    """A slot is one limit in one year. What a line takes of each, by size and opening; and their room."""
    pipeline, lines, never = model.problem.settings.pipeline, model.sets.lines, len(model.discount)
    limits = pipeline.max_starts_per_year, pipeline.max_under_construction
    room = np.repeat([len(lines.route) * never if most is None else most for most in limits], never)

    for row, year in np.argwhere(lines.must_start):
        room[year] -= 1
        room[never + year : never + year + max(lines.lead_years[row], 1)] -= 1

    def taken(size: int, opening: int) -> list[tuple[int, int]]:
        lead, counts = lines.lead_years[size], np.zeros((2, never), int)
        for opens in range(max(opening, lead), never, lines.lifetime_years[size]):
            counts[0, opens - lead] += 1
            counts[1, opens - lead : opens - lead + max(lead, 1)] += 1
        return [(slot, count) for slot, count in enumerate(counts.ravel().tolist()) if count]

    sizes = range(len(lines.sizes) if lines.routes else 0)
    return [[taken(size, year) for year in range(never)] for size in sizes], room.tolist()
