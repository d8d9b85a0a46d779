"""Load a scenario and solve it, from a notebook or a script."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from h2_pipeline.planning import Plan
from h2_pipeline.study.preparing import Prepared, prepare
from h2_pipeline.study.project import Project
from h2_pipeline.study.raw_data import RawData
from h2_pipeline.study.solving import solve_prepared


def load_scenario(scenario: str | Path, overrides: Mapping[str, Any] | None = None) -> Prepared:
    """Read and check a scenario: a name in the working folder's project, or the path of a file or its folder.

    `overrides` sets dotted keys, as in `{"pipeline.capex_usd_per_km": 1e6}`. Bad input raises `InputError`.
    """
    path = _scenario_file(scenario).absolute()
    data_raw = next((folder for folder in path.parents if folder.name == "data_raw"), Path.cwd() / "data_raw")
    return prepare(path, RawData(data_raw), overrides)


def solve(scenario: Prepared | str | Path, *, constraints: Callable[[Any], Any] | None = None) -> Plan:
    """The audited plan of least cost per kg, with its tables as DataFrames. Nothing is written.

    `constraints(model)` returns further cvxpy constraints, built from `model.total`. It may be called twice.
    """
    prepared = scenario if isinstance(scenario, Prepared) else load_scenario(scenario)
    return solve_prepared(prepared, rule=constraints).audited_plan()


def _scenario_file(scenario: str | Path) -> Path:
    project, path = Project(Path.cwd()), Path(scenario)
    if scenario in project.scenario_names():
        return project.scenario_file(str(scenario))
    if path.is_dir():
        return path / "scenario.yaml"
    is_path = path.suffix.lower() in (".yaml", ".yml") or len(path.parts) > 1
    return path if is_path else project.scenario_file(str(scenario))
