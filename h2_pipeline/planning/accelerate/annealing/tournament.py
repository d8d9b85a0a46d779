"""Good schedules on a map of any size: short runs of simulated annealing, in a knockout tournament."""

import time
from collections.abc import Callable
from random import Random
from typing import NamedTuple

import numpy as np

from h2_pipeline.planning.accelerate.annealing.moves import Moves
from h2_pipeline.planning.accelerate.annealing.running import running_costs
from h2_pipeline.planning.accelerate.annealing.schedules import Schedule, Scheduler
from h2_pipeline.planning.components import Pipelines, Sites
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.variables import Solution

_MOVES_PER_CHOICE = 3  # a run's length, for each site, size and year
_MOST_MOVES = 6000
# Temperatures are shares of the mean cost of the schedule's lines.
_FRESH, _REHEATED, _COLD = 0.3, 0.15, 0.01
_WORTH_A_RUN = 5e-4  # share of the cost that the last run must have saved
_SAMPLE_ERROR = 0.1  # of a change judged by three of its years, as a share of its change in line costs
_REPRICE = 0.05  # the ratio acts only on the price of shortage; a smaller change in that is ignored


class _Priced(NamedTuple):
    schedule: Schedule
    lines_usd: float
    running_usd: np.ndarray  # by year

    @property
    def usd(self) -> float:
        return self.lines_usd + self.running_usd.sum()


class Tournament:
    """Short runs often end in a poor layout that no cooling would leave, so many are tried.

    In each round the champion meets the winner of as many fresh runs as it has had itself. The better of
    every pair is reheated, so the best layouts get the most work.
    """

    def __init__(self, model: Model, is_done: Callable[[], bool] = lambda: False) -> None:
        self._model, self._random, self._is_done = model, Random(0), is_done
        self._scheduler = Scheduler(model)
        self._moves = Moves(model, self._scheduler, self._random)
        wanted_length = _MOVES_PER_CHOICE * model.sets.sites.demand_kg.size * self._scheduler.sizes
        self._run_length = min(wanted_length, _MOST_MOVES)
        self._mildness = self._run_length / wanted_length  # a run that is cut short cannot shed as much heat
        self._least = self._champion = self._scheduler.settle(self._scheduler.least_wish(), self._random)
        self._rounds, self._ratio, self._deadline = 0, np.inf, 0.0

    @property
    def can_play(self) -> bool:
        """False if the required lines could not be placed one by one."""
        return self._champion is not None

    def plan(self, ratio: float) -> Solution:
        """The champion, its fleet left out. At first: the required lines."""
        assert self._champion is not None
        self._reprice(ratio)
        model, opens = self._model, self._champion.opens
        values = np.sum([year.values(opens) for year in self._running], axis=0)
        return model.solution(values) | model[Pipelines].stock.written(self._scheduler.starts(opens))

    def play(self, ratio: float, deadline: float) -> bool:
        """One more round, which takes as long as all before it. Whether there is a new champion."""
        self._deadline = deadline
        if self._champion is None or self._time_is_up():
            return False
        self._reprice(ratio)
        before, challenger = self._champion, self._winner(max(self._rounds - 1, 0))
        self._champion = self._refined(self._match(before, challenger)) if self._rounds else challenger
        self._rounds += 1
        return not np.array_equal(before.opens, self._champion.opens)

    def _reprice(self, ratio: float) -> None:
        shortage_usd_per_kg = self._model[Sites].penalty_usd_per_kg.min() + abs(ratio)
        if abs(ratio - self._ratio) > _REPRICE * shortage_usd_per_kg:
            self._ratio, self._running = ratio, running_costs(self._model, ratio)

    def _winner(self, rounds: int) -> Schedule:
        assert self._least is not None
        if not rounds or self._time_is_up():
            return self._anneal(self._least, _FRESH)
        return self._match(self._winner(rounds - 1), self._winner(rounds - 1))

    def _match(self, one: Schedule, other: Schedule) -> Schedule:
        return self._reheat(min(one, other, key=self._usd))

    def _refined(self, schedule: Schedule) -> Schedule:
        """A run that was cut short leaves work undone, so go on while that pays."""
        while self._mildness < 1:
            before_usd, schedule = self._usd(schedule), self._reheat(schedule)
            if not self._usd(schedule) < before_usd - _WORTH_A_RUN * abs(before_usd):
                break
        return schedule

    def _reheat(self, schedule: Schedule) -> Schedule:
        return self._anneal(schedule, _REHEATED * self._mildness)

    def _anneal(self, schedule: Schedule, heat: float) -> Schedule:
        """The best that a run meets. It cools by its moves or by the clock, whichever runs out first."""
        began, best = time.monotonic(), self._priced(schedule)
        now = best
        for move in range(self._run_length):
            if self._time_is_up():
                break
            done = max(move / self._run_length, (time.monotonic() - began) / (self._deadline - began))
            line_usd = now.lines_usd / max((now.schedule.opens < self._scheduler.never).sum(), 1)
            now = self._step(now, line_usd * heat * (_COLD * self._mildness / heat) ** done)
            best = min(best, now, key=lambda priced: priced.usd)
        return best.schedule

    def _step(self, now: _Priced, temperature_usd: float) -> _Priced:
        """One move, kept by Metropolis's rule. Only the years in which it changes the network are priced."""
        schedule = self._scheduler.settle(self._moves.wish_near(now.schedule), self._random)
        if schedule is None or not (changed := schedule.opens != now.schedule.opens).any():
            return now
        opens, lines_usd = schedule.opens, self._scheduler.cost_usd(schedule.opens)
        spans = zip(opens[changed].tolist(), now.schedule.opens[changed].tolist(), strict=True)
        years = sorted({year for span in spans for year in range(*sorted(span))})
        more_lines_usd = lines_usd - now.lines_usd
        allowed_usd = temperature_usd * self._random.expovariate(1) - more_lines_usd
        if len(years) > 4:  # most moves are bad, and three years show it
            sample = [years[0], years[len(years) // 2], years[-1]]
            rise_usd = np.interp(years, sample, self._running_usd(opens, sample) - now.running_usd[sample])
            if rise_usd.sum() > allowed_usd + _SAMPLE_ERROR * abs(more_lines_usd) + temperature_usd:
                return now
        running_usd = now.running_usd.copy()
        running_usd[years] = self._running_usd(opens, years)
        accepted = running_usd.sum() < now.running_usd.sum() + allowed_usd
        return _Priced(schedule, lines_usd, running_usd) if accepted else now

    def _usd(self, schedule: Schedule) -> float:
        return self._priced(schedule).usd

    def _priced(self, schedule: Schedule) -> _Priced:
        running_usd = self._running_usd(schedule.opens, list(range(self._scheduler.never)))
        return _Priced(schedule, self._scheduler.cost_usd(schedule.opens), running_usd)

    def _running_usd(self, opens: np.ndarray, years: list[int]) -> np.ndarray:
        return np.array([self._running[year].usd(opens) for year in years])

    def _time_is_up(self) -> bool:
        return time.monotonic() >= self._deadline or self._is_done()
