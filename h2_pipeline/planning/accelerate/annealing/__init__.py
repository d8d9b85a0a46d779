"""Simulated annealing over which assets open when, with each year priced by the model's own flows.

Short runs often end in a layout that no cooling would leave. So there are many: fresh ones, from nothing or
from a relaxation's solution, and reheatings of the best so far.
"""

import time
from random import Random

from h2_pipeline.planning.accelerate.annealing.runs import Annealer, Priced
from h2_pipeline.planning.accelerate.annealing.schedules import Scheduler
from h2_pipeline.planning.accelerate.retiming import retime
from h2_pipeline.planning.components import Sites
from h2_pipeline.planning.solve.search import Search

NAME = "annealing"
_ANNEALING, _RETIMING = 0.93, 0.07  # shares of the time that is left
_FRESH = 0.4  # chance that a run is a fresh one
_STOOD = 2  # runs that a best schedule must outlast to be worth retiming
_PATIENCE = 10  # it gives up after so many times the runs that found the best
_WORTH_A_RUN = 5e-4  # share of the cost; a reheating that saves it is followed by another
_REPRICE = 0.05  # the ratio acts only on the price of shortage; a smaller change in that is ignored


def run(search: Search) -> None:
    random, scheduler, deadline = Random(0), Scheduler(search.model), search.after(_ANNEALING)
    if (least := scheduler.settle(scheduler.least_wish(), [], random)) is None:
        return
    ratio, pool = search.going_ratio, list[tuple[Priced, int]]()  # with its reheatings that gained nothing
    annealer, runs, record, rising = Annealer(search, scheduler, random, ratio), 0, 0, False
    if annealer.priced(least).usd == float("inf"):  # a rule needs assets; moves cannot find their way to them
        return
    search.submit(annealer.plan(least))
    while not search.done and time.monotonic() < deadline and runs < _PATIENCE * (record + 1):
        if abs(search.going_ratio - ratio) > _REPRICE * (
            search.model[Sites].penalty_usd_per_kg.min() + abs(ratio)
        ):
            annealer = Annealer(search, scheduler, random, ratio := search.going_ratio)
            pool = [(annealer.priced(one.schedule), failures) for one, failures in pool]
        best_usd, heat = min((one.usd for one, _ in pool), default=float("inf")), 0.1 * 6 ** random.random()
        if not pool or (not rising and random.random() < _FRESH):
            near = scheduler.rounded(search.fractional, random) if search.fractional and runs % 3 else None
            found, rising = (
                annealer.run(near or least, heat * (annealer.mildness if near else 1.5), deadline),
                False,
            )
            pool.append((found, 0))
        else:
            pool.sort(key=lambda entry: entry[0].usd)
            rank = min(range(len(pool)), key=lambda rank: rank + pool[rank][1])
            before, failures = pool[rank]
            found = annealer.run(before.schedule, heat * annealer.mildness, deadline)
            rising = found.usd < before.usd - _WORTH_A_RUN * abs(before.usd)
            pool[rank] = found, 0 if rising else failures + 1
        runs += 1
        if found.usd < best_usd:
            record, plan = runs, annealer.plan(found.schedule)
            search.submit(plan)
        elif record and runs == record + _STOOD:
            retime(search, plan, search.after(_RETIMING))
    if record and runs < record + _STOOD:
        retime(search, plan, search.deadline)
