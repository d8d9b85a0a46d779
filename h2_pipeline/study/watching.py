"""Which scenarios a change of files has put out of date."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from h2_pipeline.errors import Fault
from h2_pipeline.study.project import Project
from h2_pipeline.study.solving import known_solve
from h2_pipeline.study.survey import Survey


class Seen(BaseModel):
    """What the last look found."""

    stamp: str
    outside_files: list[str]  # named by scenarios, but not in data_raw/
    fingerprints: dict[str, str]


class Changes(BaseModel):
    seen: Seen
    to_solve: list[str]
    faults: list[Fault]


def look(project: Project, before: Seen | None) -> Changes | None:
    """None if no file has changed. A scenario is asked for once for each state of its inputs.

    The first look asks only for outdated results: opening a new project starts no solve unasked.
    """
    outside = before.outside_files if before else []
    stamp = _stamp(project, outside)  # taken first, so that a change during the survey is seen next time
    if before and stamp == before.stamp:
        return None
    survey, names, records = Survey(project), project.default_scenarios(), project.warehouse.records()
    ready = survey.ready(names)
    solved_once = {record.scenario for record in records}
    to_solve = [
        name
        for name, prepared in ready.items()
        if known_solve(records, prepared) is None
        and (before.fingerprints.get(name) != prepared.fingerprint if before else name in solved_once)
    ]
    used = {file for prepared in ready.values() for file in prepared.file_hashes}
    raw_faults = survey.raw_faults()
    # While a raw file is at fault no run can succeed, so what is due stays due.
    fingerprints = {name: ready[name].fingerprint for name in ready if not (raw_faults and name in to_solve)}
    outside = sorted({*outside, *(file for file in used if not file.startswith("data_raw/"))})
    return Changes(
        seen=Seen(stamp=stamp, outside_files=outside, fingerprints=fingerprints),
        to_solve=[] if raw_faults else to_solve,
        faults=list(dict.fromkeys(survey.faults(names))),
    )


def _stamp(project: Project, outside_files: Iterable[str]) -> str:
    files: list[Path] = [*project.data_raw.rglob("*"), *(project.root / file for file in outside_files)]
    digest = hashlib.sha256()
    for file in sorted(files):
        with suppress(OSError):
            if file.is_file() and not file.name.startswith((".", "~")):
                status = file.stat()
                digest.update(repr((str(file), status.st_size, status.st_mtime_ns)).encode())
    return digest.hexdigest()
