"""A plan without a solver: trucks from the plants make up whatever a plan lacks."""

from dataclasses import replace

import numpy as np

from h2_pipeline.planning.model import Choices, Decisions

_ROUNDING = 1e-10  # share of a plant's capacity


def _nothing_delivered(choices: Choices) -> Decisions:
    sites = choices.sites
    return Decisions(
        flow_kg=np.zeros_like(choices.most_flow_kg),
        shortage_kg=sites.demand_kg,
        surplus_kg=np.zeros_like(sites.demand_kg),
        sold_kg=np.zeros_like(sites.buyer_limit_kg),
        bought=np.zeros_like(choices.trucks.existing),
        starts=choices.lines.must_start.astype(float),
    )


def by_truck_alone(choices: Choices) -> Decisions:
    """As much as trucks from the plants can deliver, whatever it costs."""
    return _topped_up(choices, _nothing_delivered(choices), choices.sites.demand_kg)


def within_supply(choices: Choices, plan: Decisions) -> Decisions:
    """Where a plant ships more than it makes, its trucks all ship less, and other plants make up for it."""
    sites, arcs = choices.sites, choices.arcs
    excess_kg = choices.by_site(arcs.origin, plan.flow_kg) - sites.capacity_kg
    excess_kg *= sites.is_supply[:, None] & (excess_kg > _ROUNDING * sites.capacity_kg)
    if not excess_kg.any():
        return plan
    trucked_kg = ~arcs.by_pipe[:, None] * plan.flow_kg
    cut_kg = trucked_kg * _share(excess_kg, choices.by_site(arcs.origin, trucked_kg))[arcs.origin]
    missed_kg = choices.by_site(arcs.destination, cut_kg * (1 - arcs.loss[:, None]))
    plan = replace(plan, flow_kg=plan.flow_kg - cut_kg, shortage_kg=plan.shortage_kg + missed_kg)
    return _topped_up(choices, plan, missed_kg)


def _topped_up(choices: Choices, plan: Decisions, lacking_kg: np.ndarray) -> Decisions:
    """Each site calls the cheapest trucks from a plant with hydrogen to spare, in rounds.

    The trucks themselves are bought when the plan is cleaned.
    """
    sites, arcs = choices.sites, choices.arcs
    flow_kg, left_kg, kept = plan.flow_kg.copy(), lacking_kg.copy(), 1 - arcs.loss
    spare_kg = sites.capacity_kg - choices.by_site(arcs.origin, flow_kg)
    co2_room_kg = sites.co2_ceiling_kg - choices.by_site(arcs.destination, flow_kg * arcs.co2_kg_per_kg)
    arc, year = np.nonzero(
        (left_kg > 0)[arcs.destination] & (~arcs.by_pipe & sites.is_supply[arcs.origin])[:, None]
    )
    order = np.argsort(choices.flow_usd_per_kg[arc, year] / kept[arc], kind="stable")
    arc, year = arc[order], year[order]
    for _ in range(sites.is_supply.sum()):  # each round fills a site or empties its plant
        plant, site = arcs.origin[arc], arcs.destination[arc]
        is_open = (spare_kg > _ROUNDING * sites.capacity_kg)[plant, year] & (left_kg[site, year] > 0)
        arc, year = arc[is_open], year[is_open]
        _, first = np.unique(site[is_open] * len(choices.discount) + year, return_index=True)
        called, when = arc[first], year[first]
        at_plant, at_site = (arcs.origin[called], when), (arcs.destination[called], when)
        co2_kg_per_kg = arcs.co2_kg_per_kg[called, when] / kept[called]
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
    return replace(plan, flow_kg=flow_kg, shortage_kg=plan.shortage_kg - lacking_kg + left_kg)


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Between 0 and 1, and 0 of nothing."""
    return np.divide(np.clip(part, 0, whole), whole, out=np.zeros_like(whole), where=whole > 0)
