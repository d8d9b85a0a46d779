"""One short run of simulated annealing, which ends in a local optimum."""

import time
from itertools import chain
from random import Random
from typing import NamedTuple

import numpy as np

from h2_pipeline.planning.accelerate.annealing.line_moves import LineMoves
from h2_pipeline.planning.accelerate.annealing.running import running_costs
from h2_pipeline.planning.accelerate.annealing.schedules import Schedule, Scheduler
from h2_pipeline.planning.accelerate.annealing.unit_moves import UnitMoves
from h2_pipeline.planning.solve.search import Search
from h2_pipeline.planning.variables import Solution

_MOVES_PER_CHOICE, _MOST_MOVES = 2, 6000  # a run's length, for each site, size and year
_COLD = 0.03
_ROUGH, _FINE = 0.6, 0.1  # how far a move's worth may be misjudged from one of its years, and from three
_OF_UNITS, _THEN_OF_LINES = 0.5, 0.2  # chances of a move


class Priced(NamedTuple):
    usd: float
    schedule: Schedule
    assets_usd: float
    running_usd: np.ndarray  # by year


class Annealer:
    def __init__(self, search: Search, scheduler: Scheduler, random: Random, ratio: float) -> None:
        self._search, self._scheduler, self._random, model = search, scheduler, random, search.model
        self._lines, self._units = LineMoves(model, scheduler, random), UnitMoves(model, scheduler, random)
        self._running = running_costs(model, scheduler, ratio)
        wanted_length = _MOVES_PER_CHOICE * model.sets.sites.demand_kg.size * scheduler.sizes
        self._length = int(min(wanted_length, _MOST_MOVES))
        self.mildness = self._length / wanted_length  # a run that is cut short cannot shed as much heat

    def plan(self, schedule: Schedule) -> Solution:
        """Its fleet is left out."""
        values = np.sum([year.values(schedule) for year in self._running], axis=0)
        return self._search.model.solution(values) | self._scheduler.stocks(schedule)

    def priced(self, schedule: Schedule) -> Priced:
        running_usd, assets_usd = (
            self._running_usd(schedule, range(len(self._running))),
            self._scheduler.cost_usd(schedule),
        )
        return Priced(assets_usd + running_usd.sum(), schedule, assets_usd, running_usd)

    def run(self, schedule: Schedule, heat: float, deadline: float) -> Priced:
        """It cools by its moves or by the clock, whichever runs out first."""
        began, best, random = time.monotonic(), self.priced(schedule), self._random
        if best.usd == np.inf:  # it breaks a rule
            return best
        now, by_stake = best, random.choice((0, 0.5, 1))
        for move in range(self._length):
            if self._search.done or (spent := (time.monotonic() - began) / max(deadline - began, 1e-9)) > 0.8:
                break
            warmth = heat * (_COLD * self.mildness / heat) ** max(move / self._length, spent / 0.8)
            now = self._step(now, self._neighbour(now.schedule), warmth * random.expovariate(1), by_stake)
            best = best if best.usd <= now.usd else now
        return self._quenched(best, deadline)

    def _neighbour(self, schedule: Schedule) -> Schedule | None:
        settle, random = self._scheduler.settle, self._random
        if self._units and random.random() < _OF_UNITS:
            moved = settle(schedule.opens, self._units.wish_near(schedule.units), random)
            if moved is None or random.random() > _THEN_OF_LINES:
                return moved
            schedule = moved
        return settle(self._lines.wish_near(schedule), [*schedule.units], random)

    def _quenched(self, now: Priced, deadline: float) -> Priced:
        """Try every small change once, and keep those that pay."""
        tried, before = set[tuple](), None
        while now is not before:
            before, opens, units = now, now.schedule.opens, [*now.schedule.units]
            for key, lines, others in chain(
                ((key, wish, units) for key, wish in self._lines.small_changes(opens, tried)),
                ((key, opens, wish) for key, wish in self._units.small_changes(units) if key not in tried),
            ):
                tried.add(key)
                if self._search.done or time.monotonic() > deadline:
                    return now
                if (
                    now := self._step(now, self._scheduler.settle(lines, others, self._random))
                ) is not before:
                    break
        return now

    def _step(self, now: Priced, schedule: Schedule | None, warmth: float = 0, by_stake: float = 0) -> Priced:
        """Metropolis's rule. Only the years in which the move changes something are priced.

        The temperature is a share of the mean price of an asset, or of the price of what the move changes.
        """
        years, stake_usd = ([], 0.0) if schedule is None else self._scheduler.changes(now.schedule, schedule)
        if schedule is None or not years:
            return now
        count = int((now.schedule.opens < len(self._running)).sum()) + len(now.schedule.units)
        temperature_usd = warmth * (now.assets_usd / max(count, 1)) ** (1 - by_stake) * stake_usd**by_stake
        assets_usd, middle = self._scheduler.cost_usd(schedule), years[len(years) // 2]
        allowed_usd = temperature_usd + now.assets_usd - assets_usd
        for sample, error in ([middle], _ROUGH), ([years[0], middle, years[-1]], _FINE):
            if len(sample) < len(years):  # most moves are bad, and a few of their years show it
                rises_usd = self._running_usd(schedule, sample) - now.running_usd[sample]
                rise_usd = np.interp(years, sample, rises_usd).sum()
                if not rise_usd < allowed_usd + error * (stake_usd + abs(rise_usd)):
                    return now
        running_usd = now.running_usd.copy()
        running_usd[years] = self._running_usd(schedule, years)
        usd = assets_usd + running_usd.sum()
        accepted = usd < now.usd + temperature_usd - 1e-9 * assets_usd
        return Priced(usd, schedule, assets_usd, running_usd) if accepted else now

    def _running_usd(self, schedule: Schedule, years: list[int] | range) -> np.ndarray:
        return np.array([self._running[year].usd(schedule) for year in years])
