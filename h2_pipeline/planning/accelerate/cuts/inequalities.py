"""Cuts that make a fractional plan pay for whole lines.

Take a region: some sites, of which some are counted. It needs the demand of the counted sites less the
capacity of the plants inside. Adding up the balances of its sites shows that in every plan

    flow on the arcs that enter + kept at the counted sites + passed on at all its sites >= need,

since whatever is lost, sold or sent out again only adds to the need. (In a region with a plant every demand
site is counted, and the trucks from outside and the shortage stand for what is kept and passed on.) No term
is negative, and a line points in or it does not, so the flow on any pipe arc may be replaced by

    the sum over sizes of min(the line's room, need) x pointing.

A sliver of a large pipe, which is all that the plain relaxation buys, then meets only a sliver of the need.
Nothing here rests on a price, a lifetime or a ceiling: only on the balances and the pipes' capacities.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from h2_pipeline.planning.accelerate.cuts.directions import Directed
from h2_pipeline.planning.variables import ABSENT

LEAST_BREACH = 2e-3  # share of its need by which a cut must be missed to be worth a row
_LEAST_NEED = 1e-4  # as a share of the counted demand; the weights of a smaller need would drown in rounding


class Region(NamedTuple):
    inside: np.ndarray  # by site
    counted: np.ndarray


@dataclass(frozen=True)
class Regions:
    """One row for each region. They hold for every year; only the weights of their cuts change."""

    counted: sparse.csr_array  # by site
    plants: sparse.csr_array  # by site
    relays: sparse.csr_array  # by site: where what is passed on counts
    pipes: sparse.csr_array  # by pipe arc: those that enter
    others: sparse.csr_array  # by column of `_other_columns`

    @classmethod
    def of(cls, directed: Directed, regions: Sequence[Region]) -> Self:
        """At least one region."""
        return cls(*map(_stacked, zip(*(_masks(directed, region) for region in regions), strict=True)))

    def __getitem__(self, rows: np.ndarray) -> Self:
        return type(self)(*(part[rows] for part in vars(self).values()))

    def __add__(self, more: Self) -> Self:
        pairs = zip(vars(self).values(), vars(more).values(), strict=True)
        return type(self)(*(sparse.vstack(pair, format="csr") for pair in pairs))


def _masks(directed: Directed, region: Region) -> tuple[np.ndarray, ...]:
    sites, arcs, pipes = directed.sites, directed.arcs, len(directed.line)
    (inside, counted), plants = region, region.inside & sites.is_supply
    enters, nowhere = inside[arcs.destination] & ~inside[arcs.origin], np.zeros_like(inside)
    if plants.any():
        return counted, plants, nowhere, enters[:pipes], np.r_[enters[pipes:], inside, nowhere, nowhere]
    from_terminals = (enters & ~directed.from_plant_by_road)[pipes:]
    return counted, plants, inside, enters[:pipes], np.r_[from_terminals, nowhere, counted, inside]


def _stacked(masks: Sequence[np.ndarray]) -> sparse.csr_array:
    columns = [np.flatnonzero(mask) for mask in masks]
    ends = np.cumsum([0, *map(len, columns)])
    return sparse.csr_array((np.ones(ends[-1]), np.concatenate(columns), ends), (len(masks), len(masks[0])))


def _other_columns(directed: Directed, year: int) -> np.ndarray:
    tables = directed.flow[len(directed.line) :], directed.shortage, directed.kept, directed.passed_on
    return np.concatenate([table[:, year] for table in tables])


@dataclass(frozen=True)
class Cuts:
    """`rows @ values >= 1` in every plan, for each row whose need is not zero."""

    rows: sparse.csr_array
    need_kg: np.ndarray

    def breach(self, values: np.ndarray) -> np.ndarray:
        """The share of its need by which each is missed."""
        return (1 - self.rows @ values) * (self.need_kg > 0)


class YearOfRegions:
    """The regions' cuts in one year, each in the form that `values` come least near to meeting."""

    def __init__(self, directed: Directed, regions: Regions, year: int, values: np.ndarray) -> None:
        sites = directed.sites
        demand_kg = regions.counted @ sites.demand_kg[:, year]
        need_kg = demand_kg - regions.plants @ sites.capacity_kg[:, year]
        self._need_kg, self._values = need_kg * (need_kg > _LEAST_NEED * demand_kg), values
        # One entry for each pipe arc that enters a region; by size where there is a second axis.
        self._region, arc = regions.pipes.nonzero()
        self._flow, self._pointing = directed.flow[arc, year], directed.pointing[arc, :, year]
        self._room_kg = np.minimum(directed.room_kg[arc, :, year], self._need_kg[self._region, None])
        self._other_region, other = regions.others.nonzero()
        self._other = _other_columns(directed, year)[other]

    def cuts(self) -> Cuts:
        return self._cuts(self._need_kg, self._room_kg)

    def rounded_cuts(self) -> Cuts:
        """For regions that need more than one of the lines in use can bring: 1.3 lines will not do.

        This is mixed-integer rounding, with the largest such line as the unit. If the need is n units and a
        rest r, every line counts r for each whole unit of its room and at most r for what is left over, and
        together with the other terms they must come to (n + 1) r.
        """
        too_small = (self._room_kg < self._need_kg[self._region, None]) & (
            self._values[self._pointing] > 0.01
        )
        unit_kg = np.zeros(len(self._need_kg))
        np.maximum.at(unit_kg, self._region, (self._room_kg * too_small).max(axis=1))
        unit_kg[unit_kg == 0] = np.inf
        units, rest_kg = np.divmod(self._need_kg, unit_kg)
        rest_kg[(units == 0) | (rest_kg < _LEAST_NEED * self._need_kg)] = 0
        line_units, left_kg = np.divmod(self._room_kg, unit_kg[self._region, None])
        line_rest_kg = rest_kg[self._region, None]
        return self._cuts(
            (units + 1) * rest_kg, line_units * line_rest_kg + np.minimum(left_kg, line_rest_kg)
        )

    def _cuts(self, need_kg: np.ndarray, line_kg: np.ndarray) -> Cuts:
        by_lines_kg = (line_kg * self._values[self._pointing]).sum(axis=1)  # an absent line has no room
        by_flow = self._values[self._flow] < by_lines_kg - 1e-6 * need_kg[self._region]
        by_line = ~by_flow[:, None] & (line_kg > 0)
        rows = np.r_[self._region[by_flow], self._other_region, self._region[by_line.nonzero()[0]]]
        columns = np.r_[self._flow[by_flow], self._other, self._pointing[by_line]]
        weights = np.r_[np.ones(by_flow.sum() + len(self._other)), line_kg[by_line]]
        present = (columns != ABSENT) & (need_kg[rows] > 0)
        entries = weights[present] / need_kg[rows[present]], (rows[present], columns[present])
        return Cuts(sparse.csr_array(entries, (len(need_kg), len(self._values))), need_kg)


def joint_cuts(cuts: Cuts, groups: sparse.csr_array, passed_on: np.ndarray) -> Cuts:
    """The sum of each group of cuts, with what a site passes on counted once and not once for each.

    The cuts of a group (group x cut, ones) must count different sites and hold no plant. Split a plan's flows
    by the site where they end: each cut holds for its own site's part alone, and a kg passed on is part of
    only one. Without these, one site's trucks would excuse all of its neighbours from having a pipe.
    """
    weighted = groups @ sparse.diags_array(cuts.need_kg)
    need_kg = weighted.sum(axis=1)
    sums = (sparse.diags_array(1 / need_kg) @ weighted @ cuts.rows).tocoo()
    weights = np.where(np.isin(sums.col, passed_on), 1 / need_kg[sums.row], sums.data)
    return Cuts(sparse.csr_array((weights, (sums.row, sums.col)), sums.shape), need_kg)
