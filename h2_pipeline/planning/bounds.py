"""How much an arc can usefully carry. These bounds stand in for the paper's big M."""

import numpy as np

from h2_pipeline.planning.arcs import Arcs
from h2_pipeline.planning.assets import Lines
from h2_pipeline.planning.plan import NoPlanError
from h2_pipeline.planning.sites import Sites


def useful_flow_kg(sites: Sites, arcs: Arcs, lines: Lines, *, waste_counts: bool) -> np.ndarray:
    """Arc x year: some optimal plan ships no more than this.

    No cost is negative, so a surplus or a flow in a circle can be cut back to its plant without raising any
    cost or breaking any rule. An arc then carries no more than the plants make, nor more than the sites
    beyond it want. That fails only where `waste_counts`: under the printed denominator.
    """
    made_kg = sites.capacity_kg.sum(axis=0)
    from_supply = sites.is_supply[arcs.origin][:, None]
    most_kg = np.where(from_supply, sites.capacity_kg[arcs.origin], made_kg)
    if waste_counts:
        circling = sites.is_demand[arcs.origin] & np.isin(arcs.destination, arcs.origin)
        most_kg[circling] = _circling_kg(made_kg, arcs.loss[circling])
    else:
        most_kg = np.minimum(most_kg, _wanted_beyond_kg(sites, arcs))
    most_kg[arcs.by_pipe] = np.minimum(
        most_kg[arcs.by_pipe], lines.room_kg(lines.may_start)[arcs.route[arcs.by_pipe]]
    )
    if np.isinf(most_kg).any():
        cause = "trucks without loss could circle between terminals for ever, so the LCOH has no least value"
        raise NoPlanError("printed_equations.denominator", cause)
    return most_kg * reached_sites(sites, arcs, most_kg > 0)[arcs.origin]


def _circling_kg(made_kg: np.ndarray, loss: np.ndarray) -> np.ndarray:
    """An arc cannot lose more than is made."""
    unbounded = np.full((len(loss), len(made_kg)), np.inf)
    return np.divide(made_kg, loss[:, None], out=unbounded, where=loss[:, None] > 0)


def _wanted_beyond_kg(sites: Sites, arcs: Arcs) -> np.ndarray:
    """What must leave on each arc to fill all that it can reach, by the most wasteful way."""
    wanted_kg, kept = sites.wanted_kg, 1 - arcs.loss
    onward = ~sites.is_supply[arcs.origin]
    relays = np.isin(arcs.destination, arcs.origin)
    least_kept = np.ones(len(wanted_kg))
    if not (onward & relays).any():  # plant -> hub -> site at most
        pairs, pair = np.unique(np.c_[arcs.origin, arcs.destination][onward], axis=0, return_inverse=True)
        least_kept = np.ones(len(pairs))
        np.minimum.at(least_kept, pair, kept[onward])
        np.add.at(wanted_kg, pairs[:, 0], wanted_kg[pairs[:, 1]] / least_kept[:, None])
        return wanted_kg[arcs.destination] / kept[:, None]
    np.minimum.at(least_kept, arcs.origin[onward], kept[onward])
    path_kept = max(least_kept.prod(), 1e-100)  # a path leaves each site at most once
    elsewhere_kg = np.maximum(wanted_kg.sum(axis=0) - wanted_kg[arcs.origin], 0) / path_kept
    return np.where(relays[:, None], elsewhere_kg, wanted_kg[arcs.destination]) / kept[:, None]


def reached_sites(sites: Sites, arcs: Arcs, usable: np.ndarray) -> np.ndarray:
    """Site x year: whether hydrogen can get there."""
    reached, count = sites.capacity_kg > 0, -1
    while count < (count := int(reached.sum())):
        arc, year = np.nonzero(usable & reached[arcs.origin])
        reached[arcs.destination[arc], year] = True
    return reached
