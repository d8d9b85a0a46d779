"""Load a scenario and solve it, from a notebook or a script."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from h2_pipeline.errors import Fault, InputError
from h2_pipeline.planning import HedgedPlan, Plan
from h2_pipeline.scenario import read_scenario
from h2_pipeline.study.hedging import hedge_here
from h2_pipeline.study.new_project import TEMPLATE
from h2_pipeline.study.preparing import Draft, Prepared, prepare_draft
from h2_pipeline.study.project import Project
from h2_pipeline.study.raw_data import RawData
from h2_pipeline.study.receipts import receipts
from h2_pipeline.study.solving import solve_prepared


def load_scenario(
    scenario: str | Path | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    supply: pd.DataFrame | None = None,
    demand: pd.DataFrame | None = None,
) -> Prepared:
    """Read and check a scenario: a name in the working folder's project, the path of a file or its folder,
    or a dict of the keys that such a file would hold.

    `overrides` sets dotted keys, as in `{"pipeline.capex_usd_per_km": 1e6}`. `supply` and `demand` are read
    in place of the site files. Bad input raises `InputError`, and doubtful input warns.
    """
    frames = {
        side: frame for side, frame in {"supply": supply, "demand": demand}.items() if frame is not None
    }
    for side, frame in frames.items():
        if not isinstance(frame, pd.DataFrame):
            raise InputError(Fault(side, "", f"expected a DataFrame; found {type(frame).__name__}"))
    data_raw = Path.cwd() / "data_raw"
    if isinstance(scenario, Mapping):
        # Outside a project, `extends` and `from_data` mean what a new project would hold.
        data_raw = data_raw if data_raw.is_dir() else TEMPLATE / "data_raw"
        read = read_scenario(data_raw / "scenarios" / "dict", overrides, keys=_plain(scenario), frames=frames)
    else:
        path = _scenario_file(scenario).absolute()
        data_raw = next((folder for folder in path.parents if folder.name == "data_raw"), data_raw)
        read = read_scenario(path, overrides, frames=frames)
    raw = RawData(data_raw)
    prepared = prepare_draft(Draft(read, raw.hashes_of(read.files)), raw)
    said = pd.concat(map(receipts, (prepared, *prepared.futures.values()))).drop_duplicates(["file", "text"])
    for row in said.query("item == 'warning'").itertuples():
        warnings.warn(f"{row.file}: {row.text}", stacklevel=2)
    for side in () if isinstance(scenario, Mapping) else frames:
        if (factor := getattr(read.settings, side).factor) not in (None, 1):
            warnings.warn(
                f"the scenario's factor of {factor:g} multiplies the {side} DataFrame", stacklevel=2
            )
    return prepared


def solve(
    scenario: Prepared | str | Path, *, constraints: Callable[[Any], Any] | None = None
) -> Plan | HedgedPlan:
    """The audited `Plan` of least cost per kg, with its tables as DataFrames. Nothing is written.

    A scenario with `futures` gives a `HedgedPlan`.
    `constraints(model)` returns further cvxpy constraints, built from `model.total`. It is called repeatedly.
    """
    prepared = scenario if isinstance(scenario, Prepared) else load_scenario(scenario)
    if prepared.futures and constraints is None:
        return hedge_here(prepared).audited_plan()
    return solve_prepared(prepared, rule=constraints).audited_plan()


def _plain(keys: Mapping[str, Any], depth: int = 3) -> dict[str, Any]:
    """With paths as text, down to the deepest key that names a file."""
    paths = {key: str(value) for key, value in keys.items() if isinstance(value, Path)}
    below = {
        key: _plain(value, depth - 1) for key, value in keys.items() if depth and isinstance(value, dict)
    }
    return {**keys, **paths, **below}


def _scenario_file(scenario: str | Path) -> Path:
    project, path = Project(Path.cwd()), Path(scenario)
    if scenario in project.scenario_names():
        return project.scenario_file(str(scenario))
    if path.is_dir():
        return path / "scenario.yaml"
    is_path = path.suffix.lower() in (".yaml", ".yml") or len(path.parts) > 1
    return path if is_path else project.scenario_file(str(scenario))
