"""The most that an arc need carry, and a plant need make. These bounds stand in for the paper's big M.

Without a circle, an arc carries no more than is made behind it, nor more than the sites beyond it take. In a
monotone model a flow in a circle can be cut back at no cost, but for each component's `circling_kg`: that
counts as wanted at its site and made there again. In any other model, only its losses limit a circle.
"""

from typing import TYPE_CHECKING

import numpy as np

from h2_pipeline.planning.variables import sum_by

if TYPE_CHECKING:
    from h2_pipeline.planning.model import Model


def most_flow_kg(model: "Model") -> np.ndarray:
    """Arc x year: some optimal plan ships no more than this."""
    arcs, lines, made_kg, relays = model.sets.arcs, model.sets.lines, model.made_kg(), _relays(model)
    most_kg = np.where(relays[:, None], (made_kg + _circling_kg(model)).sum(axis=0), made_kg)[arcs.origin]
    most_kg = np.minimum(most_kg, _wanted_beyond_kg(model)[0])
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


def most_made_kg(model: "Model") -> np.ndarray:
    """Site x year: some optimal plan neither makes more there, nor sends more away."""
    arcs, wanted_kg = model.sets.arcs, model.wanted_kg()
    if not model.monotone:
        return np.full_like(wanted_kg, np.inf)
    by_arc_kg, everywhere_kg = _wanted_beyond_kg(model)
    own_kg = wanted_kg + sum_by(arcs.origin, len(wanted_kg), by_arc_kg)
    return np.minimum(own_kg, everywhere_kg / arcs.kept.min(initial=1))


def _relays(model: "Model") -> np.ndarray:
    arcs = model.sets.arcs
    return np.isin(np.arange(len(model.sets.sites)), np.intersect1d(arcs.origin, arcs.destination))


def _circling_kg(model: "Model") -> np.ndarray:
    return _relays(model)[:, None] * sum(part.circling_kg for part in model)


def _wanted_beyond_kg(model: "Model") -> tuple[np.ndarray, np.ndarray]:
    """What must leave on each arc to fill all that it can reach by the most wasteful way; and on any."""
    arcs, wanted_kg, relays = model.sets.arcs, model.wanted_kg().copy(), _relays(model)
    onward, kept, least_kept = relays[arcs.origin], 1 - arcs.loss, np.ones(len(wanted_kg))
    np.minimum.at(least_kept, arcs.origin[onward], kept[onward])
    path_kept = max(least_kept.prod(), 1e-100)  # a path leaves each site at most once
    everywhere_kg = (wanted_kg + _circling_kg(model)).sum(axis=0) / path_kept
    if (onward & relays[arcs.destination]).any():
        own_kg = np.where(np.isfinite(wanted_kg), wanted_kg, 0.0)[arcs.origin] / path_kept
        elsewhere_kg = np.maximum(everywhere_kg - own_kg, 0)
        beyond_kg = np.where(relays[arcs.destination, None], elsewhere_kg, wanted_kg[arcs.destination])
        return beyond_kg / arcs.kept, everywhere_kg
    # Source -> relay -> site at most
    pairs, pair = np.unique(np.c_[arcs.origin, arcs.destination][onward], axis=0, return_inverse=True)
    least_kept = np.ones(len(pairs))
    np.minimum.at(least_kept, pair, kept[onward])
    np.add.at(wanted_kg, pairs[:, 0], wanted_kg[pairs[:, 1]] / least_kept[:, None])
    return wanted_kg[arcs.destination] / arcs.kept, everywhere_kg
