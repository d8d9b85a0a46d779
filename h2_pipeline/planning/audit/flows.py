"""The rules on where each kg of hydrogen and of CO2 goes."""

from collections.abc import Callable

import numpy as np

from h2_pipeline.planning.audit.ledger import Ledger
from h2_pipeline.planning.audit.rules import CENT, GRAM, Violations, too_high, unequal, wherever


def check_flows(ledger: Ledger) -> Violations:
    for check in (_stated_figures, _production, _balances, _demand, _ceilings, _cap, _offtake):
        yield from check(ledger)


def _at_site(ledger: Ledger, what: str) -> Callable[[int, int], str]:
    return lambda site, year: f"{what} at {ledger.atlas.sites[site]} in {ledger.years[year]}"


def _stated_figures(ledger: Ledger) -> Violations:
    shipments, roads = ledger.shipments, ledger.atlas.road_arcs

    def route(mode: int, arc: int, year: int) -> str:
        return f"{ledger.modes[mode]} from {ledger.atlas.name(arc)} in {ledger.years[year]}"

    def compare(rule: str, column: str, right: np.ndarray, slack: float) -> Violations:
        stated, at = (
            ledger.plan.flows[column].to_numpy(float),
            (shipments.mode, shipments.arc, shipments.year),
        )
        yield from unequal(rule, stated, right, slack, lambda n: f"{column} of {route(*(x[n] for x in at))}")

    co2_kg, unlisted_kg = shipments.co2_kg.copy(), ledger.standing_co2_kg.copy()
    if unlisted_kg.size:
        driven = shipments.mode > 0
        road = np.searchsorted(roads, shipments.arc[driven])
        cells = shipments.mode[driven] - 1, road, shipments.year[driven]
        co2_kg[driven] += unlisted_kg[cells]
        unlisted_kg[cells] = 0
    yield from compare("route_lengths", "distance_km", shipments.length_km, 0)
    yield from compare("losses", "lost_kg", shipments.lost_kg, GRAM)
    yield from compare("emissions", "co2_kg", co2_kg, GRAM)
    yield from wherever(
        "emissions",
        unlisted_kg > GRAM,
        lambda n, road, year: f"flows has no row for the CO2 of {route(n + 1, roads[road], year)}",
    )


def _production(ledger: Ledger) -> Violations:
    table, capacity = ledger.plan.production, ledger.for_every_site(ledger.problem.network.capacity_kg)
    yield from too_high(
        "supply_capacity", ledger.produced_kg["supply"], capacity, GRAM, _at_site(ledger, "the kg supplied")
    )
    for source, co2_kg in ledger.production_co2_kg.items():
        stated = ledger.grid(table[table["source"] == source], "site", ledger.atlas.sites, "co2_kg")
        yield from unequal("emissions", stated, co2_kg, GRAM, _at_site(ledger, f"co2_kg of {source}"))


def _balances(ledger: Ledger) -> Violations:
    shipments, atlas = ledger.shipments, ledger.atlas
    leaving = ledger.by_site(shipments.origin, shipments.shipped_kg)
    arriving = ledger.by_site(shipments.destination, shipments.shipped_kg - shipments.lost_kg)
    taken = leaving + ledger.demand_kg + ledger.surplus_kg
    for buyer, sold_kg in zip(ledger.settings.offtake.values(), ledger.sold_kg, strict=True):
        taken[atlas.sites.get_loc(buyer.site)] += sold_kg
    given = sum(ledger.produced_kg.values()) + arriving + ledger.shortage_kg
    for rule, sites in (("hub_balance", atlas.is_hub[:, None]), ("site_balance", ~atlas.is_hub[:, None])):
        what = _at_site(ledger, "production plus arrivals plus shortage")
        yield from unequal(rule, given * sites, taken * sites, GRAM, what)


def _demand(ledger: Ledger) -> Violations:
    demand, shortage = ledger.demand_kg, ledger.shortage_kg
    stated, delivered = (
        ledger.grid(ledger.plan.balances, "site", ledger.atlas.sites, column)
        for column in ("demand_kg", "delivered_kg")
    )
    yield from unequal("demand", stated, demand, GRAM, _at_site(ledger, "demand_kg"))
    yield from too_high("demand", shortage, demand, GRAM, _at_site(ledger, "shortage_kg"))
    yield from unequal("demand", delivered + shortage, demand, GRAM, _at_site(ledger, "delivered plus short"))


def _ceilings(ledger: Ledger) -> Violations:
    ceiling, sites = ledger.settings.co2_ceiling_kg_per_site, ledger.atlas.sites
    if ceiling is None:
        return
    co2_kg = route_co2_kg(ledger)
    limit = np.full_like(co2_kg, np.inf)
    if isinstance(ceiling, dict) and not any(isinstance(key, int) for key in ceiling):
        for site, own in ceiling.items():
            limit[sites.get_loc(site)] = ledger.yearly(own)
    else:
        limit[ledger.atlas.is_customer] = ledger.yearly(ceiling)
    yield from too_high("co2_ceiling", co2_kg, limit, GRAM, _at_site(ledger, "the kg of CO2"))


def _cap(ledger: Ledger) -> Violations:
    if (cap := ledger.settings.co2_cap_kg) is not None:
        emitted, most = ledger.yearly_co2_kg, ledger.yearly(cap)
        yield from too_high("co2_cap", emitted, most, GRAM, lambda n: f"the kg of CO2 in {ledger.years[n]}")


def _offtake(ledger: Ledger) -> Violations:
    buyers, table = ledger.settings.offtake, ledger.plan.offtake
    names = list(buyers)

    def about(column: str) -> Callable[[int, int], str]:
        return lambda n, year: f"{column} of {names[n]} in {ledger.years[year]}"

    limit = ledger.each_yearly([buyer.limit_kg_per_year for buyer in buyers.values()])
    price = ledger.each_yearly([buyer.price_usd_per_kg for buyer in buyers.values()])
    revenue = ledger.grid(table, "buyer", names, "revenue_usd")
    yield from too_high("offtake_limit", ledger.sold_kg, limit, GRAM, about("sold_kg"))
    yield from unequal("offtake_revenue", revenue, ledger.sold_kg * price, CENT, about("revenue_usd"))
    sales = list(zip(table["buyer"], table["site"], strict=True))
    yield from wherever(
        "offtake_limit",
        [buyers[name].site != site for name, site in sales],
        lambda row: "{} does not buy at {}".format(*sales[row]),
    )


def route_co2_kg(ledger: Ledger) -> np.ndarray:
    """Site x year: what counts against a ceiling."""
    co2_kg = ledger.by_site(ledger.shipments.destination, ledger.shipments.route_co2_kg)
    np.add.at(co2_kg, ledger.atlas.ends(ledger.atlas.road_arcs)[1], ledger.standing_co2_kg.sum(axis=0))
    return co2_kg
