"""Which sweeps and stress tests a project has: its sweep files, and what was asked on the command line."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from h2_pipeline.errors import Fault, InputError, suggestion
from h2_pipeline.store import TABLES, Warehouse, saved
from h2_pipeline.store.disk import lock
from h2_pipeline.store.tables.sweeps import STRESS_RESULTS, SWEEP_REQUESTS, SWEEP_RESULTS
from h2_pipeline.study.project import Project
from h2_pipeline.study.sweeps.designs import Sweep
from h2_pipeline.study.sweeps.reading import read_sweep, sweep_files_in

SWEEP, STRESS = SWEEP_RESULTS.name, STRESS_RESULTS.name


class Stress(BaseModel):
    """The cases under which a scenario's pipeline schedule is held."""

    scenario: str
    under: list[str] = []  # other scenarios
    vary: list[str] = []  # `key=value,value`: a grid over the scenario itself
    sweeps: list[str] = []
    until: int | None = None  # only the starts before this year are held


@dataclass(frozen=True)
class Kept:
    """A row of `sweep_requests`."""

    results: str
    name: str
    request: str
    inputs: str | None


@dataclass(frozen=True)
class Shelf:
    """The requests and rows of one of the two results tables, by name."""

    warehouse: Warehouse
    results: str

    def all(self) -> dict[str, Kept]:
        rows = saved.all_parts(self.warehouse.folder, SWEEP_REQUESTS)[0].to_pylist()
        return {row["name"]: Kept(**row) for row in rows if row["results"] == self.results}

    def marks(self) -> dict[str, str]:
        """The freshness that the rows of each name have now."""
        table = TABLES[self.results]
        rows = saved.all_parts(self.warehouse.folder, table)[0]
        return dict(zip(rows[table.key[0]].to_pylist(), rows["freshness"].to_pylist(), strict=True))

    @contextmanager
    def locked(self) -> Iterator[None]:
        with lock(self.warehouse.folder, "sweeps"):
            yield

    def ask(self, name: str, request: BaseModel) -> None:
        """Keep a request before it is run, so that it can be resumed by name. Earlier rows stay."""
        with self.locked():
            before = self.all().get(name)
            self._keep(Kept(self.results, name, request.model_dump_json(), before.inputs if before else None))

    def answer(self, name: str, request: BaseModel, rows: pd.DataFrame, inputs: BaseModel) -> None:
        """In this order, a crash can leave rows that pass as stale, but never the reverse."""
        kept = Kept(self.results, name, request.model_dump_json(), None)
        with self.locked():
            self._keep(kept)
            self.warehouse.save_table(self.results, rows, name)
            self._keep(replace(kept, inputs=inputs.model_dump_json()))

    def forget(self, name: str) -> None:
        if name not in (known := self.all()):
            cause = f"{self.results} holds nothing for {name!r}{suggestion(name, known)}"
            raise InputError(Fault("--forget", "", cause))
        with self.locked():
            self.warehouse.save_table(self.results, pd.DataFrame(), name)
            self.warehouse.save_table(SWEEP_REQUESTS.name, pd.DataFrame(), f"{self.results}/{name}")

    def _keep(self, kept: Kept) -> None:
        part = f"{kept.results}/{kept.name}"
        self.warehouse.save_table(SWEEP_REQUESTS.name, pd.DataFrame([asdict(kept)]), part)


def sweep_files(project: Project) -> dict[str, Path]:
    return sweep_files_in(project.data_raw)


def sweep_names(project: Project) -> list[str]:
    return sorted({*sweep_files(project), *Shelf(project.warehouse, SWEEP).all()})


def sweep_file(project: Project, name: str) -> Path | None:
    """The file that defines a sweep, which may be gone; None for one that was typed."""
    if file := sweep_files(project).get(name):
        return file
    typed_or_read = _last_asked(project, name)
    return project.root / typed_or_read.file if typed_or_read.file else None


def find_sweep(project: Project, name: str) -> Sweep:
    """The name is looked up among the sweeps that there are; it never becomes part of a path."""
    file = sweep_file(project, name)
    return read_sweep(file, name, project.root) if file else _last_asked(project, name)


def ask_sweep(project: Project, sweep: Sweep) -> None:
    file = sweep_files(project).get(sweep.name)
    if file and not (sweep.file and file.samefile(project.root / sweep.file)):
        raise InputError(Fault(file, "", f"has the name {sweep.name!r} already; choose another with --name"))
    Shelf(project.warehouse, SWEEP).ask(sweep.name, sweep)


def stress_meant(project: Project, asked: Stress) -> Stress:
    """Without cases, those of the last test, held as they were unless `until` is given."""
    if asked.under or asked.vary or asked.sweeps:
        return asked
    last = last_stress(project, asked.scenario)
    return last if asked.until is None else last.model_copy(update={"until": asked.until})


def last_stress(project: Project, scenario: str) -> Stress:
    """The scenario's last test or, if it has had none, one under the other scenarios of a bare `run`."""
    if kept := Shelf(project.warehouse, STRESS).all().get(scenario):
        return Stress.model_validate_json(kept.request)
    return Stress(scenario=scenario, under=[name for name in project.default_scenarios() if name != scenario])


def _last_asked(project: Project, name: str) -> Sweep:
    if kept := Shelf(project.warehouse, SWEEP).all().get(name):
        return Sweep.model_validate_json(kept.request)
    hint = suggestion(name, sweep_names(project))
    if name in project.scenario_names():
        hint = f"; to sweep the scenario {name}, add --vary KEY=VALUE,VALUE"
    raise InputError(Fault(project.data_raw / "sweeps", "", f"there is no sweep {name!r}{hint}"))
