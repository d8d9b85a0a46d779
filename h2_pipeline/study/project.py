"""A project folder: where its inputs and results lie, and how a new one is made."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from h2_pipeline.errors import Fault, InputError
from h2_pipeline.scenario import find_scenario, scenario_names
from h2_pipeline.sources.yaml_files import read_yaml
from h2_pipeline.store import Warehouse
from h2_pipeline.study.new_project import write_project


@dataclass(frozen=True)
class Project:
    root: Path

    @classmethod
    def here(cls) -> "Project":
        project = cls(Path.cwd())
        if not (project.data_raw.is_dir() or project.warehouse.database.parent.is_dir()):
            above = next((folder for folder in project.root.parents if (folder / "data_raw").is_dir()), None)
            advice = f"Go up to {above}" if above else "Make one with `h2-pipeline init DIR`"
            cause = f"not a project folder: it has no data_raw/. {advice}"
            raise InputError(Fault(str(project.root), "", cause))
        return project

    @property
    def data_raw(self) -> Path:
        return self.root / "data_raw"

    @property
    def outlines(self) -> Path:
        return self.data_raw / "outlines" / "county_outlines.geojson"

    @property
    def warehouse(self) -> Warehouse:
        return Warehouse(self.root / "warehouse")

    def scenario_file(self, name: str) -> Path:
        if name.startswith("_"):
            cause = f"{name!r} starts with _, so it can be extended but not run"
            raise InputError(Fault(self.data_raw / "scenarios", "", cause))
        return find_scenario(self.data_raw / "scenarios", name)

    def scenario_names(self) -> list[str]:
        return scenario_names(self.data_raw / "scenarios")

    def default_scenarios(self) -> list[str]:
        """Those of a bare `run` and of the schedules. An unreadable file counts, so its fault is seen."""
        return [name for name in self.scenario_names() if not self._is_on_demand(name)]

    def _is_on_demand(self, name: str) -> bool:
        try:
            return read_yaml(self.scenario_file(name)).data.get("on_demand") is True
        except InputError:
            return False


def create_project(folder: Path, states: Sequence[str] = ()) -> Project:
    """For these US states, or for Texas."""
    write_project(folder, states)
    return Project(folder.absolute())
