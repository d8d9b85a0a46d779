"""`Problem` -> `Plan`: build the model, search, and write down the best plan with its proof."""

import time
from collections.abc import Callable

import numpy as np

from h2_pipeline.planning.accelerate import accelerate
from h2_pipeline.planning.causes import explain_shortage
from h2_pipeline.planning.components import Component, Sets, Surplus
from h2_pipeline.planning.components.rules import MonotoneRules, Rule, Rules
from h2_pipeline.planning.model import Model, components_of
from h2_pipeline.planning.plan import FACILITY_COLUMNS, NoPlanError, Plan, no_rows
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.solve.dinkelbach import close_gap, find_any_plan
from h2_pipeline.planning.solve.obstacles import why_nothing_is_delivered
from h2_pipeline.planning.solve.search import Search
from h2_pipeline.planning.totals import RULE_KEY
from h2_pipeline.planning.variables import Solution

_HEDGED = "there is a plan for each future, but this needs a single plan; use a scenario without futures"


def solve(
    problem: Problem,
    progress: Callable[[str], None],
    rule: Rule | None = None,
    *,
    start: Solution | None = None,
    finish: Callable[[Search], None] = lambda _: None,
) -> Plan:
    """`finish` may put another plan in place of the incumbent, once the search has ended."""
    if problem.settings.hedge is not None:
        raise NoPlanError("futures", _HEDGED)
    began = time.monotonic()
    model = build_model(problem, rule)
    if model.most_counted_kg <= 0 or not model.sets.sites.demand_kg.any():
        raise why_nothing_is_delivered(model)
    built = time.monotonic()
    progress(f"solving for {model.size:,} variables")
    search = Search(model, deadline=began + problem.settings.solver.time_limit_s, progress=progress)
    search.submit(start)
    accelerators = accelerate(search) if problem.settings.solver.method == "auto" else ()
    try:
        stop_reason = close_gap(search)
    except NoPlanError as error:
        if rule is None or error.key in ("offtake", "solver.name"):
            raise
        find_any_plan(Search(Model(model.sets), deadline=np.inf, progress=lambda _: None))  # may blame a key
        cause = "the rule cannot be met: no plan that delivers any hydrogen keeps both it and the scenario"
        raise NoPlanError(RULE_KEY, cause) from None
    finish(search)
    assert search.incumbent is not None
    solver_seconds, tables = time.monotonic() - built, model.tables(search.incumbent)
    tables.setdefault("facilities", no_rows(FACILITY_COLUMNS))
    causes = {name: rows for name, rows in tables.items() if name not in ("costs", "sites")}
    return Plan(
        status="optimal" if search.proven else "time_limit",
        lcoh_usd_per_kg=search.lcoh,
        lower_bound_usd_per_kg=float(search.lower_bound),
        gap=float(search.gap),
        total_cost_usd=search.cost_usd,
        unmet_kg=float(tables["balances"]["shortage_kg"].sum()),
        build_seconds=built - began,
        solver_seconds=solver_seconds,
        stop_reason=stop_reason,
        accelerators=", ".join(accelerators),
        unmet=explain_shortage(problem, **causes),
        **tables,
    )


def build_model(problem: Problem, rule: Rule | None = None) -> Model:
    """A rule is first read on a model that allows waste, which shows whether it can reward any."""
    sets = Sets.of(problem)
    kinds: list[type[Component]] = []
    if rule is not None:
        if (loose := Model(sets, components_of(problem, Rules), rule=rule))[Rules].rewards_waste():
            return loose
        kinds = [MonotoneRules]
    model = Model(sets, components_of(problem, *kinds), rule=rule)
    if model.monotone and any(part.rewards_waste() for part in model if type(part) not in kinds):
        return Model(sets, components_of(problem, *kinds, Surplus), rule=rule)
    return model
