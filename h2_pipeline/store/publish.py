"""Rebuild the DuckDB file from the record, and swap it in by one rename."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import duckdb

from h2_pipeline.store import archive, build, disk


@dataclass(frozen=True)
class Published:
    state: Literal["published", "unchanged", "pending"]
    notes: tuple[str, ...]  # what the user should be told
    row_counts: dict[str, int]  # by table


def publish(database: Path, fingerprints: Callable[[], build.Fingerprints]) -> Published:
    warehouse = database.parent
    with disk.lock(warehouse, "publish"), disk.scratch_folder(warehouse) as scratch:
        entries, notes = archive.scan(warehouse)
        new = scratch / database.name
        with duckdb.connect(new, config={"storage_compatibility_version": "v1.0.0"}) as connection:
            notes += build.fill(connection, warehouse, entries, fingerprints())
            counts = build.row_counts(connection)
        disk.move(new, database)
    return Published("published", tuple(notes), counts)
