"""Dinkelbach's method: the least ratio of cost to kg, by a few steps that each minimise a difference."""

import numpy as np

from h2_pipeline.planning.assets import list_requirements
from h2_pipeline.planning.model import Choices
from h2_pipeline.planning.obstacles import why_nothing_is_delivered, why_rules_conflict
from h2_pipeline.planning.program import Builder
from h2_pipeline.planning.search import AIM, NOTHING, Search
from h2_pipeline.planning.solvers import solve_program, too_large
from h2_pipeline.planning.staged.options import options_for_relaxations
from h2_pipeline.planning.trucking import by_truck_alone

# By default a millionth of a pipeline counts as none, though it can serve a small site for nothing.
_STRICTLY = {"scip": {"numerics/feastol": 1e-9}, "highs": {"mip_feasibility_tolerance": 1e-9}}


def close_gap(search: Search) -> None:
    """Take steps until the gap is met or time is up. There is a plan afterwards, even if time was up."""
    model, manageable = search.model, not too_large(search.model.program)
    if search.best is None and manageable and not search.done:
        outcome = search.solve(model.step(0.0), gap=AIM * search.solver.gap)
        search.offer(outcome.values)
        search.prove(0.0, outcome.bound)
    if search.best is None:
        _find_any_plan(search)
    exact = False
    while manageable and not search.done:
        ratio, slack_usd = search.next_ratio, 0.0 if exact else search.step_gap_usd
        options = _STRICTLY[search.solver.name] if exact else None
        outcome = search.solve(model.step(ratio), absolute_gap=slack_usd, start=search.best, options=options)
        improved = search.offer(outcome.values)
        search.prove(ratio, outcome.bound)
        if exact and not improved:
            return
        exact = not improved


def _find_any_plan(search: Search) -> None:
    """A first plan however long it takes, by the quickest way that gives one, or the reason for none."""
    model, choices, solver = search.model, search.model.choices, search.solver.name
    ratio = 1e3 * (1 + choices.flow_usd_per_kg.max(initial=0))  # delivering is then worth almost any cost
    search.offer(model.values(by_truck_alone(choices)))
    if search.best is None:
        # Any plan will do that delivers a tenth of what it might, so ask for no gap finer than that.
        enough_usd = 0.9 * ratio * model.most_counted_kg
        program, options = model.step(ratio).relaxed(model.columns.bought), options_for_relaxations(solver)
        for starts in _fewest_lines(choices), choices.lines.may_start:
            few = program.fixed(model.columns.started[~starts.any(axis=1)], 0)
            if search.offer(solve_program(few, solver, absolute_gap=enough_usd, options=options).values):
                return
    if search.best is None:
        build = Builder(model.program)
        build.charge(np.arange(len(model.counted)), -model.program.cost - model.counted)
        build.charge_constant(-model.program.constant - model.counted_constant_kg)
        most = solve_program(build.program(), solver, gap=0.5, absolute_gap=NOTHING * model.most_counted_kg)
        if most.values is None:
            raise why_rules_conflict(model)
        if not search.offer(most.values):
            raise why_nothing_is_delivered(model.choices)


def _fewest_lines(choices: Choices) -> np.ndarray:
    """Line x year: the possible starts, without the optional ones to sites that trucks can serve."""
    arcs, lines = choices.arcs, choices.lines
    needed = ~np.isin(arcs.destination[lines.route], arcs.destination[~arcs.by_pipe])
    for required in list_requirements(choices.problem, lines):
        needed[required.lines] = True
    return lines.must_start | (lines.may_start & needed[:, None])
