"""The US states, the counties of all of them, and which states a project is about."""

import csv
import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from h2_pipeline.errors import Faults, suggestion
from h2_pipeline.sources.tables.cells import key_of, text_of
from h2_pipeline.sources.yaml_files import read_yaml

STATES_FILE = "states.yaml"
_DATA = files("h2_pipeline") / "data"
_SHORTEST_ABBREVIATION = 3


class State(NamedTuple):
    fips: str
    code: str
    name: str
    fuel_area: str  # the EIA's code for its petroleum district; empty for a territory


STATES = {
    row["fips"]: State(**row)
    for row in csv.DictReader((_DATA / "us_states.csv").read_text("utf-8").splitlines())
}
TEXAS = STATES["48"]
_BY_SPELLING = {
    spelling.casefold().replace(" ", ""): state
    for state in STATES.values()
    for spelling in (state.fips, state.fips.lstrip("0"), state.code, state.name)
}
_ANY_NAME = re.compile(
    r"\b(" + "|".join(sorted((state.name for state in STATES.values()), key=len, reverse=True)) + r")\b",
    re.IGNORECASE,
)


def find_state(text: str) -> State | None:
    """`Oklahoma`, `OK`, `Okla.` or `40`."""
    key = key_of(text.removesuffix(".0")).removeprefix("state_of_").replace("_", "")
    if key in _BY_SPELLING or len(key) < _SHORTEST_ABBREVIATION:
        return _BY_SPELLING.get(key)
    begun = [state for spelling, state in _BY_SPELLING.items() if spelling.startswith(key)]
    return begun[0] if len(begun) == 1 else None


def states_named(text: str) -> list[State]:
    """Those whose full names stand in a sentence."""
    return sorted({_BY_SPELLING[name.casefold().replace(" ", "")] for name in _ANY_NAME.findall(text)})


def states_of(county_codes: Iterable[str]) -> list[State]:
    return [STATES[fips] for fips in sorted({code[:2] for code in county_codes})]


def chosen_states(names: Iterable[object], file: str | Path, where: str) -> list[State]:
    faults = Faults()
    states = {text: find_state(text) for text in map(text_of, map(str, names))}
    for text, state in states.items():
        if state is None or not state.fuel_area:
            hint = suggestion(text, (other.name for other in STATES.values() if other.fuel_area))
            faults.add(file, where, f"{text!r} is not one of the 50 states or DC{hint or '; write it as OH'}")
    faults.raise_any()
    return sorted({state for state in states.values() if state})


def project_states(data_raw: Path) -> list[State]:
    """The states whose rows are taken from national files: those in `states.yaml`, or else Texas."""
    file = Path(data_raw) / STATES_FILE
    if not file.is_file():
        return [TEXAS]
    names = read_yaml(file).data.get("states")
    return chosen_states(names if isinstance(names, list) and names else [names or ""], file, "states")


@cache
def us_counties() -> pd.DataFrame:
    """By FIPS code: county, latitude, longitude and the population in a column for each year."""
    with (_DATA / "us_counties.csv").open("rb") as content:
        return pd.read_csv(content, dtype={"fips": "str"}, index_col="fips")
