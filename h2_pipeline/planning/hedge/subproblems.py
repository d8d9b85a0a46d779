"""What is solved for one future at a time, on any machine."""

import time
from dataclasses import replace
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.accelerate.options import PLAIN_BRANCHING
from h2_pipeline.planning.components import Pipelines
from h2_pipeline.planning.components.facilities import Facilities
from h2_pipeline.planning.hedge.common import CommonStarts
from h2_pipeline.planning.hedge.extensive import regret_usd, with_fractional_fleets
from h2_pipeline.planning.plan import NoPlanError, Plan
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.program import compile_program
from h2_pipeline.planning.solve.repair import feasible_plans
from h2_pipeline.planning.solve.search import NOTHING, Search
from h2_pipeline.planning.solve.solvers import MOST_COLUMNS, solve_program
from h2_pipeline.planning.solving import build_model, solve
from h2_pipeline.planning.variables import Solution

_FOR_RECOURSE = 0.5  # share of the gap
_LEAST_SECONDS = 1.0


class Recourse(NamedTuple):
    plan: Plan
    least_regret_usd: float  # proven, for any plan with these early starts


def recourse(held: Problem, own_lcoh: float, seconds: float, start: Solution | None) -> Recourse | None:
    """The plan of least regret with the early starts held; None if this future does not allow them."""
    asked = held.settings.solver
    solver = asked.model_copy(update={"gap": _FOR_RECOURSE * asked.gap, "time_limit_s": seconds})
    tighter = replace(held, settings=held.settings.model_copy(update={"solver": solver}))
    bounds_usd: list[float] = []

    def finish(search: Search) -> None:
        bounds_usd.append(_least_regret(own_lcoh, start, search))

    try:
        plan = solve(tighter, lambda _: None, start=start, finish=finish)
    except NoPlanError:
        return None
    if plan.gap <= asked.gap:
        plan = replace(plan, status="optimal", stop_reason="gap_met")
    elif plan.stop_reason == "gap_met":
        plan = replace(plan, stop_reason="least_regret")
    return Recourse(plan, *bounds_usd)


def _least_regret(own_lcoh: float, start: Solution | None, search: Search) -> float:
    """The plan of least LCOH may deliver kg that are worth its own LCOH, but not the lower `own_lcoh`.

    Returns a bound on the regret.
    """
    model, solutions = search.model, [] if start is None else [start]
    assert search.incumbent is not None
    _check_rules(model.problem, search.incumbent)
    least_usd, bound_usd = search.cost_usd - own_lcoh * search.counted_kg, search.least_margin_usd(own_lcoh)
    if least_usd - bound_usd > search.allowed_usd and model.size <= MOST_COLUMNS:
        outcome = solve_program(
            model.step(own_lcoh),
            search.solver.name,
            seconds=min(
                search.seconds_left, max(search.solver.time_limit_s - search.seconds_left, _LEAST_SECONDS)
            ),
            absolute_gap=search.allowed_usd,
            start=model.values(search.incumbent),
        )
        solutions += [] if outcome.values is None else [model.solution(outcome.values)]
        bound_usd = max(bound_usd, outcome.bound - own_lcoh * model.most_counted_kg)
    for plan in (plan for solution in solutions for plan in feasible_plans(model, solution, own_lcoh)):
        usd, kg = (np.asarray(one.value).item() for one in (model.cost_usd, model.counted_kg))
        if usd - own_lcoh * kg < least_usd and kg > NOTHING * model.most_counted_kg:
            search.incumbent, search.cost_usd, search.counted_kg, search.lcoh = plan, usd, kg, usd / kg
            least_usd, search.lower_bound = usd - own_lcoh * kg, min(search.lower_bound, usd / kg)
    return min(bound_usd, least_usd)


def _check_rules(held: Problem, solution: Solution) -> None:
    """Held starts are let off the rules on building, but common starts must keep those of every future."""
    model = build_model(replace(held, fixed_starts=None, fixed_facilities=()))
    kinds = {part.kind for part in model if isinstance(part, Facilities)}
    if any(start.kind not in kinds for start in held.fixed_facilities):
        raise NoPlanError("plants", "the common starts hold a kind of facility that this future has none of")
    pipelines = model[Pipelines]
    so_far = solution[pipelines.stock.name]
    allowed = model.assign({pipelines.stock.name: so_far})[pipelines.stock.name]
    if (allowed != so_far).any() or not all(
        np.all(rule.residual < 0.5) for rule in pipelines.constraints().values()
    ):
        raise NoPlanError("pipeline", "the common starts break this future's rules on building")


def lagrangian_bound(
    common: CommonStarts,
    problem: Problem,
    own_lcoh: float,
    weight: float,
    prices_usd: np.ndarray,
    gap_usd: float,
    seconds: float,
) -> float:
    """On `weight` x regret + the prices of the early starts, where those are the future's own to choose."""
    deadline, model = time.monotonic() + seconds, common.model(problem)
    charges_usd = cp.sum(cp.multiply(prices_usd, common.of_model(model)))
    program = compile_program(weight * regret_usd(model, own_lcoh) + charges_usd, model.constraints.values())
    outcome = solve_program(
        with_fractional_fleets(program, [model]),
        problem.settings.solver.name,
        seconds=deadline - time.monotonic(),
        absolute_gap=gap_usd,
        options=PLAIN_BRANCHING,
    )
    return outcome.bound
