"""The search for regions whose cuts a fractional plan misses. Any region gives a valid cut, so it may err."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from h2_pipeline.planning.accelerate.cuts.gates import Network
from h2_pipeline.planning.accelerate.cuts.inequalities import COUNTED, INSIDE, LEAST_BREACH, Cuts, Point

_MOST_KNOWN = 4000  # regions; past this the slackest third is forgotten
_WHOLE = 100_000  # SciPy's maximum flow takes whole numbers: this stands for all of a site's demand
_MOST_SITES = 100  # to look behind, or to move across a region's border, in one round
_MOST_NEIGHBOURS = 1000  # of all regions together, in one step of a climb
_STEPS = 6


class Separator:
    """Remembers the regions that it has found, since most serve again in other years and rounds."""

    def __init__(self, network: Network) -> None:
        self._network, self._sites = network, len(network.model.sets.sites)
        self._known = np.append(np.full(self._sites, COUNTED), 0).astype(np.int8)[None]
        self._random = np.random.default_rng(0)

    def missed_cuts(self, values: np.ndarray, year: int) -> sparse.csr_array:
        """Rows with `row @ values < 1`, though `>= 1` holds in every plan."""
        point = Point(self._network, values, year)
        cuts = Cuts(point, self._known)
        if (cuts.breach > LEAST_BREACH).sum() < self._sites:
            best = np.argsort(-cuts.breach.max(axis=0), kind="stable")
            if len(best) > _MOST_KNOWN:
                best = best[: 2 * _MOST_KNOWN // 3]
            found = np.array([*_behind_bottlenecks(point), *self._known[:1]], np.int8)
            starts = np.vstack([found, self._known[best[: len(found)]]])
            regions = np.vstack([self._known[np.sort(best)], found, *self._climb(point, starts)])
            self._known = np.array(list({row.tobytes(): row for row in regions}.values()))
            cuts = Cuts(point, self._known)
        # No more than there are sites, and short rows first: they keep the program quick.
        rows = []
        for form, breach in enumerate(cuts.breach):
            worst = np.argsort(-breach / np.sqrt(1 + cuts.terms), kind="stable")[: self._sites]
            chosen = self._known[worst[breach[worst] > LEAST_BREACH]]
            rows.append(Cuts(point, chosen, all_edges=True).rows(form))
        missed = sparse.vstack(rows, format="csr")
        return missed[(missed @ values < 1 - LEAST_BREACH) & (np.diff(missed.indptr) > 0)]

    def _climb(self, point: Point, regions: np.ndarray) -> Iterator[np.ndarray]:
        """Change one site at a time, as long as a region's cut is then missed by more."""
        network, random = self._network, self._random
        flow_kg = np.bincount(network.head, point.flow_kg, self._sites)
        sites = np.argsort(-flow_kg, kind="stable")[:_MOST_SITES]
        regions = random.permutation(regions)[: max(_MOST_NEIGHBOURS // (2 * len(sites)), 8)]
        change = np.zeros((2 * len(sites) + 1, self._sites + 1), np.int8)  # the first changes nothing
        change[np.arange(1, len(change)), np.tile(sites, 2)] = np.repeat([1, 2], len(sites))
        form, measure = random.integers(2, size=(2, len(regions)))
        for _ in range(_STEPS):
            near = (regions[:, None] + change) % 3
            cuts, each = Cuts(point, near.reshape(-1, self._sites + 1)), np.arange(len(regions))
            scores = np.reshape([cuts.missed_kg, cuts.breach], (2, 2, len(regions), -1))
            best = scores[measure, form, each].argmax(axis=1)
            regions = near[each, best]
            yield regions[scores[1, form, each, best] > LEAST_BREACH]
            regions, form, measure = regions[best > 0], form[best > 0], measure[best > 0]
            if not len(regions):
                return


def _behind_bottlenecks(point: Point) -> Iterator[np.ndarray]:
    """For each of the largest sites, the tightest place between it and the sources."""
    network, demand_kg, source, used = point.network, point.demand_kg, len(point.demand_kg) - 1, point.used
    head, tail, gate, unpiped, flow_kg = (
        table[used] for table in (network.head, network.tail, network.gate, network.unpiped, point.flow_kg)
    )
    # The links run backwards, towards one source that also stands for every load that is passed on.
    links = np.r_[head, np.arange(source)], np.r_[tail, np.full(source, source)]
    piped = 1 - np.bincount(head, flow_kg * unpiped, source + 1) / np.maximum(demand_kg, 1e-9)
    for site in np.argsort(-demand_kg * (0.01 + piped), kind="stable")[:_MOST_SITES]:
        if not demand_kg[site]:
            continue
        at_work = point.at_work[gate]
        gate_kg = point.existing_kg[gate] + (np.minimum(point.room_kg[gate], demand_kg[site]) * at_work).sum(
            axis=1
        )
        carried_kg = np.minimum(flow_kg, gate_kg) * (~unpiped | (head == site))
        shares = np.r_[carried_kg, point.passed_kg[:-1] * (np.arange(source) != site)] / demand_kg[site]
        # One more unit on every link favours the cut with the fewest links, and such cuts last longer.
        graph = sparse.csr_array(
            ((np.minimum(shares, 1) * _WHOLE + 1).astype(np.int32), links), (source + 1,) * 2
        )
        most = maximum_flow(graph, site, source)
        if most.flow_value < (1 - LEAST_BREACH) * _WHOLE:
            region = np.zeros(source + 1, np.int8)
            region[breadth_first_order(graph - most.flow > 0, site, return_predecessors=False)] = INSIDE
            region[site] = COUNTED
            yield region
            entering = at_work[(region[head] > 0) & (region[tail] == 0) & ~unpiped].sum()
            yield np.where((region > 0) & (piped > entering), COUNTED, region)
