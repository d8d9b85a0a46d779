"""Hold a pipeline schedule under another case, and measure what that costs."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from h2_pipeline import planning
from h2_pipeline.errors import RunError
from h2_pipeline.network.geometry import geodesic_km
from h2_pipeline.planning import Plan, Problem, Start
from h2_pipeline.scenario import Settings
from h2_pipeline.store import Record
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.sweeps.batch import NoAnswerError

_SAME_PLACE_KM = 1.0
_MOST_NAMED = 3
_ROUNDING = 1e-6  # relative; what the solvers and the audit let pass


@dataclass(frozen=True)
class Schedule:
    starts: tuple[Start, ...]
    sites: pd.DataFrame  # by site: latitude, longitude

    @classmethod
    def of(cls, plan: Plan) -> Self:
        built = plan.pipelines.loc[~plan.pipelines["existing"].astype(bool), list(Start._fields)]
        starts = (Start(*row) for row in built.astype({"start_year": int}).itertuples(index=False))
        return cls(tuple(sorted(starts)), plan.sites.set_index("site"))

    def held_in(self, case: Prepared) -> Prepared:
        """The case with exactly these starts. Lead times, lives and prices stay the case's own."""
        found = (self._misfit(start, case.problem) for start in self.starts)
        if misfits := list(dict.fromkeys(filter(None, found))):
            raise NoAnswerError(f"the schedule does not fit: {_some(misfits)}")
        starts = tuple(start for start in self.starts if not _too_late(start, case.problem.settings))
        return replace(case, problem=replace(case.problem, fixed_starts=starts))

    def left_out(self, case: Prepared) -> str | None:
        """With salvage, a line that serves no year of the horizon costs nothing, so it changes no figure."""
        late = (_too_late(start, case.problem.settings) for start in self.starts)
        return "; ".join(filter(None, late)) or None

    def _misfit(self, start: Start, problem: Problem) -> str | None:
        settings, ends = problem.settings, [start.origin, start.destination]
        line, sizes = f"{start.origin} to {start.destination}", settings.pipeline.resolved_sizes()
        if problem.network.pipe_route(*ends) is None:
            return f"there is no pipeline route from {line}"
        # Hubs that K-means finds keep their names when they move.
        moved_km = geodesic_km(self.sites.loc[ends], problem.network.sites.loc[ends])
        if moved_km.max() > _SAME_PLACE_KM:
            return f"{ends[np.argmax(moved_km)]} lies {moved_km.max():,.0f} km from where the schedule has it"
        if start.size not in sizes:
            return f"there is no size {start.size!r}"
        if not settings.first_year <= start.start_year <= settings.last_year:
            horizon = f"{settings.first_year} to {settings.last_year}"
            return f"the line from {line} starts in {start.start_year}, outside {horizon}"
        return None if settings.salvage else _too_late(start, settings)


def _too_late(start: Start, settings: Settings) -> str | None:
    opens = start.start_year + settings.pipeline.resolved_sizes()[start.size].construction_years
    if opens <= settings.last_year:
        return None
    line = f"{start.origin} to {start.destination}"
    return f"the line from {line} would open in {opens}, after {settings.last_year}"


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
