"""Refresh every download, and remember how each last went."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Literal

from h2_pipeline.sources.downloads.census import vintage_addresses
from h2_pipeline.sources.downloads.settings import SETTINGS_FILE, Download, load_downloads

_RECORD = Path("warehouse", "downloads.json")
Status = Literal["updated", "unchanged", "failed"]


@dataclass(frozen=True)
class Outcome:
    name: str
    status: Status
    detail: str
    checked_at: datetime  # when this attempt ended
    confirmed_at: datetime | None  # when the file was last known to match the publisher's


@dataclass(frozen=True)
class _Entry:
    status: Status = "failed"
    detail: str = ""
    checked_at: str = ""
    confirmed_at: str = ""
    digest: str = ""  # of the address and the file together, as they were when last confirmed
    conditions: dict[str, str] = field(default_factory=dict)

    def outcome(self, name: str) -> Outcome:
        confirmed_at = datetime.fromisoformat(self.confirmed_at) if self.confirmed_at else None
        return Outcome(name, self.status, self.detail, datetime.fromisoformat(self.checked_at), confirmed_at)


def refresh(project_root: Path) -> list[Outcome]:
    """Fetch each download in the project's settings. One that fails leaves its file as it was."""
    from filelock import FileLock

    root = Path(project_root)
    downloads = load_downloads(root)
    record = root / _RECORD
    record.parent.mkdir(exist_ok=True)
    with FileLock(record.with_suffix(".lock")):
        known = _read_record(record)
        entries = {d.name: _refreshed(d, root / "data_raw", known.get(d.name, _Entry())) for d in downloads}
        _write_atomically(record, json.dumps({n: asdict(e) for n, e in entries.items()}, indent=2).encode())
    return [entry.outcome(name) for name, entry in entries.items()]


def last_refresh(project_root: Path) -> list[Outcome]:
    """What the latest `refresh` returned; nothing if there has been none."""
    return [entry.outcome(name) for name, entry in _read_record(Path(project_root) / _RECORD).items()]


def _refreshed(download: Download, data_raw: Path, before: _Entry) -> _Entry:
    from h2_pipeline.sources.downloads.fetching import DownloadError

    try:
        vintages = vintage_addresses(download.url, date.today())
        if vintages:
            after = _newest_vintage(download, vintages, data_raw, before)
        else:
            after = _fetched(download, data_raw, before)
    except (DownloadError, OSError) as error:
        return replace(
            before, status="failed", detail=f"{error}; the last good data is kept", checked_at=_now()
        )
    return replace(after, checked_at=_now(), confirmed_at=_now())


def _newest_vintage(download: Download, vintages: dict[int, str], data_raw: Path, before: _Entry) -> _Entry:
    """Some servers answer for a missing file with a refusal or a web page, so those too lead to the next."""
    from h2_pipeline.sources.downloads.fetching import DownloadError, NotFoundError, UnavailableError

    doubts = []
    for year, url in vintages.items():
        try:
            after = _fetched(replace(download, url=url), data_raw, before)
        except UnavailableError:
            raise
        except DownloadError as error:
            if year == min(vintages) or not isinstance(error, NotFoundError):
                doubts.append(f"vintage {year}: {error}")
            continue
        if doubts:
            standing = f"perhaps not the newest ({doubts[0]})"
        elif year % 10 == 0:
            standing = f"the last of its decade; add the next decade's file to {SETTINGS_FILE}"
        else:
            standing = "the publisher's newest"
        return replace(after, detail=f"{after.detail}. It is vintage {year}, {standing}")
    raise DownloadError(doubts[-1] if len(doubts) == 1 else f"{doubts[0]}; {doubts[-1]}")


def _fetched(download: Download, data_raw: Path, before: _Entry) -> _Entry:
    from h2_pipeline.sources.downloads.fetching import fetch
    from h2_pipeline.sources.downloads.vetting import vet

    target = data_raw / download.file
    present = target.read_bytes() if target.exists() else None
    # "Not modified" says nothing of a file that has since been edited or deleted here.
    is_as_fetched = present is not None and _digest(download, present) == before.digest
    body = fetch(download, before.conditions if is_as_fetched else {})
    after = replace(before, status="unchanged", detail=f"{download.file} is as its address has it")
    if body is None:
        return after
    if body.content != present:
        holds = vet(body, data_raw, download.file)
        _write_atomically(target, body.content)
        after = replace(after, status="updated", detail=f"{download.file} now holds {holds}")
    return replace(after, digest=_digest(download, body.content), conditions=body.conditions)


def _digest(download: Download, content: bytes) -> str:
    return hashlib.sha256(download.url.encode() + b"\n" + content).hexdigest()


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _read_record(path: Path) -> dict[str, _Entry]:
    """A missing or damaged record only costs one full download."""
    try:
        entries = {name: _Entry(**entry) for name, entry in json.loads(path.read_bytes()).items()}
        return {name: entry for name, entry in entries.items() if entry.outcome(name)}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.part")  # hidden, so that no reader takes it for data
    try:
        with partial.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
