"""The paper's claims against our figures, a column for each variant."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from h2_pipeline.report import wording
from h2_pipeline.store.tables.replication import VARIANTS

_OUR_OWN = "defaults"  # the one variant whose scenarios a planner also uses


@dataclass(frozen=True)
class Replication:
    variants: dict[str, str]  # name, description
    claims: list[dict[str, Any]]  # for each claim, its row under each variant
    scenarios: set[str]  # those that exist only to answer the paper
    stale: bool

    def reproduced(self, variant: str) -> list[Any]:
        rows = (claim[variant] for claim in self.claims if variant in claim)
        return [row for row in rows if row.verdict == "reproduced"]


def read_replication(database: DuckDBPyConnection) -> Replication | None:
    rows = database.execute("SELECT * FROM replication ORDER BY rowid").df()
    if rows.empty:
        return None
    rows = rows.assign(
        fragile=rows["firm"].eq(False).fillna(False),
        paper=list(map(_shown, rows["paper_value"], rows["unit"])),
        ours=list(map(_shown, rows["our_value"], rows["unit"])),
    ).fillna({"firmness": "", "fit_role": ""})
    claims = [{row.variant: row for row in of.itertuples()} for _, of in rows.groupby("claim", sort=False)]
    behind = rows.loc[rows["variant"] != _OUR_OWN, "scenarios"]
    return Replication(
        variants={name: VARIANTS.get(name, "") for name in rows["variant"].unique()},
        claims=claims,
        scenarios={name for names in behind for name in names.split(", ")},
        stale=bool((rows["freshness"] != "current").any()),
    )


def _shown(value: float, unit: str) -> str:
    if pd.isna(value):
        return wording.NO_VALUE
    return wording.percent(value / 100) if unit == "%" else f"{wording.figure(value)} {unit}"
