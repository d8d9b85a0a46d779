"""Dinkelbach's method: the least ratio of cost to kg, by a few steps that each minimise a difference."""

from dataclasses import replace

from h2_pipeline.planning.solve.obstacles import why_nothing_is_delivered, why_rules_conflict
from h2_pipeline.planning.solve.search import AIM, NOTHING, Search
from h2_pipeline.planning.solve.solvers import MOST_COLUMNS, STRICT, solve_program
from h2_pipeline.planning.solve.trucking import by_truck_alone


def close_gap(search: Search) -> str:
    """Take steps until the gap is met or time is up, and say why they ended. There is a plan afterwards."""
    model, fits, source = search.model, search.model.size <= MOST_COLUMNS, f"the solver {search.solver.name}"
    if search.incumbent is None and fits and not search.done:
        outcome = search.solve(model.step(0.0), gap=AIM * search.solver.gap)
        search.submit(outcome.values)
        search.add_bound(0.0, outcome.bound, source)
    if search.incumbent is None:
        find_any_plan(search)
    strict = False
    while fits and not search.done:
        assert search.incumbent is not None
        ratio, slack_usd = search.next_ratio, 0.0 if strict else search.step_gap_usd
        start, options = model.values(search.incumbent), STRICT if strict else None
        outcome = search.solve(model.step(ratio), absolute_gap=slack_usd, start=start, options=options)
        improved = search.submit(outcome.values)
        search.add_bound(ratio, outcome.bound, source)
        if strict and not improved:
            break
        strict = not improved
    return "gap_met" if search.proven else "time_limit" if search.done else "stalled" if fits else "too_large"


def find_any_plan(search: Search) -> None:
    """A first plan however long it takes, by the quickest way that gives one, or the reason for none."""
    model, solver, ratio = search.model, search.solver.name, search.going_ratio
    if search.submit(by_truck_alone(model)):
        return
    # Any plan will do that delivers a tenth of what it might, so ask for no gap finer than that.
    program = model.step(ratio).relaxed(model.columns("trucks_so_far"))
    if search.submit(solve_program(program, solver, absolute_gap=0.9 * ratio * model.most_counted_kg).values):
        return
    most_kg = replace(model.program, cost=-program.denominator, constant=-program.denominator_constant)
    most = solve_program(
        most_kg, solver, gap=0.5, absolute_gap=NOTHING * model.most_counted_kg, options=STRICT
    )
    if most.values is None:
        raise why_rules_conflict(model)
    if not search.submit(most.values):
        raise why_nothing_is_delivered(model)
