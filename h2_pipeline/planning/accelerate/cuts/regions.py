"""Regions that a fractional plan is likely to leave short. Any region gives a valid cut, so these may err."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from h2_pipeline.planning.accelerate.cuts.directions import Directed
from h2_pipeline.planning.accelerate.cuts.inequalities import LEAST_BREACH, Region
from h2_pipeline.planning.program import pick

_WHOLE = 100_000  # SciPy's maximum flow takes whole numbers: this stands for all of a site's demand
_MOST_SITES = 100  # to look behind, or to move across a region's border, in one round
_MOST_STARTS = 20  # of walks, in one round
_LONGEST_WALK = 12  # sites
_STRENGTHS = (0.4, 0.15, 0.01)  # least shares of a line that join two sites into one part


def behind_bottlenecks(directed: Directed, values: np.ndarray, year: int) -> Iterator[Region]:
    """For each site that counts on pipes, the tightest place between it and the plants."""
    sites, arcs, pipes, onward = (
        directed.sites,
        directed.arcs,
        len(directed.line),
        ~directed.from_plant_by_road,
    )
    demand_kg, source = sites.demand_kg[:, year], len(sites)
    flow_kg = pick(values, directed.flow[onward, year])
    tables = directed.pointing, directed.kept, directed.passed_on
    pointing, kept_kg, passed_kg = (pick(values, table[..., year]) for table in tables)
    # The links run backwards, towards one source that stands for every plant and every load passed on.
    origin = np.where(sites.is_supply[arcs.origin], source, arcs.origin)[onward]
    links = np.r_[arcs.destination[onward], np.arange(source)], np.r_[origin, np.full(source, source)]
    lacking = 1 - np.divide(kept_kg, demand_kg, out=np.ones(source), where=demand_kg > 0)
    largest = np.argsort(-lacking * demand_kg, kind="stable")[:_MOST_SITES]
    for site in largest[lacking[largest] > LEAST_BREACH]:
        gate_kg = (np.minimum(directed.room_kg[..., year], demand_kg[site]) * pointing).sum(axis=1)
        carried_kg = np.r_[np.minimum(flow_kg[:pipes], gate_kg), flow_kg[pipes:]]
        for relayed_kg in [passed_kg, 0 * passed_kg] if passed_kg.any() else [passed_kg]:
            shares = np.r_[carried_kg, relayed_kg] / demand_kg[site]
            for inside in _bottleneck(links, shares, site, lacking[site] - LEAST_BREACH):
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


def beyond_plants(directed: Directed, values: np.ndarray, year: int) -> Iterator[Region]:
    """Regions whose own plants fall short, so that lines from the others must come in whole."""
    network, is_demand = _FractionalNetwork(directed, values, year), directed.sites.is_demand
    starts = {
        inside.tobytes(): inside for inside in network.parts_less_plants() if network.net_kg[inside].sum() > 0
    }
    for start in list(starts.values())[:_MOST_STARTS]:
        walk = network.walk(start)
        for inside in [*walk, network.climb(walk[network.missed_kg(walk).argmax()])]:
            yield Region(inside, inside & is_demand)


class _FractionalNetwork:
    """The arcs that carry something in one year. A region is a mask of the sites inside."""

    def __init__(self, directed: Directed, values: np.ndarray, year: int) -> None:
        sites, arcs, flow_kg = directed.sites, directed.arcs, pick(values, directed.flow[:, year])
        used = np.flatnonzero(flow_kg > 0)
        pipes = used[arcs.by_pipe[used]]  # they come first
        self._flow_kg, self._origin, self._destination = (
            flow_kg[used],
            arcs.origin[used],
            arcs.destination[used],
        )
        self._room_kg, self._pointing = (
            directed.room_kg[pipes, :, year],
            pick(values, directed.pointing[pipes, :, year]),
        )
        self._strength = np.pad(self._pointing.sum(axis=1), (0, len(used) - len(pipes)))
        self._shortage_kg, self._is_supply = pick(values, directed.shortage[:, year]), sites.is_supply
        self.net_kg = sites.demand_kg[:, year] - sites.capacity_kg[:, year]

    def parts_less_plants(self) -> Iterator[np.ndarray]:
        """Each connected part without its plants, without one of them, and with only one."""
        count = len(self.net_kg)
        for least in _STRENGTHS:
            strong = self._strength > least
            links = self._strength[strong], (self._origin[strong], self._destination[strong])
            part_of = connected_components(sparse.csr_array(links, (count, count)), directed=False)[1]
            for part in np.unique(part_of[self._origin[strong]]):
                members = part_of == part
                yield members & ~self._is_supply
                for plant in np.flatnonzero(members & self._is_supply):
                    is_plant = np.arange(count) == plant
                    yield members & ~is_plant
                    yield members & (is_plant | ~self._is_supply)

    def walk(self, inside: np.ndarray) -> np.ndarray:
        """Region x site: give up one site after another, along the strongest line that enters."""
        walk = [inside]
        while len(walk) < _LONGEST_WALK:
            entering = self._strength * (inside[self._destination] & ~inside[self._origin])
            inside = inside & (np.arange(len(inside)) != self._destination[entering.argmax()])
            if entering.max() <= LEAST_BREACH or self.net_kg[inside].sum() <= 0:
                break
            walk.append(inside)
        return np.array(walk)

    def climb(self, inside: np.ndarray) -> np.ndarray:
        """Move one site at a time across the border, as long as the cut is then missed by more."""
        largest = np.argsort(-np.abs(self.net_kg), kind="stable")[:_MOST_SITES]
        flips = np.arange(len(inside)) == np.r_[-1, largest][:, None]  # the first moves none
        for _ in range(_LONGEST_WALK):
            if not (best := self.missed_kg(inside ^ flips).argmax()):
                break
            inside = inside ^ flips[best]
        return inside

    def missed_kg(self, regions: np.ndarray) -> np.ndarray:
        """By how much each region's cut is missed, losses aside."""
        need_kg, pipes = np.maximum(regions @ self.net_kg, 0), len(self._room_kg)
        carried_kg = self._flow_kg * (regions[:, self._destination] & ~regions[:, self._origin])
        by_lines_kg = (np.minimum(self._room_kg, need_kg[:, None, None]) * self._pointing).sum(axis=2)
        carried_kg[:, :pipes] = np.minimum(carried_kg[:, :pipes], by_lines_kg)
        missed_kg = need_kg - carried_kg.sum(axis=1) - regions @ self._shortage_kg
        return np.where(need_kg > 0, missed_kg, -np.inf)
