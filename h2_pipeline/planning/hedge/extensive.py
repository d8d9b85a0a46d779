"""The extensive form: one model for each future, with their early starts tied."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.hedge.common import CommonStarts
from h2_pipeline.planning.hedge.plan import Starts
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.program import Program, compile_program, pick
from h2_pipeline.planning.solve.solvers import solve_program
from h2_pipeline.planning.solve.warm_lp import WarmLp
from h2_pipeline.planning.variables import Solution
from h2_pipeline.scenario.futures import Hedge

_ROUNDINGS = 0.5, 0.25, 0.75
_FOR_RANKING = 2  # times as long as the relaxation took


def regret_usd(model: Model, own_lcoh: float) -> cp.Expression:
    return model.cost_usd - own_lcoh * model.counted_kg


def with_fractional_fleets(program: Program, models: Sequence[Model]) -> Program:
    fleets = [program.columns(model.decisions["trucks_so_far"].variable) for model in models]
    return program.relaxed(np.concatenate(fleets))


@dataclass(frozen=True)
class TwoStage:
    """Each sequence is by future."""

    hedge: Hedge
    common: CommonStarts
    problems: Sequence[Problem]
    probability: np.ndarray
    own_lcoh: np.ndarray
    scale_usd: float


class ExtensiveForm:
    """CVaR is linear as in Rockafellar and Uryasev (2000).

    With `slack`, the rules that join the futures each get a variable, whose reduced cost is the rule's dual.
    """

    def __init__(self, futures: TwoStage, *, slack: bool = False) -> None:
        common, hedge, probability = futures.common, futures.hedge, futures.probability
        self.models = models = list(map(common.model, futures.problems))
        reach = [-float(slack), float(slack)]
        so_far = cp.Variable(common.most.shape, bounds=[np.full_like(common.most, -1), common.most + 1])
        off_tie = [cp.Variable(common.most.shape, bounds=reach) for _ in models]
        off_tail = cp.Variable(len(models), bounds=reach)
        rules = [rule for model in models for rule in model.constraints.values()]
        rules += [common.of_model(model) + off == so_far for model, off in zip(models, off_tie, strict=True)]
        regret = cp.hstack(list(map(regret_usd, models, futures.own_lcoh))) / futures.scale_usd
        objective = (1 - hedge.risk_weight) * probability @ regret
        if hedge.risk_weight:
            threshold, excess = cp.Variable(), cp.Variable(len(models), bounds=[0, np.inf])
            rules.append(regret + off_tail <= threshold + excess)
            objective += hedge.risk_weight * (threshold + probability @ excess / hedge.risk_tail)
        self.program = program = compile_program(futures.scale_usd * objective, rules)
        self.so_far, self.off_tail = program.columns(so_far), program.columns(off_tail)
        self.off_tie = np.array(list(map(program.columns, off_tie)))

    def solution(self, model: Model, values: np.ndarray) -> Solution:
        return {
            name: pick(values, self.program.columns(decision.variable))[decision.position]
            for name, decision in model.decisions.items()
        }


def solve_whole(
    futures: TwoStage, *, seconds: float, cutoff_usd: float, fractional_fleets: bool = False, **request: Any
) -> tuple[float, Starts | None, list[Solution]]:
    """A bound and, if a plan was found, its common starts and each future's part of it."""
    deadline, form = time.monotonic() + seconds, ExtensiveForm(futures)
    program = with_fractional_fleets(form.program, form.models) if fractional_fleets else form.program
    solver = futures.problems[0].settings.solver.name
    outcome = solve_program(
        program, solver, seconds=deadline - time.monotonic(), cutoff=lambda: cutoff_usd, **request
    )
    if (values := outcome.values) is None:
        return outcome.bound, None, []
    starts = futures.common.starts(pick(values, form.so_far))
    return outcome.bound, starts, [form.solution(model, values) for model in form.models]


class Relaxed(NamedTuple):
    bound_usd: float
    prices_usd: np.ndarray  # future x asset x year: the duals of the ties
    tail: np.ndarray  # by future: its share of the worst futures
    candidates: list[tuple[float, Starts]]  # the most promising first, each with a bound on its objective


def relax(futures: TwoStage, others: Sequence[Starts], seconds: float) -> Relaxed | None:
    """The linear relaxation, which then ranks its own starts, rounded, and the `others` nearest to them."""
    began, common, form = time.monotonic(), futures.common, ExtensiveForm(futures, slack=True)
    lp = WarmLp(form.program)
    lp.hold(np.r_[form.off_tie.ravel(), form.off_tail], 0)
    if (bound_usd := lp.solve(began + seconds)) is None:
        return None
    so_far, prices_usd = pick(lp.values(), form.so_far), lp.reduced_costs(form.off_tie)
    tail = lp.reduced_costs(form.off_tail).clip(min=0) if futures.hedge.risk_weight else futures.probability
    rounded = [common.starts(np.floor(so_far + share)) for share in _ROUNDINGS]
    nearest = sorted(others, key=lambda one: (abs(common.table(one) - so_far) * common.capital_usd).sum())
    candidates: list[tuple[float, Starts]] = []
    deadline = began + min((1 + _FOR_RANKING) * (time.monotonic() - began), seconds)
    for starts in dict.fromkeys([*rounded, *nearest]):
        lp.hold(form.so_far.ravel(), common.table(starts).ravel())
        if (usd := lp.solve(deadline if candidates else began + seconds)) is not None:
            candidates.append((usd, starts))
    return Relaxed(bound_usd, prices_usd, tail / tail.sum(), sorted(candidates, key=lambda pair: pair[0]))
