"""The one way in to a project's stored results."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from h2_pipeline.planning import HedgedPlan, Plan, Problem
from h2_pipeline.store import archive, saved
from h2_pipeline.store.publish import Published, publish
from h2_pipeline.store.reading import connect
from h2_pipeline.store.record import Provenance, Record, new_record, result_frames
from h2_pipeline.store.tables import RESULT_TABLES, TABLES, hedges


@dataclass(frozen=True)
class Warehouse:
    """A project's `warehouse/` folder. Any number of processes may use it at once."""

    folder: Path

    def __post_init__(self) -> None:
        object.__setattr__(self, "folder", Path(self.folder).absolute())

    @property
    def database(self) -> Path:
        return self.folder / "h2.duckdb"

    def commit(
        self,
        problem: Problem,
        plan: Plan,
        provenance: Provenance,
        assumptions: pd.DataFrame,
        receipts: pd.DataFrame | None = None,
        completes: tuple[HedgedPlan, list[Record]] | None = None,
    ) -> Record:
        """Keep a solve for good, whole or not at all. The DuckDB file shows it after `publish`.

        The last future's plan `completes` a hedged plan, with the records of the others.
        """
        record = new_record(problem, plan, provenance)
        frames = result_frames(problem, plan, assumptions) | (
            {} if receipts is None else {"receipts": receipts}
        )
        if completes is not None:
            hedged, others = completes
            record = replace(record, other_futures=[other.solve_id for other in others])
            frames |= {table.name: getattr(hedged, table.name) for table in hedges.TABLES}
        return archive.commit(self.folder, record, frames).record

    def records(self) -> list[Record]:
        """Every sound record, oldest first. `publish` names the damaged ones."""
        return [entry.record for entry in archive.scan(self.folder)[0]]

    def record(self, solve_id: str) -> Record:
        """One record; `InputError` if there is none of that name, or it is damaged."""
        return archive.find(self.folder, solve_id).record

    def read(self, solve_id: str, table: str) -> pd.DataFrame:
        """One of the `RESULT_TABLES` of a solve, with its declared columns."""
        if table not in RESULT_TABLES:
            raise KeyError(f"{table!r} is not among the result tables: {', '.join(RESULT_TABLES)}")
        return TABLES[table].to_frame(archive.find(self.folder, solve_id).rows(table))

    def read_plan(self, solve_id: str) -> Plan:
        return archive.find(self.folder, solve_id).plan()

    def read_hedge(self, last: Record) -> HedgedPlan:
        tables = {
            one.name: self.read(last.solve_id, one.name).drop(columns="scenario") for one in hedges.TABLES
        }
        (figures,) = tables.pop("hedges").to_dict("records")
        plans = dict(zip(tables["hedge_futures"]["future"], map(self.read_plan, last.solve_ids), strict=True))
        given: dict[str, Any] = {
            str(name): None if pd.isna(value) else value for name, value in figures.items()
        }
        return HedgedPlan(**given | tables, plans=plans)

    def save_table(self, name: str, frame: pd.DataFrame, part: str = "") -> None:
        """Replace one part of a table that is not a solve's. The DuckDB table is all its parts together."""
        saved.save(self.folder, name, frame, part)

    def read_table(self, name: str, part: str = "") -> pd.DataFrame | None:
        """What `save_table` kept; None if there is nothing, or nothing readable, so that it is made again."""
        return saved.read(self.folder, name, part)

    def publish(self, fingerprints: Callable[[], Mapping[str, str | None]]) -> Published:
        """Make the DuckDB file show the record as it is now.

        `fingerprints` is called under the lock. It gives each scenario that exists with the fingerprint
        of its present inputs, or None where they are invalid.
        """
        return publish(self.database, fingerprints)

    def connect(self) -> AbstractContextManager[DuckDBPyConnection]:
        """A read-only connection to the DuckDB file, whoever else has it open."""
        return connect(self.database)
