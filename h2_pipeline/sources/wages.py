"""The mean hourly wage of heavy truck drivers, from the BLS's occupational survey or a user's own file."""

import math
import re
from pathlib import Path

import pandas as pd

from h2_pipeline.errors import suggestion
from h2_pipeline.sources.folders import DataFile, Reading, finished, read_kind
from h2_pipeline.sources.kinds import WAGE_NAMES, Kind
from h2_pipeline.sources.overlaps import settled
from h2_pipeline.sources.quotes import Quote, listed, spans
from h2_pipeline.sources.states import TEXAS, State, find_state, project_states
from h2_pipeline.sources.tables.cells import key_of
from h2_pipeline.sources.tables.layout import Header
from h2_pipeline.sources.tables.numbers import Quantity
from h2_pipeline.sources.tables.table import Table
from h2_pipeline.sources.vintages import read_vintages, years_in

TRUCK_DRIVERS = "53-3032"  # heavy and tractor-trailer truck drivers
_NATION = "U.S."
_COLUMNS = {"area": "str", "year": "int64", "occupation": "str", "usd_per_hour": "float64", "source": "str"}
_WAGE = Quantity(least=0.01, most=1000, unit=r"(?:\$|usd)? ?/ ?h(?:ou)?r?|\$|usd")
_WITHHELD = frozenset({"*", "**", "#"})
_NATION_SPELLINGS = {"u_s", "us", "usa", "united_states", "national"}


def read_wages(data_raw: Path) -> Reading:
    states = project_states(data_raw)
    reading = settled(
        read_kind(data_raw, Kind.WAGES, lambda file, header: _wages(file, header, states)),
        key=["area_key", "year"],
        values=["usd_per_hour"],
        rank=["is_published"],
        remedy="remove one, or give its area another name",
    )
    return finished(reading, _COLUMNS, ["area", "year"])


def wage(wages_table: pd.DataFrame, area: str, year: int | None) -> Quote:
    """An area's mean wage in dollars an hour in `year`, or with None in its newest release."""
    areas, years = wages_table["area"].tolist(), wages_table["year"].tolist()
    key = _area_key(area)
    positions = {years[i]: i for i, name in enumerate(areas) if _area_key(name) == key}
    if not positions:
        alike = [name for name in areas if key in _area_key(name)] or areas
        held = f"there are {listed(alike)}{suggestion(area, areas)}" if areas else "it holds none"
        raise LookupError(f"no file in data_raw/wages/ holds a wage for {area!r}; {held}")
    year = max(positions) if year is None else year
    if year not in positions:
        raise LookupError(f"there is no wage for {area!r} in {year}, only in {spans(positions)}")
    row = wages_table.iloc[positions[year]]
    basis = f"mean hourly wage of heavy truck drivers ({TRUCK_DRIVERS}) in {row['area']}, {year}"
    return Quote(float(row["usd_per_hour"]), f"{basis}, from {row['source']}", year)


def is_nation(area: str) -> bool:
    return key_of(area) in _NATION_SPELLINGS


def _area_key(area: str) -> str:
    state = find_state(area) if len(area) == 2 and area.isalpha() else None
    return "u_s" if is_nation(area) else key_of(state.name if state else area)


def _wages(file: DataFile, header: Header, states: list[State]) -> pd.DataFrame:
    table = Table(header, WAGE_NAMES)
    is_published = "h_mean" in header.keys
    _keep_truck_drivers(table)
    areas = _read_areas(table, is_published=is_published)
    frame = table.frame(
        area=areas,
        area_key=[_area_key(area) for area in areas],
        year=_read_years(table, file),
        usd_per_hour=table.numbers("usd_per_hour", _WAGE, empty_marks=_WITHHELD),
    )
    frame = table.distinct(frame, ["area_key", "year"], ["usd_per_hour"])
    table.raise_faults()
    if len(withheld := frame[frame["usd_per_hour"].isna()]):
        file.note(f"the wage is withheld for {listed(withheld['area'])}")
    # Every project starts with the wage of Texas, and a scenario that borrows it has a note of its own.
    if {key_of(state.name) for state in (TEXAS, *states)}.isdisjoint(frame["area_key"]):
        own = " or ".join(state.name for state in states)
        file.note(f"holds wages for {listed(areas)}, not {own}; used only by a scenario that names that area")
    return frame.dropna(subset="usd_per_hour").assign(occupation=TRUCK_DRIVERS, is_published=is_published)


def _keep_truck_drivers(table: Table) -> None:
    """Across all industries and owners, which the BLS codes as 000000 and 1235."""
    if "occupation" in table:
        codes = table.texts("occupation_code" if "occupation_code" in table else "occupation")
        table.keep(bool(re.search(r"53\D?3032|heavy.*truck", code, re.IGNORECASE)) for code in codes)
    table.keep(not code.strip("0") for code in table.texts("industry"))
    table.keep(code in ("", "1235") for code in table.texts("ownership"))
    if not len(table):
        table.refuse(
            None, f"holds no wage of heavy truck drivers (occupation {TRUCK_DRIVERS}) across all industries"
        )
        table.raise_faults()


def _read_areas(table: Table, *, is_published: bool) -> list[str]:
    if "area" in table:
        return table.texts("area_title" if "area_title" in table else "area", required=True)
    if not is_published:  # the BLS's older national files have no such column
        table.refuse(None, "no column 'area'; say where each wage is paid")
    return [_NATION] * len(table)


def _read_years(table: Table, file: DataFile) -> list[float]:
    """The BLS dates a release only on its sheet of notes and in the file's name."""
    if "year" in table:
        table.texts("year", required=True)
        return read_vintages(table, "year", otherwise=math.nan)
    stated = re.findall(r"\bMay (\d{4})\b", f"{table.header.title} {file.title}")
    years = [int(year) for year in stated] or years_in(table.header.sheet.name) or years_in(file.path.name)
    if not years:
        table.refuse(None, "gives no year; add a `year` column, or put the year in the file's name")
    return [years[0] if years else math.nan] * len(table)
