"""The optional columns of a site file: what its hydrogen costs and emits, and how much is dispensed."""

import re

from h2_pipeline.sources.planners import units
from h2_pipeline.sources.planners.amounts import Amount
from h2_pipeline.sources.planners.finding import PlannersTable
from h2_pipeline.sources.planners.words import CURRENCIES, EMISSIONS, HYDROGEN, MONEY, words
from h2_pipeline.sources.tables.cells import shown
from h2_pipeline.sources.tables.numbers import Quantity

PRICE, CO2, SHARE = RATES = "production_usd_per_kg", "production_co2_kg_per_kg", "station_share"
_DOLLARS = {"usd", "dollar", "dollars"}
_WHOLE_PRICE = {
    *("production", "supply", "gate", "plant", "unit", "levelized", "levelised", "total", "average", "sale"),
    *("cost", "price", "lcoh", "of", "per", "in", "us", *CURRENCIES, *HYDROGEN),
}
_WHOLE_CO2 = {"production", "carbon", "intensity", "factor", "ci", "eq", "of", "per", *EMISSIONS, *HYDROGEN}
_DEAR_USD_PER_KG = 50
_PRICE_IN_CELL = re.compile(r"([$€£] ?[\d.,]+|[\d.,]+ ?([$€£]|USD|EUR)) ?(/|per) ?kg")
_NO_FIGURE = ("-", "n/a", "na")


def find_rates(table: PlannersTable, amount: Amount) -> None:
    if amount == "demand_kg":
        table.find(SHARE)
        return
    for role, is_it in ((PRICE, _is_price), (CO2, _is_co2)):
        found = [i for i in table.free() if is_it(table.labels[i])]
        found = [i for i in found if table.header.keys[i] == role] or found
        if role not in table.roles and len(found) == 1:
            table.take(role, *found)


def read_rates(table: PlannersTable) -> dict[str, list[float]]:
    rates = {}
    for role in (role for role in RATES if role in table):
        label = table.labels[table.roles[role][0]]
        is_percent = role == SHARE and (
            "percent" in words(label) or all("%" in text for text in table.values(table.roles[role][0]))
        )
        share = Quantity(most=100, unit="%") if is_percent else Quantity(most=1)
        quantity = share if role == SHARE else Quantity(least=-1e6, most=1e6, unit=r"(US)?\$|USD|/ ?kg")
        per = 100 if is_percent else _divisor(table, role, label)
        values = table.numbers(role, quantity, may_be_empty=True, empty_marks=_NO_FIGURE)
        rates[role] = [value / per for value in values]
        if role == PRICE and (dear := [value for value in rates[role] if value > _DEAR_USD_PER_KG]):
            table.file.receipt.warn(f"{shown(label)} gives ${max(dear):,.0f} for a kg; is it per tonne?")
        if role == PRICE and set(words(label)) & (CURRENCIES - _DOLLARS):
            table.file.receipt.warn(f"the prices of {shown(label)} are taken as dollars, one for one")
    return rates


def _divisor(table: PlannersTable, role: str, label: str) -> float:
    """A column that the scenario names may be in any unit."""
    measures, found = _measures(label), set(words(label))
    if role == PRICE and (not measures or _kg_priced(label)):
        return (_kg_priced(label) or 1) * (100 if "¢" in label or found & {"cent", "cents", "ct"} else 1)
    if role == PRICE or (role == CO2 and (len(set(measures)) > 1 or "g" in found)):
        cause = f"{shown(label)} cannot be turned into {role}; give it for a mass of hydrogen"
        table.ask(cause, "To pass it over", columns={role: None})
    return 1


def refuse_unread_prices(table: PlannersTable, amount: Amount) -> None:
    """A part of the cost that is the same everywhere favours no site, so it earns only a warning."""
    for position in table.free() if amount == "capacity_kg" and CO2 not in table.roles else ():
        found = set(words(label := table.labels[position]))
        if (
            found & {*EMISSIONS, "carbon"}
            and found & {"intensity", "per"}
            and not units.unit_in(label).period
        ):
            table.file.receipt.warn(f"the column {shown(label)} is not read; `columns` can name it as {CO2}")
    for position in table.free() if PRICE not in table.roles else ():
        label = table.labels[position]
        found = set(words(label))
        is_whole = _other_words(label) <= _WHOLE_PRICE and bool(found & {"cost", "price", "lcoh"})
        is_lump_sum = found & CURRENCIES and "per" not in found and "cost" in found
        is_headed = found & MONEY and (_kg_priced(label) or is_whole) and not is_lump_sum
        is_in_cells = any(_PRICE_IN_CELL.fullmatch(text) for text in table.values(position)[:50])
        if not (is_in_cells or (is_headed and table.has_numbers(position))):
            continue
        cause = f"the column {shown(label)} looks like a price, and is not read"
        if amount == "demand_kg" or not (is_whole or len(table.values(position)) > 1):
            table.file.receipt.warn(cause)
        else:
            purpose = f"To pass it over (or give its heading in place of null, to read it as the {PRICE})"
            table.ask(cause, purpose, columns={PRICE: None})


def _other_words(label: str) -> set[str]:
    found = (token for token in units.spelled_out(label) if token[0].isalpha())
    return {token.casefold() for token in found if not units.measure_of(token, "amount")}


def _measures(label: str) -> list[tuple[str, ...]]:
    return [measure for token in units.spelled_out(label) if (measure := units.measure_of(token, "amount"))]


def _kg_priced(label: str) -> float | None:
    """The kg that a price is for: 1,000 in `$/t`. None if it is not per mass of hydrogen."""
    found = units.spelled_out(label)
    lower = [token.casefold() for token in found]
    unit = units.unit_among(found[lower.index("per") + 1 :] if "per" in lower else found, "amount")
    is_mass = unit.measures in (("kg",), ("t",), ("lb",), units.TON)
    return (
        unit.size if is_mass and not (unit.period or unit.is_ratio or EMISSIONS.intersection(lower)) else None
    )


def _is_price(label: str) -> bool:
    found = _other_words(label)
    is_in_dollars = bool(found & CURRENCIES) and found & CURRENCIES <= _DOLLARS
    return is_in_dollars and found <= _WHOLE_PRICE and _kg_priced(label) is not None


def _is_co2(label: str) -> bool:
    found = _other_words(label)
    measures = _measures(label)
    is_share = len(measures) == 2 and measures[0] == measures[1] and "per" in found
    return is_share and found <= _WHOLE_CO2 and bool(found & {*EMISSIONS, "carbon"})
