"""Which rows of a table are counties of the project's states, and which county each is."""

import re
from collections.abc import Collection, Sequence
from functools import cache, partial
from typing import NamedTuple

import pandas as pd

from h2_pipeline.sources.county_names import CountyIndex, bare_name, split_name
from h2_pipeline.sources.folders import DataFile
from h2_pipeline.sources.quotes import listed
from h2_pipeline.sources.states import STATES, State, find_state, states_named, states_of
from h2_pipeline.sources.tables.cells import key_of, shown
from h2_pipeline.sources.tables.numbers import readings
from h2_pipeline.sources.tables.table import Table

_TOTALS = {"statetotal", "state", "total", "allcounties", "unitedstates"}
_NATION = {"0", "00", "us", "usa", "u_s", "united_states"}
_COUNTY_LEVEL = "50"  # the Census Bureau's summary level
_OWN_NAMESAKES = ("AR", "DC", "HI", "IA", "ID", "NY", "OK", "UT")  # each has a county of its own name
# Renamed or dissolved since 2000, and so still in the Census Bureau's older files.
_FORMER = CountyIndex(
    (
        *("02201", "02232", "02261", "02270", "02280", "46113", "51515", "51560"),
        *(f"09{number:03}" for number in range(1, 16, 2)),
    ),
    (
        *("Prince of Wales-Outer Ketchikan", "Skagway-Hoonah-Angoon", "Valdez-Cordova", "Wade Hampton"),
        *("Wrangell-Petersburg", "Shannon", "Bedford city", "Clifton Forge city", "Fairfield", "Hartford"),
        *("Litchfield", "Middlesex", "New Haven", "New London", "Tolland", "Windham"),
    ),
)


class CountyRow(NamedTuple):
    code: str  # five digits if the row gives a code and its state is known
    name: str  # without its state
    state: State | None
    is_foreign: bool = False
    fault: str = ""


def keep_counties(table: Table, file: DataFile, states: Collection[State]) -> list[CountyRow]:
    """Drop other states' rows, former counties and the totals. Returns what each row left says."""
    codes, names = table.texts("fips"), table.texts("county")
    if "census_name" in table:
        codes, names = codes if "fips" in table else names, table.texts("census_name")
    title = re.search(r"(?:counties|parishes) (?:in|of) ([^:]*)", table.header.title, re.IGNORECASE)
    implied = (states_named(title[1]) if title else []) or list(states)
    identify = cache(partial(_identity, own=states, implied=implied[0] if len(implied) == 1 else None))
    cells = zip(codes, names, table.texts("state"), table.texts("state_name"), strict=True)
    rows = [identify(*row) for row in cells]
    says_county = any(bare_name(row.name) != row.name for row in set(rows))
    passed_over = {row for row in set(rows) if row.is_foreign or _is_total(row, says_county=says_county)}
    former = {row for row in set(rows) - passed_over if _is_former(row)}
    kept = [
        row not in passed_over and row not in former and level.lstrip("0") in ("", _COUNTY_LEVEL)
        for row, level in zip(rows, table.texts("summary_level"), strict=True)
    ]
    if not any(kept):
        own = " or ".join(state.name for state in states)
        table.refuse(None, f"holds no {own} county; `h2-pipeline init DIR --state` starts another state")
        table.raise_faults()
    if foreign := [number for number, row in zip(table.row_numbers, rows, strict=True) if row.is_foreign]:
        file.note(f"{len(foreign):,} rows of other states are left out, from row {foreign[0]}")
    if former:
        file.note(f"counties that are no more are left out: {listed(r.name or r.code for r in former)}")
    table.keep(kept)
    rows = [row for row, is_kept in zip(rows, kept, strict=True) if is_kept]
    for number, row in zip(table.row_numbers, rows, strict=True):
        if row.fault:
            table.refuse(number, row.fault)
    return rows


def _identity(
    code: str, name: str, state_code: str, state_name: str, own: Collection[State], implied: State | None
) -> CountyRow:
    if not code and readings(name):
        code, name = name, ""
    code = code.rpartition("US")[2]  # 0500000US48201
    whole = [value for value in readings(code).values() if value >= 0 and value.is_integer()]
    code = f"{max(whole):.0f}" if whole else code  # a spreadsheet may have made it 48,201 or 48201.0
    name, named = split_name(name)
    columns = [text for text in (state_code, state_name) if text]
    in_code = STATES.get(code.zfill(5)[:2]) if whole and len(code) in (4, 5) else None
    said = {state for state in (in_code, named, *map(find_state, columns)) if state}
    state = min(said, default=implied)
    if said - set(own) or (state and state not in own) or _NATION.intersection(map(key_of, columns)):
        return CountyRow(code, name, state, is_foreign=True)
    if unknown := [text for text in columns if not find_state(text)]:
        return CountyRow(code, name, state, fault=f"{shown(unknown[0])} is not a US state")
    if len(said) > 1:
        return CountyRow(code, name, state, fault=f"is in {' and '.join(s.name for s in sorted(said))}")
    if whole and len(code) <= 3 and not state:
        return CountyRow(code, name, state, fault=f"the code {code} needs its state; give all five digits")
    if whole and state:
        code = code.zfill(5) if len(code) > 3 else state.fips + code.zfill(3)
    return CountyRow(code, name, state)


def _is_total(row: CountyRow, *, says_county: bool) -> bool:
    """Utah has a Utah County, so a state's bare name is its total only where counties are called so."""
    key = key_of(row.name).replace("_", "")
    if re.fullmatch(r"0|\d\d000", row.code) or key in _TOTALS:
        return True
    for state in states_named(row.name):
        own = key_of(state.name).replace("_", "")
        if key in (f"stateof{own}", f"{own}total"):
            return True
        if key == own and row.state in (state, None):
            return state.code not in _OWN_NAMESAKES or (says_county and not row.code and state.code != "DC")
    return False


def _is_former(row: CountyRow) -> bool:
    if row.code or not row.state:
        return row.code in _FORMER.names
    # Bedford County lives on; only the city is gone.
    return bool(_FORMER.find(row.name, row.state)) and bare_name(row.name).casefold() != "bedford"


def read_fips(table: Table, file: DataFile, counties: pd.DataFrame) -> Sequence[str | None]:
    """Keep the rows of the states in `counties`, and give each one's code. An unknown county is refused."""
    if counties.empty:
        table.refuse(None, "its counties cannot be placed: data_raw/counties/ has no county locations")
        table.raise_faults()
    rows = keep_counties(table, file, states_of(counties["fips"]))
    index = CountyIndex(counties["fips"], counties["county"])
    resolved = {row: _resolved(row, index) for row in set(rows)}
    for number, row in zip(table.row_numbers, rows, strict=True):
        if cause := resolved[row][1]:
            table.refuse(number, cause)
    return [resolved[row][0] for row in rows]


def _resolved(row: CountyRow, index: CountyIndex) -> tuple[str | None, str]:
    """The county's code, or why there is none."""
    code, name, state = row.code, row.name, row.state
    if row.fault:
        return None, row.fault
    if code and code not in index.names:
        return None, f"no county has the code {shown(code)}"
    if code and name:
        if code in index.matches(name, state) + index.matches(f"{name} city", state):
            return code, ""
        if index.matches(name):
            return None, f"the code {code} is {index.names[code]}, not {shown(name)}; is it another state's?"
        return None, f"no county is called {shown(name)}; the code {code} is {index.names[code]}"
    if not name:
        return (code, "") if code else (None, "the county is empty")
    if fips := index.find(name, state):
        return fips, ""
    how_many = "more than one" if index.matches(name, state) else "no"
    return None, f"{how_many} county is called {shown(name)}{index.hint(name, state)}"


def with_names(frame: pd.DataFrame, counties: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(
        county=frame["fips"].map(dict(zip(counties["fips"], counties["county"], strict=True)))
    )
