"""The files of a new project: the Texas study, or the data and a starter scenario for other states."""

import io
import json
import math
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

from h2_pipeline.errors import Fault, InputError
from h2_pipeline.sources import STATES_FILE, TEXAS, State, chosen_states, read_counties, us_counties
from h2_pipeline.study.raw_data import RawData

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the template inside the package; a checkout is its own template.
TEMPLATE = _PACKAGE / "template" if (_PACKAGE / "template").is_dir() else _PACKAGE.parent
_TEMPLATE_ENTRIES = ("data_raw", "workspace.yaml", "h2-pipeline.yaml")
_NOT_FOR_GIT = "/warehouse/\n/.dagster/\n"
_TEXAS_DATA = ("counties", "population", "regions", "projections")
_FOR_ANY_STATE = ("_base.yaml", "_chain.yaml", "scenario.schema.json")
_STARTER_COUNTIES = 8
_PLANTS_FILE = "example_plants.csv"
_PLANT_KG_PER_PERSON = 200  # enough for every car to run on hydrogen after the population has doubled
_CREDITS = """\
| `counties/state_counties.csv` | US Census Bureau, 2020 centres of population | | Each of Connecticut's \
planning regions is assumed to stand at its largest town. |
| `population/state_population.csv` | US Census Bureau, 1 July estimates: Vintage 2025 for 2020-2025 | the \
counties add up to their state in 2025 | 2010-2019 is derived: Vintage 2020, closed geometrically onto the \
2020 value. |
"""
_STARTER = """\
# yaml-language-server: $schema=scenario.schema.json
description: The largest counties of {states}, supplied from a made-up plant
extends: _base
supply:
  file: {plants}  # made up: put your own plants in it
demand:
  counties: {counties}
"""


def write_project(folder: Path, state_names: Sequence[str] = ()) -> None:
    """Nothing that is in `folder` is overwritten."""
    states = chosen_states(state_names, "--state", "") or [TEXAS]
    if folder.exists() and not folder.is_dir():
        raise InputError(Fault(folder, "", "is a file; name a new or empty folder"))
    if taken := [folder / entry for entry in _TEMPLATE_ENTRIES if (folder / entry).exists()]:
        raise InputError(*(Fault(path, "", "exists already; name a new or empty folder") for path in taken))
    (folder / "warehouse").mkdir(parents=True, exist_ok=True)
    for entry in _TEMPLATE_ENTRIES:
        copy = shutil.copytree if (TEMPLATE / entry).is_dir() else shutil.copyfile
        copy(TEMPLATE / entry, folder / entry)
    if not (folder / ".gitignore").exists():
        _write(folder / ".gitignore", _NOT_FOR_GIT)
    if states != [TEXAS]:
        _remove_texas_study(folder / "data_raw", keep_data=TEXAS in states)
        _write_counties(folder / "data_raw", states)
        _write_starter(folder / "data_raw", states)


def _remove_texas_study(data_raw: Path, *, keep_data: bool) -> None:
    studies = [*data_raw.glob("scenarios/*"), *data_raw.glob("sweeps/*")]
    data = [] if keep_data else [file for name in _TEXAS_DATA for file in (data_raw / name).iterdir()]
    for path in (*studies, *data):
        if path.name not in _FOR_ANY_STATE:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    lines = (data_raw / "SOURCES.md").read_text("utf-8").splitlines(keepends=True)
    kept = [
        line
        for line in lines
        if not (named := re.match(r"\| `([^`]+)`", line)) or any(data_raw.glob(named[1]))
    ]
    kept.insert(1 + next(row for row, line in enumerate(kept) if line.startswith("|---")), _CREDITS)
    _write(data_raw / "SOURCES.md", "".join(kept))


def _write_counties(data_raw: Path, states: list[State]) -> None:
    comment = "# The states whose counties this project holds. Other states' rows in its files are left out."
    _write(data_raw / STATES_FILE, f"{comment}\nstates: {json.dumps([state.code for state in states])}\n")
    counties = us_counties()
    counties = counties[counties.index.str[:2].isin([state.fips for state in states if state != TEXAS])]
    places = counties[["county", "latitude", "longitude"]].assign(vintage=2020)
    places.to_csv(data_raw / "counties" / "state_counties.csv", lineterminator="\n")
    people = counties.drop(columns=["latitude", "longitude"]).reset_index()
    people = people.melt(["fips", "county"], var_name="year", value_name="population").dropna()
    # The derived years count as Vintage 2020, so that the Bureau's intercensal figures replace them.
    people["vintage"] = np.where(people["year"] < "2020", "2020", people["year"].max())
    people = people.astype({"population": int}).sort_values(["fips", "year"])
    people.to_csv(data_raw / "population" / "state_population.csv", index=False, lineterminator="\n")


def _write_starter(data_raw: Path, states: list[State]) -> None:
    latest = RawData(data_raw)["population"].rows.groupby("fips")["population"].last()
    counties = read_counties(data_raw).table.set_index("fips").assign(people=latest)
    by_state = [counties[counties.index.str[:2] == state.fips] for state in states]
    plants = pd.DataFrame([_plant(state, own) for state, own in zip(states, by_state, strict=True)])
    plants.to_csv(data_raw / "scenarios" / _PLANTS_FILE, index=False, lineterminator="\n")
    each = math.ceil(_STARTER_COUNTIES / len(states))
    largest = [name for own in by_state for name in own.nlargest(each, "people")["county"]]
    starter = _STARTER.format(
        states=" and ".join(state.name for state in states),
        plants=_PLANTS_FILE,
        counties=json.dumps(largest, ensure_ascii=False),
    )
    _write(data_raw / "scenarios" / "starter.yaml", starter)
    _rewrite_base(data_raw / "scenarios" / "_base.yaml")


def _plant(state: State, counties: pd.DataFrame) -> dict[str, object]:
    """At the state's centre of population."""
    latitude, longitude = np.average(counties[["latitude", "longitude"]], 0, counties["people"]).round(2)
    return {
        "site": f"Example plant {state.code}",
        "latitude": latitude,
        "longitude": longitude,
        "capacity_kg": int(float(f"{counties['people'].sum() * _PLANT_KG_PER_PERSON:.2g}")),
    }


def _rewrite_base(file: Path) -> None:
    """Replace the keys that name places in Texas."""
    yaml = YAML()
    yaml.width, yaml.preserve_quotes = 120, True
    base = yaml.load(file.read_text("utf-8"))
    del base["supply"]["counties"], base["demand"]["regions"], base["basis"]["supply.counties"]
    base["supply"].insert(0, "file", _PLANTS_FILE)
    base["demand"].insert(0, "counties", "all")
    base["demand"]["largest"] = _STARTER_COUNTIES
    base["basis"] |= {
        "supply.file": "assumed: a made-up plant at each state's centre of population",
        "demand.counties": "assumed: the most populous counties",
        "demand.largest": "assumed: the most populous counties",
        "demand.population_method": "derived: Census county trends",
        "demand.projection": "assumed: the middle one, once data_raw/projections holds any",
    }
    text = io.StringIO()
    yaml.dump(base, text)
    _write(
        file, re.sub(r"(?m)^(\w+:)$(?!\n +\S)", r"\1 null", text.getvalue())
    )  # ruamel writes null as nothing


def _write(file: Path, text: str) -> None:
    file.write_text(text, encoding="utf-8", newline="\n")
