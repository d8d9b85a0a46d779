"""The rules that a plan must keep, and how closely."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

RULES: Mapping[str, str] = MappingProxyType(
    {
        "columns": "Every table has its columns, with numbers where numbers belong.",
        "missing_values": "No value is missing, NaN or infinite.",
        "negative_amounts": "No length, count or mass is negative.",
        "unknown_names": "Every site, year, mode, size, plant, buyer and cost component is the scenario's.",
        "duplicate_rows": "No row is given twice.",
        "missing_rows": "Every year has a row for each demand site, truck type, buyer and cost component.",
        "sites": "Each site has the scenario's role, place and hub, and produces only if it may.",
        "candidate_routes": "The solver was offered exactly the routes of this kind of network.",
        "allowed_routes": "Hydrogen moves, and pipelines run, only where this kind of network allows.",
        "route_lengths": "A length is the geodesic times the detour factor, or that of a route file.",
        "pipeline_dates": "A pipeline opens after its lead time, within the horizon, and serves its life.",
        "pipeline_rating": "A pipeline's capacity follows from its size and length.",
        "one_per_size": "A route has at most one pipeline of each size in service.",
        "size_routes": "A size with `routes` is built only there.",
        "existing_lines": "The existing lines are the scenario's.",
        "start_limit": "No more pipelines start in a year than `max_starts_per_year`.",
        "construction_limit": "No more pipelines are being built in a year than `max_under_construction`.",
        "required_lines": "Each required line is built, and opens in time.",
        "forbidden_lines": "No forbidden line is built.",
        "fixed_starts": "In the held years, exactly the given pipelines and facilities are started.",
        "pipeline_capacity": "A route carries, both ways together, at most what its pipelines can.",
        "whole_units": "Plants and terminals are built whole.",
        "facility_sites": "A plant stands at one of its `sites`, and a terminal where trucks load.",
        "facility_dates": "A unit opens after its lead time, within the horizon, and serves its life.",
        "facility_rating": "A unit's capacity is that of its size.",
        "existing_facilities": "The existing plants and terminals are the scenario's.",
        "plant_capacity": "A kind of plant makes at most what its units at that site can.",
        "terminal_capacity": "A truck type loads at most what its terminals at that site can handle.",
        "whole_trucks": "Trucks are bought whole.",
        "fleet_ageing": "Trucks in service and retired follow from purchases, lifetimes and existing trucks.",
        "fleet_hours": "Each type of truck works no more hours than its fleet has.",
        "losses": "The hydrogen lost follows from the mode and the length.",
        "emissions": "The CO2 follows from the fuel burnt and the hydrogen made, compressed and shipped.",
        "supply_capacity": "A supply site makes at most its capacity.",
        "hub_balance": "A hub ships or sells exactly what arrives or is made there.",
        "site_balance": "Production + arrivals - departures - sales + shortage - surplus equal demand.",
        "demand": "Demand is the scenario's, and is either delivered or short.",
        "co2_ceiling": "The CO2 of the routes that end at a demand site is within its ceiling.",
        "co2_cap": "All CO2 of a year is within the cap.",
        "offtake_limit": "A buyer takes at most its limit, at its own site.",
        "offtake_revenue": "A buyer pays its price.",
        "costs": "Each component costs, in each year, what the assets and flows imply.",
        "present_values": "Each cost is discounted to the first year.",
        "total_cost": "The total is the sum of the present values.",
        "lcoh": "The LCOH is the total cost over the discounted demand met.",
        "unmet_demand": "The unmet total and table agree with the shortages, and each has a known cause.",
        "futures": "A hedged plan has one plan for each future.",
        "common_starts": "Before `hedge.known_in` each future starts just the commitments, at their capital.",
        "regret": "The regrets, the objective, the scale and both values follow from the futures' plans.",
        "gap": "The lower bound is at most the LCOH, and the gap is the share between them.",
        "status": "A plan is called optimal only within the gap asked for.",
    }
)

RELATIVE = 1e-6
GRAM = 1e-3  # kg
CENT = 1e-2  # $
SHOWN = 5  # of each kind; one fault in a large plan would otherwise give thousands


@dataclass(frozen=True)
class Violation:
    rule: str  # a key of RULES
    detail: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.detail}"


Violations = Iterator[Violation]


def exceeds(found: ArrayLike, limit: ArrayLike, slack: float) -> np.ndarray:
    """Written as a negation, like `differs`, so that a NaN fails."""
    return ~np.less_equal(found, np.add(limit, RELATIVE * np.abs(limit) + slack))


def differs(found: ArrayLike, expected: ArrayLike, slack: float) -> np.ndarray:
    return ~(np.abs(np.subtract(found, expected)) <= RELATIVE * np.abs(expected) + slack)


def wherever(rule: str, broken: ArrayLike, describe: Callable[..., str]) -> list[Violation]:
    """A violation at each true entry of `broken`, which `describe` is given the position of."""
    places = np.argwhere(broken)
    details = [describe(*place) for place in places[:SHOWN]]
    if len(places) > SHOWN:
        details[-1] += f" (and {len(places) - SHOWN:,} more like it)"
    return [Violation(rule, detail) for detail in details]


def unequal(
    rule: str, found: ArrayLike, expected: ArrayLike, slack: float, what: Callable[..., str]
) -> list[Violation]:
    stated, right = np.broadcast_arrays(found, expected)
    return wherever(
        rule,
        differs(stated, right, slack),
        lambda *at: f"{what(*at)} is {stated[at]:,.10g}, but should be {right[at]:,.10g}",
    )


def too_high(
    rule: str, found: ArrayLike, limit: ArrayLike, slack: float, what: Callable[..., str]
) -> list[Violation]:
    stated, most = np.broadcast_arrays(found, limit)
    return wherever(
        rule,
        exceeds(stated, most, slack),
        lambda *at: f"{what(*at)} is {stated[at]:,.10g}, above the limit of {most[at]:,.10g}",
    )


def miscounted(rule: str, listed: Counter, given: Counter, what: Callable[..., str]) -> Violations:
    """Assets that the plan lists more or less often than they were given. `what` takes a key's parts."""
    for key in sorted((listed - given) + (given - listed)):
        yield Violation(rule, f"the plan has {listed[key]:g} of {what(*key)}, but {given[key]:g} were given")
