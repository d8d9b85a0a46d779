"""A project folder: where its inputs and results lie, and how a new one is made."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from h2_pipeline.errors import Fault, InputError
from h2_pipeline.scenario import find_scenario, scenario_names
from h2_pipeline.sources.yaml_files import read_yaml
from h2_pipeline.store import Warehouse

_PACKAGE = Path(__file__).parents[1]
_TEMPLATE_ENTRIES = ("data_raw", "workspace.yaml", "h2-pipeline.yaml")
_NOT_FOR_GIT = "/warehouse/\n/.dagster/\n"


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


def create_project(folder: Path) -> Project:
    """Write the Texas data and scenarios into `folder`. Nothing that is there is overwritten."""
    # A wheel carries the template inside the package; a checkout is its own template.
    template = _PACKAGE / "template" if (_PACKAGE / "template").is_dir() else _PACKAGE.parent
    if folder.exists() and not folder.is_dir():
        raise InputError(Fault(folder, "", "is a file; name a new or empty folder"))
    if taken := [folder / entry for entry in _TEMPLATE_ENTRIES if (folder / entry).exists()]:
        raise InputError(*(Fault(path, "", "exists already; name a new or empty folder") for path in taken))
    (folder / "warehouse").mkdir(parents=True, exist_ok=True)
    for entry in _TEMPLATE_ENTRIES:
        copy = shutil.copytree if (template / entry).is_dir() else shutil.copyfile
        copy(template / entry, folder / entry)
    if not (folder / ".gitignore").exists():
        (folder / ".gitignore").write_text(_NOT_FOR_GIT, encoding="utf-8")
    return Project(folder.absolute())
