"""Which counties a scenario means, and how many people live in them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from h2_pipeline.errors import Faults, InputError, suggestion
from h2_pipeline.scenario import Scenario, Settings
from h2_pipeline.scenario.places import CountyChoice, Supply
from h2_pipeline.sources import CountyIndex

_NAMES_SHOWN = 5


@dataclass(frozen=True)
class CountyData:
    """The tables of `h2_pipeline.sources`, and the result of `forecast_population`."""

    counties: pd.DataFrame
    regions: pd.DataFrame
    population: pd.DataFrame
    forecast: pd.DataFrame


def uses_counties(settings: Settings) -> bool:
    """False where site files give all supply and demand, so that no county data is needed."""
    return (
        settings.supply.by_county or settings.demand.file is None or settings.demand.match_total is not None
    )


class Atlas:
    """County data, as one scenario looks things up in it. Counties go by their FIPS codes."""

    def __init__(self, scenario: Scenario, data: CountyData) -> None:
        self._scenario, self._data = scenario, data
        self._index = CountyIndex(data.counties["fips"], data.counties["county"])
        self.find = self._index.find
        counties = data.counties.set_index("fips")
        self.names = counties["county"]
        self.places = counties[["latitude", "longitude"]]

    def chosen(self, key: str, choice: CountyChoice | Supply, left_out: Collection[str] = ()) -> list[str]:
        """The counties of a section. Named ones keep their order; a rule passes over `left_out`."""
        if choice.counties is not None and choice.counties != "all":
            return self._named(f"{key}.counties", choice.counties)
        key += ".regions" if choice.regions else ".counties"
        groups = self._regions(key, choice.regions) if choice.regions else [list(self.names.index)]
        groups = [[fips for fips in group if fips not in left_out] for group in groups]
        if choice.largest:
            self._require(key, [fips for group in groups for fips in group], self._latest.index)
            by_size = (sorted(group, key=lambda fips: (-self._latest[fips], fips)) for group in groups)
            groups = [group[: choice.largest] for group in by_size]
        if not any(groups):
            raise InputError(self._scenario.fault(key, "leaves no county that is not a supply site"))
        return sorted({fips for group in groups for fips in group})

    def people(self, key: str, counties: list[str]) -> pd.DataFrame:
        """County by year of the plan, by the scenario's method and projection."""
        settings, forecast = self._scenario.settings, self._data.forecast
        method, projection = settings.demand.population_method, settings.demand.projection
        self._require(key, counties, self._latest.index)
        if not forecast.empty:
            forecast = forecast[(forecast["method"] == method) & (forecast["projection"] == projection)]
        if forecast.empty or not set(counties) <= set(forecast["fips"].unique()):
            cause = f"data_raw/projections has no {projection!r} projection of these counties' regions"
            raise InputError(self._scenario.fault("demand.projection", cause))
        rows = forecast[forecast["fips"].isin(counties)]
        people = rows.pivot(index="fips", columns="year", values="population").dropna(axis="columns")
        first, last = people.columns.min(), people.columns.max()
        outside = {"first_year": settings.first_year < first, "last_year": settings.last_year > last}
        cause = f"population is known or projected only for {first} to {last}; a demand file can go further"
        if any(outside.values()):
            raise InputError(*(self._scenario.fault(end, cause) for end in outside if outside[end]))
        return people.loc[counties, settings.years]

    @cached_property
    def _latest(self) -> pd.Series:
        """Each county's last observed population."""
        if self._data.population.empty:
            return pd.Series(dtype=float)
        return self._data.population.sort_values("year").groupby("fips")["population"].last()

    def _require(self, key: str, counties: list[str], known: pd.Index) -> None:
        if missing := sorted(self.names[fips] for fips in counties if fips not in known):
            more = f" and {len(missing) - _NAMES_SHOWN} more" if missing[_NAMES_SHOWN:] else ""
            cause = f"data_raw/population has nothing for {', '.join(missing[:_NAMES_SHOWN])}{more}"
            raise InputError(self._scenario.fault(key, cause))

    def _named(self, key: str, names: Iterable[str]) -> list[str]:
        faults = Faults()
        spelt: dict[str, str] = {}
        for name in names:
            fips = self.find(name)
            if fips is None:
                how_many = "more than one" if self._index.matches(name) else "not a"
                cause = f"{name!r} is {how_many} county in data_raw/counties{self._index.hint(name)}"
                faults.found.append(self._scenario.fault(key, cause))
            elif fips in spelt:
                faults.found.append(self._scenario.fault(key, f"{spelt[fips]!r} and {name!r} are one county"))
            else:
                spelt[fips] = name
        faults.raise_any()
        return list(spelt)

    def _regions(self, key: str, wanted: Iterable[str]) -> list[list[str]]:
        table = self._data.regions
        if table.empty:
            raise InputError(self._scenario.fault(key, "data_raw/regions puts no county in a region"))
        numbers, names = table["region_number"].astype(str), table["region_name"].astype(str)
        faults = Faults()
        groups = []
        for region in wanted:
            number = region.casefold().removeprefix("region").strip().lstrip("0")
            members = (numbers.str.lstrip("0") == number) | (names.str.casefold() == region.casefold())
            groups.append(list(table.loc[members, "fips"]))
            if not members.any():
                hint = suggestion(region, names.dropna()) or f"; they are {', '.join(_in_order(numbers))}"
                faults.found.append(self._scenario.fault(key, f"{region!r} is not a region{hint}"))
        faults.raise_any()
        return groups


def _in_order(numbers: Iterable[str]) -> list[str]:
    return sorted(set(numbers), key=lambda number: (len(number), number))
