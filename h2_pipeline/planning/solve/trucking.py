"""A plan without a solver: trucks from the plants make up whatever a plan lacks."""

import numpy as np

from h2_pipeline.planning.components import Emissions
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.variables import Solution, sum_by

_ROUNDING = 1e-10  # share of a plant's capacity


def by_truck_alone(model: Model) -> Solution:
    """As much as trucks from the plants can deliver, whatever it costs."""
    demand_kg = model.sets.sites.demand_kg
    return _topped_up(model, model.assign({"shortage_kg": demand_kg}), demand_kg)


def within_supply(model: Model, plan: Solution) -> Solution:
    """Where a plant ships more than it makes, others take over the truckloads that cost them least more."""
    sites, arcs, flow_kg = model.sets.sites, model.sets.arcs, plan["shipped_kg"].copy()
    excess_kg = (sum_by(arcs.origin, len(sites), flow_kg) - sites.capacity_kg) * sites.is_supply[:, None]
    usd_per_kg, by_road = model.flow_usd_per_kg / arcs.kept, ~arcs.by_pipe[:, None]
    arc, year = np.nonzero(by_road & (excess_kg < -_ROUNDING * sites.capacity_kg)[arcs.origin])
    instead_usd = np.full(excess_kg.shape, usd_per_kg.max(initial=0))
    np.minimum.at(instead_usd, (arcs.destination[arc], year), usd_per_kg[arc, year])
    missed_kg = np.zeros_like(excess_kg)
    for plant, year in np.argwhere(excess_kg > _ROUNDING * sites.capacity_kg):
        arc = np.flatnonzero(by_road[:, 0] & (arcs.origin == plant) & (flow_kg[:, year] > 0))
        arc = arc[np.argsort(instead_usd[arcs.destination[arc], year] - usd_per_kg[arc, year], kind="stable")]
        cut_kg = np.diff(np.minimum(flow_kg[arc, year].cumsum(), excess_kg[plant, year]), prepend=0)
        flow_kg[arc, year] -= cut_kg
        np.add.at(missed_kg[:, year], arcs.destination[arc], cut_kg * arcs.kept[arc, 0])
    return _topped_up(
        model, plan | {"shipped_kg": flow_kg, "shortage_kg": plan["shortage_kg"] + missed_kg}, missed_kg
    )


def _topped_up(model: Model, plan: Solution, lacking_kg: np.ndarray) -> Solution:
    """Each site calls the cheapest trucks from a plant with hydrogen to spare, in rounds.

    The trucks themselves are bought when the plan is repaired.
    """
    sites, arcs, emissions = model.sets.sites, model.sets.arcs, model[Emissions]
    flow_kg, left_kg, kept = plan["shipped_kg"].copy(), lacking_kg.copy(), 1 - arcs.loss
    spare_kg = sites.capacity_kg - sum_by(arcs.origin, len(sites), flow_kg)
    co2_room_kg = emissions.ceiling_kg - sum_by(
        arcs.destination, len(sites), flow_kg * emissions.route_kg_per_kg
    )
    arc, year = np.nonzero(
        (left_kg > 0)[arcs.destination] & (~arcs.by_pipe & sites.is_supply[arcs.origin])[:, None]
    )
    order = np.argsort(model.flow_usd_per_kg[arc, year] / kept[arc], kind="stable")
    arc, year = arc[order], year[order]
    for _ in range(sites.is_supply.sum()):  # each round fills a site or empties its plant
        plant, site = arcs.origin[arc], arcs.destination[arc]
        is_open = (spare_kg > _ROUNDING * sites.capacity_kg)[plant, year] & (left_kg[site, year] > 0)
        arc, year = arc[is_open], year[is_open]
        _, first = np.unique(site[is_open] * len(model.discount) + year, return_index=True)
        called, when = arc[first], year[first]
        at_plant, at_site = (arcs.origin[called], when), (arcs.destination[called], when)
        co2_kg_per_kg = emissions.route_kg_per_kg[called, when] / kept[called]
        co2_kg = left_kg[at_site] * co2_kg_per_kg
        wanted_kg = left_kg[at_site] * np.where(co2_kg > 0, _share(co2_room_kg[at_site], co2_kg), 1)
        asked_kg = np.zeros_like(spare_kg)
        np.add.at(asked_kg, at_plant, wanted_kg / kept[called])
        granted = _share(spare_kg, asked_kg)
        delivered_kg = wanted_kg * granted[at_plant]
        flow_kg[called, when] += delivered_kg / kept[called]
        left_kg[at_site] -= delivered_kg
        co2_room_kg[at_site] -= delivered_kg * co2_kg_per_kg
        spare_kg -= asked_kg * granted
    shortage_kg, supplied_kg = (
        plan["shortage_kg"] - lacking_kg + left_kg,
        sum_by(arcs.origin, len(sites), flow_kg),
    )
    return plan | {"shipped_kg": flow_kg, "shortage_kg": shortage_kg, "supplied_kg": supplied_kg}


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Between 0 and 1, and 0 of nothing."""
    return np.divide(np.clip(part, 0, whole), whole, out=np.zeros_like(whole), where=whole > 0)
