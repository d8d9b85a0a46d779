"""What it costs to run a schedule, year by year, fast enough to try thousands a minute."""

import numpy as np

from h2_pipeline.planning.accelerate.years import with_rented_trucks, year_alone
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.solve.warm_lp import WarmLp

_MOST_REMEMBERED = 20_000  # sets of open lines, for each year


class RunningCost:
    """The model's own flows for one year, with rented trucks. An estimate: it never bounds anything."""

    def __init__(self, model: Model, program: WarmLp, year: int) -> None:
        arcs, lines = model.sets.arcs, model.sets.lines
        flow = model.columns("shipped_kg")[arcs.by_pipe, year]
        self._flow, self._route = (table[program.is_free(flow)] for table in (flow, arcs.route[arcs.by_pipe]))
        self._lines, self._program, self._year = lines, program, year
        self._room_kg = np.full(len(self._flow), np.inf)
        self._known: dict[bytes, float] = {}

    def usd(self, opens: np.ndarray) -> float:
        is_open = opens <= self._year
        key = np.packbits(is_open).tobytes()
        if key not in self._known:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known.clear()
            self._known[key] = self._solve(is_open)
        return self._known[key]

    def values(self, opens: np.ndarray) -> np.ndarray:
        """Of the model's columns; zero but for this year's flows, shortages and sales."""
        self._solve(opens <= self._year)
        return self._program.values()

    def _solve(self, is_open: np.ndarray) -> float:
        lines = self._lines
        line_kg = (is_open + lines.existing[:, self._year]) * lines.capacity_kg
        room_kg = np.bincount(lines.route, line_kg)[self._route]
        changed = room_kg != self._room_kg
        self._program.cap(self._flow[changed], room_kg[changed])
        self._room_kg = room_kg
        cost_usd = self._program.solve()
        return np.inf if cost_usd is None else cost_usd


def running_costs(model: Model, ratio: float) -> list[RunningCost]:
    program, years = with_rented_trucks(model, model.step(ratio)), range(len(model.discount))
    return [RunningCost(model, WarmLp(year_alone(model, program, year)), year) for year in years]
