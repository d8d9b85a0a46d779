"""Cost against CO2 by the epsilon-constraint method: the cheapest plan under each of a row of CO2 budgets."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel

from h2_pipeline.errors import RunError
from h2_pipeline.planning import Plan
from h2_pipeline.store import Record, Warehouse
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.sweeps.batch import Batch, error_text
from h2_pipeline.study.why.variants import Bound, variant, with_keys

_ROOM = 1e-6  # share by which a bound is eased, so that a solver's rounding cannot put it out of reach
_CLEANER = 1e-4  # share of the cheapest plan's CO2; a smaller cut makes no new point


class _Levelized(NamedTuple):
    """Present values over the discounted kg delivered."""

    usd: float  # without the charge on CO2
    co2_kg: float
    gap_usd: float  # what a better plan might save


def frontier(
    batch: Batch, planned: Prepared, source: Record, plan: Plan, points: int
) -> tuple[pd.DataFrame, int]:
    """The rows, and how many solves failed."""
    (cleanest,) = batch.solve([partial(_least_co2, planned, plan)], "searches for the least CO2")
    if isinstance(cleanest, Exception):
        raise RunError(f"the least CO2 of {source.scenario} was not found: {error_text(cleanest)}")
    can_fall = cleanest.co2_kg < (1 - _CLEANER) * source.co2_kg
    budgets = np.linspace(source.co2_kg, cleanest.co2_kg * (1 + _ROOM), points)[1:].tolist() * can_fall
    same_demand = _same_demand(plan)
    jobs = [partial(_under_budget, planned, same_demand, kg) for kg in budgets]
    outcomes = batch.solve(jobs, "points") if jobs else []
    solved = [(one, kg) for one, kg in zip(outcomes, budgets, strict=True) if isinstance(one, Record)]
    rows = _rows(batch.warehouse, _undominated([(source, None), *solved], _CLEANER * source.co2_kg))
    failed = [
        {"status": "failed", "co2_budget_kg": kg, "error": error_text(one)}
        for one, kg in zip(outcomes, budgets, strict=True)
        if isinstance(one, Exception)
    ]
    # The probe's LCOH is its CO2 over its discounted kg, and so is its bound.
    least = {"least_co2_kg": max(cleanest.lower_bound_usd_per_kg, 0) * cleanest.levelized_kg}
    table = pd.DataFrame([*rows, *failed]).assign(point=range(1, len(rows) + len(failed) + 1), **least)
    return table, len(failed)


def _eased_shortage_kg(balances: pd.DataFrame) -> pd.Series:
    shortage_kg = balances["shortage_kg"]
    return shortage_kg + (shortage_kg > 0) * balances["delivered_kg"] * _ROOM / 10


def _same_demand(plan: Plan) -> list[Bound]:
    """No site gets less in any year. Those that got all share a bound, and one that got none needs none."""
    balances, bounds = plan.balances.assign(most_kg=_eased_shortage_kg(plan.balances)), []
    is_short = balances["shortage_kg"] > 0
    in_short_year = balances["year"].isin(balances.loc[is_short, "year"])
    if full_years := balances.loc[~in_short_year, "year"].unique().tolist():
        bounds.append(Bound("shortage_kg", {"year": full_years}, at_most=0))
    for year, sites in (
        balances[in_short_year & ~is_short].groupby("year")["site"].agg(list).to_dict().items()
    ):
        bounds.append(Bound("shortage_kg", {"year": year, "site": sites}, at_most=0))
    for row in balances[is_short & (balances["delivered_kg"] > 0)].to_dict("records"):
        bounds.append(
            Bound("shortage_kg", {"year": row["year"], "site": row["site"]}, at_most=row["most_kg"])
        )
    return bounds


def _under_budget(planned: Prepared, same_demand: list[Bound], budget_kg: float) -> Prepared:
    text = f"The same demand met with at most {budget_kg:,.0f} kg of CO2."
    return variant(planned, text, planned.problem, [*same_demand, Bound("co2_kg", at_most=budget_kg)])


def _least_co2(planned: Prepared, plan: Plan) -> Prepared:
    """All is free but CO2, whose price undoes the discounting. Demand is what the plan meets."""
    settings, network, balances = planned.problem.settings, planned.problem.network, plan.balances
    met = balances.assign(kg=(balances["demand_kg"] - _eased_shortage_kg(balances)).clip(lower=0))
    network = replace(
        network,
        demand_kg=met.pivot(index="site", columns="year", values="kg").reindex_like(network.demand_kg),
        production_usd_per_kg=0.0 * network.production_usd_per_kg,
    )
    free = {key: _free(getattr(settings, key)) for key in ("pipeline", "trucks", "plants", "offtake")}
    problem = replace(planned.problem, settings=settings.model_copy(update=free), network=network)
    price = {year: (1 + settings.discount_rate) ** age for age, year in enumerate(settings.years.tolist())}
    problem = with_keys(problem, "penalties", loss_usd_per_kg=0.0, co2_usd_per_kg=price)
    problem = with_keys(problem, "printed_equations", denominator=False)
    text = "The least CO2 for the same demand. Nothing else has a price, so its cost counts kg of CO2."
    return variant(planned, text, problem, [Bound("shortage_kg", at_most=0)])


def _free(keys: Any) -> Any:
    """With zero for every key in dollars."""
    if isinstance(keys, BaseModel):
        return keys.model_copy(
            update={key: 0.0 if "usd" in key.split("_") else _free(value) for key, value in keys}
        )
    return {name: _free(value) for name, value in keys.items()} if isinstance(keys, dict) else keys


def _undominated(
    found: list[tuple[Record, float | None]], least_cut_kg: float
) -> list[tuple[Record, float | None]]:
    """From the cheapest on, each plan that is cleaner than all before. Budgets often lead to the same one."""
    kept: list[tuple[Record, float | None]] = []
    for record, budget_kg in sorted(
        found, key=lambda one: (float(f"{one[0].lcoh_usd_per_kg:.9g}"), one[0].co2_kg)
    ):
        if not kept or record.co2_kg < kept[-1][0].co2_kg - least_cut_kg:
            kept.append((record, budget_kg))
    return kept


def _rows(warehouse: Warehouse, points: list[tuple[Record, float | None]]) -> list[dict[str, Any]]:
    levelized = [_levelized(warehouse, record) for record, _ in points]
    figures = ("solve_id", "status", "gap", "lcoh_usd_per_kg", "co2_kg", "unmet_kg", "new_pipelines")
    return [
        {name: getattr(record, name) for name in figures}
        | {
            "co2_kg_per_kg": record.co2_kg / record.delivered_kg,
            "co2_budget_kg": budget_kg,
        }
        | _per_tonne(levelized[0], own, "usd_per_tonne_avoided", "avoided_margin_usd_per_tonne")
        | _per_tonne(before, own, "step_usd_per_tonne", "step_margin_usd_per_tonne")
        for (record, budget_kg), before, own in zip(
            points, [levelized[0], *levelized], levelized, strict=False
        )
    ]


def _levelized(warehouse: Warehouse, record: Record) -> _Levelized:
    plan = warehouse.read_plan(record.solve_id)
    charge_usd = plan.costs.loc[plan.costs["component"] == "co2", "present_value_usd"].sum()
    growth = 1 + record.settings["discount_rate"]
    co2_kg = sum(
        (rows["co2_kg"] / growth ** (rows["year"] - record.first_year)).sum()
        for rows in (plan.flows, plan.production)
    )
    return _Levelized(
        usd=(record.total_cost_usd - charge_usd) / record.levelized_kg,
        co2_kg=co2_kg / record.levelized_kg,
        gap_usd=max(record.lcoh_usd_per_kg - record.lower_bound_usd_per_kg, 0),
    )


def _per_tonne(dirtier: _Levelized, cleaner: _Levelized, price: str, margin: str) -> dict[str, float]:
    """The constant price of CO2 at which the two plans would cost the same, and its margin for their gaps."""
    avoided_t = (dirtier.co2_kg - cleaner.co2_kg) / 1000
    if avoided_t <= 0:
        return {price: np.nan, margin: np.nan}
    return {
        price: (cleaner.usd - dirtier.usd) / avoided_t,
        margin: max(cleaner.gap_usd, dirtier.gap_usd) / avoided_t,
    }
