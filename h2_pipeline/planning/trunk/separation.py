"""Which cuts a fractional plan misses. Any region gives a valid cut; the work is to find the likely ones."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from h2_pipeline.planning.program import pick
from h2_pipeline.planning.trunk.cuts import Cuts, Region, Regions, YearOfRegions, joint_cuts
from h2_pipeline.planning.trunk.directions import Directed

_LEAST_BREACH = 2e-3  # share of its need by which a cut must be missed to be worth a row
_WHOLE = 100_000  # SciPy's maximum flow takes whole numbers: this stands for all of a site's demand
_MOST_SITES = 100  # to look behind in one round
_LONGEST_WALK = 20  # sites, from a plant
_MOST_KNOWN = 4000  # regions; past this the slackest third is forgotten


class Separator:
    """Remembers the regions that it has found, since most serve again in other years and rounds."""

    def __init__(self, directed: Directed) -> None:
        sites = directed.model.choices.sites
        self._directed, self._site_count = directed, len(sites.names)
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
        finders, seen = (_behind_bottlenecks, _beyond_plants), set(self._keys)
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
        return cuts.rows[worst[breach[worst] > _LEAST_BREACH]]

    def _sharing_relays(self, cuts: Cuts, values: np.ndarray, passed_kg: np.ndarray) -> sparse.csr_array:
        """Group x cut: each site's worst cut but for what is passed on, grouped by who passes it on."""
        known, breach = self._known, cuts.breach(values)
        # Not quite all of it, so that of equals the one that leans least on it is the worst.
        lack_kg = breach * cuts.need_kg + 0.999 * (known.relays @ passed_kg)
        alone = (np.diff(known.counted.indptr) == 1) & (np.diff(known.plants.indptr) == 0)
        lacking = np.flatnonzero(alone & (cuts.need_kg > 0) & (lack_kg > _LEAST_BREACH * cuts.need_kg))
        lacking = lacking[np.argsort(-lack_kg[lacking], kind="stable")]
        worst = lacking[np.unique(known.counted[lacking].indices, return_index=True)[1]]
        leans_on = known.relays[worst][:, passed_kg > 0]
        count, group = connected_components(leans_on @ leans_on.T, directed=False)
        groups = sparse.csr_array((np.ones(len(worst)), (group, worst)), (count, len(breach)))
        return groups[np.diff(groups.indptr) > 1]


def _key(region: Region) -> bytes:
    return np.packbits(region).tobytes()


def _behind_bottlenecks(directed: Directed, values: np.ndarray, year: int) -> Iterator[Region]:
    """For each site that counts on pipes, the tightest place between it and the plants."""
    choices, onward = directed.model.choices, ~directed.from_plant_by_road
    sites, arcs, pipes = choices.sites, choices.arcs, len(directed.line)
    demand_kg, source = sites.demand_kg[:, year], len(sites.names)
    flow_kg = pick(values, directed.model.columns.flow[onward, year])
    tables = directed.pointing, directed.kept, directed.passed_on
    pointing, kept_kg, passed_kg = (pick(values, table[..., year]) for table in tables)
    # The links run backwards, towards one source that stands for every plant and every load passed on.
    origin = np.where(sites.is_supply[arcs.origin], source, arcs.origin)[onward]
    links = np.r_[arcs.destination[onward], np.arange(source)], np.r_[origin, np.full(source, source)]
    lacking = 1 - np.divide(kept_kg, demand_kg, out=np.ones(source), where=demand_kg > 0)
    largest = np.argsort(-lacking * demand_kg, kind="stable")[:_MOST_SITES]
    for site in largest[lacking[largest] > _LEAST_BREACH]:
        gate_kg = (np.minimum(directed.room_kg[..., year], demand_kg[site]) * pointing).sum(axis=1)
        carried_kg = np.r_[np.minimum(flow_kg[:pipes], gate_kg), flow_kg[pipes:]]
        for relayed_kg in [passed_kg, 0 * passed_kg] if passed_kg.any() else [passed_kg]:
            shares = np.r_[carried_kg, relayed_kg] / demand_kg[site]
            for inside in _bottleneck(links, shares, site, lacking[site] - _LEAST_BREACH):
                inside &= sites.is_demand
                yield Region(inside, np.arange(source) == site)
                entering = inside[arcs.destination[:pipes]] & ~inside[arcs.origin[:pipes]]
                yield Region(inside, inside & (lacking > pointing[entering].sum()))


def _bottleneck(
    links: tuple[np.ndarray, np.ndarray], shares: np.ndarray, site: int, wanted: float
) -> Iterator[np.ndarray]:
    """The sites on `site`'s side of its least cut from the source, if less than `wanted` gets through."""
    source = links[1][-1]
    # One more unit on every link makes the cut with the fewest links the least, and such cuts last longer.
    units = (np.minimum(shares, 1) * _WHOLE + 1).astype(np.int32)
    graph = sparse.csr_array((units, links), (source + 1, source + 1))
    most = maximum_flow(graph, site, source)
    if most.flow_value < wanted * _WHOLE:
        spare = graph - most.flow > 0
        yield np.isin(np.arange(source), breadth_first_order(spare, site, return_predecessors=False))


def _beyond_plants(directed: Directed, values: np.ndarray, year: int) -> Iterator[Region]:
    """All but a plant and the sites along its strongest lines, while the other plants fall short."""
    sites, arcs, pipes = directed.model.choices.sites, directed.model.choices.arcs, len(directed.line)
    origin, destination = arcs.origin[:pipes], arcs.destination[:pipes]
    strength = pick(values, directed.pointing[..., year]).sum(axis=1)
    net_kg = sites.demand_kg[:, year] - sites.capacity_kg[:, year]
    for plant in np.flatnonzero(sites.is_supply & (net_kg.sum() - net_kg > 0))[:_MOST_SITES]:
        inside = np.arange(len(net_kg)) != plant
        while net_kg[inside].sum() > 0 and (~inside).sum() <= _LONGEST_WALK:
            yield Region(inside.copy(), inside & sites.is_demand)
            leaving = strength * (inside[destination] & ~inside[origin])
            if leaving.max(initial=0) <= _LEAST_BREACH:
                break
            inside[destination[leaving.argmax()]] = False
