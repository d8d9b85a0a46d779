"""A solver's nearly feasible values -> a plan that keeps every rule and buys nothing that it does not use."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from h2_pipeline.planning.assets import list_requirements
from h2_pipeline.planning.model import Choices, Decisions, Model
from h2_pipeline.planning.program import Program
from h2_pipeline.planning.solvers import solve_program

_TOLERANCE = 1e-8  # share of a rule's size by which a plan may miss it
_NOISE = 1e-11  # share of a column's bound below which its value is a rounding error
_SLIVER = 1e-4  # of a truck: the most that a solver's tolerances can hide
_EXACTLY = {
    "scip": {"numerics/feastol": 1e-9},
    "highs": {"primal_feasibility_tolerance": 1e-10},
}


def clean_plans(model: Model, values: np.ndarray, ratio: float) -> Iterator[np.ndarray]:
    """Plans near these values, with whole pipelines and trucks and flows that fit them.

    The fleet is rounded up. Where it fell short by no more than a solver's tolerance, there is also a plan
    that keeps it as it was. There is none if the pipelines themselves break a rule.
    """
    starts = np.diff(model.decisions(values).starts.cumsum(axis=1).round(), axis=1, prepend=0.0)
    program = model.with_starts(model.step(ratio), starts)
    found = model.decisions(_snapped(program, values[: len(program.cost)]))
    choices, nearest = model.choices, found.bought.round()
    fleets = [whole_fleet(choices, found)]
    busy = choices.trucks_busy(found.flow_kg) * (1 - _TOLERANCE)
    if 0 < (busy - choices.trucks.serving(nearest)).max(initial=0) < _SLIVER:
        fleets.append(nearest)
    for bought in fleets:
        if plan := _with_fitting_flows(model, program, replace(found, bought=bought)):
            yield model.values(
                replace(plan, bought=whole_fleet(choices, plan), starts=_used_starts(choices, plan))
            )


def _with_fitting_flows(model: Model, program: Program, plan: Decisions) -> Decisions | None:
    """Only if a rule is missed are the flows solved again. Leaving demand unmet keeps that feasible."""
    if program.holds(model.values(plan), tolerance=_TOLERANCE):
        return plan
    arcs, solver = model.choices.arcs, model.choices.problem.settings.solver.name
    no_trucks = (model.choices.trucks.serving(plan.bought) == 0)[arcs.truck[~arcs.by_pipe]]
    program = program.fixed(model.columns.bought, plan.bought).fixed(
        model.columns.flow[~arcs.by_pipe][no_trucks], 0
    )
    values = solve_program(program, solver, options=_EXACTLY[solver]).values
    if values is None:
        return None
    return _with_true_shortage(model.choices, model.decisions(_snapped(program, values)))


def _with_true_shortage(choices: Choices, plan: Decisions) -> Decisions:
    """A solver's tolerance on a row of large flows can hide all the demand of a tiny site."""
    sites, arcs = choices.sites, choices.arcs
    met_kg = choices.by_site(arcs.destination, plan.flow_kg * (1 - arcs.loss[:, None]))
    met_kg -= choices.by_site(arcs.origin, plan.flow_kg) + plan.surplus_kg
    np.subtract.at(met_kg, sites.buyer_site, plan.sold_kg)
    missed_kg = np.clip(sites.demand_kg - met_kg, 0, sites.demand_kg)
    hidden = missed_kg - plan.shortage_kg > 10 * _TOLERANCE * sites.demand_kg
    return replace(plan, shortage_kg=np.where(hidden, missed_kg, plan.shortage_kg))


def _snapped(program: Program, values: np.ndarray) -> np.ndarray:
    values = np.clip(values, program.lower, program.upper)
    return np.where(program.whole | (values > _NOISE * program.upper), values, program.lower)


def whole_fleet(choices: Choices, plan: Decisions) -> np.ndarray:
    """Type x year: purchases that cover the plan's hours, close to its own, and with none to spare."""
    trucks, bought = choices.trucks, np.floor(plan.bought + _SLIVER)
    spare = trucks.serving(bought) - np.ceil(choices.trucks_busy(plan.flow_kg) * (1 - _TOLERANCE))
    for truck, life in enumerate(trucks.lifetime_years):
        for year in range(bought.shape[1]):
            if (lacking := -spare[truck, year]) > 0:
                bought[truck, year] += lacking
                spare[truck, year : year + life] += lacking
        for year in np.flatnonzero(bought[truck]).tolist():
            idle = min(bought[truck, year], spare[truck, year : year + life].min())
            bought[truck, year] -= idle
            spare[truck, year : year + life] -= idle
    return bought


def _used_starts(choices: Choices, plan: Decisions) -> np.ndarray:
    """The plan's starts without those that neither its flows nor a requirement call for."""
    arcs, lines, starts = choices.arcs, choices.lines, plan.starts.copy()
    requirements = list_requirements(choices.problem, lines)
    room_kg = lines.room_kg(starts)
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
