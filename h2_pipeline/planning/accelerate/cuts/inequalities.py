"""Cut-set inequalities, which make a fractional plan pay for whole assets.

Take a region: some sites, of which some are counted. Adding up their balances shows that in every plan

    arrivals on the edges that enter >= the demand of the counted sites,

since whatever is lost, sold or sent out again only adds to the need. At a site that is not counted, what
it passes on stands for its trucks and its shortage. No term is negative and assets are whole, so what
comes through any gate may be replaced by

    its existing room + the sum over sizes of min(an asset's room, need) x the assets at work.

A sliver of a large pipe or plant, which is all that the plain relaxation buys, then meets only a sliver of
the need. Nothing here rests on a price, a lifetime or a cap: only on the balances and the capacities.
"""

import numpy as np
from scipy import sparse

from h2_pipeline.planning.accelerate.cuts.gates import Network
from h2_pipeline.planning.program import pick
from h2_pipeline.planning.variables import ABSENT

OUTSIDE, INSIDE, COUNTED = range(3)  # a region gives one of these to each site, and OUTSIDE to the source
LEAST_BREACH = 2e-3  # share of its need by which a cut must be missed to be worth a row
_LEAST_NEED = 1e-4  # as a share of the counted demand; the weights of a smaller need would drown in rounding
_FULL = 0.75  # existing room that is used to this share is taken off the need


class Point:
    """One year of a fractional plan."""

    def __init__(self, network: Network, values: np.ndarray, year: int) -> None:
        self.network, self.year, self.columns = network, year, len(values)
        self.flow_kg = pick(values, network.flow[:, year]).clip(min=0) * network.kept
        self.used = np.flatnonzero(self.flow_kg)
        self.at_work = pick(values, network.at_work[..., year])
        self.room_kg, self.existing_kg = network.room_kg[..., year], network.existing_kg[:, year]
        self.passed_kg = np.append(pick(values, network.passed_on[:, year]), 0)
        self.demand_kg = np.append(network.model.sets.sites.demand_kg[:, year], 0)


class Cuts:
    """A cut for each region (region x site), in the form that a point comes least near to meeting.

    Only the edges that carry something matter to `breach`, but `rows` needs them all.
    """

    def __init__(self, point: Point, regions: np.ndarray, *, all_edges: bool = False) -> None:
        self.point, self.regions, network, count = point, regions, point.network, len(regions)
        edges = np.arange(len(point.flow_kg)) if all_edges else point.used
        enters = regions[:, network.head[edges]] > network.unpiped[edges]
        region, edge = np.nonzero(enters & (regions[:, network.tail[edges]] == OUTSIDE))
        # A term is all that enters one region through one gate.
        self._edge, gate = edges[edge], network.gate[edges[edge]]
        begins = np.diff(region * len(point.room_kg) + gate, prepend=-1) > 0
        self._term, self._region, self._gate = begins.cumsum() - 1, region[begins], gate[begins]
        flow_kg, existing_kg = (
            np.bincount(self._term, point.flow_kg[self._edge]),
            point.existing_kg[self._gate],
        )
        full = (flow_kg >= _FULL * existing_kg) & (existing_kg > 0)
        demand_kg = (regions == COUNTED) @ point.demand_kg
        need_kg = demand_kg - np.bincount(self._region[full], existing_kg[full], count)
        need_kg *= need_kg > _LEAST_NEED * demand_kg
        at_work = point.at_work[self._gate]
        room_kg = np.minimum(point.room_kg[self._gate], need_kg[self._region, None])
        passed_kg = (regions == INSIDE) @ point.passed_kg
        forms = []
        for right_kg, weight_kg in ((need_kg, room_kg), self._rounded(need_kg, room_kg, at_work)):
            gate_kg = (weight_kg * at_work).sum(axis=1)
            by_gate = full | ((existing_kg == 0) & (gate_kg <= flow_kg + 1e-6 * right_kg[self._region]))
            left_kg = np.bincount(self._region, np.where(by_gate, gate_kg, flow_kg), count) + passed_kg
            forms.append((right_kg, weight_kg, by_gate, right_kg - left_kg))
        self._forms = forms
        self.missed_kg = np.array(
            [np.where(form[0] > 0, form[3], -np.inf) for form in forms]
        )  # form x region
        self.breach = self.missed_kg / np.maximum([form[0] for form in forms], 1e-9)
        self.terms = np.bincount(self._region, minlength=count)

    def _rounded(
        self, need_kg: np.ndarray, room_kg: np.ndarray, at_work: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For regions that need more than one of the assets at work can bring: 1.3 plants will not do.

        This is mixed-integer rounding, with the largest such asset as the unit. If the need is n units and a
        rest r, every asset counts r for each whole unit of its room and at most r for what is left over, and
        together with the other terms they must come to (n + 1) r.
        """
        too_small = (room_kg < need_kg[self._region, None]) & (at_work > 0.01)
        unit_kg = np.zeros(len(need_kg))
        np.maximum.at(unit_kg, self._region, (room_kg * too_small).max(axis=1))
        unit_kg[unit_kg == 0] = np.inf
        units, rest_kg = np.divmod(need_kg, unit_kg)
        rest_kg[(units == 0) | (rest_kg < _LEAST_NEED * need_kg)] = 0
        whole, left_kg = np.divmod(room_kg, unit_kg[self._region, None])
        own_rest_kg = rest_kg[self._region, None]
        return (units + 1) * rest_kg, whole * own_rest_kg + np.minimum(left_kg, own_rest_kg)

    def rows(self, form: int) -> sparse.csr_array:
        """`rows @ values >= 1` in every plan, for each region whose need is not zero."""
        (right_kg, weight_kg, by_gate, _), network, year = (
            self._forms[form],
            self.point.network,
            self.point.year,
        )
        by_flow, (term, size) = ~by_gate[self._term], np.nonzero(weight_kg * by_gate[:, None])
        passing, site = np.nonzero(self.regions == INSIDE)
        edge = self._edge[by_flow]
        row = np.r_[self._region[self._term[by_flow]], self._region[term], passing]
        column = np.r_[
            network.flow[edge, year],
            network.at_work[self._gate[term], size, year],
            network.passed_on[site, year],
        ]
        weight = np.r_[network.kept[edge], weight_kg[term, size], np.ones(len(site))]
        there = (column != ABSENT) & (right_kg[row] > 0)
        entries = weight[there] / right_kg[row[there]], (row[there], column[there])
        return sparse.csr_array(entries, (len(right_kg), self.point.columns))
