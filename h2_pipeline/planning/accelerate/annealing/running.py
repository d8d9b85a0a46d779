"""What it costs to run a schedule, year by year, fast enough to try thousands a minute."""

import numpy as np

from h2_pipeline.planning.accelerate.annealing.schedules import Schedule, Scheduler
from h2_pipeline.planning.accelerate.years import with_rented_trucks, year_alone
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.solve.warm_lp import WarmLp

_MOST_REMEMBERED = 20_000  # sets of open assets, for each year


class RunningCost:
    """The model's own flows for one year, with rented trucks. An estimate: it never bounds anything."""

    def __init__(self, model: Model, scheduler: Scheduler, program: WarmLp, year: int) -> None:
        arcs, lines, parts = model.sets.arcs, model.sets.lines, scheduler.facilities
        # A place is a pipeline route, or a facility's place; each limits one or two columns.
        columns = [model.columns("shipped_kg")[arcs.by_pipe], *(model.columns(one.decision) for one in parts)]
        limited = np.vstack(columns)[:, year]
        place = np.r_[arcs.route[arcs.by_pipe], lines.routes + np.arange(len(limited) - arcs.by_pipe.sum())]
        self._limited, self._place = (table[program.is_free(limited)] for table in (limited, place))
        anyway = [lines.room_kg(lines.must_start), *(one.room_kg(one.units.must_start) for one in parts)]
        self._anyway_kg, self._room_kg = np.vstack(anyway)[:, year], np.full(len(self._limited), np.inf)
        self._lines, self._kinds, self._program, self._year = lines, scheduler.kinds, program, year
        self._known: dict[tuple, float] = {}

    def usd(self, schedule: Schedule) -> float:
        units = sorted(row for year, row in schedule.units if year <= self._year)
        key = np.packbits(schedule.opens <= self._year).tobytes(), *units
        if key not in self._known:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known.clear()
            self._known[key] = self._solve(schedule)
        return self._known[key]

    def values(self, schedule: Schedule) -> np.ndarray:
        """Of the model's columns; zero but for this year's, and for those of the assets."""
        self._solve(schedule)
        return self._program.values()

    def _solve(self, schedule: Schedule) -> float:
        lines, anyway_kg = self._lines, self._anyway_kg
        line_kg = (schedule.opens <= self._year) * lines.capacity_kg
        room_kg = anyway_kg + np.bincount(lines.route, line_kg, len(anyway_kg))
        for year, row in schedule.units:
            room_kg[self._kinds[row].place] += self._kinds[row].capacity_kg * (year <= self._year)
        room_kg = room_kg[self._place]
        changed = room_kg != self._room_kg
        self._program.cap(self._limited[changed], room_kg[changed])
        self._room_kg = room_kg
        cost_usd = self._program.solve()
        return np.inf if cost_usd is None else cost_usd


def running_costs(model: Model, scheduler: Scheduler, ratio: float) -> list[RunningCost]:
    program, years = with_rented_trucks(model, model.step(ratio)), range(len(model.discount))
    return [RunningCost(model, scheduler, WarmLp(year_alone(model, program, [year])), year) for year in years]
