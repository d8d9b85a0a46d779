"""Rebuild the DuckDB file from the record, and swap it in by one rename."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Literal

import duckdb

from h2_pipeline.errors import shown_path
from h2_pipeline.store import archive, build, disk, saved, stamps
from h2_pipeline.store.analysts import set_aside
from h2_pipeline.store.analysts.carry import Carry
from h2_pipeline.store.analysts.contents import read_contents
from h2_pipeline.store.analysts.snapshot import log_path
from h2_pipeline.store.archive import Entry
from h2_pipeline.store.sql import open_database
from h2_pipeline.store.tables import SAVED_TABLES, TABLES
from h2_pipeline.store.views import VIEWS

State = Literal["published", "unchanged", "pending"]


@dataclass(frozen=True)
class Published:
    state: State  # `pending`: the record is safe, but the system refused to replace the file
    notes: tuple[str, ...]  # what the user should be told
    row_counts: dict[str, int]  # by table
    stamp: str = ""  # of the DuckDB file as it was left; none while an analyst holds an earlier one


@dataclass(frozen=True)
class _Memo:
    """What the last publication left. Losing it costs one rebuild."""

    layout: str = ""  # digest of the declarations
    shows: str = ""  # digest of all that determines our part of the file
    ours: str = ""  # digest of that part, read back from the file
    stamps: str = ""  # of the file and the earlier ones that analysts hold
    row_counts: dict[str, int] = field(default_factory=dict)
    damage: list[str] = field(default_factory=list)  # notes
    still_open: list[str] = field(default_factory=list)  # notes


def publish(database: Path, fingerprints: Callable[[], build.Fingerprints]) -> Published:
    warehouse = database.parent
    with disk.lock(warehouse, "publish"):
        disk.clear_leftovers(warehouse)
        present = fingerprints()
        entries, notes = archive.scan(warehouse)
        set_aside.recover(database)
        memo = _read_memo(warehouse)
        state: State = "unchanged"
        shows = _shows(warehouse, entries, present)
        if (
            memo.shows != shows
            or memo.stamps != stamps.of_database(database)
            or set_aside.any_let_go(database)
        ):
            with _failed_writes_explained(database), disk.scratch_folder(warehouse) as scratch:
                state, memo = _update(database, scratch, memo, shows, entries, present)
        notes += [*memo.damage, *memo.still_open, *set_aside.handed_over_notes(database)]
        stamp = "" if state == "pending" or set_aside.followed(database) else memo.stamps
    return Published(state, tuple(notes), memo.row_counts, stamp)


@contextmanager
def _failed_writes_explained(database: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        outcome = "Every solve is kept, and the next run publishes it"
        raise OSError(
            f"{shown_path(database)} could not be brought up to date: {error}. {outcome}"
        ) from error


def _update(
    database: Path, scratch: Path, memo: _Memo, shows: str, entries: list[Entry], present: build.Fingerprints
) -> tuple[State, _Memo]:
    carry = Carry(database, scratch)
    previous = carry.intact_copy(memo.ours) if memo.layout == _layout() else None
    state: State = "unchanged"
    replaced = None
    if not (previous and memo.shows == shows and carry.is_done):
        new = scratch / database.name
        memo = replace(_built(new, database.parent, entries, present, previous, carry), shows=shows)
        try:
            state, replaced = "published", set_aside.swap(new, database)
        except OSError as error:
            return "pending", replace(memo, still_open=[_refusal(database, error)])
    still_open = carry.settle(replaced)
    memo = replace(
        memo, still_open=still_open, stamps=stamps.of_database(database) if carry.saw_everything else ""
    )
    disk.replace_file(database.parent, _memo_file(database.parent), json.dumps(asdict(memo)).encode())
    return state, memo


def _built(
    new: Path,
    warehouse: Path,
    entries: list[Entry],
    present: build.Fingerprints,
    previous: Path | None,
    carry: Carry,
) -> _Memo:
    with open_database(new) as connection:
        build.declare(connection, new.parent)
        damage = build.fill(connection, warehouse, entries, present, previous)
        row_counts = build.row_counts(connection)
        carry.write_into(connection)
        connection.execute("CHECKPOINT")  # closing would do it too, but keeps quiet if it fails
    contents = None if log_path(new).exists() else read_contents(new)
    if contents is None:
        raise OSError("the new file does not read back")
    return _Memo(layout=_layout(), ours=contents.ours, row_counts=row_counts, damage=damage)


@cache
def _layout() -> str:
    return hashlib.sha256(repr((TABLES, VIEWS)).encode()).hexdigest()


def _shows(warehouse: Path, entries: list[Entry], present: build.Fingerprints) -> str:
    records = [entry.record for entry in entries]
    parts = (
        _layout(),
        [record.solve_id for record in records],
        [(record.solve_id, freshness) for record, freshness in build.shown_solves(records, present)],
        [saved.digest(warehouse, table) for table in SAVED_TABLES],
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _memo_file(warehouse: Path) -> Path:
    return warehouse / disk.WORK / "published.json"


def _read_memo(warehouse: Path) -> _Memo:
    with suppress(OSError, ValueError, TypeError):
        return _Memo(**json.loads(_memo_file(warehouse).read_bytes()))
    return _Memo()


def _refusal(database: Path, error: OSError) -> str:
    return (
        f"{shown_path(database)} could not be replaced ({error.strerror}), so publishing is pending. "
        "The solves are kept; close whatever has the file open and run again"
    )
