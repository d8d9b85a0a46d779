"""The most that an arc need carry. These bounds stand in for the paper's big M."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from h2_pipeline.planning.model import Model


def most_flow_kg(model: "Model") -> np.ndarray:
    """Arc x year: some optimal plan ships no more than this.

    Without a circle, an arc carries no more than is made behind it, nor more than the sites beyond it take.
    In a monotone model a flow in a circle can be cut back at no cost. In any other, only what the circle
    loses limits it.
    """
    arcs, lines, made_kg = model.sets.arcs, model.sets.lines, model.made_kg()
    relays = np.isin(np.arange(len(made_kg)), np.intersect1d(arcs.origin, arcs.destination))
    most_kg = np.where(relays[:, None], made_kg.sum(axis=0), made_kg)[arcs.origin]
    most_kg = np.minimum(most_kg, _wanted_beyond_kg(model, relays))
    room_kg = lines.room_kg(lines.may_start)[arcs.route[arcs.by_pipe]]
    if not model.monotone:
        circling = relays[arcs.origin] & relays[arcs.destination]
        loss = arcs.loss[circling, None]
        unbounded = np.full_like(most_kg[circling], np.inf)
        most_kg[circling] = np.divide(made_kg.sum(axis=0), loss, out=unbounded, where=loss > 0)
    most_kg[arcs.by_pipe] = np.minimum(most_kg[arcs.by_pipe], room_kg)
    reached, count = made_kg > 0, -1
    while count < (count := int(reached.sum())):
        arc, year = np.nonzero((most_kg > 0) & reached[arcs.origin] & relays[arcs.destination, None])
        reached[arcs.destination[arc], year] = True
    return np.where(reached[arcs.origin], most_kg, 0.0)


def _wanted_beyond_kg(model: "Model", relays: np.ndarray) -> np.ndarray:
    """What must leave on each arc to fill all that it can reach, by the most wasteful way."""
    arcs, wanted_kg = model.sets.arcs, model.wanted_kg().copy()
    onward, kept = relays[arcs.origin], 1 - arcs.loss
    if not (onward & relays[arcs.destination]).any():  # source -> relay -> site at most
        pairs, pair = np.unique(np.c_[arcs.origin, arcs.destination][onward], axis=0, return_inverse=True)
        least_kept = np.ones(len(pairs))
        np.minimum.at(least_kept, pair, kept[onward])
        np.add.at(wanted_kg, pairs[:, 0], wanted_kg[pairs[:, 1]] / least_kept[:, None])
        return wanted_kg[arcs.destination] / arcs.kept
    least_kept = np.ones(len(wanted_kg))
    np.minimum.at(least_kept, arcs.origin[onward], kept[onward])
    path_kept = max(least_kept.prod(), 1e-100)  # a path leaves each site at most once
    own_kg = np.where(np.isfinite(wanted_kg), wanted_kg, 0.0)[arcs.origin]
    elsewhere_kg = np.maximum(wanted_kg.sum(axis=0) - own_kg, 0) / path_kept
    return np.where(relays[arcs.destination, None], elsewhere_kg, wanted_kg[arcs.destination]) / arcs.kept
