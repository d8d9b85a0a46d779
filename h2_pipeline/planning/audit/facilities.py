"""The rules on building and running plants and terminals."""

from collections import Counter

import numpy as np

from h2_pipeline.planning.audit.ledger import Ledger, Units
from h2_pipeline.planning.audit.rules import GRAM, Violation, Violations, too_high, unequal


def check_facilities(ledger: Ledger) -> Violations:
    for units in ledger.units:
        yield from _stated_figures(ledger, units)
    yield from _existing(ledger)
    if ledger.problem.fixed_starts is not None:
        yield from _fixed(ledger)
    for kind, name in ledger.facilities:
        yield from _capacity(ledger, kind, name)


def _called(kind: str, name: str, site: str, size: str) -> str:
    return f"the {size} {name} {kind} at {site}"


def _stated_figures(ledger: Ledger, units: Units) -> Violations:
    row, called = units.row, _called(*units.identity)

    def compare(rule: str, column: str, right: float) -> list[Violation]:
        return unequal(rule, row[column], right, 0, lambda: f"{column} of {called}")

    if row["count"] % 1:
        yield Violation("whole_units", f"count of {called} is {row['count']}")
    site = ledger.atlas.sites.get_loc(row["site"])
    if row["kind"] == "plant":
        allowed = ledger.atlas.may_stand[row["name"]][site]
    else:
        allowed = site in ledger.atlas.ends(ledger.atlas.road_arcs)[0]
    if not allowed:
        yield Violation("facility_sites", f"{called} may not stand there")
    yield from compare("facility_rating", "capacity_kg", units.size["capacity_kg"])
    if row["existing"]:
        if not np.isnan([row["start_year"], row["open_year"]]).all():
            yield Violation("facility_dates", f"{called} is existing, but has a year of start or opening")
        return
    opening = row["start_year"] + units.size["construction_years"]
    yield from compare("facility_dates", "open_year", opening)
    yield from compare("facility_dates", "last_year", opening + units.size["lifetime_years"] - 1)
    if row["start_year"] not in ledger.years or opening not in ledger.years:
        dates = f"starts in {row['start_year']:g} and opens in {opening:g}"
        yield Violation("facility_dates", f"{called} {dates}, which are not both years of the plan")


def _counted(ledger: Ledger, year_column: str, *, existing: bool) -> Counter:
    counts: Counter = Counter()
    for units in ledger.units:
        if units.row["existing"] == existing:
            counts[(*units.identity, units.row[year_column])] += units.row["count"]
    return counts


def _existing(ledger: Ledger) -> Violations:
    """Units whose service ended before the first year may be listed or left out."""
    listed, owned = _counted(ledger, "last_year", existing=True), Counter[tuple]()
    for (kind, name), facility in ledger.facilities.items():
        for entry in facility.existing:
            owned[kind, name, entry.site, entry.size, entry.last_year] += entry.count
    for key in sorted({*listed, *owned}):
        if listed[key] != owned[key] and key[-1] >= ledger.years[0]:
            counts = f"{listed[key]:g} existing units are listed, but the scenario has {owned[key]}"
            yield Violation("existing_facilities", f"of {_called(*key[:4])} until {key[-1]:g}, {counts}")


def _fixed(ledger: Ledger) -> Violations:
    started, given = _counted(ledger, "start_year", existing=False), Counter[tuple]()
    for start in ledger.problem.fixed_facilities:
        given[start.kind, start.name, start.site, start.size, start.start_year] += start.count
    for key in sorted({*started, *given}):
        if started[key] != given[key]:
            counts = f"{started[key]:g} units start in {key[-1]:g}, but {given[key]} were given"
            yield Violation("fixed_starts", f"of {_called(*key[:4])}, {counts}")


def _capacity(ledger: Ledger, kind: str, name: str) -> Violations:
    sites, handled = ledger.atlas.sites, ledger.handled_kg(kind, name)
    room = np.zeros_like(handled)
    for units in ledger.units:
        if units.identity[:2] == (kind, name):
            room[sites.get_loc(units.row["site"])] += units.in_service * units.size["capacity_kg"]
    yield from too_high(
        f"{kind}_capacity",
        handled,
        room,
        GRAM,
        lambda site, year: f"the kg handled by the {name} {kind} at {sites[site]} in {ledger.years[year]}",
    )
