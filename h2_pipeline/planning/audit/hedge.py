"""A hedged plan: each future's plan, that their early starts are common, and the figures drawn from them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from h2_pipeline.planning.audit.ledger import Ledger
from h2_pipeline.planning.audit.routes import Atlas
from h2_pipeline.planning.audit.rules import (
    CENT,
    RELATIVE,
    Violation,
    Violations,
    miscounted,
    too_high,
    unequal,
)
from h2_pipeline.planning.hedge.plan import HedgedPlan
from h2_pipeline.planning.plan import Plan
from h2_pipeline.planning.problem import Problem


def check_hedge(problem: Problem, hedged: HedgedPlan, audit: Callable[[Problem, Plan], list]) -> Violations:
    names = [future.name for future in problem.futures]
    if not names == list(hedged.plans) == list(hedged.hedge_futures["future"]):
        yield Violation("futures", f"the plans are not those of the futures {', '.join(names)}")
        return
    found = [(name, one) for name, _, own in problem.futures for one in audit(own, hedged.plans[name])]
    yield from (replace(one, detail=f"in the future {name}, {one.detail}") for name, one in found)
    if not found:
        ledgers = [Ledger(own, hedged.plans[name], Atlas(own)) for name, _, own in problem.futures]
        yield from _commitments(problem, hedged, ledgers)
        yield from _figures(problem, hedged, ledgers)


def _commitments(problem: Problem, hedged: HedgedPlan, ledgers: list[Ledger]) -> Violations:
    assert problem.settings.hedge is not None
    stated, stated_usd, capital_usd = Counter[tuple](), Counter[tuple](), Counter[tuple]()
    for row in hedged.commitments.to_dict("records"):
        ends = " and ".join(sorted(end for end in (row["origin"], row["destination"]) if pd.notna(end)))
        name = "" if pd.isna(row["name"]) else f" {row['name']}"
        key = f"the {row['size']}{name} {row['kind']} at {ends}", row["start_year"]
        stated[key] += row["count"]
        stated_usd[key] += row["capital_usd"]
    for future, ledger in zip(problem.futures, ledgers, strict=True):
        started = Counter[tuple]()
        for asset, year, count, usd in _starts(ledger):
            if year < problem.settings.hedge.known_in:
                started[asset, year] += count
                capital_usd[asset, year] += future.probability * count * usd[year - ledger.years[0]]
        for one in miscounted("common_starts", started, stated, "{} in {}".format):
            yield replace(one, detail=f"in the future {future.name}, {one.detail}")
    keys = list(stated_usd)
    listed, right = ([usd[key] for key in keys] for usd in (stated_usd, capital_usd))
    yield from unequal("common_starts", listed, right, CENT, lambda n: f"the capital of {keys[n][0]}")


def _starts(ledger: Ledger) -> list[tuple[str, int, int, np.ndarray]]:
    """What is started, when, how many, and what one costs in each year."""
    lines, starts = ledger.plan.pipelines, []
    for line in lines[~lines["existing"]].to_dict("records"):
        usd = line["length_km"] * ledger.yearly(ledger.of_size(line["size"], "capex_usd_per_km"))
        ends = " and ".join(sorted((line["origin"], line["destination"])))
        starts.append((f"the {line['size']} pipeline at {ends}", int(line["start_year"]), 1, usd))
    for units in (units for units in ledger.units if not units.row["existing"]):
        (kind, name, site, size), usd = units.identity, ledger.yearly(units.own("capex_usd"))
        starts.append(
            (f"the {size} {name} {kind} at {site}", int(units.row["start_year"]), units.row["count"], usd)
        )
    return starts


def _figures(problem: Problem, hedged: HedgedPlan, ledgers: list[Ledger]) -> Violations:
    hedge, table = problem.settings.hedge, hedged.hedge_futures
    assert hedge is not None
    probability = np.array([future.probability for future in problem.futures])
    own_lcoh, slack = table["own_lcoh_usd_per_kg"].to_numpy(), RELATIVE * hedged.scale_usd + CENT
    demand_kg, short_kg = (
        np.array([getattr(ledger, kg).sum(axis=0) @ ledger.present_worth for ledger in ledgers])
        for kg in ("demand_kg", "shortage_kg")
    )
    lcoh = np.array([ledger.plan.lcoh_usd_per_kg for ledger in ledgers])
    regret_usd = [ledger.plan.total_cost_usd for ledger in ledgers] - own_lcoh * (demand_kg - short_kg)

    def objective_usd(usd: np.ndarray) -> float:
        """CVaR is the least, over thresholds, of the threshold plus the mean excess over it in the tail."""
        cvar = min(level + probability @ np.maximum(usd - level, 0) / hedge.risk_tail for level in usd)
        return (1 - hedge.risk_weight) * probability @ usd + hedge.risk_weight * cvar

    of_hedging_usd = objective_usd(table["unhedged_regret_usd"].to_numpy(float)) - hedged.objective_usd
    for name, stated, right, tolerance in (
        ("a probability", table["probability"], probability, 0),
        ("an LCOH", table["lcoh_usd_per_kg"], lcoh, 0),
        ("a regret", table["regret_usd"], regret_usd, slack),
        ("the objective", hedged.objective_usd, objective_usd(regret_usd), slack),
        ("the scale", hedged.scale_usd, probability @ (np.abs(own_lcoh) * demand_kg), CENT),
        ("the value of foresight", hedged.value_of_foresight_usd, probability @ regret_usd, slack),
        ("the value of hedging", hedged.value_of_hedging_usd or 0, np.nan_to_num(of_hedging_usd), slack),
    ):
        yield from unequal("regret", stated, right, tolerance, lambda *_, name=name: name)
    yield from too_high("regret", own_lcoh, lcoh, 0, lambda n: f"the own LCOH of {problem.futures[n].name}")
    proven_usd, value_usd = hedged.least_value_of_hedging_usd or 0, hedged.value_of_hedging_usd or 0
    yield from too_high("regret", proven_usd, value_usd, CENT, lambda *_: "the proven value of hedging")
    widest = max(hedged.gap, *table["own_gap"])
    if hedged.gap < 0 or (hedged.status == "optimal") != (widest <= problem.settings.solver.gap):
        yield Violation("status", f"a hedged plan with a gap of {widest:.6g} is called {hedged.status}")
