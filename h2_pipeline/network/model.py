"""The sites and candidate routes that the planner chooses among."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from h2_pipeline.sources import Receipt


@dataclass(frozen=True)
class Network:
    """Rows are in order of name, whatever their order in the user's files."""

    sites: pd.DataFrame  # by site: role, latitude, longitude, hub (of a demand site; else missing)
    capacity_kg: pd.DataFrame  # supply site x year
    demand_kg: pd.DataFrame  # demand site x year
    pipe_routes: pd.DataFrame  # origin, destination, length_km, two_way
    truck_routes: pd.DataFrame  # origin, destination, length_km
    receipts: tuple[Receipt, ...] = ()  # of the site and route files that it was made from

    def pipe_route(self, one_end: str, other_end: str) -> int | None:
        """The row of `pipe_routes` between two sites, given in either order."""
        return self._pipe_rows.get(frozenset((one_end, other_end)))

    @cached_property
    def _pipe_rows(self) -> dict[frozenset[str], int]:
        ends = zip(self.pipe_routes["origin"], self.pipe_routes["destination"], strict=True)
        return {frozenset(pair): row for row, pair in enumerate(ends)}
