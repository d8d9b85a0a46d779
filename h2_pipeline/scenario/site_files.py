"""The tables of sites and routes that a scenario names."""

from typing import Any

from h2_pipeline.errors import Faults
from h2_pipeline.scenario.loading import SITE_READERS, Scenario
from h2_pipeline.scenario.table_keys import READING_KEYS
from h2_pipeline.sources import TableFile
from h2_pipeline.sources.planners.finding import sheets_of


class SiteFiles:
    """`files[key]` is the file that a scenario's key names and its table, read when it is first asked for.

    Of a route file that is its sheets: which columns and rows count depends on the network's sites.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._read: dict[str, tuple[TableFile, Any]] = {}

    def __getitem__(self, key: str) -> tuple[TableFile, Any]:
        if key not in self._read:
            file = self._scenario.table_file(key)
            self._read[key] = file, SITE_READERS.get(key, sheets_of)(file)
        return self._read[key]

    def shared_with(self, scenario: Scenario) -> "SiteFiles":
        """For a variant of the scenario, which need not read again the site files that it reads alike."""
        files = SiteFiles(scenario)
        for key in {"supply", "demand"} & self._read.keys():
            if getattr(scenario.settings, key).file is not None:
                own, read = scenario.table_file(key), self._read[key][0]
                if all(
                    getattr(own, one) == getattr(read, one) for one in ("path", "first_year", *READING_KEYS)
                ):
                    files._read[key] = self._read[key]
        return files

    @property
    def route_keys(self) -> list[str]:
        """Later ones win where lengths overlap."""
        settings = self._scenario.settings
        named = {
            "trunk.corridors": settings.network == "trunk"
            and not isinstance(settings.trunk.corridors, tuple | None),
            "lengths_file": settings.lengths_file is not None,
        }
        return [key for key in named if named[key]]

    def read_all(self) -> list[TableFile]:
        """Every file, or the faults of all of them."""
        supply, demand = self._scenario.settings.supply, self._scenario.settings.demand
        named = {"supply": supply.file, "demand": demand.file, "demand.extra_file": demand.extra_file}
        faults, files = Faults(), []
        for key in [*filter(named.get, named), *self.route_keys]:
            with faults.collecting():
                files.append(self[key][0])
        faults.raise_any()
        return files
