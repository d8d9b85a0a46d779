"""Make the table `replication`, and mark its rows when their solves are no longer the current ones."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from h2_pipeline.errors import Fault, InputError
from h2_pipeline.store import Record, Warehouse
from h2_pipeline.store.disk import lock
from h2_pipeline.store.tables.replication import REPLICATION, VARIANTS
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.project import Project
from h2_pipeline.study.replication.claims import CLAIMS, Claim
from h2_pipeline.study.replication.results import Result
from h2_pipeline.study.replication.verdicts import answer
from h2_pipeline.study.solving import Solved, known_solve
from h2_pipeline.study.survey import Survey

_SEPARATOR = ", "


def scenario_name(variant: str, in_paper: str) -> str:
    return in_paper if variant == "defaults" else f"{variant}_{in_paper}"


_IN_PAPER = sorted({name for claim in CLAIMS for name in claim.scenarios})
SCENARIOS = [scenario_name(variant, name) for variant in VARIANTS for name in _IN_PAPER]


def ready_scenarios(project: Project) -> dict[str, Prepared]:
    """Every scenario of every variant, or `InputError` with the faults of them all."""
    survey, present = Survey(project), set(project.scenario_names())
    faults = survey.faults(name for name in SCENARIOS if name in present)
    if missing := [name for name in SCENARIOS if name not in present]:
        cause = (
            f"the comparison with the paper needs {_SEPARATOR.join(missing)}; "
            "`h2-pipeline init DIR` writes a project that has them"
        )
        faults.append(Fault(project.data_raw / "scenarios", "", cause))
    if faults:
        raise InputError(*faults)
    return survey.ready(SCENARIOS)


def replicate(warehouse: Warehouse, recorded: Mapping[str, Solved]) -> pd.DataFrame:
    """Save the table, from the recorded plan of each of `SCENARIOS`. It shows after `publish`."""
    results = {name: Result(name, its.prepared.problem, its.audited_plan()) for name, its in recorded.items()}
    solve_ids = {name: its.record.solve_id for name, its in recorded.items() if its.record}
    rows = pd.DataFrame(_row(claim, variant, results, solve_ids) for claim in CLAIMS for variant in VARIANTS)
    with lock(warehouse.folder, REPLICATION.name):
        warehouse.save_table(REPLICATION.name, rows)
    return rows


def mark_stale_claims(survey: Survey, records: list[Record]) -> None:
    """A row is current while each of its solves is the one that `summary` shows as current."""
    warehouse = survey.project.warehouse
    with lock(warehouse.folder, REPLICATION.name):
        rows = warehouse.read_table(REPLICATION.name)
        if rows is None:
            return
        known = (known_solve(records, prepared) for prepared in survey.ready(SCENARIOS).values())
        current = {record.solve_id for record in known if record}
        marks = ["current" if current >= set(ids.split(_SEPARATOR)) else "stale" for ids in rows["solve_ids"]]
        if marks != rows["freshness"].tolist():
            warehouse.save_table(REPLICATION.name, rows.assign(freshness=marks))


def _row(
    claim: Claim, variant: str, results: Mapping[str, Result], solve_ids: Mapping[str, str]
) -> dict[str, Any]:
    names = [scenario_name(variant, name) for name in claim.scenarios]
    return {
        "claim": claim.name,
        "variant": variant,
        "paper_value": claim.paper_value,
        **asdict(answer(claim, [results[name] for name in names])),
        "freshness": "current",
        "claim_text": claim.text,
        "unit": claim.unit,
        "rule": claim.rule,
        "fit_role": ("fitted to" if claim.fitted_to else "held out") if variant == "fitted" else None,
        "scenarios": _SEPARATOR.join(names),
        "solve_ids": _SEPARATOR.join(solve_ids[name] for name in names),
    }
