"""The sites and candidate routes that the planner chooses among."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from h2_pipeline.sources import Receipt

_UNLESS_GIVEN = {"production_usd_per_kg": 0, "production_co2_kg_per_kg": 0, "station_share": 1}


@dataclass(frozen=True)
class Network:
    """Rows are in order of name, whatever their order in the user's files."""

    # By site: role, latitude, longitude, hub (of a demand site; else missing), produces.
    # A supply site that has demand has the role `demand`. It produces if it has supply or may have a plant.
    sites: pd.DataFrame
    capacity_kg: pd.DataFrame  # supply site x year, whatever its role
    demand_kg: pd.DataFrame  # demand site x year
    pipe_routes: pd.DataFrame  # origin, destination, length_km, two_way; one row for a pair of sites
    truck_routes: pd.DataFrame  # origin, destination, length_km
    production_usd_per_kg: pd.DataFrame  # shaped like `capacity_kg`
    production_co2_kg_per_kg: pd.DataFrame  # likewise
    station_share: pd.DataFrame  # shaped like `demand_kg`
    plant_sites: dict[str, tuple[str, ...]]  # by plant: where it may stand
    receipts: tuple[Receipt, ...] = ()  # of the site and route files that it was made from

    def given_rates(self) -> dict[str, pd.DataFrame]:
        """Prices, emissions and shares by name, of the sites where they are not what holds unless given."""
        rates = {name: getattr(self, name) for name in _UNLESS_GIVEN}
        return {name: rate[(rate != _UNLESS_GIVEN[name]).any(axis="columns")] for name, rate in rates.items()}

    def pipe_route(self, one_end: str, other_end: str) -> int | None:
        """The row of `pipe_routes` between two sites, given in either order."""
        return self._pipe_rows.get(frozenset((one_end, other_end)))

    @cached_property
    def _pipe_rows(self) -> dict[frozenset[str], int]:
        ends = zip(self.pipe_routes["origin"], self.pipe_routes["destination"], strict=True)
        return {frozenset(pair): row for row, pair in enumerate(ends)}
