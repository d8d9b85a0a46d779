"""A solver's nearly feasible values -> plans with whole assets, none of them idle. The check comes last."""

from collections.abc import Iterator

import numpy as np

from h2_pipeline.planning.components import Sites
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.solve.solvers import MOST_COLUMNS, STRICT, solve_program
from h2_pipeline.planning.variables import Solution

_EXACT = 1e-8  # share of a constraint's size by which a plan may miss it without being solved again
_FEASIBLE = {"relative": 2e-7, "absolute": 1e-5}  # a fifth of what the audit lets pass
_NOISE = 1e-11  # share of an entry's bound below which its value is a rounding error
_NEARLY_WHOLE = 1e-4  # the most that a solver's tolerances can hide


def feasible_plans(model: Model, solution: Solution, ratio: float) -> Iterator[Solution]:
    """Plans near a solution that keep every constraint. The model's variables hold each as it is given.

    Fleets are rounded up. Where one fell short by no more than a solver's tolerance, there is also a plan
    that keeps it as it was.
    """
    solution = _denoised(model, solution)
    rounded = _changed(model, solution, "rounded")
    counts = [name for name, decision in model.decisions.items() if decision.integer]
    nearest = {name: solution[name].round() for name in counts}
    candidates = [rounded]
    is_whole = all(np.abs(nearest[name] - solution[name]).max(initial=0) < _NEARLY_WHOLE for name in counts)
    if is_whole and any((nearest[name] != rounded[name]).any() for name in counts):
        candidates.append(rounded | nearest)
    for candidate in candidates:
        plans = list(_kept(model, candidate, relative=_EXACT))
        if not plans and (refitted := _with_fitting_flows(model, candidate, ratio)):
            plans = list(_kept(model, refitted, **_FEASIBLE))
        yield from map(model.assign, plans)


def _kept(model: Model, solution: Solution, **tolerance: float) -> Iterator[Solution]:
    """Without its idle assets; and with them too where one may pay, or a rule may want it."""
    solution = _changed(model, model.assign(solution), "implied")
    trimmed = _changed(model, solution, "trimmed")
    for plan in [trimmed, solution] if model.rule or not model.monotone else [trimmed]:
        held = model.assign(plan)
        if not model.broken(**tolerance):
            yield held


def _changed(model: Model, solution: Solution, step: str) -> Solution:
    for part in model:
        solution = solution | getattr(part, step)(solution)
    return solution


def _denoised(model: Model, solution: Solution) -> Solution:
    solution = model.assign(solution)
    for name, decision in model.decisions.items():
        most = decision.upper
        solution[name][solution[name] <= _NOISE * np.where(np.isfinite(most), most, 1)] = 0
    return solution


def _with_fitting_flows(model: Model, solution: Solution, ratio: float) -> Solution | None:
    """With its assets held, and all else solved again. Leaving demand unmet keeps that feasible."""
    if model.size > MOST_COLUMNS:
        return None
    step = model.step(ratio)
    assets = np.flatnonzero(step.integer)
    step = step.fixed(assets, model.values(solution)[assets])
    values = solve_program(step, model.problem.settings.solver.name, options=STRICT).values
    if values is None:
        return None
    solution = model.assign(_denoised(model, model.solution(values)))
    # A solver's tolerance on a row of large flows can hide all the demand of a tiny site.
    missed_kg, demand_kg = model[Sites].missed_kg(), model.sets.sites.demand_kg
    return solution | {
        "shortage_kg": solution["shortage_kg"] + missed_kg * (missed_kg > 10 * _EXACT * demand_kg)
    }
