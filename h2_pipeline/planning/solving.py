"""`Problem` -> `Plan`: formulate, search, and write down the best plan with its proof."""

import time
from collections.abc import Callable

from h2_pipeline.planning.causes import explain_shortage
from h2_pipeline.planning.formulation import formulate
from h2_pipeline.planning.model import list_choices
from h2_pipeline.planning.obstacles import why_nothing_is_delivered
from h2_pipeline.planning.plan import Plan
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.ratio import close_gap
from h2_pipeline.planning.search import Search
from h2_pipeline.planning.staged import search_in_stages
from h2_pipeline.planning.tables import plan_tables
from h2_pipeline.planning.trunk import search_trunk

# What each kind of network tries before `close_gap`, which finishes whatever is left.
_STRATEGIES: dict[str, Callable[[Search], None]] = {
    "direct": search_in_stages,
    "hubs": search_in_stages,
    "trunk": search_trunk,
}


def solve(problem: Problem, progress: Callable[[str], None]) -> Plan:
    began = time.monotonic()
    model = formulate(list_choices(problem))
    if model.most_counted_kg <= 0 or not model.choices.sites.demand_kg.any():
        raise why_nothing_is_delivered(model.choices)
    built = time.monotonic()
    progress(f"solving for {len(model.counted):,} variables")
    search = Search(model, deadline=began + problem.settings.solver.time_limit_s, progress=progress)
    if strategy := _STRATEGIES.get(problem.settings.network):
        strategy(search)
    close_gap(search)
    return _plan(search, build_seconds=built - began, solver_seconds=time.monotonic() - built)


def _plan(search: Search, *, build_seconds: float, solver_seconds: float) -> Plan:
    assert search.best is not None
    choices = search.model.choices
    tables = plan_tables(choices, search.model.decisions(search.best))
    causes = {name: tables[name] for name in ("flows", "pipelines", "fleet", "balances", "offtake")}
    return Plan(
        status="optimal" if search.proven else "time_limit",
        lcoh_usd_per_kg=search.lcoh,
        lower_bound_usd_per_kg=float(search.lower_bound),
        gap=float(search.gap),
        total_cost_usd=search.model.program.objective(search.best),
        unmet_kg=float(tables["balances"]["shortage_kg"].sum()),
        build_seconds=build_seconds,
        solver_seconds=solver_seconds,
        unmet=explain_shortage(choices.problem, **causes),
        **tables,
    )
