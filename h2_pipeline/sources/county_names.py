"""Which Texas county a name, a code or a row of a national file means."""

import re
from collections.abc import Callable
from difflib import get_close_matches
from functools import cache

import pandas as pd

from h2_pipeline.errors import suggestion
from h2_pipeline.sources.folders import DataFile
from h2_pipeline.sources.tables.cells import key_of, shown, text_of
from h2_pipeline.sources.tables.numbers import readings
from h2_pipeline.sources.tables.table import Table

_STATE_FIPS = "48"
_STATE_SPELLINGS = {_STATE_FIPS, "tx", "tex", "texas"}
_TOTALS = {
    "texas",
    "stateoftexas",
    "texastotal",
    "statetotal",
    "state",
    "total",
    "allcounties",
    "unitedstates",
}
_COUNTY_LEVEL = "50"  # the Census Bureau's summary level


def county_finder(counties: pd.DataFrame) -> Callable[[str | int], str | None]:
    """A function from `Harris`, `HARRIS COUNTY`, `Harris County, Texas` or 48201 to `48201`, or to None."""
    known = {_name_key(name): fips for fips, name in zip(counties["fips"], counties["county"], strict=True)}
    known |= {fips: fips for fips in counties["fips"]}

    def find(county: str | int) -> str | None:
        text = text_of(county).removesuffix(".0")
        return None if _names_other_state(text) else known.get(_name_key(text))

    return find


def bare_name(name: str) -> str:
    """`.Anderson County, Texas` -> `Anderson`."""
    name = re.sub(r"(, ?| )(texas|tx|tex\.?)$", "", name.lstrip(". "), flags=re.IGNORECASE)
    return re.sub(r" (county|co\.?)$|^county of ", "", name, flags=re.IGNORECASE)


def _name_key(name: str) -> str:
    return key_of(bare_name(re.sub(r" ?[*†¹²³]+$", "", name))).replace("_", "")


def _names_other_state(name: str) -> bool:
    """`Harris County, Georgia` does. A slip for Texas does not, so that it is refused and not dropped."""
    state = key_of(name.rpartition(",")[2]) if "," in name else "texas"
    return state not in _STATE_SPELLINGS and not get_close_matches(state[:50], ["texas"], cutoff=0.75)


def keep_texas_counties(table: Table, file: DataFile) -> list[tuple[str, str]]:
    """Drop other states' rows and the totals. Returns the code and name, if given, of each row left."""
    codes, names = table.texts("fips"), table.texts("county")
    if "census_name" in table:
        codes, names = codes if "fips" in table else names, table.texts("census_name")
    rows = zip(codes, names, table.texts("state"), table.texts("state_name"), strict=True)
    identify = cache(_identity)
    found = [identify(*row) for row in rows]
    is_county = [level.lstrip("0") in ("", _COUNTY_LEVEL) for level in table.texts("summary_level")]
    kept = [
        county is not None and at_level and not _is_total(*county)
        for county, at_level in zip(found, is_county, strict=True)
    ]
    other_title = re.search(r"(?i:counties in) (?!Texas|The\b)([A-Z][a-z]+)", table.header.title)
    if not any(kept) or other_title:
        table.refuse(None, "holds no Texas county; for another region, give a scenario its own site files")
        table.raise_faults()
    if None in found:
        first = table.row_numbers[found.index(None)]
        file.note(f"{found.count(None):,} rows of other states are left out, from row {first}")
    table.keep(kept)
    return [county for county, is_kept in zip(found, kept, strict=True) if is_kept and county]


def _identity(code: str, name: str, *states: str) -> tuple[str, str] | None:
    """A row's five-digit code and name, or None if it is another state's."""
    if not code and readings(name):
        code, name = name, ""
    code = code.rpartition("US")[2]  # 0500000US48201
    if whole := [value for value in readings(code).values() if value >= 0 and value.is_integer()]:
        code = f"{max(whole):.0f}"  # a spreadsheet may have made it 48,201 or 48201.0
        code = code.zfill(5) if len(code) > 3 else _STATE_FIPS + code.zfill(3)
        if len(code) == 5 and not code.startswith(_STATE_FIPS):
            return None
    is_foreign = any(state and key_of(state.removesuffix(".0")) not in _STATE_SPELLINGS for state in states)
    return None if is_foreign or _names_other_state(name) else (code, name)


def _is_total(code: str, name: str) -> bool:
    return code == f"{_STATE_FIPS}000" or key_of(name).replace("_", "") in _TOTALS


def read_fips(table: Table, file: DataFile, counties: pd.DataFrame) -> list[str | None]:
    """Keep the rows of Texas counties, and give each one's code. An unknown county is refused."""
    if counties.empty:
        table.refuse(None, "its counties cannot be placed: data_raw/counties/ has no county locations")
        table.raise_faults()
    rows = keep_texas_counties(table, file)
    find, names = county_finder(counties), dict(zip(counties["fips"], counties["county"], strict=True))

    @cache
    def resolved(code: str, name: str) -> tuple[str | None, str]:
        if code and code not in names:
            return None, f"no county has the code {shown(code)}"
        if name and not find(name):
            hint = (
                f"; the code {code} is {names[code]}" if code else suggestion(bare_name(name), names.values())
            )
            return None, f"no county is called {shown(name)}{hint}"
        if code and name and find(name) != code:
            return (
                None,
                f"the code {code} is {names[code]}, not {shown(name)}; is it another state's?",
            )
        return (code or find(name), "") if code or name else (None, "the county is empty")

    for number, row in zip(table.row_numbers, rows, strict=True):
        if cause := resolved(*row)[1]:
            table.refuse(number, cause)
    return [resolved(*row)[0] for row in rows]


def with_names(frame: pd.DataFrame, counties: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(
        county=frame["fips"].map(dict(zip(counties["fips"], counties["county"], strict=True)))
    )
