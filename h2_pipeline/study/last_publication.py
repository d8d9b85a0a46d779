"""What the DuckDB file was last published from. While all of that stays the same, it is up to date."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from h2_pipeline.store import disk, stamps
from h2_pipeline.study.files import InputFiles


@dataclass(frozen=True)
class LastPublication:
    inputs: str  # of data_raw/ and the program
    named_files: dict[str, str]  # which may lie elsewhere
    record: str
    database: str
    row_counts: dict[str, int]

    def save(self, root: Path) -> None:
        with suppress(OSError):  # losing it costs one look at the inputs
            disk.replace_file(root / "warehouse", _file(root), json.dumps(asdict(self)).encode())


def standing_publication(root: Path) -> LastPublication | None:
    try:
        last = LastPublication(**json.loads(_file(root).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
    files = InputFiles.of(root)
    now = files.whole, stamps.of_record(root / "warehouse"), stamps.of_database(database_of(root))
    is_same = now == (last.inputs, last.record, last.database) and files.still_have(last.named_files)
    return last if is_same else None


def database_of(root: Path) -> Path:
    return root / "warehouse" / "h2.duckdb"


def _file(root: Path) -> Path:
    return root / "warehouse" / disk.WORK / "published_from.json"
