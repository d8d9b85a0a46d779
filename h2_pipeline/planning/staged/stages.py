"""Solve a relaxation, take its bound and its plan, and tighten whatever kept the two apart."""

import os
import json
import numpy as np

from h2_pipeline.planning.backends import scip_without_heuristics
from h2_pipeline.planning.cleaning import whole_fleet
from h2_pipeline.planning.model import Decisions
from h2_pipeline.planning.search import Search
from h2_pipeline.planning.staged.prices import (
    Guess,
    band_around,
    guess_prices,
    shortage_usd_per_kg,
    truck_usd_per_kg,
)
from h2_pipeline.planning.staged.pruning import Relaxation, relax
from h2_pipeline.planning.trucking import topped_up, within_supply

E = lambda k, d: type(d)(os.environ.get(k, d))
_WIDEST = 300.0


def search_in_stages(search: Search) -> None:
    model, choices = search.model, search.model.choices
    if choices.problem.settings.printed_equations.denominator or not choices.problem.settings.trucks:
        return
    ratio, guess = 0.0, guess_prices(choices, 0.0)
    width = max(min(2.0, (E("W", 900.0) / np.count_nonzero(choices.sites.demand_kg)) ** 2), E("MINW", 0.01))
    options = {}
    if search.solver.name == "scip":
        options = (
            scip_without_heuristics()
            | {
                "separating/maxrounds": 0,
                "separating/maxroundsroot": 0,
                "presolving/maxrounds": 0,
                "presolving/maxrestarts": 0,
                "misc/usesymmetry": 0,
                "conflict/enable": False,
                "branching/relpscost/maxreliable": 1,
                "branching/relpscost/inititer": 10,
                "branching/relpscost/initcand": 8,
                "branching/relpscost/maxlookahead": 3,
                "propagating/maxrounds": 0,
                "propagating/maxroundsroot": 0,
                "limits/nodes": 5000,
            }
            | json.loads(E("OPT", "{}"))
        )
    if guess.shortage_likely:
        relaxation = relax(model, ratio, band_around(choices, guess, ratio, width))
        outcome = search.solve(relaxation.program.relaxed(), options=options)
        if (
            outcome.values is not None
            and (kg := relaxation.counted_kg(outcome.values)) > 0.01 * model.most_counted_kg
        ):
            search.prove(ratio, outcome.bound)
            ratio = outcome.bound / kg
            guess = guess_prices(choices, ratio)
    for _ in range(12):
        if search.done or width > _WIDEST:
            return
        relaxation = relax(model, ratio, band_around(choices, guess, ratio, width))
        program, bought = relaxation.program, relaxation.model.columns.bought
        cutoff = (
            np.inf
            if search.best is None
            else model.step(ratio).objective(search.best)
            - 0.9 * search.solver.gap * abs(search.lcoh) * model.counted_kg(search.best)
        )
        outcome = search.solve(
            program.relaxed(bought), gap=E("G", 0.6) * search.solver.gap, cutoff=cutoff, options=options
        )
        search.prove(ratio, outcome.bound)
        if outcome.values is None:
            return
        plan = relaxation.model.decisions(outcome.values)
        search.offer(model.values(_repaired(search, guess, ratio, plan)))
        if search.done or search.best is None:
            return
        allowed_usd = search.solver.gap * abs(search.lcoh) * model.counted_kg(search.best)
        lacking_kg = model.most_counted_kg - relaxation.counted_kg(outcome.values)
        if os.environ.get("H2DBG"):
            print(
                "     ",
                width,
                ratio,
                search.lcoh,
                "gap",
                search.gap,
                "traded",
                relaxation.traded_usd(outcome.values) / allowed_usd,
                "lack",
                abs(search.lcoh - ratio) * lacking_kg / allowed_usd,
            )
        if abs(search.lcoh - ratio) * lacking_kg > 0.2 * allowed_usd:
            ratio = search.next_ratio
            guess = guess_prices(choices, ratio)
        elif relaxation.traded_usd(outcome.values) > 0.1 * allowed_usd:
            width *= 3
        else:
            start = outcome.values.copy()
            start[bought[bought >= 0]] = whole_fleet(choices, plan)[bought >= 0]
            fixed = relaxation.model.with_starts(program, plan.starts.round())
            o2 = options | json.loads(E("OPT2", '{"limits/nodes": 100}'))
            better = search.solve(
                fixed, gap=0.3 * search.solver.gap, start=start, options=o2 if options else {}
            )
            if better.values is not None:
                search.offer(
                    model.values(_repaired(search, guess, ratio, relaxation.model.decisions(better.values)))
                )
                start = better.values
            if os.environ.get("H2DBG"):
                print(
                    "      fixed pipes gap",
                    search.gap,
                    "bound gain",
                    (better.bound - outcome.bound) / allowed_usd,
                )
            if not search.done:
                better = search.solve(
                    program, gap=0.9 * search.solver.gap, start=start, options=json.loads(E("OPT3", "{}"))
                )
                search.prove(ratio, better.bound)
                if better.values is not None:
                    search.offer(
                        model.values(
                            _repaired(search, guess, ratio, relaxation.model.decisions(better.values))
                        )
                    )
            return


def _repaired(search: Search, guess: Guess, ratio: float, plan: Decisions) -> Decisions:
    choices = search.model.choices
    if choices.problem.settings.network != "direct":
        return plan
    usd_per_kg = choices.flow_usd_per_kg * choices.discount + truck_usd_per_kg(
        choices, guess.prices.truck_usd
    )
    usd_per_kg /= 1 - choices.arcs.loss[:, None]
    usd_per_kg[usd_per_kg >= shortage_usd_per_kg(choices, ratio)] = np.inf
    return topped_up(choices, within_supply(choices, plan), usd_per_kg)
