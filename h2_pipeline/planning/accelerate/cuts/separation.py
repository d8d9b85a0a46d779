"""Which cuts a fractional plan misses, among those of the regions found so far."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from h2_pipeline.planning.accelerate.cuts.directions import Directed
from h2_pipeline.planning.accelerate.cuts.inequalities import (
    LEAST_BREACH,
    Cuts,
    Region,
    Regions,
    YearOfRegions,
    joint_cuts,
)
from h2_pipeline.planning.accelerate.cuts.regions import behind_bottlenecks, beyond_plants
from h2_pipeline.planning.program import pick

_MOST_KNOWN = 4000  # regions; past this the slackest third is forgotten


class Separator:
    """Remembers the regions that it has found, since most serve again in other years and rounds."""

    def __init__(self, directed: Directed) -> None:
        sites = directed.sites
        self._directed, self._site_count = directed, len(sites)
        everywhere = Region(sites.is_demand, sites.is_demand)
        self._known, self._keys = Regions.of(directed, [everywhere]), [_key(everywhere)]

    def missed_cuts(self, values: np.ndarray, year: int) -> sparse.csr_array:
        """Rows with `row @ values < 1`, though `>= 1` holds in every plan."""
        missed = self._missed_among_known(values, year)
        if missed.shape[0] < self._site_count and self._learn(values, year):
            return self._missed_among_known(values, year)
        return missed

    def _learn(self, values: np.ndarray, year: int) -> bool:
        if len(self._keys) > _MOST_KNOWN:
            breach = YearOfRegions(self._directed, self._known, year, values).cuts().breach(values)
            tightest = np.argsort(-breach.round(3), kind="stable")[: 2 * _MOST_KNOWN // 3]
            self._known, self._keys = self._known[tightest], [self._keys[row] for row in tightest]
        finders, seen = (behind_bottlenecks, beyond_plants), set(self._keys)
        found = (region for find in finders for region in find(self._directed, values, year))
        new = {key: region for region in found if (key := _key(region)) not in seen}
        if new:
            self._keys += new
            self._known += Regions.of(self._directed, list(new.values()))
        return bool(new)

    def _missed_among_known(self, values: np.ndarray, year: int) -> sparse.csr_array:
        regions = YearOfRegions(self._directed, self._known, year, values)
        cuts, passed_on = regions.cuts(), self._directed.passed_on[:, year]
        groups = self._sharing_relays(cuts, values, pick(values, passed_on))
        kinds = cuts, regions.rounded_cuts(), joint_cuts(cuts, groups, passed_on)
        return sparse.vstack([self._worst_missed(kind, values) for kind in kinds], format="csr")

    def _worst_missed(self, cuts: Cuts, values: np.ndarray) -> sparse.csr_array:
        """No more than there are sites, and short rows first: they keep the program quick."""
        breach = cuts.breach(values)
        depth = breach / np.sqrt(1 + np.diff(cuts.rows.indptr))
        worst = np.argsort(-depth, kind="stable")[: self._site_count]
        return cuts.rows[worst[breach[worst] > LEAST_BREACH]]

    def _sharing_relays(self, cuts: Cuts, values: np.ndarray, passed_kg: np.ndarray) -> sparse.csr_array:
        """Group x cut: each site's worst cut but for what is passed on, grouped by who passes it on."""
        known, breach = self._known, cuts.breach(values)
        # Not quite all of it, so that of equals the one that leans least on it is the worst.
        lack_kg = breach * cuts.need_kg + 0.999 * (known.relays @ passed_kg)
        alone = (np.diff(known.counted.indptr) == 1) & (np.diff(known.plants.indptr) == 0)
        lacking = np.flatnonzero(alone & (cuts.need_kg > 0) & (lack_kg > LEAST_BREACH * cuts.need_kg))
        lacking = lacking[np.argsort(-lack_kg[lacking], kind="stable")]
        worst = lacking[np.unique(known.counted[lacking].indices, return_index=True)[1]]
        leans_on = known.relays[worst][:, passed_kg > 0]
        count, group = connected_components(leans_on @ leans_on.T, directed=False)
        groups = sparse.csr_array((np.ones(len(worst)), (group, worst)), (count, len(breach)))
        return groups[np.diff(groups.indptr) > 1]


def _key(region: Region) -> bytes:
    return np.packbits(region).tobytes()
