"""A solver's nearly feasible values -> a plan that keeps every rule and buys nothing that it does not use."""

from dataclasses import replace

import numpy as np

from h2_pipeline.planning.assets import list_requirements
from h2_pipeline.planning.model import Choices, Decisions, Model
from h2_pipeline.planning.program import Program
from h2_pipeline.planning.solvers import solve_program

_TOLERANCE = 1e-8  # share of a rule's size by which a plan may miss it
_NOISE = 1e-11  # share of a column's bound below which its value is a rounding error
_EXACTLY = {
    "scip": {"numerics/feastol": 1e-9},
    "highs": {"primal_feasibility_tolerance": 1e-10},
}


def cleaned(model: Model, values: np.ndarray, ratio: float) -> np.ndarray | None:
    """Whole pipelines and trucks, and flows that fit them; None if the pipelines break a rule.

    A fractional fleet is rounded up. Only if a rule is then missed are the flows solved again, for the step
    at `ratio`; that is a linear program, and leaving demand unmet keeps it feasible.
    """
    found = model.decisions(values)
    starts = np.diff(found.starts.cumsum(axis=1).round(), axis=1, prepend=0.0)
    program = model.with_starts(model.step(ratio), starts)
    values = _snapped(program, values[: len(program.cost)])
    found = model.decisions(values)
    values = model.values(replace(found, bought=whole_fleet(model.choices, found)))
    if not program.holds(values, tolerance=_TOLERANCE):
        bought, solver = model.columns.bought, model.choices.problem.settings.solver.name
        program = program.fixed(bought, model.decisions(values).bought)
        flows = solve_program(program, solver, options=_EXACTLY[solver])
        if flows.values is None:
            return None
        values = _snapped(program, flows.values)
    found = model.decisions(values)
    needed = replace(
        found, bought=whole_fleet(model.choices, found), starts=_used_starts(model.choices, found)
    )
    return model.values(needed)


def _snapped(program: Program, values: np.ndarray) -> np.ndarray:
    values = np.clip(values, program.lower, program.upper)
    return np.where(program.whole | (values > _NOISE * program.upper), values, program.lower)


def whole_fleet(choices: Choices, plan: Decisions) -> np.ndarray:
    """Type x year: purchases that cover the plan's hours, close to its own, and with none to spare."""
    trucks, busy = choices.trucks, choices.trucks_busy(plan.flow_kg)
    bought = np.floor(plan.bought + 1e-6)
    # A sliver of work on a fleet of none is a solver's tolerance; the flows are then solved again.
    sliver = (busy < 2e-6) & (np.abs(plan.bought - bought).max(initial=0) < 1e-6)
    spare = trucks.serving(bought) - np.where(sliver, 0, np.ceil(busy * (1 - _TOLERANCE)))
    for truck, life in enumerate(trucks.lifetime_years):
        for year in range(bought.shape[1]):
            if (lacking := -spare[truck, year]) > 0:
                bought[truck, year] += lacking
                spare[truck, year : year + life] += lacking
        for year in np.flatnonzero(bought[truck]):
            idle = min(bought[truck, year], spare[truck, year : year + life].min())
            bought[truck, year] -= idle
            spare[truck, year : year + life] -= idle
    return bought


def _used_starts(choices: Choices, plan: Decisions) -> np.ndarray:
    """The plan's starts without those that neither its flows nor a requirement call for."""
    arcs, lines, starts = choices.arcs, choices.lines, plan.starts.copy()
    requirements = list_requirements(choices.problem, lines)
    room_kg = lines.serving(starts) * lines.capacity_kg[:, None]
    room_kg = room_kg.reshape(-1, len(lines.sizes), starts.shape[1]).sum(axis=1)
    carried_kg = np.zeros_like(room_kg)
    np.add.at(carried_kg, arcs.route[arcs.by_pipe], plan.flow_kg[arcs.by_pipe])
    for line, year in np.argwhere((starts > 0) & ~lines.must_start):
        route, opens = lines.route[line], year + lines.lead_years[line]
        life = slice(opens, opens + lines.lifetime_years[line])
        left_kg = np.maximum(room_kg[route, life] - lines.capacity_kg[line], 0)
        if (carried_kg[route, life] <= left_kg).all():
            starts[line, year] = 0
            so_far = starts.cumsum(axis=1)
            if all(so_far[required.lines, required.start_by].any() for required in requirements):
                room_kg[route, life] = left_kg
            else:
                starts[line, year] = 1
    return starts
