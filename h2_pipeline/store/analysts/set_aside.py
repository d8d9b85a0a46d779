"""Earlier DuckDB files that an analyst still holds, or that hold work which could not be carried over.

A connection follows its file through a rename, but finds its write-ahead log by name. So a file is
hard-linked into a folder here before it is replaced, and its holder's logs are brought to it.
"""

import hashlib
import json
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from h2_pipeline.errors import shown_path
from h2_pipeline.store import disk
from h2_pipeline.store.analysts.open_files import chunks, has_writer, is_empty
from h2_pipeline.store.analysts.snapshot import log_path, own_log

_SET_ASIDE = "set_aside"
_CARRIED = "carried.json"
_README = "README.txt"  # marks a folder as the user's: it is not touched again
_HEADER_BYTES = 3 * 4096  # DuckDB rewrites one of its headers at each checkpoint


@dataclass(frozen=True)
class SetAside:
    file: Path

    @property
    def log(self) -> Path | None:
        log = self._log_since_checkpoint()
        return None if is_empty(log) else log

    def is_logging_apart_from(self, log: Path) -> bool:
        """Whether its holder is writing a log of its own, which is not `log`."""
        own = self.log
        with suppress(FileNotFoundError):
            return own is not None and has_writer(own) and not own.samefile(log)
        return False

    def adopt(self, log: Path) -> None:
        incoming = self.file.with_name("incoming")
        incoming.unlink(missing_ok=True)
        with suppress(FileNotFoundError):  # its writer has just folded it into the file
            _link(log, incoming)
            disk.move(incoming, self._log_since_checkpoint())

    def carried(self) -> dict[str, str]:
        """The digest that each item had when it was last carried over."""
        with suppress(FileNotFoundError, ValueError):
            return json.loads(self.file.with_name(_CARRIED).read_bytes())
        return {}

    def note_carried(self, warehouse: Path, digests: dict[str, str]) -> None:
        disk.replace_file(warehouse, self.file.with_name(_CARRIED), json.dumps(digests).encode())

    def discard(self) -> None:
        self.file.unlink(missing_ok=True)  # first, since a file without its notes would be carried again
        shutil.rmtree(self.file.parent, ignore_errors=True)

    def hand_over(self, warehouse: Path, reason: str, *, log_replays: bool) -> None:
        """Leave the file to the user, ready to open."""
        log = self.log
        if log is not None and not log_path(self.file).exists():
            unreadable = self.file.with_name("unreadable_log")
            shutil.copyfile(log, log_path(self.file) if log_replays else unreadable)
        disk.replace_file(warehouse, self.file.with_name(_README), f"{reason}\n".encode())
        for own in (*self.file.parent.glob("*.log"), self.file.with_name(_CARRIED)):
            own.unlink(missing_ok=True)

    def _log_since_checkpoint(self) -> Path:
        """Named after the file's headers: a log that a checkpoint has overtaken must not be replayed."""
        headers = next(chunks(self.file, _HEADER_BYTES), b"")
        return self.file.with_name(f"{hashlib.sha256(headers).hexdigest()[:16]}.log")


def followed(database: Path) -> list[SetAside]:
    """The files whose later changes are still to be carried over, oldest first."""
    folders = sorted((database.parent / _SET_ASIDE).glob("[0-9]*/"))
    return [SetAside(folder / database.name) for folder in folders if not (folder / _README).exists()]


def any_let_go(database: Path) -> bool:
    return not all(has_writer(aside.file) for aside in followed(database))


def handed_over_notes(database: Path) -> list[str]:
    readmes = sorted((database.parent / _SET_ASIDE).glob(f"*/{_README}"))
    return [
        f"{shown_path(readme.with_name(database.name))}: {readme.read_text('utf-8', 'replace').strip()}"
        for readme in readmes
    ]


def swap(new: Path, database: Path) -> SetAside | None:
    """Put `new` in the place of `database`, which is set aside. After an `OSError` all is as it was."""
    gather_stray_log(database)
    aside = None
    try:
        if database.exists():
            folder = database.parent / _SET_ASIDE / f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"
            disk.make_folder(folder)
            aside = SetAside(folder / database.name)
            _link(database, aside.file)
            disk.sync(folder)
        if log := own_log(database):
            if aside is not None:
                aside.adopt(log)
            _take_away(log, [aside] if aside else [])
        disk.move(new, database)
    except OSError:
        if aside is not None:
            _take_back(aside, database)
        raise
    return aside


def recover(database: Path) -> None:
    """Undo a swap that was cut short."""
    for aside in followed(database):
        if not aside.file.exists() or (database.exists() and aside.file.samefile(database)):
            _take_back(aside, database)
    gather_stray_log(database)


def gather_stray_log(database: Path) -> None:
    """Give the log beside `database` to each earlier file that it may belong to.

    A log that is being written, while nobody holds `database`, is an earlier file's and is taken away. One
    whose writer died may be either's, so both get it, and `carry` compares what they make of it.
    """
    log = log_path(database)
    if has_writer(database):
        return
    held = {aside: has_writer(aside.file) for aside in followed(database)}
    if is_empty(log):
        if not any(held.values()):
            log.unlink(missing_ok=True)
    elif not has_writer(log):
        for aside in (aside for aside in held if not held[aside] and aside.log is None):
            aside.adopt(log)
    else:
        owners = [aside for aside in held if held[aside] and not aside.is_logging_apart_from(log)]
        for aside in owners:
            aside.adopt(log)
        _take_away(log, owners)


def _take_away(log: Path, owners: list[SetAside]) -> None:
    """Remove the log, unless its writer has started another since `owners` adopted it."""
    being_written = has_writer(log)
    with suppress(FileNotFoundError):
        if being_written and any(aside.log is None or not aside.log.samefile(log) for aside in owners):
            return
        log.unlink()
    if being_written:
        log.touch()  # DuckDB 1.0 gives up for good if it finds no log to remove at its next checkpoint


def _take_back(aside: SetAside, database: Path) -> None:
    if aside.file.exists() and aside.log is not None and is_empty(log_path(database)):
        disk.move(aside.log, log_path(database))
    aside.discard()


def _link(file: Path, link: Path) -> None:
    try:
        os.link(file, link)
    except OSError:
        # Without hard links a copy will do, but only of a file that nobody is writing.
        if has_writer(file):
            raise
        shutil.copy2(file, link)
