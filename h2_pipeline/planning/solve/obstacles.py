"""Why a problem has no plan, in the planner's words."""

import numpy as np

from h2_pipeline.planning.components import Flows, Terminals
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.plan import NoPlanError


def why_nothing_is_delivered(model: Model) -> NoPlanError:
    key, cause = _obstacle(model)
    return NoPlanError(key, f"nothing can be delivered, so there is no cost per kg: {cause}")


def _obstacle(model: Model) -> tuple[str, str]:
    settings, sites, flows = model.problem.settings, model.sets.sites, model[Flows]
    reaches_demand = flows.most_kg[sites.is_demand[model.sets.arcs.destination]].any()
    pipeline, wanted, made = settings.pipeline, sites.demand_kg.any(axis=0), flows.made_kg.any(axis=0)
    if not wanted.any():
        return "demand", "demand is zero in every year"
    if not (wanted & made).any():
        if settings.plants:
            return "plants", "there is no supply, and no plant can be in service in a year that has demand"
        return "supply", "supply is zero in every year that has demand"
    by_truck = any(name not in settings.terminals for name in settings.trucks) or any(
        part.most_kg[:, wanted & made].any() for part in model if isinstance(part, Terminals)
    )
    co2_limit = None
    if settings.co2_ceiling_kg_per_site is not None:
        co2_limit = "co2_ceiling_kg_per_site", "every way to a demand site emits more than its CO2 ceiling"
    elif settings.co2_cap_kg is not None:
        co2_limit = "co2_cap_kg", "every way to make and move hydrogen emits more than the CO2 cap"
    if co2_limit and by_truck and settings.network != "hubs":
        return co2_limit
    need = "only pipelines reach a hub" if settings.network == "hubs" else "there are no trucks"
    if settings.trucks and not by_truck:
        need = "no truck's terminal can be in service in time"
    if model.problem.fixed_starts is not None and not reaches_demand:
        return "pipeline", f"{need}, and the fixed pipelines lead to no demand"
    for key in ("max_starts_per_year", "max_under_construction"):
        if getattr(pipeline, key) == 0:
            return f"pipeline.{key}", f"{need}, and no pipeline may be built"
    if model.sets.lines.lead_years.min(initial=len(settings.years)) > np.flatnonzero(wanted & made).max():
        return "pipeline.construction_years", f"{need}, and no pipeline can open in time"
    if not reaches_demand:
        key = "pipeline.forbidden" if pipeline.forbidden else "network"
        return key, f"{need}, and no pipeline that may be built leads to demand"
    too_slow = f"{need}, and the build limits let no chain of pipelines reach demand in time"
    return co2_limit or ("pipeline", too_slow)


def why_rules_conflict(model: Model) -> NoPlanError:
    """Leaving demand unmet is always allowed, so only what is forced on a plan can be at fault."""
    model.assign({})
    if "co2_ceiling" in model.broken(relative=0):
        cause = "under the printed CO2 equation the existing trucks alone emit more than the ceiling"
        return NoPlanError("co2_ceiling_kg_per_site", cause)
    if model.problem.fixed_starts is not None:
        cause = "the fixed schedule would put two pipelines of one size in service on a route"
        return NoPlanError("pipeline.lifetime_years", cause)
    cause = (
        "the required lines cannot all open in time, given max_starts_per_year, max_under_construction "
        "and the existing lines on their routes"
    )
    return NoPlanError("pipeline.required", cause)
