"""A plan without a solver: trucks from the plants make up whatever a plan lacks."""

from dataclasses import replace

import numpy as np

from h2_pipeline.planning.model import Choices, Decisions


def nothing_delivered(choices: Choices) -> Decisions:
    sites = choices.sites
    return Decisions(
        flow_kg=np.zeros_like(choices.most_flow_kg),
        shortage_kg=sites.demand_kg,
        surplus_kg=np.zeros_like(sites.demand_kg),
        sold_kg=np.zeros_like(sites.buyer_limit_kg),
        bought=np.zeros_like(choices.trucks.existing),
        starts=choices.lines.must_start.astype(float),
    )


def within_supply(choices: Choices, plan: Decisions) -> Decisions:
    """Where a plant ships more than it makes, its trucks to demand sites ship less, all in proportion."""
    sites, arcs = choices.sites, choices.arcs
    trucked = (~arcs.by_pipe & sites.is_supply[arcs.origin])[:, None] * plan.flow_kg
    excess_kg = _by_site(choices, arcs.origin, plan.flow_kg) - sites.capacity_kg
    cut_kg = trucked * _share(np.maximum(excess_kg, 0), _by_site(choices, arcs.origin, trucked))[arcs.origin]
    missed_kg = _by_site(choices, arcs.destination, cut_kg * (1 - arcs.loss[:, None]))
    return replace(plan, flow_kg=plan.flow_kg - cut_kg, shortage_kg=plan.shortage_kg + missed_kg)


def topped_up(choices: Choices, plan: Decisions, usd_per_kg: np.ndarray) -> Decisions:
    """Each site that is short calls the cheapest trucks from a plant with hydrogen to spare, in rounds.

    `usd_per_kg` ranks the arcs; an infinite one is not used. The fleet is left for `cleaned` to buy.
    """
    sites, arcs = choices.sites, choices.arcs
    flow_kg, shortage_kg, kept = plan.flow_kg.copy(), plan.shortage_kg.copy(), 1 - arcs.loss
    spare_kg = sites.capacity_kg - _by_site(choices, arcs.origin, flow_kg)
    co2_room_kg = sites.co2_ceiling_kg - _by_site(choices, arcs.destination, flow_kg * arcs.co2_kg_per_kg)
    from_plant = ~arcs.by_pipe & sites.is_supply[arcs.origin]
    arc, year = np.nonzero(
        (shortage_kg > 0)[arcs.destination] & np.isfinite(usd_per_kg) & from_plant[:, None]
    )
    order = np.argsort(usd_per_kg[arc, year], kind="stable")
    arc, year = arc[order], year[order]
    for _ in range(sites.is_supply.sum()):  # each round fills a site or empties its plant
        plant, site = arcs.origin[arc], arcs.destination[arc]
        left = (spare_kg[plant, year] > 1e-9 * sites.capacity_kg[plant, year].clip(1e-9)) & (
            shortage_kg[site, year] > 0
        )
        arc, year = arc[left], year[left]
        _, first = np.unique(site[left] * len(choices.discount) + year, return_index=True)
        called, when = arc[first], year[first]
        at_plant, at_site = (arcs.origin[called], when), (arcs.destination[called], when)
        co2_kg = shortage_kg[at_site] / kept[called] * arcs.co2_kg_per_kg[called, when]
        wanted_kg = shortage_kg[at_site] * np.where(co2_kg > 0, _share(co2_room_kg[at_site], co2_kg), 1)
        asked_kg = np.zeros_like(spare_kg)
        np.add.at(asked_kg, at_plant, wanted_kg / kept[called])
        given = _share(spare_kg, asked_kg)
        delivered_kg = wanted_kg * given[at_plant]
        flow_kg[called, when] += delivered_kg / kept[called]
        shortage_kg[at_site] -= delivered_kg
        co2_room_kg[at_site] -= delivered_kg / kept[called] * arcs.co2_kg_per_kg[called, when]
        spare_kg -= asked_kg * given
    return replace(plan, flow_kg=flow_kg, shortage_kg=shortage_kg)


def _by_site(choices: Choices, site: np.ndarray, amount: np.ndarray) -> np.ndarray:
    total = np.zeros_like(choices.sites.demand_kg)
    np.add.at(total, site, amount)
    return total


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Between 0 and 1, and 0 of nothing."""
    return np.divide(np.clip(part, 0, whole), whole, out=np.zeros_like(whole), where=whole > 0)
