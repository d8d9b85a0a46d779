"""Which of a scenario's limits its plan reaches, and in which years."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from h2_pipeline.planning import Plan, Problem
from h2_pipeline.planning.audit.flows import route_co2_kg
from h2_pipeline.planning.audit.ledger import Ledger
from h2_pipeline.planning.audit.routes import Atlas
from h2_pipeline.scenario import SUPPLY

_REACHED = 0.999  # a plan that is only within its gap may stop a little short of a limit

Limit = tuple[str, Sequence[str | None], np.ndarray, np.ndarray]  # kind, places; used and allowed by year


def binding_limits(problem: Problem, plan: Plan) -> pd.DataFrame:
    years = problem.settings.years
    rows = [
        (kind, places[place], years[year], used[place, year], allowed[place, year])
        for kind, places, used, allowed in _limits(problem, plan)
        for place, year in np.argwhere(used >= _REACHED * allowed)
    ]
    full = plan.pipeline_use[plan.pipeline_use["utilisation"] >= _REACHED]
    rows += [
        (
            "pipeline_capacity",
            f"{use.origin} \N{EN DASH} {use.destination}",
            use.year,
            use.carried_kg,
            use.capacity_kg,
        )
        for use in full.itertuples()
    ]
    return pd.DataFrame(rows, columns=["kind", "place", "year", "used", "allowed"])


def _limits(problem: Problem, plan: Plan) -> Iterator[Limit]:
    settings, ledger = problem.settings, Ledger(problem, plan, Atlas(problem))
    new, years, sites = plan.pipelines[~plan.pipelines["existing"]], settings.years, ledger.atlas.sites
    start, opening = (new[column].to_numpy(int)[:, None] for column in ("start_year", "open_year"))
    for key, counted in (
        ("max_starts_per_year", start == years),
        ("max_under_construction", (start <= years) & (years < np.maximum(opening, start + 1))),
    ):
        if (most := getattr(settings.pipeline, key)) is not None:
            yield key, [None], counted.sum(axis=0)[None], np.full((1, len(years)), most)
    capacity_kg = ledger.for_every_site(problem.network.capacity_kg)
    yield "supply", list(sites), ledger.produced_kg[SUPPLY], np.where(capacity_kg > 0, capacity_kg, np.inf)
    if settings.co2_cap_kg is not None:
        yield "co2_cap_kg", [None], ledger.yearly_co2_kg[None], ledger.yearly(settings.co2_cap_kg)[None]
    if settings.co2_ceiling_kg_per_site is not None:
        capped = [site for site in problem.network.demand_kg.index if settings.co2_ceiling(site) is not None]
        ceiling_kg = ledger.each_yearly([settings.co2_ceiling(site) for site in capped])
        yield "co2_ceiling_kg_per_site", capped, route_co2_kg(ledger)[sites.get_indexer(capped)], ceiling_kg
