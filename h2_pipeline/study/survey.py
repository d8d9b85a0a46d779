"""The state of a project's inputs: what is ready to solve, and what is at fault."""

from collections import defaultdict
from collections.abc import Iterable

from h2_pipeline.errors import Fault, Faults, InputError
from h2_pipeline.study.notes import notes_on
from h2_pipeline.study.preparing import Prepared, prepare
from h2_pipeline.study.project import Project
from h2_pipeline.study.raw_data import RawData


class Survey:
    """Reads each input once. Make a new one to see later changes."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.raw = RawData(project.data_raw)
        self._outcomes: dict[str, Prepared | InputError] = {}

    def outcome(self, name: str) -> Prepared | InputError:
        if name not in self._outcomes:
            try:
                self._outcomes[name] = prepare(self.project.scenario_file(name), self.raw)
            except InputError as error:
                self._outcomes[name] = error
        return self._outcomes[name]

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
