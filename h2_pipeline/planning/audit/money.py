"""Every dollar, from what was built, bought, made, shipped and sold."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from h2_pipeline.planning.audit.ledger import Ledger
from h2_pipeline.planning.audit.rules import CENT, RELATIVE, Violation, Violations, unequal
from h2_pipeline.planning.audit.tables import components_of


def check_money(ledger: Ledger) -> Violations:
    costs = _costs_usd(ledger)
    components = components_of(ledger.problem)
    cost_usd = np.array([costs[name] for name in components])

    def about(column: str) -> Callable[[int, int], str]:
        return lambda n, year: f"{column} of {components[n]} in {ledger.years[year]}"

    stated, discounted = (
        ledger.grid(ledger.plan.costs, "component", components, column)
        for column in ("cost_usd", "present_value_usd")
    )
    yield from unequal("costs", stated, cost_usd, CENT, about("cost_usd"))
    yield from unequal(
        "present_values", discounted, stated * ledger.present_worth, CENT, about("present_value_usd")
    )
    yield from _totals(ledger, cost_usd * ledger.present_worth)


def _totals(ledger: Ledger, present_usd: np.ndarray) -> Violations:
    plan, shipments, total = ledger.plan, ledger.shipments, present_usd.sum()
    slack = CENT + RELATIVE * -present_usd[present_usd < 0].sum()  # credits can cancel most of the total
    yield from unequal("total_cost", plan.total_cost_usd, total, slack, lambda: "total_cost_usd")
    if ledger.settings.printed_equations.denominator:
        kg = shipments.shipped_kg[ledger.atlas.is_customer[shipments.destination]].sum()
    else:
        kg = (ledger.demand_kg - ledger.shortage_kg).sum(axis=0) @ ledger.present_worth
    if kg > 0:
        yield from unequal("lcoh", plan.lcoh_usd_per_kg, total / kg, slack / kg, lambda: "lcoh_usd_per_kg")
    else:
        yield Violation("lcoh", "nothing is delivered, so there is no LCOH")


def _costs_usd(ledger: Ledger) -> dict[str, np.ndarray]:
    """Each component by year."""
    settings, shipments, trucks = ledger.settings, ledger.shipments, ledger.trucks
    modes = [settings.pipeline, *trucks]

    def priced(amounts: np.ndarray, payees: Sequence[Any], price: str) -> np.ndarray:
        return (amounts * ledger.each_yearly([getattr(payee, price) for payee in payees])).sum(axis=0)

    def penalty(amounts: np.ndarray, price: str) -> np.ndarray:
        return priced(amounts, [settings.penalties], price)

    pipeline_capital, maintenance, pipeline_salvage = _pipeline_usd(ledger)
    truck_capital, truck_salvage = _truck_usd(ledger)
    plant_capital, plant_upkeep, plant_salvage, plant_running = _facility_usd(ledger, "plant")
    terminal_capital, terminal_upkeep, terminal_salvage, terminal_running = _facility_usd(ledger, "terminal")
    supply_usd_per_kg = ledger.for_every_site(ledger.problem.network.production_usd_per_kg)
    conditioning = priced(ledger.by_mode(shipments.conditioned_kg), modes, "conditioning_usd_per_kg")
    driven_km = ledger.by_mode(shipments.driven_km)[1:]
    return {
        "pipeline_capital": pipeline_capital,
        "truck_capital": truck_capital,
        "fuel": priced(ledger.by_mode(shipments.litres)[1:], trucks, "fuel_usd_per_litre"),
        "labour": priced(ledger.by_mode(shipments.paid_hours)[1:], trucks, "wage_usd_per_hour"),
        "pipeline_maintenance": maintenance,
        "conditioning": conditioning + terminal_running,
        "loss": penalty(ledger.by_mode(shipments.lost_kg), "loss_usd_per_kg"),
        "co2": penalty(ledger.yearly_co2_kg[None], "co2_usd_per_kg"),
        "imbalance": penalty(ledger.shortage_kg + ledger.surplus_kg, "imbalance_usd_per_kg"),
        "salvage": -(pipeline_salvage + truck_salvage + plant_salvage + terminal_salvage) * settings.salvage,
        "offtake": -priced(ledger.sold_kg, list(settings.offtake.values()), "price_usd_per_kg"),
        "production": (ledger.produced_kg["supply"] * supply_usd_per_kg).sum(axis=0) + plant_running,
        "plant_capital": plant_capital,
        "plant_maintenance": plant_upkeep,
        "terminal_capital": terminal_capital,
        "terminal_maintenance": terminal_upkeep,
        "truck_maintenance": priced(driven_km, trucks, "maintenance_usd_per_km"),
        "station": _station_usd(ledger),
    }


def _pipeline_usd(ledger: Ledger) -> np.ndarray:
    """Capital, maintenance and the capital left unused at the end, each by year."""
    lines, usd = ledger.lines, np.zeros((3, len(ledger.years)))
    for size in set(lines.size):
        own = lines.size == size
        km = lines.length_km[own]
        started_km = km @ (lines.start_year[own, None] == ledger.years)
        value = partial(ledger.of_size, size)
        capital = started_km * ledger.yearly(value("capex_usd_per_km"))
        upkeep = km @ lines.in_service[own] * ledger.yearly(value("maintenance_usd_per_km_year"))
        unused = _unused_share(ledger, ledger.years + value("construction_years"), value("lifetime_years"))
        usd += [capital, upkeep, capital * unused]
    return usd


def _truck_usd(ledger: Ledger) -> np.ndarray:
    """Capital and the capital left unused at the end, each by year."""
    usd = np.zeros((2, len(ledger.years)))
    for truck, bought in zip(ledger.trucks, ledger.bought, strict=True):
        capital = bought * ledger.yearly(truck.capex_usd)
        usd += [capital, capital * _unused_share(ledger, ledger.years, truck.lifetime_years)]
    return usd


def _facility_usd(ledger: Ledger, kind: str) -> np.ndarray:
    """Capital, maintenance, the capital left unused at the end, and running cost, each by year."""
    usd, yearly = np.zeros((4, len(ledger.years))), ledger.yearly
    for units in (units for units in ledger.units if units.row["kind"] == kind):
        capital = units.started * yearly(units.own("capex_usd"))
        openings = ledger.years + units.own("construction_years")
        unused = capital * _unused_share(ledger, openings, units.own("lifetime_years"))
        usd[:3] += [capital, units.in_service * yearly(units.own("maintenance_usd_per_year")), unused]
    for (its_kind, name), facility in ledger.facilities.items():
        if its_kind == kind:
            kg = ledger.handled_kg(kind, name).sum(axis=0)
            usd[3] += kg * yearly(facility.usd_per_kg)
            usd[3] += kg * yearly(facility.kwh_per_kg) * yearly(facility.electricity_usd_per_kwh)
            usd[3] += kg * yearly(facility.gas_mmbtu_per_kg) * yearly(facility.gas_usd_per_mmbtu)
    return usd


def _station_usd(ledger: Ledger) -> np.ndarray:
    """By year. Each site dispenses first what came by the mode whose stations are cheapest."""
    shipments, every_year = ledger.shipments, np.arange(len(ledger.years))
    prices = ledger.each_yearly(
        [ledger.settings.pipeline.station_usd_per_kg, *(truck.station_usd_per_kg for truck in ledger.trucks)]
    )
    arrived_kg = shipments.shipped_kg - shipments.lost_kg
    by_mode = (arrived_kg * (shipments.mode == n) for n in range(len(prices)))
    at_hand = np.array([ledger.by_site(shipments.destination, kg) for kg in by_mode])
    at_hand[0] += sum(ledger.produced_kg.values())
    met_kg = ledger.demand_kg - ledger.shortage_kg
    left = met_kg * ledger.for_every_site(ledger.problem.network.station_share)
    usd = np.zeros(len(every_year))
    for modes in np.argsort(prices, axis=0):
        dispensed = np.minimum(left, at_hand[modes, :, every_year].T)
        usd += dispensed.sum(axis=0) * prices[modes, every_year]
        left = left - dispensed
    return usd


def _unused_share(ledger: Ledger, openings: np.ndarray, lifetime_years: int) -> np.ndarray:
    """The worth of the years of service past the horizon, over the worth of them all, added up one by one."""
    age = np.arange(lifetime_years)
    worth = (1 / (1 + ledger.settings.discount_rate)) ** age
    return (openings[:, None] + age > ledger.years[-1]) @ worth / worth.sum()
