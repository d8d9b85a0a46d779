"""Site files: where hydrogen is made or wanted, and how much in each year."""

import re
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from h2_pipeline import limits
from h2_pipeline.errors import Fault, InputError
from h2_pipeline.sources.coordinates import COORDINATE_NAMES, read_coordinates
from h2_pipeline.sources.site_units import YEARLY, refuse_other_units
from h2_pipeline.sources.tables import unread
from h2_pipeline.sources.tables.cells import shown
from h2_pipeline.sources.tables.finding import only_header
from h2_pipeline.sources.tables.layout import Header, Names
from h2_pipeline.sources.tables.numbers import Quantity
from h2_pipeline.sources.tables.table import YEAR, Table

Amount = Literal["demand_kg", "capacity_kg"]

_KG = Quantity(most=1e15, unit=r"kg(?: ?(?:/|per) ?(?:year|yr|y|a))?", is_large=True)
_TWIN_DEGREES = 0.1
_RATES = {  # the optional columns beside each amount
    "capacity_kg": {
        "production_usd_per_kg": Quantity(least=-1000, most=1000, unit=r"\$"),
        "production_co2_kg_per_kg": Quantity(least=-1000, most=1000),
    },
    "demand_kg": {"station_share": Quantity(most=1)},
}


def read_sites(path: Path, amount: Amount) -> pd.DataFrame:
    """Columns site, latitude, longitude, year (NA if the file has no years), the amount, and any rates."""
    return _read(Path(path), amount, needs_place=True)


def read_extra_demand(path: Path) -> pd.DataFrame:
    """As `read_sites`, but a row that adds to a site known already may leave its coordinates out."""
    return _read(Path(path), "demand_kg", needs_place=False)


def _read(path: Path, amount: Amount, *, needs_place: bool) -> pd.DataFrame:
    table = _site_table(path, amount, needs_place=needs_place)
    sites = table.texts("site", required=True)
    _refuse_commented_out(table, sites)
    latitudes, longitudes = read_coordinates(table, may_be_empty=not needs_place)
    has_years = any(table.texts("year"))
    rates = {name: quantity for name, quantity in _RATES[amount].items() if name in table}
    frame = table.frame(
        site=sites,
        latitude=latitudes,
        longitude=longitudes,
        year=table.numbers("year", YEAR, may_be_empty=not has_years),
        **{amount: table.numbers(amount, _KG)},
        **{name: table.numbers(name, quantity, may_be_empty=True) for name, quantity in rates.items()},
    )
    _refuse_past(path, frame["year"].nunique(), limits.YEARS, "years")
    places = table.distinct(
        frame.dropna(subset=["latitude", "longitude"]), ["site"], ["latitude", "longitude"]
    )
    _refuse_twins(table, places)
    _refuse_strays(table, places)
    frame = table.distinct(frame, ["site", "year"] if has_years else ["site"], [amount, *rates])
    table.raise_faults()
    frame = frame.drop(columns=["latitude", "longitude"]).merge(
        places[["site", *COORDINATE_NAMES]], how="left"
    )
    frame = frame[["site", "latitude", "longitude", "year", amount, *rates]].astype({"year": "Int64"})
    return frame.sort_values(["site", "year"], ignore_index=True)


def _site_table(path: Path, amount: Amount, *, needs_place: bool) -> Table:
    word = amount.removesuffix("_kg")
    names: Names = {
        "site": ("site_name", "name", "plant", "station", "county"),
        **COORDINATE_NAMES,
        "year": ("years", "yr", "calendar_year"),
        amount: [f"{stem}{per}" for stem in (amount, f"annual_{amount}", f"{word}_in_kg") for per in YEARLY],
        "unit": ("units",),
        **dict.fromkeys(_RATES[amount], ()),
    }
    if amount == "capacity_kg":
        names = {**names, "production_usd_per_kg": ("cost_usd_per_kg", "price_usd_per_kg")}
    needed = ["site", "latitude", "longitude"] if needs_place else ["site"]

    def year_columns(header: Header) -> dict[int, int]:
        return header.years(lambda words: words <= {word, "kg", "per", "year", "yr", "y", "x"})

    def missing(header: Header) -> list[str]:
        found = header.positions(names)
        return [name for name in needed + [amount] * (not year_columns(header)) if name not in found]

    header = only_header(path, missing, prefer=["demand"] if word == "demand" else ["supply", "capacity"])
    table = Table(header, names)
    _refuse_past(path, len({str(cell).strip() for cell in table.cells("site")}), limits.SITES, "sites")
    refuse_other_units(table, is_headed_kg=amount in table)
    unread.refuse_lookalike_rows(table, year_columns(header))
    if amount not in table:
        _refuse_unread_years(table, year_columns(header), amount)
        unread.refuse_lost_years(table, year_columns(header))
        table.unpivot(year_columns(header), amount)
    elif year_columns(header):
        table.refuse(None, f"has both {amount} and a column for each year; keep one or the other")
    else:
        table.refuse_misspelt(["year", "latitude", "longitude"])
        if "year" not in table:
            unread.refuse_unnamed_years(table)
    return table


def _refuse_unread_years(table: Table, read: dict[int, int], amount: Amount) -> None:
    """A year left out for an odd heading would be filled in from its neighbours unseen."""
    for position, year in table.header.years(lambda _: True).items():
        if year not in read.values():
            label = shown(table.header.labels[position])
            table.refuse(None, f"the column {label} is not known; call it {year} if it holds {amount}")


def _refuse_past(path: Path, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(Fault(path, "", f"has {count:,} {what}, more than the limit of {limit:,}"))


def _refuse_twins(table: Table, places: pd.DataFrame) -> None:
    """Austin and AUSTIN on one spot would count one site's amount twice."""
    first: dict[str, tuple[str, float, float]] = {}
    for site, latitude, longitude, row in places[["site", "latitude", "longitude", "row"]].to_numpy():
        other, north, east = first.setdefault(site.casefold(), (site, latitude, longitude))
        if other != site and max(abs(latitude - north), abs(longitude - east)) < _TWIN_DEGREES:
            table.refuse(row, f"{shown(site)} is also spelled {shown(other)}; use one spelling")


def _refuse_commented_out(table: Table, sites: list[str]) -> None:
    for number, site in zip(table.row_numbers, sites, strict=True):
        if re.match(r"(#|//) ?[^\W\d]", site):
            table.refuse(number, f"{shown(site)} looks commented out; delete the row, or the mark")


def _refuse_strays(table: Table, places: pd.DataFrame) -> None:
    """A site far from the rest that would lie among them with its coordinates swapped or a sign put right."""
    if len(places) < 3:
        return
    points = places[["latitude", "longitude"]].to_numpy()
    centre = np.median(points, axis=0)
    is_far = np.abs(points - centre).max(axis=1) > 30  # degrees
    repairs = {
        "latitude and longitude look swapped": points[:, ::-1],
        "the longitude's sign looks wrong": points * [1, -1],
        "the latitude's sign looks wrong": points * [-1, 1],
    }
    for cause, repaired in repairs.items():
        for row in places["row"][is_far & (np.abs(repaired - centre).max(axis=1) < 8)]:
            table.refuse(row, f"{cause}: the other sites lie near {centre[0]:.1f}, {centre[1]:.1f}")
