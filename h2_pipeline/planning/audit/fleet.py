"""The rules on buying, retiring and working trucks."""

from collections.abc import Callable

import numpy as np

from h2_pipeline.planning.audit.ledger import Ledger
from h2_pipeline.planning.audit.rules import Violations, too_high, unequal, wherever

_HOURS_SLACK = 1e-4  # about what a few grams need


def check_fleet(ledger: Ledger) -> Violations:
    types, bought = ledger.modes[1:], ledger.bought

    def about(what: str) -> Callable[[int, int], str]:
        return lambda n, year: f"{what} of {types[n]} in {ledger.years[year]}"

    def stated(column: str) -> np.ndarray:
        return ledger.grid(ledger.plan.fleet, "mode", types, column)

    yield from wherever(
        "whole_trucks", bought % 1 != 0, lambda *at: f"{about('bought')(*at)} is {float(bought[at])}"
    )
    yield from unequal("fleet_ageing", stated("in_service"), ledger.fleet, 0, about("in_service"))
    retired, retiring = stated("retired"), ledger.trucks_serving(ledger.years - 1) + bought - ledger.fleet
    # Trucks whose service ended before the plan began need not be shown retiring.
    retiring[:, 0] *= retired[:, 0] != 0
    yield from unequal("fleet_ageing", retired, retiring, 1e-9, about("retired"))
    days_hours = np.array([truck.hours_per_day for truck in ledger.trucks])[:, None]
    worked = ledger.by_mode(ledger.shipments.fleet_hours)[1:]
    yield from too_high(
        "fleet_hours", worked, 365 * days_hours * ledger.fleet, _HOURS_SLACK, about("the hours")
    )
