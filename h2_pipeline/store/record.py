"""What is kept of a solve besides its tables: where it came from, and its headline figures."""

import platform
import secrets
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from itertools import product
from typing import Any

import pandas as pd

from h2_pipeline.planning import MODEL_VERSION, Plan, Problem
from h2_pipeline.planning.plan import Status
from h2_pipeline.store.tables import results

# Raise it with any change that an earlier release would misread. Every earlier format must still open.
FORMAT_VERSION = 2
_LIBRARIES = ("h2-pipeline", "cvxpy", "pyscipopt", "highspy", "scikit-learn")


@dataclass(frozen=True)
class Provenance:
    scenario: str
    description: str
    fingerprint: str  # of everything that determines the plan
    input_hashes: dict[str, str]
    dagster_run_id: str | None
    solve_seconds: float
    sweep: str | None = None
    hedge: str | None = None  # the hedged scenario, where `scenario` is one of its futures


@dataclass(frozen=True, kw_only=True)
class Record(Provenance):
    """One committed solve. The `solves` table describes its fields."""

    solve_id: str
    created_at: datetime
    format_version: int
    settings: dict[str, Any]
    versions: dict[str, str]
    network: str
    first_year: int
    last_year: int
    status: Status
    lcoh_usd_per_kg: float
    lower_bound_usd_per_kg: float
    gap: float
    total_cost_usd: float
    unmet_kg: float
    delivered_kg: float
    levelized_kg: float
    co2_kg: float
    new_pipelines: int
    new_pipeline_km: float
    trucks_bought: int
    build_seconds: float
    solver_seconds: float
    stop_reason: str | None = None  # neither is in a record of format 1
    accelerators: str | None = None
    other_futures: list[str] | None = None  # in the last record of a hedged plan: the ids of the others

    @property
    def source(self) -> str:
        """The name of the scenario file that it was solved for."""
        return self.hedge or self.scenario

    @property
    def solve_ids(self) -> list[str]:
        return [*(self.other_futures or ()), self.solve_id]


def standing(records: Sequence[Record]) -> list[Record]:
    """One for each result of a scenario: no point of a sweep, and the last of a hedged plan that is whole."""
    there = {record.solve_id for record in records}
    return [
        record
        for record in records
        if record.sweep is None
        and (
            record.hedge is None or (record.other_futures is not None and there.issuperset(record.solve_ids))
        )
    ]


def new_record(problem: Problem, plan: Plan, provenance: Provenance) -> Record:
    now = datetime.now(UTC)
    settings = problem.settings
    built = plan.pipelines[~plan.pipelines["existing"].astype(bool)]
    starts = {"fixed_starts": problem.fixed_starts, "fixed_facilities": problem.fixed_facilities or None}
    starts["barred_starts"] = problem.barred_starts or None
    fixed = {key: list(map(list, given)) for key, given in starts.items() if given is not None}
    until = {} if problem.fixed_until is None else {"fixed_until": problem.fixed_until}
    return Record(
        **asdict(provenance),
        solve_id=f"{now:%Y%m%d-%H%M%S}-{now.microsecond:05x}{secrets.token_hex(1)}",
        created_at=now,
        format_version=FORMAT_VERSION,
        settings=settings.model_dump(mode="json") | fixed | until,
        versions=_versions(),
        network=settings.network,
        first_year=settings.first_year,
        last_year=settings.last_year,
        status=plan.status,
        lcoh_usd_per_kg=float(plan.lcoh_usd_per_kg),
        lower_bound_usd_per_kg=float(plan.lower_bound_usd_per_kg),
        gap=float(plan.gap),
        total_cost_usd=float(plan.total_cost_usd),
        unmet_kg=float(plan.unmet_kg),
        delivered_kg=float(plan.balances["delivered_kg"].sum()),
        levelized_kg=_levelized_kg(problem, plan),
        co2_kg=float(plan.flows["co2_kg"].sum() + plan.production["co2_kg"].sum()),
        new_pipelines=len(built),
        new_pipeline_km=float(built["length_km"].sum()),
        trucks_bought=int(plan.fleet["bought"].sum()),
        build_seconds=float(plan.build_seconds),
        solver_seconds=float(plan.solver_seconds),
        stop_reason=plan.stop_reason,
        accelerators=plan.accelerators,
    )


def result_frames(problem: Problem, plan: Plan, assumptions: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each result table of a solve, without `scenario`."""
    network = problem.network
    routes = {"pipeline": network.pipe_routes, "truck": network.truck_routes}
    ends = ["origin", "destination", "length_km"]
    of_plan = results.OF_PLAN if plan.site_costs.empty else results.OF_PLAN + results.ALLOCATED
    return {table.name: getattr(plan, table.name) for table in of_plan} | {
        "routes": pd.concat([of_kind[ends].assign(kind=kind) for kind, of_kind in routes.items()]),
        "supply": _by_row("capacity_kg", {"": network.capacity_kg}),
        "site_rates": _by_row("value", network.given_rates(), "rate"),
        "assumptions": assumptions,
    }


def _by_row(column: str, by_site_and_year: dict[str, pd.DataFrame], named_in: str = "") -> pd.DataFrame:
    """The frames' cells, one to a row. The column `named_in` says whose each is."""
    rows = [
        (site, year, value, name)
        for name, frame in by_site_and_year.items()
        for (site, year), value in zip(
            product(frame.index.tolist(), frame.columns.tolist()), frame.to_numpy().flat, strict=True
        )
    ]
    cells = pd.DataFrame(rows, columns=["site", "year", column, named_in])
    return cells if named_in else cells.iloc[:, :-1]


def _levelized_kg(problem: Problem, plan: Plan) -> float:
    """Taken from the plan's own ratio where it can be, so that it holds for either denominator."""
    if plan.lcoh_usd_per_kg and plan.total_cost_usd:
        return float(plan.total_cost_usd / plan.lcoh_usd_per_kg)
    years_on = plan.balances["year"] - problem.settings.first_year
    return float((plan.balances["delivered_kg"] / (1 + problem.settings.discount_rate) ** years_on).sum())


@cache
def _versions() -> dict[str, str]:
    versions = {"model": str(MODEL_VERSION), "python": platform.python_version()}
    for library in _LIBRARIES:
        try:
            versions[library] = version(library)
        except PackageNotFoundError:
            versions[library] = "not installed"
    return versions
