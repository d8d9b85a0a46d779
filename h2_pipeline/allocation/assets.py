"""What each pipeline, truck, plant and terminal costs, as a level charge on what it handles."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from h2_pipeline.allocation.accounts import Accounts, numbered, ratio
from h2_pipeline.planning.finance import share_used


class Asset(NamedTuple):
    place: int  # a route, a truck type or a site
    capacity: np.ndarray  # by year; zero while it does not serve
    usd: float  # present value of its capital less salvage, and of its maintenance


def level_charges(accounts: Accounts, assets: Iterable[Asset], handled: np.ndarray) -> np.ndarray:
    """Place x year: the present value charged on each unit that is handled there.

    The assets of a place take its work in proportion to their capacity. One that does none is not repaid.
    """
    assets, room, charges = list(assets), np.zeros_like(handled), np.zeros_like(handled)
    for asset in assets:
        room[asset.place] += asset.capacity
    for place, capacity, usd in assets:
        weight = ratio(capacity, room[place]) * accounts.discount
        if (work := weight @ handled[place]) > 0:
            charges[place] += weight * usd / work
    return charges


def _capital_usd(accounts: Accounts, capex: np.ndarray, lifetime_years: int, lead_years: int) -> np.ndarray:
    """By year of payment: the present value of the capital that the horizon is charged."""
    settings, years_left = accounts.settings, len(capex) - np.arange(len(capex)) - lead_years
    used = share_used(
        rate=settings.discount_rate, years_left=years_left, lifetime_years=np.array(lifetime_years)
    )
    return capex * accounts.discount * (used if settings.salvage else 1)


def _rows(table: pd.DataFrame, *columns: str) -> Iterable[tuple]:
    """These columns, then the years of start (None if existing), of opening and of last service."""
    start, opening = (table[name].to_numpy(int, na_value=0).tolist() for name in ("start_year", "open_year"))
    given = (table[name].tolist() for name in columns)
    return zip(*given, [year or None for year in start], opening, table["last_year"].tolist(), strict=True)


class Routes:
    """The routes that have a pipeline. The two directions of a route are one."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts, table, years = accounts, accounts.plan.pipelines, accounts.years
        ends = [numbered(table[end], accounts.sites) for end in ("origin", "destination")]
        pairs, self._first_line, route = np.unique(self._pair(*ends), return_index=True, return_inverse=True)
        prices = {}
        for name, size in accounts.settings.pipeline.resolved_sizes().items():
            capex, upkeep = accounts.yearly([size.capex_usd_per_km, size.maintenance_usd_per_km_year])
            capital = _capital_usd(accounts, capex, size.lifetime_years, size.construction_years)
            prices[name] = capital, upkeep * accounts.discount
        self._lines, rows = [], _rows(table, "size", "length_km", "capacity_kg_per_year")
        for place, (name, km, capacity_kg, start, opens, last) in zip(route, rows, strict=True):
            capital, upkeep = prices.get(name, (0 * years, 0 * years))
            serves = (opens <= years) & (years <= last)
            usd = km * (upkeep @ serves + (capital[start - years[0]] if start else 0))
            self._lines.append(Asset(place, capacity_kg * serves, usd))
        travelled = self._pair(accounts.origin, accounts.destination)
        self._piped = np.flatnonzero((accounts.mode == 0) & np.isin(travelled, pairs))
        self._route = pairs.searchsorted(travelled[self._piped])
        self._year = accounts.year[self._piped]
        self._carried_kg = accounts.summed(
            self._route, len(pairs), self._year, accounts.shipped_kg[self._piped]
        )

    def _pair(self, one_end: np.ndarray, other_end: np.ndarray) -> np.ndarray:
        return np.minimum(one_end, other_end) * len(self._accounts.sites) + np.maximum(one_end, other_end)

    def flow_usd(self) -> np.ndarray:
        """By row of `flows`: the present value that it pays for its pipelines."""
        accounts, usd_per_kg = self._accounts, np.zeros(len(self._accounts.year))
        charges = level_charges(accounts, self._lines, self._carried_kg)
        usd_per_kg[self._piped] = charges[self._route, self._year]
        return usd_per_kg * accounts.shipped_kg

    def table(self) -> pd.DataFrame:
        accounts, carried_kg = self._accounts, self._carried_kg
        capacity_kg, usd = np.zeros_like(carried_kg), np.zeros(len(carried_kg))
        for line in self._lines:
            capacity_kg[line.place] += line.capacity
            usd[line.place] += line.usd
        route, year = np.nonzero(capacity_kg)
        lines = accounts.plan.pipelines
        columns = {
            **{end: lines[end].array.take(self._first_line[route]) for end in ("origin", "destination")},
            "year": accounts.years[year],
            "capacity_kg": capacity_kg[route, year],
            "carried_kg": carried_kg[route, year],
            "utilisation": carried_kg[route, year] / capacity_kg[route, year],
            "tariff_usd_per_kg": ratio(usd, carried_kg @ accounts.discount, np.nan)[route],
        }
        return pd.DataFrame(columns, copy=False)


def truck_usd(accounts: Accounts, hours: np.ndarray) -> np.ndarray:
    """By row of `flows`: the present value that it pays for the trucks that it keeps busy for these hours."""
    fleet, years, trucks = accounts.plan.fleet, accounts.years, []
    mode, year = numbered(fleet["mode"], accounts.modes), accounts.year_of(fleet)
    bought = accounts.summed(mode, len(accounts.modes), year, fleet["bought"].to_numpy(float))
    for place, truck in enumerate(accounts.settings.trucks.values(), 1):
        trucks += [Asset(place, old.count * (years <= old.last_year), 0.0) for old in truck.existing]
        capital = _capital_usd(accounts, accounts.yearly([truck.capex_usd])[0], truck.lifetime_years, 0)
        for paid in np.flatnonzero(bought[place]):
            count, age = bought[place, paid], years - years[paid]
            trucks.append(
                Asset(place, count * ((age >= 0) & (age < truck.lifetime_years)), count * capital[paid])
            )
    worked = accounts.summed(accounts.mode, len(accounts.modes), accounts.year, hours)
    return hours * level_charges(accounts, trucks, worked)[accounts.mode, accounts.year]


def unit_charges(accounts: Accounts, kind: str, name: str, handled_kg: np.ndarray) -> np.ndarray:
    """Site x year: the present value charged on each kg for the units of one plant or terminal."""
    settings, table, years, units = accounts.settings, accounts.plan.facilities, accounts.years, []
    sizes = (settings.plants if kind == "plant" else settings.terminals)[name].resolved_sizes()
    for *whose, site, size_name, count, start, opens, last in _rows(
        table, "kind", "name", "site", "size", "count"
    ):
        if whose == [kind, name]:
            size, serves = sizes[size_name], (opens <= years) & (years <= last)
            capex, upkeep = accounts.yearly([size.capex_usd, size.maintenance_usd_per_year])
            capital = _capital_usd(accounts, capex, size.lifetime_years, size.construction_years)
            usd = (upkeep * accounts.discount) @ serves + (capital[start - years[0]] if start else 0)
            units.append(Asset(accounts.sites.index(site), count * size.capacity_kg * serves, count * usd))
    return level_charges(accounts, units, handled_kg)
