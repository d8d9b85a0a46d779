"""A private copy of a DuckDB file as its last writer left it, whether or not that writer is done."""

import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from h2_pipeline.store.analysts.open_files import copy, has_writer, is_empty, stamp

_ATTEMPTS = 5  # against a writer that keeps changing the file under the copy
_REPLAY_SECONDS = 600


@dataclass(frozen=True)
class Snapshot:
    file: Path
    stamp: str  # of the original and its log
    whole: bool  # False if the log was left out, or the original would not keep still


def log_path(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def own_log(database: Path) -> Path | None:
    """The write-ahead log beside a file, unless it is being written by someone who holds an earlier file."""
    log = log_path(database)
    return None if is_empty(log) or (has_writer(log) and not has_writer(database)) else log


def joint_stamp(database: Path, log: Path | None) -> str:
    return f"{stamp(database)} {stamp(log)}"


def take(database: Path, log: Path | None, folder: Path) -> Snapshot:
    """`folder` must not exist yet."""
    folder.mkdir()
    file = folder / database.name
    for _ in range(_ATTEMPTS):
        before = joint_stamp(database, log)
        log_path(file).unlink(missing_ok=True)
        copy(database, file)
        if log is not None:
            with suppress(FileNotFoundError):  # its writer has just folded it into the file
                copy(log, log_path(file))
        if kept_still := before == joint_stamp(database, log):
            break
    if not log_path(file).exists() or _replayed(file):
        return Snapshot(file, before, whole=kept_still)
    log_path(file).unlink(missing_ok=True)
    copy(database, file)
    return Snapshot(file, before, whole=False)


def _replayed(file: Path) -> bool:
    command = [sys.executable, "-P", str(Path(__file__).with_name("replay.py")), str(file)]
    try:
        return subprocess.run(command, capture_output=True, timeout=_REPLAY_SECONDS).returncode == 0
    except subprocess.TimeoutExpired:
        return False
