"""The answer to a `Problem` with futures."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self

import pandas as pd

from h2_pipeline.planning.plan import Plan, Status
from h2_pipeline.planning.problem import FacilityStart, Problem, Start

COMMITMENT_KEYS = ["kind", "name", "origin", "destination", "size"]


class Starts(NamedTuple):
    lines: tuple[Start, ...]
    facilities: tuple[FacilityStart, ...]

    @classmethod
    def of(cls, plan: Plan, before: int | None = None) -> Self:
        """Those of a plan, or only its early ones."""

        def started(table: pd.DataFrame, kind: Any) -> tuple[Any, ...]:
            new = table.loc[~table["existing"].astype(bool), list(kind._fields)].astype({"start_year": int})
            starts = (kind(*row) for row in new.itertuples(index=False, name=None))
            return tuple(sorted(one for one in starts if before is None or one.start_year < before))

        return cls(started(plan.pipelines, Start), started(plan.facilities, FacilityStart))

    def held_in(self, problem: Problem, until: int | None = None) -> Problem:
        return replace(problem, fixed_starts=self.lines, fixed_facilities=self.facilities, fixed_until=until)


@dataclass(frozen=True)
class HedgedPlan:
    """The figures and tables are those of `hedges`, `hedge_futures` and `commitments` in the warehouse."""

    status: Status
    objective_usd: float
    scale_usd: float
    gap: float  # (objective - proven lower bound) / scale
    value_of_hedging_usd: float | None  # None if the starts of the scenario alone do not fit every future
    least_value_of_hedging_usd: float | None  # as much of it as is proven
    value_of_foresight_usd: float
    solve_seconds: float
    known_in: int
    risk_weight: float
    risk_tail: float
    hedge_futures: pd.DataFrame
    commitments: pd.DataFrame
    plans: Mapping[str, Plan]  # by future; their bounds and gaps hold given the common starts

    @property
    def hedges(self) -> pd.DataFrame:
        figures = {field.name: getattr(self, field.name) for field in fields(self)}
        return pd.DataFrame([figures]).drop(columns=["hedge_futures", "commitments", "plans"])
