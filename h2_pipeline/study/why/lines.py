"""What each new line is worth: the scenario is solved again without it, and with it a year later."""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from h2_pipeline.errors import InputError
from h2_pipeline.planning import Plan, Problem, Start
from h2_pipeline.scenario.equipment import RequiredLine
from h2_pipeline.store import Record
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.sweeps.batch import Batch, Outcome, error_text, is_breakdown
from h2_pipeline.study.why.variants import Bound, variant, with_keys

_ROUNDING = 1e-6  # relative; what the solvers and the audit let pass


def line_values(batch: Batch, planned: Prepared, source: Record, plan: Plan) -> tuple[pd.DataFrame, int]:
    """The rows, and how many solves broke down."""
    new = plan.pipelines[~plan.pipelines["existing"]].sort_values(["start_year", "origin", "destination"])
    lines = [Start._make(row.values()) for row in new[list(Start._fields)].to_dict("records")]
    asked = {
        (line, case): question(planned, line, [one for one in lines if one[:2] == line[:2] and one != line])
        for line in lines
        for case, question in (("without", _without), ("a_year_later", _a_year_later))
    }
    jobs = {key: partial(replace, one) for key, one in asked.items() if isinstance(one, Prepared)}
    outcomes = dict(zip(jobs, batch.solve(list(jobs.values()), "variants") if jobs else [], strict=True))
    rows = {line: line._asdict() for line in lines}
    for (line, case), one in asked.items():
        rows[line] |= (
            {f"{case}_remark": one} if isinstance(one, str) else _compared(source, case, outcomes[line, case])
        )
    return pd.DataFrame(list(rows.values())), sum(map(is_breakdown, outcomes.values()))


def _without(planned: Prepared, line: Start, beside: list[Start]) -> Prepared | str:
    """Nothing takes its place on its route: only the plan's other lines there, `beside`, may start."""
    settings = planned.problem.settings
    if not beside and any(
        {one.origin, one.destination} == set(line[:2]) for one in settings.pipeline.required
    ):
        return "the scenario requires it"
    problem = _barred(planned.problem, line, beside, through=settings.last_year)
    return variant(planned, f"Without {_called(line)}.", problem)


def _a_year_later(planned: Prepared, line: Start, beside: list[Start]) -> Prepared | str:
    """Nothing fills the wait on its route. What starts there afterwards is free, as a replacement must be."""
    settings, moved = planned.problem.settings, line._replace(start_year=line.start_year + 1)
    opens = moved.start_year + settings.pipeline.resolved_sizes()[line.size].construction_years
    if opens > settings.last_year:
        return f"it would open after {settings.last_year}"
    wanted = {"from": line.origin, "to": line.destination, "size": line.size, "open_by": opens}
    problem = with_keys(
        _barred(planned.problem, line, beside, through=line.start_year),
        "pipeline",
        required=(*settings.pipeline.required, RequiredLine.model_validate(wanted)),
    )
    # The line that this one replaces would meet the requirement in its stead.
    replaces = any(other.size == line.size and other.start_year < line.start_year for other in beside)
    bounds = [Bound("pipelines_started", moved._asdict(), at_least=1)] if replaces else []
    return variant(planned, f"With {_called(line)} a year later.", problem, bounds)


def _barred(problem: Problem, line: Start, beside: list[Start], *, through: int) -> Problem:
    settings = problem.settings
    choices = product(settings.pipeline.resolved_sizes(), range(settings.first_year, through + 1))
    starts = (line._replace(size=size, start_year=year) for size, year in choices)
    return replace(problem, barred_starts=tuple(start for start in starts if start not in beside))


def _called(line: Start) -> str:
    return f"the {line.size} line of {line.start_year} from {line.origin} to {line.destination}"


def _compared(source: Record, case: str, outcome: Outcome) -> dict[str, Any]:
    if isinstance(outcome, InputError):
        return {f"{case}_remark": "no plan then delivers hydrogen and keeps the scenario's rules"}
    if isinstance(outcome, Exception):
        return {f"{case}_remark": error_text(outcome)}
    price = source.lcoh_usd_per_kg
    return {
        f"cost_{case}_usd": outcome.total_cost_usd - price * outcome.levelized_kg,
        f"{case}_proven": outcome.lower_bound_usd_per_kg > price + _ROUNDING * abs(price),
        f"{case}_at_least_usd": (outcome.lower_bound_usd_per_kg - price) * outcome.levelized_kg,
        f"{case}_unmet_kg": round(outcome.unmet_kg - source.unmet_kg, 3) + 0.0,
        f"{case}_solve_id": outcome.solve_id,
    }
