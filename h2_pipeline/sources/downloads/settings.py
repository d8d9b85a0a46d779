"""The downloads that a project's settings file asks for."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from h2_pipeline.errors import Fault, Faults, InputError, suggestion
from h2_pipeline.sources.folders import is_data_name
from h2_pipeline.sources.kinds import EXPECTED
from h2_pipeline.sources.yaml_files import read_yaml

SETTINGS_FILE = "h2-pipeline.yaml"
_DEFAULTS = {"timeout_seconds": 60, "retries": 2}
_MOST_SECONDS, _MOST_RETRIES = 3600, 10


@dataclass(frozen=True)
class Download:
    name: str
    url: str
    file: str  # relative to data_raw/
    timeout_seconds: float
    retries: int


def load_downloads(project_root: Path) -> list[Download]:
    path = Path(project_root) / SETTINGS_FILE
    if not path.is_file():
        raise InputError(
            Fault(path, "", "no such file; it lists the downloads, and `h2-pipeline init` writes one")
        )
    settings = _DEFAULTS | read_yaml(path).data
    faults = Faults()
    _check_keys(settings, ["downloads", *_DEFAULTS], path, "", faults)
    seconds, retries, entries = (
        settings["timeout_seconds"],
        settings["retries"],
        settings.get("downloads") or {},
    )
    if type(seconds) not in (int, float) or not 0 < seconds <= _MOST_SECONDS:
        faults.add(path, "timeout_seconds", f"must be a number above 0 and at most {_MOST_SECONDS}")
    if type(retries) is not int or not 0 <= retries <= _MOST_RETRIES:
        faults.add(path, "retries", f"must be a whole number from 0 to {_MOST_RETRIES}")
    if not isinstance(entries, dict):
        faults.add(path, "downloads", "must map each download's name to its `url` and `file`")
        entries = {}
    files: set[str] = set()
    for name, entry in entries.items():
        _check_entry(entry, files, path, f"downloads.{name}", faults)
    faults.raise_any()
    return [
        Download(str(name), entry["url"], entry["file"], seconds, retries) for name, entry in entries.items()
    ]


def _check_keys(mapping: dict[Any, Any], known: list[str], path: Path, prefix: str, faults: Faults) -> None:
    for key in mapping:
        if key not in known:
            faults.add(path, f"{prefix}{key}", f"unknown key{suggestion(key, known)}")


def _check_entry(entry: Any, files: set[str], path: Path, key: str, faults: Faults) -> None:
    if not isinstance(entry, dict):
        faults.add(path, key, "needs a `url` and a `file`")
        return
    _check_keys(entry, ["url", "file"], path, f"{key}.", faults)
    if not _is_web_address(entry.get("url")):
        faults.add(path, f"{key}.url", "must be an address that starts with https:// or http://")
    file = str(entry.get("file"))
    folder, _, name = file.partition("/")
    if folder not in EXPECTED or not re.fullmatch(r"\w[\w. -]{0,150}", name) or not is_data_name(name):
        faults.add(path, f"{key}.file", f"must be FOLDER/NAME, a data file in one of {', '.join(EXPECTED)}")
    elif file.casefold() in files:
        faults.add(path, f"{key}.file", "another download writes the same file")
    files.add(file.casefold())


def _is_web_address(url: object) -> bool:
    try:
        return (
            isinstance(url, str)
            and urlsplit(url).scheme in ("http", "https")
            and bool(urlsplit(url).hostname)
        )
    except ValueError:
        return False
