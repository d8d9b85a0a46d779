"""Hold a schedule of pipelines, plants and terminals under another case, and measure what that costs."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from h2_pipeline import planning
from h2_pipeline.errors import RunError
from h2_pipeline.network.geometry import geodesic_km
from h2_pipeline.planning import FacilityStart, Plan, Problem, Start
from h2_pipeline.planning.hedge.plan import Starts
from h2_pipeline.scenario import Settings
from h2_pipeline.scenario.facilities import Facility
from h2_pipeline.store import Record
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.sweeps.batch import NoAnswerError

_SAME_PLACE_KM = 1.0
_MOST_NAMED = 3
_ROUNDING = 1e-6  # relative; what the solvers and the audit let pass


@dataclass(frozen=True)
class Schedule:
    starts: tuple[Start, ...]
    facilities: tuple[FacilityStart, ...]
    sites: pd.DataFrame  # by site: latitude, longitude
    until: int | None = None  # the starts from this year on are each case's own

    @classmethod
    def of(cls, plan: Plan, until: int | None = None) -> Self:
        return cls(*Starts.of(plan, until), plan.sites.set_index("site"), until)

    def held_in(self, case: Prepared) -> Prepared:
        """The case with exactly these starts. Lead times, lives and prices stay the case's own."""
        found = (self._misfit(start, case.problem) for start in self._all)
        if misfits := list(dict.fromkeys(filter(None, found))):
            raise NoAnswerError(f"the schedule does not fit: {_some(misfits)}")
        settings = case.problem.settings
        starts = tuple(start for start in self.starts if not _too_late(start, settings))
        units = tuple(start for start in self.facilities if not _too_late(start, settings))
        return replace(case, problem=Starts(starts, units).held_in(case.problem, self.until))

    def left_out(self, case: Prepared) -> str | None:
        """With salvage, what serves no year of the horizon costs nothing, so it changes no figure."""
        late = (_too_late(start, case.problem.settings) for start in self._all)
        return "; ".join(filter(None, late)) or None

    @property
    def _all(self) -> tuple[Start | FacilityStart, ...]:
        return (*self.starts, *self.facilities)

    def _misfit(self, start: Start | FacilityStart, problem: Problem) -> str | None:
        settings = problem.settings
        if no_place := _no_place(start, problem):
            return no_place
        # Hubs that K-means finds keep their names when they move.
        ends = [start.origin, start.destination] if isinstance(start, Start) else [start.site]
        moved_km = geodesic_km(self.sites.loc[ends], problem.network.sites.loc[ends])
        if moved_km.max() > _SAME_PLACE_KM:
            return f"{ends[np.argmax(moved_km)]} lies {moved_km.max():,.0f} km from where the schedule has it"
        if start.size not in _lead_years(start, settings):
            return f"there is no size {start.size!r}" + (
                "" if isinstance(start, Start) else f" of {start.name}"
            )
        if not settings.first_year <= start.start_year <= settings.last_year:
            horizon = f"{settings.first_year} to {settings.last_year}"
            return f"{_called(start)} starts in {start.start_year}, outside {horizon}"
        return None if settings.salvage else _too_late(start, settings)


def _called(start: Start | FacilityStart) -> str:
    if isinstance(start, Start):
        return f"the line from {start.origin} to {start.destination}"
    return f"the {start.name} {start.kind} at {start.site}"


def _facility(start: FacilityStart, settings: Settings) -> Facility:
    return settings.plants[start.name] if start.kind == "plant" else settings.terminals[start.name]


def _no_place(start: Start | FacilityStart, problem: Problem) -> str | None:
    network = problem.network
    if isinstance(start, Start):
        has_route = network.pipe_route(start.origin, start.destination) is not None
        return None if has_route else f"there is no pipeline route from {start.origin} to {start.destination}"
    if start.name not in (problem.settings.plants if start.kind == "plant" else problem.settings.terminals):
        return f"there is no {start.name} {start.kind}"
    sites = network.plant_sites[start.name] if start.kind == "plant" else set(network.truck_routes["origin"])
    return None if start.site in sites else f"{_called(start)} may not stand there"


def _lead_years(start: Start | FacilityStart, settings: Settings) -> dict[str, int]:
    """By size."""
    sizes = (settings.pipeline if isinstance(start, Start) else _facility(start, settings)).resolved_sizes()
    return {name: size.construction_years for name, size in sizes.items()}


def _too_late(start: Start | FacilityStart, settings: Settings) -> str | None:
    opens = start.start_year + _lead_years(start, settings)[start.size]
    if opens <= settings.last_year:
        return None
    return f"{_called(start)} would open in {opens}, after {settings.last_year}"


def broken_rules(case: Prepared, held: Plan) -> str | None:
    """The rules that bind the case's own plan, but that a held schedule is let off."""
    first_of_rule: dict[str, str] = {}
    for violation in planning.audit_plan(case.problem, held):
        first_of_rule.setdefault(violation.rule, violation.detail)
    return "; ".join(f"{rule.replace('_', ' ')} ({detail})" for rule, detail in first_of_rule.items()) or None


def regret(*, held: Record, own: Record, rules_broken: bool) -> dict[str, Any]:
    """The columns of `stress_results` that compare the two solves."""
    usd_per_kg = held.lcoh_usd_per_kg - own.lcoh_usd_per_kg
    low = held.lower_bound_usd_per_kg - own.lcoh_usd_per_kg
    high = held.lcoh_usd_per_kg - own.lower_bound_usd_per_kg
    noise = _ROUNDING * abs(own.lcoh_usd_per_kg)
    if high < -noise and not rules_broken:
        raise RunError(f"the held plan {held.solve_id} costs less than the proven bound of {own.solve_id}")
    return {
        "status": "optimal" if held.status == own.status == "optimal" else "time_limit",
        "regret_usd_per_kg": usd_per_kg,
        "regret_share": usd_per_kg / abs(own.lcoh_usd_per_kg) if own.lcoh_usd_per_kg else None,
        # Where the schedule obeys the case's rules, the case could have chosen it.
        "regret_low_usd_per_kg": low if rules_broken else max(low, 0.0),
        "regret_high_usd_per_kg": high if rules_broken else max(high, 0.0),
        "within_gap": low <= noise and high >= -noise,
        "regret_usd": held.total_cost_usd - own.total_cost_usd,
    }


def _some(misfits: list[str]) -> str:
    more = len(misfits) - _MOST_NAMED
    return "; ".join(misfits[:_MOST_NAMED]) + (f"; and {more} more" if more > 0 else "")
