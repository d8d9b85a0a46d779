"""Which lines open when, as the annealing sees it. Years count from 0 here."""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from random import Random

import numpy as np

from h2_pipeline.planning.model import Model

_NO_LINE = -1


@dataclass(frozen=True)
class Schedule:
    """A line serves from its opening to the horizon, and is replaced whenever it wears out."""

    opens: np.ndarray  # by line; the length of the horizon means never
    reached: dict[int, int]  # the year from which pipes lead from a plant to a site


class Scheduler:
    """Turns wishes for opening years into schedules that keep the build limits and the required lines."""

    def __init__(self, model: Model) -> None:
        lines, arcs = model.sets.lines, model.sets.arcs
        self.lines, self.never, self.sizes = lines, len(model.discount), len(lines.sizes)
        self.plants: list[int] = np.flatnonzero(model.sets.sites.is_supply).tolist()
        self.ends: list[list[int]] = np.c_[arcs.origin, arcs.destination][lines.route].tolist()  # by line
        self.price_usd = _prices_usd(model)
        self.earliest = np.isfinite(self.price_usd).argmax(axis=1)
        self._existing = np.flatnonzero(lines.existing.any(axis=1)).tolist()
        self._slots, self._room = _build_slots(model)
        in_time = (np.nonzero(starts) for starts in lines.required)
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

    def cost_usd(self, opens: np.ndarray) -> float:
        return float(self.price_usd[np.arange(len(opens)), opens].sum())

    def starts(self, opens: np.ndarray) -> np.ndarray:
        """Line x year, replacements included."""
        age = np.arange(self.never) + (self.lines.lead_years - opens)[:, None]
        return (age >= 0) & (age % self.lines.lifetime_years[:, None] == 0) & self.lines.may_start

    def settle(self, wish: np.ndarray, random: Random) -> Schedule | None:
        """Grow the network from the plants: a line waits until one of its ends is reached and a crew is free.

        None if the wishes leave out a required line, or the limits leave no room for it.
        """
        wish, room = np.maximum(wish, self.earliest), self._room.copy()
        booked = self._book_required(wish, room)
        if booked is None:
            return None
        links = self._links(wish, booked)
        reached: dict[int, int] = {}
        waiting = [(0, -2.0, _NO_LINE, plant) for plant in self.plants]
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
        return Schedule(opens, reached)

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


def _prices_usd(model: Model) -> np.ndarray:
    """Line x opening year, replacements included. Infinite where it cannot open; the last year is never."""
    lines, never = model.sets.lines, len(model.discount)
    each, start_usd = np.arange(len(lines.route)), np.where(lines.may_start, lines.start_usd, np.inf)
    price_usd = np.zeros((len(each), never + 1))
    for year in reversed(range(never)):
        start = year - lines.lead_years
        later_usd = price_usd[each, np.minimum(year + lines.lifetime_years, never)]
        price_usd[:, year] = np.where(start >= 0, start_usd[each, np.maximum(start, 0)] + later_usd, np.inf)
    return price_usd


def _build_slots(model: Model) -> tuple[list[list[list[tuple[int, int]]]], list[int]]:
    """A slot is one limit in one year. What a line takes of each, by size and opening; and their room."""
    pipeline, lines, never = model.problem.settings.pipeline, model.sets.lines, len(model.discount)
    limits = pipeline.max_starts_per_year, pipeline.max_under_construction
    room = np.repeat([len(lines.route) * never if most is None else most for most in limits], never)

    def taken(size: int, opening: int) -> list[tuple[int, int]]:
        lead, counts = lines.lead_years[size], np.zeros((2, never), int)
        for opens in range(max(opening, lead), never, lines.lifetime_years[size]):
            counts[0, opens - lead] += 1
            counts[1, opens - lead : opens - lead + max(lead, 1)] += 1
        return [(slot, count) for slot, count in enumerate(counts.ravel().tolist()) if count]

    return [[taken(size, year) for year in range(never)] for size in range(len(lines.sizes))], room.tolist()
