"""One file for each thing that a planner knows. docs/development.md says how to add one."""

from dataclasses import dataclass
from typing import Self

from h2_pipeline.planning.components.component import Component
from h2_pipeline.planning.components.compression import Compression
from h2_pipeline.planning.components.emissions import Co2Cap, Emissions
from h2_pipeline.planning.components.facilities import Plants, Terminals
from h2_pipeline.planning.components.fleet import Fleet
from h2_pipeline.planning.components.flows import Arcs, Flows, list_arcs
from h2_pipeline.planning.components.offtake import Offtake
from h2_pipeline.planning.components.pipelines import Lines, Pipelines, list_lines
from h2_pipeline.planning.components.printed import PrintedDenominator, PrintedFleet
from h2_pipeline.planning.components.sites import Sites, SiteSet, list_sites
from h2_pipeline.planning.components.stations import Stations
from h2_pipeline.planning.components.supply import Supply
from h2_pipeline.planning.components.surplus import Surplus
from h2_pipeline.planning.problem import Problem

# In the order of building: what makes or takes hydrogen comes before the flows, which it bounds, and all
# that emits before the emissions. A subclass that is used takes the place of its parent.
COMPONENTS: list[type[Component]] = [
    Sites,
    Supply,
    Offtake,
    Stations,
    Plants,
    Surplus,
    Flows,
    Pipelines,
    Compression,
    Fleet,
    PrintedFleet,
    Terminals,
    PrintedDenominator,
    Emissions,
    Co2Cap,
]


@dataclass(frozen=True)
class Sets:
    """The index sets of a problem. Copies of its model share them."""

    problem: Problem
    sites: SiteSet
    arcs: Arcs
    lines: Lines

    @classmethod
    def of(cls, problem: Problem) -> Self:
        sites = list_sites(problem)
        return cls(problem, sites, list_arcs(problem, sites), list_lines(problem))
