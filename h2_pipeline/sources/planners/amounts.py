"""Which columns of a site file hold its amounts, and for which years."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

import numpy as np

from h2_pipeline.sources.planners import units
from h2_pipeline.sources.planners.finding import PlannersTable
from h2_pipeline.sources.planners.measuring import heading_of, product_in
from h2_pipeline.sources.planners.request import listed
from h2_pipeline.sources.planners.words import HYDROGEN, OTHER_FIGURES, PRODUCTS, is_year, words
from h2_pipeline.sources.tables import unread
from h2_pipeline.sources.tables.cells import key_of, shown
from h2_pipeline.sources.tables.numbers import POINT, readings

Amount = Literal["demand_kg", "capacity_kg"]

_SIDES: dict[Amount, set[str]] = {
    "demand_kg": {
        *("demand", "demands", "dem", "dmd", "consumption", "use", "usage", "offtake", "need", "needs"),
        *("requirement", "required", "purchases", "sales", "dispensed", "bedarf", "demanda", "demande"),
        *("verbrauch", "consommation", "consumo", "domanda", "vraag"),
    },
    "capacity_kg": {
        *("capacity", "capacities", "cap", "supply", "production", "prod", "produced", "output", "nameplate"),
        *("kapazitat", "capacidad", "capacite", "erzeugung", "produccion"),
    },
}
_NEUTRAL = {"amount", "quantity", "qty", "value", "volume", "flow", "mass", "throughput", "menge", *HYDROGEN}
_ABOUT_A_YEAR = {"fy", "cy", "e", "f", "est", "estimate", "estimated", "forecast", "projected", "actual"}
CASES = {"low", "mid", "medium", "high", "base", "central", "min", "max", "optimistic", "conservative"}
_YEARLY = "(_(per_)?(year|yr)|_per_[ya]|_a_year)?"
_ROUNDING = 0.02  # how far two columns may differ and still be one amount in two units


@dataclass(frozen=True)
class Heading:
    """What a heading says of its column as an amount."""

    unit: units.Unit
    year: int | None
    rest: frozenset[str]  # its words but for the year, the unit and the usual ones
    is_standard: bool  # `demand_kg`, as in the manual
    is_own: bool  # it speaks of demand in a demand file, or of capacity in a supply file
    is_opposite: bool
    is_hydrogen: bool
    is_possible: bool


@lru_cache(maxsize=65_536)
def heading(label: str, amount: Amount) -> Heading:
    found, unit = words(label), units.unit_in(label)
    years = [word for word in found if is_year(word)]
    found = tuple(re.sub(r"^(jahres|tages|wasserstoff)(?=.)", "", word) for word in found)
    is_own = not _SIDES[amount].isdisjoint(found)
    is_opposite = not is_own and any(side.intersection(found) for side in _SIDES.values())
    usual = {*years, *_SIDES[amount], *_NEUTRAL, *_ABOUT_A_YEAR}
    spelled = (token for token in units.spelled_out(label) if token[0].isalnum())
    rest = {t.casefold() for t in spelled if not units.is_unit_word(t, "amount") or t.casefold() in PRODUCTS}
    side = amount.removesuffix("_kg")
    is_about_one = bool(unit.measures or is_own or is_opposite or _NEUTRAL.intersection(found))
    return Heading(
        unit,
        int(years[0]) if len(years) == 1 else None,
        frozenset(rest - usual),
        is_standard=bool(re.fullmatch(f"((annual_)?{amount}|{side}_in_kg){_YEARLY}", key_of(label))),
        is_own=is_own,
        is_opposite=is_opposite,
        is_hydrogen=not HYDROGEN.isdisjoint(found),
        is_possible=(is_about_one or (len(years) == 1 and not rest - usual))
        and not (unit.is_ratio or OTHER_FIGURES.intersection(words(re.sub(r"\d ?%", "", label)))),
    )


def amount_need(labels: list[str], amount: Amount) -> int:
    found = [heading(label, amount) for label in labels]
    is_usual = any(
        h.is_standard or (h.year and not h.rest and h.unit.measures in ((), ("kg",))) for h in found
    )
    return 2 if is_usual else any(h.is_possible for h in found)


def find_amounts(table: PlannersTable, amount: Amount) -> dict[int, int | None]:
    """Position -> the year that its heading gives it, if any. Columns of one year are to be added up."""
    is_named = "amount" in table.roles
    if not is_named:
        table.take("amount", *_chosen(table, amount))
    years = {i: heading(table.labels[i], amount).year for i in table.roles["amount"]}
    if not years:
        table.stop(f"{table.file.key}.columns.amount is null, so there is no {amount} to read")
    listed_years = set(years.values())
    if len(listed_years) > 1 and (None in listed_years or "year" in table):
        table.stop(
            "has both a column for each year and amounts that a `year` column dates; keep one or the other"
        )
    year = listed_years.pop()
    if year is None or listed_years:
        return years
    # A lone heading such as `2022 demand (kg/day)` tells when the figures were taken.
    is_bare = all(is_year(table.labels[i]) for i in years)
    is_survey = is_named or (year <= table.file.first_year and not is_bare)
    if (
        "year" in table
        or table.file.columns.get("year") == ()
        or (is_survey and not table.file.outside_years)
    ):
        if "year" not in table:
            table.file.receipt.add("years", f"the amounts of {year} hold for every year")
        return dict.fromkeys(years)
    return years


def _chosen(table: PlannersTable, amount: Amount) -> list[int]:
    found = {i: heading(heading_of(table, i).strip(), amount) for i in table.free()}
    standard = [i for i in found if heading(table.labels[i], amount).is_standard]
    groups: dict[object, list[int]] = {}  # a column, or a run of years
    for i, own in found.items():
        if own.is_possible and (
            own.year or i in standard or table.has_numbers(i) or _is_blank(table, i, own)
        ):
            groups.setdefault((own.rest, own.is_opposite) if own.year else i, []).append(i)
    if standard and (frozenset(), False) not in groups:
        if len({key_of(table.labels[i]) for i in standard}) < len(standard):
            table.stop(f"has two columns called {shown(table.labels[standard[0]])}; keep one")
        return [min(standard, key=lambda i: len(key_of(table.labels[i])))]
    options = _likeliest(table, list(groups.values()), found)
    if len(options) == 1 and (not found[options[0][0]].is_opposite or _is_of_stations(table, options[0][0])):
        _check_years(table, options[0], found)
        return options[0]
    figures = [i for i in found if table.has_numbers(i) and not table.labels[i].isdigit()]
    plain = [i for i in figures if not (found[i].unit or OTHER_FIGURES.intersection(words(table.labels[i])))]
    if not options and len(plain) == len(figures) == 1 and not found[plain[0]].year:
        return plain  # if its unit is given elsewhere
    guesses = [i for i in figures if found[i].is_own and found[i].unit] or plain or figures
    guesses = guesses if units.unit_in(table.header.title).measures else guesses[:1]
    return _ask(table, amount, options or [[i] for i in guesses], found, are_likely=bool(options))


def _is_of_stations(table: PlannersTable, position: int) -> bool:
    """What a refuelling station can dispense is demand. The manual's `capacity_kg` is always supply."""
    label = table.labels[position]
    is_so = any({"station", "hrs"}.intersection(words(other)[:2]) for other in table.labels)
    is_so &= "capacity" in words(label) and not heading(label, "capacity_kg").is_standard
    if is_so:
        table.file.receipt.warn(f"the stations' {shown(label)} is taken as demand; `factor` scales it")
    return is_so


def _is_blank(table: PlannersTable, position: int, own: Heading) -> bool:
    """An empty column of demand is a fault, where one of remarks on demand is not."""
    return bool(own.is_own and own.unit.measures and not table.values(position))


def _likeliest(table: PlannersTable, groups: list[list[int]], found: dict[int, Heading]) -> list[list[int]]:
    """Those left once each that another clearly beats is set aside."""

    @cache
    def is_nil(position: int) -> bool:
        return not any(re.search("[1-9]", text) for text in table.values(position))

    def beats(group: list[int], other: list[int]) -> bool:
        one, two = found[group[0]], found[other[0]]
        if all(map(is_nil, group)) or one.is_opposite:
            return False
        is_whole = one.unit.measures and (one.is_own or one.is_hydrogen)
        is_run = len(group) > 1 and not one.rest
        has_more_years = not {found[i].year for i in other} <= {None, *(found[i].year for i in group)}
        # Beside `Bus demand (t)`, the `Steel demand (t)` and the `Truck demand` are further sectors.
        is_peer = one.rest and (one.unit == two.unit or (two.is_own and not two.unit))
        return bool(
            all(map(is_nil, other))
            or (two.is_opposite and (one.is_own or is_run))
            or (
                is_whole
                and not (two.unit.measures or has_more_years or is_peer or (two.is_own and not two.rest))
            )
            or (
                is_whole
                and product_in(table.labels[other[0]])
                and (one.is_hydrogen or two.unit.is_energy)
                and not is_peer
            )
            or (
                is_whole
                and not one.unit.is_energy
                and _is_power(two)
                and not product_in(table.labels[group[0]])
            )
            or (is_run and not two.year and not two.is_own)
        )

    if len(groups) > 100:
        return groups
    left = [g for g in groups if not any(other is not g and beats(other, g) for other in groups)] or groups
    left.sort(key=lambda group: _preference(table.labels[group[0]], found[group[0]]))
    return left[:1] if _are_one_amount(table, left, found) else left


def _is_power(own: Heading) -> bool:
    """MW that are not said to be hydrogen are what an electrolyser draws."""
    return own.unit.is_energy and own.unit.period == "hour" and not (own.unit.basis or own.is_hydrogen)


def _preference(label: str, own: Heading) -> tuple[bool, ...]:
    is_mass = any(measure.endswith(("kg", "t")) for measure in own.unit.measures)
    return (
        not own.unit.measures,
        own.is_opposite,
        not is_mass,
        "total" not in words(label),
        not (own.is_own or own.is_hydrogen),
        "capacity" not in words(label),
        own.unit.period != "year",
    )


def _are_one_amount(table: PlannersTable, groups: list[list[int]], found: dict[int, Heading]) -> bool:
    """The same figures in kg/day and in t/year."""
    stated = [found[group[0]].unit for group in groups]
    is_sized = all(unit.measures and unit.period and (unit.basis or not unit.is_energy) for unit in stated)
    if not is_sized or len(set(stated)) < max(len(groups), 2) or any(len(group) > 1 for group in groups):
        return False
    kg = [
        np.array([readings(cell).get(POINT, np.nan) for cell in table.column(position)]) * unit.size
        for (position,), unit in zip(groups, stated, strict=True)
    ]
    return all(np.allclose(kg[0], other, rtol=_ROUNDING, equal_nan=True) for other in kg[1:])


def _check_years(table: PlannersTable, group: list[int], found: dict[int, Heading]) -> None:
    """A year left out for an odd heading would be filled in from its neighbours unseen."""
    years = {i: year for i in group if (year := found[i].year)}
    if len(set(years.values())) < len(years):
        table.stop("has two columns for one year; keep one")
    if len(years) > 1 or any(not found[i].rest and not found[i].unit for i in years):
        unread.refuse_lost_years(table, years)
        for i, own in found.items():
            is_other = (
                own.unit.is_ratio or own.is_opposite or OTHER_FIGURES.intersection(words(table.labels[i]))
            )
            if own.year and own.year not in years.values() and not is_other and table.has_numbers(i):
                labels = [table.labels[position] for position in sorted([*group, i])]
                cause = f"the column {shown(table.labels[i])} is not known"
                table.ask(cause, f"If it holds the amounts of {own.year}", columns={"amount": labels})


def _ask(
    table: PlannersTable,
    amount: Amount,
    options: list[list[int]],
    found: dict[int, Heading],
    *,
    are_likely: bool,
) -> list[int]:
    cause = f"no column {amount!r}, or another that is plainly the amount, among {table.header.shown}"
    if not options:
        table.stop(cause)
    firsts = [found[group[0]] for group in options]
    labels = [table.labels[group[0]] for group in options]
    # Sectors differ in a word of their own, and in nothing else.
    are_parts = len({(own.unit, own.is_own, bool(own.year)) for own in firsts}) == 1
    are_parts &= all(own.rest and not own.rest & {*CASES, "total"} for own in firsts)
    are_parts &= firsts[0].is_own or not any(map(product_in, labels))
    meant = [table.labels[i] for group in (options if are_parts else options[:1]) for i in group]
    keys: dict[str, object] = {"columns": {"amount": meant if len(meant) > 1 else meant[0]}}
    if not are_parts and (share := PRODUCTS.get(product_in(labels[0]))):
        keys["factor"] = share
    if len(options) > 1 and are_likely:
        cause = f"the columns {listed(labels)} could each be the amount"
    purpose = "To add them up" if are_parts and len(options) > 1 else f"To read {shown(labels[0])}"
    table.stop(cause + table.file.advice(purpose, **keys))
