"""Which scenarios a change of files has put out of date, or at fault."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pydantic import BaseModel

from h2_pipeline.errors import InputError
from h2_pipeline.store import Record
from h2_pipeline.study.files import InputFiles, digest
from h2_pipeline.study.project import Project
from h2_pipeline.study.solving import known_solve
from h2_pipeline.study.survey import Survey


class Seen(BaseModel):
    """What the last look found."""

    stamp: str
    named_files: dict[str, str] = {}  # by scenarios, outside data_raw/
    fingerprints: dict[str, str]  # of a faulty scenario, that of its faults
    faults: list[str] = []


@dataclass
class Changes:
    seen: Seen
    has_raw_faults: bool
    to_run: list[str] = field(default_factory=list)  # a faulty scenario too, whose run then fails
    to_prepare: list[str] = field(default_factory=list)  # on demand, so their plans are only marked


def look(project: Project, before: Seen | None, is_shown: Callable[[Record], bool]) -> Changes | None:
    """None if no file has changed. A scenario is asked for once for each state of its inputs.

    `is_shown` says whether the run history ends with this solve. The first look leaves sound scenarios alone
    that were never solved: opening a new project starts no solve unasked.
    """
    files = InputFiles.of(project.root)
    if before and files.whole == before.stamp and files.still_have(before.named_files):
        return None
    survey, records, usual = Survey(project), project.warehouse.records(), project.default_scenarios()
    solved_once = {record.source for record in records if record.sweep is None}
    names = [name for name in project.scenario_names() if name in usual or name in solved_once]
    faults = list(dict.fromkeys(map(str, survey.faults(names))))
    named = {file: files.hash_of(file) for file in (before.named_files if before else ())}
    named |= {file: sha256 for file, sha256 in survey.raw.looked_at.items() if file not in files.hashes}
    earlier = before.fingerprints if before else {}
    seen = Seen(stamp=files.whole, named_files=named, fingerprints=earlier, faults=faults)
    changes = Changes(seen, has_raw_faults=bool(survey.raw_faults()))
    if changes.has_raw_faults:  # no run can succeed, so what is due stays due
        return changes
    outcomes = {name: survey.outcome(name) for name in names}
    seen.fingerprints = {
        name: digest(str(outcome)) if isinstance(outcome, InputError) else outcome.fingerprint
        for name, outcome in outcomes.items()
    }
    for name, outcome in outcomes.items():
        if earlier.get(name) == seen.fingerprints[name]:
            continue
        if isinstance(outcome, InputError):
            changes.to_run.append(name)
        elif known := known_solve(records, outcome):
            changes.to_run += [] if is_shown(known) else [name]
        elif before or name in solved_once:
            (changes.to_run if name in usual else changes.to_prepare).append(name)
    return changes
