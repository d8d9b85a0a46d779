"""The record on disk: one folder for each solve, committed by one rename and never changed."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, fields
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from h2_pipeline.errors import Fault, Faults, InputError, suggestion
from h2_pipeline.planning import Plan
from h2_pipeline.store import disk, upgrades
from h2_pipeline.store.record import FORMAT_VERSION, Record
from h2_pipeline.store.tables import TABLES, Table, hedges, results

_SOLVES = "solves"
_MANIFEST = "record.json"
_FIELDS = [field.name for field in fields(Record)]


class DamagedRecordError(InputError):
    """A record's files are not what was committed."""


@dataclass(frozen=True)
class Entry:
    """A record and its files."""

    record: Record
    folder: Path
    files: dict[str, dict[str, Any]]  # by table: bytes, sha256

    def rows(self, table: str) -> pa.Table:
        """A table that was declared after this solve is empty, unless the others say what it would hold."""
        first_format = self.record.format_version == 1
        if first_format and table == "production":
            return upgrades.production_from(self.rows("flows"), self.rows("sites"))
        if table not in self.files:
            follows = TABLES[table] in results.ALLOCATED
            return self._allocated[table] if follows else TABLES[table].schema.empty_table()
        rows = disk.from_parquet(self._content(table))
        return TABLES[table].conformed(
            upgrades.with_produces(rows) if first_format and table == "sites" else rows
        )

    def plan(self) -> Plan:
        stored = [*results.OF_PLAN, *(table for table in results.ALLOCATED if table.name in self.files)]
        figures = {
            field.name: getattr(self.record, field.name) for field in fields(Plan) if field.name in _FIELDS
        }
        plan = Plan(**figures, **{table.name: self._frame(table) for table in stored})
        if plan.site_costs.empty:
            return upgrades.with_allocation(plan, self.record.settings, self._frame(results.SITE_RATES))
        return plan

    @cached_property
    def _allocated(self) -> dict[str, pa.Table]:
        plan, name = self.plan(), self.record.scenario
        return {one.name: one.to_arrow(getattr(plan, one.name), scenario=name) for one in results.ALLOCATED}

    def _frame(self, table: Table) -> pd.DataFrame:
        return table.to_frame(self.rows(table.name)).drop(columns="scenario")

    def check_quickly(self, committed_ns: int) -> None:
        """Read only the files that have another size, or were written after the manifest."""
        for table, expected in self.files.items():
            try:
                found = os.stat(f"{self.folder}/{table}.parquet")  # noqa: PTH116 (thrice as fast as pathlib)
            except OSError:
                found = None
            if not found or found.st_size != expected["bytes"] or found.st_mtime_ns > committed_ns:
                self._content(table)

    def _content(self, table: str) -> bytes:
        name = f"{table}.parquet"
        try:
            content = (self.folder / name).read_bytes()
        except OSError as error:
            raise _damaged(self.folder, f"{name}: {error.strerror}") from None
        if hashlib.sha256(content).hexdigest() != self.files[table]["sha256"]:
            raise _damaged(self.folder, f"{name} has changed since it was written")
        return content


def commit(warehouse: Path, record: Record, frames: dict[str, pd.DataFrame]) -> Entry:
    contents = {
        name: disk.to_parquet(TABLES[name].to_arrow(frame, scenario=_owner(record, name)))
        for name, frame in frames.items()
    }
    files = {
        name: {"bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}
        for name, content in contents.items()
    }
    manifest = asdict(record) | {"created_at": record.created_at.isoformat(), "files": files}
    manifest = json.loads(json.dumps(manifest, default=lambda number: number.item()))  # numpy's numbers
    text = json.dumps(manifest | {"checksum": _checksum(manifest)}, indent=1) + "\n"
    folder = warehouse / _SOLVES / record.solve_id
    with disk.scratch_folder(warehouse) as scratch:
        staged = scratch / record.solve_id
        staged.mkdir()
        for name, content in contents.items():
            disk.write_synced(staged / f"{name}.parquet", content)
        disk.write_synced(staged / _MANIFEST, text.encode())
        disk.sync(staged)
        disk.make_folder(folder.parent)
        disk.move(staged, folder)
    return _opened(folder)


def _owner(record: Record, table: str) -> str:
    return record.source if TABLES[table] in hedges.TABLES else record.scenario


def scan(warehouse: Path) -> tuple[list[Entry], list[str]]:
    """The sound records, oldest first, and a note on each damaged one. A newer format is refused."""
    entries, notes, too_new = [], [], Faults()
    for solve_id in _solve_ids(warehouse):
        with too_new.collecting():
            try:
                entries.append(_opened(warehouse / _SOLVES / solve_id))
            except DamagedRecordError as error:
                notes.append(str(error))
    too_new.raise_any()
    return entries, notes


def find(warehouse: Path, solve_id: str) -> Entry:
    known = _solve_ids(warehouse)
    if solve_id not in known:
        raise InputError(Fault(warehouse, "", f"there is no solve {solve_id!r}{suggestion(solve_id, known)}"))
    return _opened(warehouse / _SOLVES / solve_id)


def _solve_ids(warehouse: Path) -> list[str]:
    if not (warehouse / _SOLVES).is_dir():
        return []
    with os.scandir(warehouse / _SOLVES) as found:
        return sorted(item.name for item in found if item.is_dir() and not item.name.startswith("."))


def _opened(folder: Path) -> Entry:
    file = folder / _MANIFEST
    try:
        manifest = json.loads(file.read_bytes())
        _refuse_newer(folder, manifest["format_version"])
        if manifest.pop("checksum") != _checksum(manifest):
            raise _damaged(folder, f"{_MANIFEST} has changed since it was written")
        manifest["created_at"] = datetime.fromisoformat(manifest["created_at"])
        entry = Entry(
            Record(**{name: manifest[name] for name in _FIELDS if name in manifest}),
            folder,
            manifest["files"],
        )
        committed_ns = file.stat().st_mtime_ns
    except OSError as error:
        raise _damaged(folder, f"{_MANIFEST}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError):
        raise _damaged(folder, f"{_MANIFEST} is cut short or garbled") from None
    if entry.record.solve_id != folder.name:
        raise _damaged(folder, f"its folder should be named {entry.record.solve_id}")
    entry.check_quickly(committed_ns)
    return entry


def _refuse_newer(folder: Path, format_version: int) -> None:
    if format_version > FORMAT_VERSION:
        cause = (
            f"this record has format {format_version}, from a newer release of h2-pipeline; "
            f"this release reads up to format {FORMAT_VERSION}. Upgrade h2-pipeline"
        )
        raise InputError(Fault(folder, "", cause))


def _checksum(manifest: dict[str, Any]) -> str:
    """Of the content, not the bytes, so that a change of line endings does no harm."""
    return hashlib.sha256(json.dumps(manifest, sort_keys=True).encode()).hexdigest()


def _damaged(folder: Path, cause: str) -> DamagedRecordError:
    advice = "Restore the folder from a backup, or delete it"
    return DamagedRecordError(Fault(folder, "", f"this record is damaged and left out ({cause}). {advice}"))
