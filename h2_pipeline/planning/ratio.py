"""Dinkelbach's method: the least ratio of cost to kg, by a few steps that each minimise a difference."""

import numpy as np

from h2_pipeline.planning.obstacles import why_nothing_is_delivered, why_rules_conflict
from h2_pipeline.planning.program import Builder
from h2_pipeline.planning.search import NOTHING, Search
from h2_pipeline.planning.solvers import solve_program

_AIM = 0.95  # share of the allowed gap that a step aims for; the rest is room for cleaning the plan


def close_gap(search: Search) -> None:
    """Take steps until the gap is met or time is up. There is a plan afterwards, even if time was up."""
    model = search.model
    if search.best is None and not search.done:
        outcome = search.solve(model.step(0.0), gap=_AIM * search.solver.gap)
        search.offer(outcome.values)
        search.prove(0.0, outcome.bound)
    if search.best is None:
        find_any_plan(search)
    exact = False
    while search.best is not None and not search.done:
        # Just below the best LCOH, a bound of "no gain" proves the gap whatever a rival plan delivers.
        allowed = _AIM * search.solver.gap * abs(search.lcoh)
        ratio, allowed_usd = search.lcoh - allowed, allowed * model.counted_kg(search.best)
        outcome = search.solve(
            model.step(ratio), absolute_gap=0.0 if exact else allowed_usd, start=search.best
        )
        improved = search.offer(outcome.values)
        search.prove(ratio, outcome.bound)
        if exact and not improved:
            return
        exact = not improved


def find_any_plan(search: Search) -> None:
    """A first plan however long it takes, or the reason why there is none."""
    model, solver = search.model, search.solver.name
    # At this ratio delivering is worth more than almost any cost.
    ratio = 1e3 * (1 + model.choices.flow_usd_per_kg.max(initial=0))
    simple = model.step(ratio).relaxed(model.columns.bought)
    search.offer(solve_program(model.with_starts(simple, model.choices.lines.must_start), solver).values)
    if search.best is None:
        search.offer(solve_program(simple, solver, gap=0.5).values)
    if search.best is None:
        build = Builder(model.program)
        build.charge(np.arange(len(model.counted)), -model.program.cost - model.counted)
        build.charge_constant(-model.program.constant - model.counted_constant_kg)
        most = solve_program(build.program(), solver, gap=0.5, absolute_gap=NOTHING * model.most_counted_kg)
        if most.values is None:
            raise why_rules_conflict(model)
        if not search.offer(most.values):
            raise why_nothing_is_delivered(model.choices)
