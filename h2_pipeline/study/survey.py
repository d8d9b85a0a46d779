"""The state of a project's inputs: what is ready to solve, and what is at fault."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from h2_pipeline.errors import Fault, Faults, InputError
from h2_pipeline.study.cache import Cache
from h2_pipeline.study.files import InputFiles
from h2_pipeline.study.notes import notes_on
from h2_pipeline.study.preparing import PREPARED, Prepared, prepare
from h2_pipeline.study.project import Project
from h2_pipeline.study.raw_data import RECIPES, InputTable, RawData


class Survey:
    """Reads each input once. Make a new one to see later changes.

    What an asset has made of these very files is taken from the cache, and `tables` as they are.
    """

    def __init__(self, project: Project, tables: Mapping[str, InputTable] | None = None) -> None:
        self.project = project
        self.files = InputFiles.of(project.root)
        self._cache = Cache(self.files)
        cached = {name: self._cache.get(name) for name in RECIPES if name not in (tables or {})}
        given = {name: found.value for name, found in cached.items() if found} | dict(tables or {})
        self.raw = RawData(project.data_raw, given)
        self.raw.looked_at = {
            file: sha for table in given.values() for file, sha in table.file_hashes.items()
        }
        self._outcomes: dict[str, Prepared | InputError] = {}

    def outcome(self, name: str) -> Prepared | InputError:
        if name not in self._outcomes and (cached := self._cache.get(PREPARED, name)):
            self._outcomes[name] = cached.value
            self.raw.looked_at |= cached.file_hashes
        if name not in self._outcomes:
            try:
                self._outcomes[name] = prepare(self.project.scenario_file(name), self.raw)
            except InputError as error:
                self._outcomes[name] = error
        return self._outcomes[name]

    def is_current(self) -> bool:
        """Whether every file is as it was read. Not after a fault, which may rest on any file."""
        if any(isinstance(outcome, InputError) for outcome in self._outcomes.values()):
            return False
        now = InputFiles.of(self.project.root)
        return now == self.files and now.still_have(self.raw.looked_at)

    def ready(self, names: Iterable[str]) -> dict[str, Prepared]:
        return {name: outcome for name in names if isinstance(outcome := self.outcome(name), Prepared)}

    def raw_faults(self) -> list[Fault]:
        faults = Faults()
        with faults.collecting():
            self.raw.read_all()
        return faults.found

    def faults(self, names: Iterable[str]) -> list[Fault]:
        """Those of the raw data and of these scenarios."""
        errors = [outcome for name in names if isinstance(outcome := self.outcome(name), InputError)]
        return self.raw_faults() + [fault for error in errors for fault in error.faults]

    def notes(self, names: Iterable[str] = ()) -> list[str]:
        """What the raw data's readers decided on the user's behalf, then these scenarios' notes."""
        tables = {} if self.raw_faults() else self.raw.read_all()
        noted = defaultdict(list)
        for name, prepared in self.ready(names).items():
            for note in notes_on(prepared, self.raw):
                noted[note].append(name)
        return [
            *dict.fromkeys(note for table in tables.values() for note in table.notes),
            *(f"{', '.join(scenarios)}: {note}." for note, scenarios in noted.items()),
        ]
