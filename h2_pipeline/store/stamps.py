"""Tell cheaply whether anything in a warehouse has been written since a moment."""

import hashlib
import os
from pathlib import Path

from h2_pipeline.store.analysts import set_aside
from h2_pipeline.store.analysts.open_files import stamp
from h2_pipeline.store.analysts.snapshot import joint_stamp, log_path


def of_record(warehouse: Path) -> str:
    """Of the solves and the saved tables."""
    found = []
    for folder in ("solves", "tables"):
        for parent, _, names in os.walk(warehouse / folder):
            found += [(parent, name, _identity(f"{parent}/{name}")) for name in ("", *names)]
    return hashlib.sha256(repr(sorted(found)).encode()).hexdigest()


def of_database(database: Path) -> str:
    """Of the DuckDB file, and of the earlier ones that analysts hold."""
    earlier = [joint_stamp(one.file, one.log) for one in set_aside.followed(database)]
    return repr((stamp(database), stamp(log_path(database)), earlier))


def _identity(path: str) -> tuple[int, ...]:
    try:
        found = os.stat(path)  # noqa: PTH116 (thrice as fast as pathlib)
    except OSError:
        return ()
    return found.st_size, found.st_mtime_ns, found.st_ino
