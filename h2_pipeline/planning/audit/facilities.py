"""The rules on building and running plants and terminals."""

from collections import Counter

import numpy as np

from h2_pipeline.planning.audit.ledger import Ledger, Units
from h2_pipeline.planning.audit.rules import GRAM, Violation, Violations, miscounted, too_high, unequal


def check_facilities(ledger: Ledger) -> Violations:
    for units in ledger.units:
        yield from _stated_figures(ledger, units)
    owned, given = Counter[tuple](), Counter[tuple]()
    for (kind, name), facility in ledger.facilities.items():
        yield from _capacity(ledger, kind, name)
        for entry in facility.existing:
            owned[kind, name, entry.site, entry.size, entry.last_year] += entry.count
    yield from _as_given(ledger, "existing_facilities", owned, "last_year")
    if ledger.problem.fixed_starts is not None:
        for start in ledger.problem.fixed_facilities:
            given[start.kind, start.name, start.site, start.size, start.start_year] += start.count
        yield from _as_given(ledger, "fixed_starts", given, "start_year")


def _called(kind: str, name: str, site: str, size: str) -> str:
    return f"the {size} {name} {kind} at {site}"


def _stated_figures(ledger: Ledger, units: Units) -> Violations:
    row, called = units.row, _called(*units.identity)

    def compare(rule: str, column: str, right: float) -> list[Violation]:
        return unequal(rule, row[column], right, 0, lambda: f"{column} of {called}")

    if row["count"] % 1:
        yield Violation("whole_units", f"count of {called} is {row['count']}")
    atlas, site = ledger.atlas, ledger.atlas.sites.get_loc(row["site"])
    is_plant = row["kind"] == "plant"
    allowed = atlas.may_stand[row["name"]][site] if is_plant else site in atlas.ends(atlas.road_arcs)[0]
    if not allowed:
        yield Violation("facility_sites", f"{called} may not stand there")
    yield from compare("facility_rating", "capacity_kg", units.own("capacity_kg"))
    if row["existing"]:
        if not np.isnan([row["start_year"], row["open_year"]]).all():
            yield Violation("facility_dates", f"{called} is existing, but has a year of start or opening")
        return
    opening = row["start_year"] + units.own("construction_years")
    yield from compare("facility_dates", "open_year", opening)
    yield from compare("facility_dates", "last_year", opening + units.own("lifetime_years") - 1)
    if row["start_year"] not in ledger.years or opening not in ledger.years:
        dates = f"starts in {row['start_year']:g} and opens in {opening:g}"
        yield Violation("facility_dates", f"{called} {dates}, which are not both years of the plan")


def _as_given(ledger: Ledger, rule: str, given: Counter, year: str) -> Violations:
    """Existing units go by `last_year`. Those that retired before the plan may be listed or left out."""
    listed = Counter[tuple]()
    for units in (units for units in ledger.units if units.row["existing"] == (year == "last_year")):
        if year == "last_year" or ledger.is_held(units.row[year]):
            listed[*units.identity, units.row[year]] += units.row["count"]
    for key in (key for key in given if year == "last_year" and key[-1] < ledger.years[0]):
        listed[key] = given[key]
    yield from miscounted(rule, listed, given, lambda *key: f"{_called(*key[:4])} with {year} {key[4]:g}")


def _capacity(ledger: Ledger, kind: str, name: str) -> Violations:
    sites, handled = ledger.atlas.sites, ledger.handled_kg(kind, name)
    room = np.zeros_like(handled)
    for units in ledger.units:
        if units.identity[:2] == (kind, name):
            room[sites.get_loc(units.row["site"])] += units.in_service * units.own("capacity_kg")
    yield from too_high(
        f"{kind}_capacity",
        handled,
        room,
        GRAM,
        lambda site, year: f"the kg handled by the {name} {kind} at {sites[site]} in {ledger.years[year]}",
    )
