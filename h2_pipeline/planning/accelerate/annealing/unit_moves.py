"""Random changes to the plants and terminals of a schedule."""

from collections.abc import Iterator
from operator import eq
from random import Random

import numpy as np

from h2_pipeline.planning.accelerate.annealing.schedules import Opening, Scheduler
from h2_pipeline.planning.model import Model

_SHIFTS = (-3, -2, -1, -1, -1, 1, 1, 1, 2, 3)
_MOST_AT_ONCE = 6  # units that take the place of a larger one
_FOLLOW = 0.6  # chance that later plants are timed anew after a change of capacity
_LOSSES = 1.002  # roughly, of what is piped


class UnitMoves:
    def __init__(self, model: Model, scheduler: Scheduler, random: Random) -> None:
        self._scheduler, self._random, self._never = scheduler, random, scheduler.never
        self._kinds = scheduler.kinds
        self._open = [row for row, kind in enumerate(self._kinds) if kind.earliest < self._never]
        lacking_kg = _LOSSES * model.sets.sites.demand_kg.sum(axis=0) - scheduler.made_anyway_kg.sum(axis=0)
        self._lacking_kg = np.maximum.accumulate(lacking_kg)
        self._units: list[Opening] = []

    def __bool__(self) -> bool:
        return bool(self._open)

    def wish_near(self, units: tuple[Opening, ...]) -> list[Opening]:
        self._units, random = list(units), self._random
        if not units:
            self._add()
        elif random.random() < 0.3:
            random.choice((self._shift, self._shift, self._shift_later_ones, self._swap))()
            return self._units
        else:
            random.choice((self._add, self._drop, self._replace, self._replace, self._replace, self._merge))()
        if random.random() < _FOLLOW:
            self._follow_demand(units)
        return self._units

    def small_changes(self, units: list[Opening]) -> Iterator[tuple[tuple, list[Opening]]]:
        """Each unit dropped, a year sooner or later, or of a kind that differs in a single way."""
        for n, (year, row) in enumerate(units):
            others = [(year, other) for other in self._open if self._likeness(row, other) == 2]
            for unit in (self._never, row), (year - 1, row), (year + 1, row), *others:
                yield ("unit", year, row, *unit), [*units[:n], unit, *units[n + 1 :]]

    def _likeness(self, row: int, other: int) -> int:
        """In how many of name, site and size two agree; -1 for a plant and a terminal."""
        one, two = self._kinds[row], self._kinds[other]
        return sum(map(eq, one.key, two.key)) if one.makes == two.makes else -1

    def _take(self) -> Opening:
        return self._units.pop(self._random.randrange(len(self._units)))

    def _shift(self) -> None:
        year, row = self._take()
        self._units.append((year + self._random.choice(_SHIFTS), row))

    def _shift_later_ones(self) -> None:
        (first, like), years, kinds = (
            self._random.choice(self._units),
            self._random.choice((-1, 1)),
            self._kinds,
        )
        self._units = [
            (year + years * (year >= first and kinds[row].makes == kinds[like].makes), row)
            for year, row in self._units
        ]

    def _swap(self) -> None:
        year, row = self._take()
        self._units.append((year, row))
        self._units.sort(
            key=lambda unit: abs(unit[0] - year) + 8 * self._random.random() * (unit != (year, row))
        )
        if len(self._units) > 1:
            other_year, other = self._units[1]
            self._units[:2] = (other_year, row), (year, other)

    def _drop(self) -> None:
        self._take()

    def _add(self) -> None:
        year = min(self._random.randrange(self._never) for _ in range(2))  # early ones matter most
        self._units.append((year, self._random.choice(self._open)))

    def _replace(self) -> None:
        """By another size, site or technology; perhaps by several, or for the first years only."""
        (year, row), random = self._take(), self._random
        other = self._like(row)
        ratio = self._kinds[row].capacity_kg / self._kinds[other].capacity_kg
        self._units.append((year + random.choice((0, 0, 0, -1, 1)), other))
        if ratio > 1 and random.random() < 0.5:
            self._units.append((year + random.randint(1, 3), row))
        elif ratio > 1:
            count = random.randrange(min(int(ratio + 1), _MOST_AT_ONCE))
            self._units += [
                (year + random.randint(0, 3), random.choice((other, self._like(other)))) for _ in range(count)
            ]

    def _merge(self) -> None:
        """Some that open at about the same time give way to one."""
        (year, row), kinds, random = self._take(), self._kinds, self._random
        peers = [unit for unit in self._units if kinds[unit[1]].makes == kinds[row].makes]
        peers.sort(key=lambda unit: abs(unit[0] - year) + 4 * random.random())
        gone = peers[: random.choice((1, 1, 2, 3))]
        for unit in gone:
            self._units.remove(unit)
        first, like = min(year, *(unit[0] for unit in gone), year), random.choice([*gone, (year, row)])[1]
        self._units.append((first, max(self._like(like), like, key=lambda one: kinds[one].capacity_kg)))

    def _like(self, row: int) -> int:
        """Another plant, or another terminal; mostly one that differs in a single way."""
        chances = [(0, 1, 4, 16, 0)[1 + self._likeness(row, other)] + 1e-9 for other in self._open]
        return self._random.choices(self._open, chances)[0]

    def _follow_demand(self, before: tuple[Opening, ...]) -> None:
        """Later plants keep their order, and each opens when all the plants before it no longer suffice."""
        kinds, units, random = self._kinds, sorted(self._units), self._random
        changed = [year for year, row in set(units) ^ set(before) if kinds[row].makes]
        if not changed:
            return
        first, self._units, made_kg = min(changed), [], 0.0
        for year, row in units:
            if kinds[row].makes and year > first:
                year = max(int(self._lacking_kg.searchsorted(made_kg, side="right")), first)
            made_kg += kinds[row].capacity_kg * kinds[row].makes
            self._units.append((year, row))
        plants = [row for _, row in [*before, *units] if kinds[row].makes]
        for _ in range(_MOST_AT_ONCE):
            if (year := int(self._lacking_kg.searchsorted(made_kg, side="right"))) < self._never:
                row = random.choice(plants) if random.random() < 0.7 else self._like(random.choice(plants))
                self._units.append((year, row))
                made_kg += kinds[row].capacity_kg
