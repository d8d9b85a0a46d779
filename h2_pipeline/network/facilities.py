"""Faults in the plants and terminals of a scenario, and the sites at which plants may stand."""

from collections.abc import Collection

import numpy as np

from h2_pipeline.errors import suggestion
from h2_pipeline.network.model import Network
from h2_pipeline.scenario import Settings, by_year
from h2_pipeline.scenario.facilities import Facility, size_key
from h2_pipeline.scenario.origins import Found

# Real units cost about $0.5 to $50 for each kg a year. Far outside that, a figure is in another unit.
_LEAST_USD_PER_YEARLY_KG, _MOST_USD_PER_YEARLY_KG = 1e-3, 1e3
_LEAST_CAPEX_USD, _LEAST_MAINTENANCE_USD, _LARGE_UNIT = 1e4, 100, 1e6
_MOST_USD_PER_KWH = 2
_ROUNDING_USD_PER_KG = 1e-12


def plant_sites(settings: Settings, sites: Collection[str]) -> dict[str, tuple[str, ...]]:
    return {
        name: tuple(sorted(set(sites if plant.sites == "all" else plant.sites)))
        for name, plant in settings.plants.items()
    }


def plant_site_faults(settings: Settings, sites: Collection[str]) -> Found:
    for name, plant in settings.plants.items():
        for n, site in enumerate(() if plant.sites == "all" else plant.sites):
            if site not in sites:
                hint = suggestion(site, sites) or "; list a new place under `supply`, with no capacity"
                yield f"plants.{name}.sites.{n}", f"{site!r} is not a site{hint}"


def facility_faults(settings: Settings, network: Network) -> Found:
    loading = set(network.truck_routes["origin"])
    for name, plant in settings.plants.items():
        key, sites = f"plants.{name}", network.plant_sites[name]
        yield from _existing(key, plant, sites, f"is not among {key}.sites")
    for name, terminal in settings.terminals.items():
        yield from _existing(f"trucks.{name}.terminal", terminal, loading, "is not a site where trucks load")
    for key, facility in settings.facilities.items():
        yield from _unit_slips(key, facility, settings.years)
    yield from _subsidies(settings, network)
    makes_and_uses = network.capacity_kg.index.isin(network.demand_kg.index).any()
    if settings.printed_equations.denominator and (settings.plants or makes_and_uses):
        cause = (
            "counts only hydrogen that is shipped, so it cannot go with plants or a site that makes and uses"
        )
        yield "printed_equations.denominator", cause


def running_usd_per_kg(facility: Facility, years: np.ndarray) -> np.ndarray:
    power = by_year(facility.kwh_per_kg, years) * by_year(facility.electricity_usd_per_kwh, years)
    gas = by_year(facility.gas_mmbtu_per_kg, years) * by_year(facility.gas_usd_per_mmbtu, years)
    return by_year(facility.usd_per_kg, years) + power + gas


def _existing(key: str, facility: Facility, sites: Collection[str], elsewhere: str) -> Found:
    sizes, first = facility.resolved_sizes(), dict[tuple[str, str, int], int]()
    for n, units in enumerate(facility.existing):
        if first.setdefault((units.site, units.size, units.last_year), n) != n:
            yield f"{key}.existing.{n}", "repeats the site, size and last_year of another; add their counts"
        if units.site not in sites:
            yield f"{key}.existing.{n}.site", f"{units.site!r} {elsewhere}{suggestion(units.site, sites)}"
        if units.size not in sizes:
            yield f"{key}.existing.{n}.size", f"{units.size!r} is not one of the sizes: {', '.join(sizes)}"


def _unit_slips(key: str, facility: Facility, years: np.ndarray) -> Found:
    if (price := by_year(facility.electricity_usd_per_kwh, years).max()) > _MOST_USD_PER_KWH:
        meant = f"for {price:g} cents write {price / 100:g}, and for ${price:g}/MWh write {price / 1000:g}"
        yield f"{key}.electricity_usd_per_kwh", f"is in dollars a kWh; {meant}"
    for name, size in facility.resolved_sizes().items():
        at = {field: size_key(key, facility, name, field) for field, _ in size}
        capex, upkeep = (by_year(usd, years).max() for usd in (size.capex_usd, size.maintenance_usd_per_year))
        unit = f"${capex:,.10g} for a unit of {size.capacity_kg:,.10g} kg a year"
        if 0 < capex < min(_LEAST_CAPEX_USD, size.capacity_kg * _LEAST_USD_PER_YEARLY_KG):
            yield at["capex_usd"], f"{unit} is too little; write whole dollars, not millions or dollars a kW"
        elif size.capacity_kg < min(_LARGE_UNIT, capex / _MOST_USD_PER_YEARLY_KG):
            yield at["capacity_kg"], f"{unit} is too much; write kg a year, not tonnes and not a day's output"
        if capex >= _LARGE_UNIT and 0 < upkeep < _LEAST_MAINTENANCE_USD:
            cause = (
                f"${upkeep:g} a year is too little; write whole dollars, not millions or a share of capital"
            )
            yield at["maintenance_usd_per_year"], cause


def _subsidies(settings: Settings, network: Network) -> Found:
    """A plan must not earn by wasting hydrogen, or by loading the same kg again and again."""
    years = settings.years

    def first_below(usd_per_kg: np.ndarray, floor: np.ndarray) -> str | None:
        below = np.flatnonzero(usd_per_kg < floor - _ROUNDING_USD_PER_KG)
        return (
            f"in {years[below[0]]} the running cost is {usd_per_kg[below[0]]:.4g} $/kg"
            if len(below)
            else None
        )

    loss = by_year(settings.penalties.loss_usd_per_kg, years)
    for key, facility in settings.facilities.items():
        if cost := first_below(running_usd_per_kg(facility, years), -loss):
            cause = f"{cost}, so losing hydrogen would pay; raise penalties.loss_usd_per_kg to offset it"
            yield f"{key}.usd_per_kg", cause
    made = [running_usd_per_kg(plant, years) for plant in settings.plants.values()]
    for name, terminal in settings.terminals.items() if made else ():
        loaded = running_usd_per_kg(terminal, years) + by_year(
            settings.trucks[name].conditioning_usd_per_kg, years
        )
        if cost := first_below(
            np.where(loaded < 0, np.maximum(np.min(made, axis=0), -loss) + loaded, 0), -loss
        ):
            cause = "with the cheapest plant's, so losing hydrogen would pay; raise penalties.loss_usd_per_kg"
            yield f"trucks.{name}.terminal.usd_per_kg", f"{cost} {cause}"
    users = network.demand_kg.index
    if network.truck_routes["origin"].isin(users).any() or network.capacity_kg.index.isin(users).any():
        for name, terminal in settings.terminals.items():
            conditioning = by_year(settings.trucks[name].conditioning_usd_per_kg, years)
            if cost := first_below(running_usd_per_kg(terminal, years), -conditioning):
                cause = f"{cost}, so driving hydrogen in a circle would pay; give the subsidy to a plant"
                yield f"trucks.{name}.terminal.usd_per_kg", cause
