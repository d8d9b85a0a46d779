"""Fuel price files: the EIA's workbooks, downloads and API replies, FRED's downloads, and a user's own."""

import math
import re
from functools import cache
from pathlib import Path

import pandas as pd

from h2_pipeline.sources.folders import DataFile, Reading, finished, read_kind
from h2_pipeline.sources.fuel_prices import main_series
from h2_pipeline.sources.fuel_series import (
    EIA_KEY,
    GULF_COAST_DIESEL,
    frequency_of,
    series_key,
    usd_per_litre_of,
)
from h2_pipeline.sources.kinds import FUEL_NAMES, PRICE_UNIT, Kind
from h2_pipeline.sources.overlaps import settled
from h2_pipeline.sources.quotes import listed
from h2_pipeline.sources.tables.cells import key_of, shown, text_of
from h2_pipeline.sources.tables.layout import Header
from h2_pipeline.sources.tables.numbers import Quantity
from h2_pipeline.sources.tables.table import Table

_COLUMNS = {
    "series": "str",
    "description": "str",
    "date": "datetime64[us]",
    "frequency": "str",
    "usd_per_litre": "float64",
    "source": "str",
}
_KEY = ["series", "frequency", "date"]
_USD_PER_LITRE_RANGE = (0.02, 10.0)  # outside it, the unit is surely wrong
_DEAREST_US_USD_PER_LITRE = 2.25  # $8.52 a gallon
_NO_PRICE = frozenset({".", "-", "--", "na", "n/a", "#n/a", "w"})  # publishers' marks for a missing week
_UNIT_HINT = "name the column usd_per_gallon or usd_per_litre"


def read_fuel_price_series(data_raw: Path) -> Reading:
    reading = read_kind(data_raw, Kind.FUEL_PRICES, _prices)
    if reading.table.empty:
        return finished(reading, _COLUMNS, _KEY)
    table = reading.table
    table["vintage"] = table.groupby(["source", "series"])["date"].transform("max")
    reading = settled(
        Reading(table, (*reading.notes, *_other_series_notes(table)), reading.files),
        key=_KEY,
        values=["usd_per_litre"],
        rank=["vintage", "is_published"],
        remedy="both end on the same date, so remove one",
    )
    return finished(reading, _COLUMNS, _KEY)


def _other_series_notes(table: pd.DataFrame) -> list[str]:
    main, notes = main_series(table), []
    if main != GULF_COAST_DIESEL:
        notes.append(f"no file holds Gulf Coast diesel ({GULF_COAST_DIESEL}), so `fuel_prices` shows {main}")
    for source, names in table.loc[table["series"] != main].groupby("source")["series"].unique().items():
        notes.append(
            f"{source}: holds series other than {main} ({listed(names, 2)}); used only if a scenario asks"
        )
    return notes


def _prices(file: DataFile, header: Header) -> pd.DataFrame:
    table = Table(header, FUEL_NAMES)
    days, spellings = table.dates("date")
    dates = pd.to_datetime(days).as_unit("us")
    columns = [position for position in range(len(header.labels)) if _is_price_column(header, position)]
    if not {"series", "value"} & header.positions(FUEL_NAMES).keys():
        _note_unread_columns(file, header, columns)
    parts = [_column_prices(table, file, position, is_alone=len(columns) == 1) for position in columns]
    frame = pd.concat([part.assign(date=dates) for part in parts], ignore_index=True)
    frame = table.distinct(frame.dropna(), ["series", "date"], ["usd_per_litre"])
    table.raise_faults()
    if frame.empty:
        file.note("a table in it holds no prices")
    _note_gallon_prices(file, frame)
    heading = header.keys[header.positions(FUEL_NAMES)["date"]]
    frequencies = {
        series: frequency_of(rows["date"].dt.date, spellings, heading)
        for series, rows in frame.groupby("series")
    }
    return _dated_by_period(frame.assign(frequency=frame["series"].map(frequencies)))


def _note_gallon_prices(file: DataFile, frame: pd.DataFrame) -> None:
    dear = frame[frame["usd_per_litre"] > _DEAREST_US_USD_PER_LITRE]
    if series := [name for name in dear["series"].unique() if EIA_KEY.search(name)]:
        above = f"above ${_DEAREST_US_USD_PER_LITRE:.2f} a litre"
        file.note(f"{listed(series)} has prices {above}; if they are for a gallon, say so in the heading")


def _note_unread_columns(file: DataFile, header: Header, read: list[int]) -> None:
    known = {*read, *header.positions(FUEL_NAMES).values()}
    if unread := [shown(label) for i, label in enumerate(header.labels) if label and i not in known]:
        file.note(f"not known as prices a gallon or litre, so left out: {listed(unread)}")


def _is_price_column(header: Header, position: int) -> bool:
    named = header.positions(FUEL_NAMES)
    if position in named.values():
        return position == named.get("value")
    return usd_per_litre_of(header.labels[position]) is not None or bool(
        PRICE_UNIT.search(header.keys[position])
    )


def _column_prices(table: Table, file: DataFile, position: int, *, is_alone: bool) -> pd.DataFrame:
    """One column's prices, for every row of the table. Each row may have its own series and unit."""
    label = table.header.labels[position]
    table.name_column("price", position)
    if "series" in table:
        names = table.texts("series", required=True)
    else:
        names = [_column_series(file, table.header, position, is_alone=is_alone)] * len(table)
    factors = _unit_factors(table, label, names)
    prices = table.numbers("price", _plausible(set(factors)), may_be_empty=True, empty_marks=_NO_PRICE)
    is_title = len(label.split()) > 4
    return table.frame(
        series=list(map(cache(series_key), names)),
        description=[text or label * is_title for text in table.texts("description")],
        usd_per_litre=[price * factor for price, factor in zip(prices, factors, strict=True)],
    ).assign(is_published=not PRICE_UNIT.fullmatch(key_of(label)))


def _unit_factors(table: Table, label: str, names: list[str]) -> list[float]:
    """What turns each row's price into dollars a litre. A unit is never guessed from the prices' size."""
    units = list(zip(table.texts("units"), names, strict=True))
    factors = {(unit, name): _unit_factor(table.header, label, unit, name) for unit, name in set(units)}
    unknown = [
        (number, row[0]) for number, row in zip(table.row_numbers, units, strict=True) if not factors[row]
    ]
    for number, unit in unknown:
        if unit:
            cause = f"the unit {shown(unit)} is not known or contradicts the heading; use $/gal or $/L"
            table.refuse(number, cause)
        else:
            table.refuse(None, f"the column {shown(label)} gives no unit in US dollars; {_UNIT_HINT}")
    if unknown:
        table.raise_faults()
    return [factors[row] or math.nan for row in units]


def _plausible(factors: set[float]) -> Quantity:
    least, most = _USD_PER_LITRE_RANGE
    return Quantity(least=least / max(factors), most=most / min(factors), unit=_typed_unit(factors))


def _unit_factor(header: Header, label: str, unit: str, series: str) -> float | None:
    """A stated unit prevails over the one that a publisher's id implies."""
    if unit:
        factor, headed = usd_per_litre_of(unit), usd_per_litre_of(label)
        return factor if headed in (None, factor) else None
    if key_of(label) not in ("value", "price"):
        return usd_per_litre_of(label)
    return usd_per_litre_of(header.title) or (usd_per_litre_of(series) if key_of(label) == "value" else None)


def _typed_unit(factors: set[float]) -> str:
    """What may be typed beside a price without contradicting its column."""
    for volume in ("gal(?:lon)?", "l(?:itre|iter)?"):
        if factors == {usd_per_litre_of(f"usd per {volume.partition('(')[0]}")}:
            return rf"(?:\$|usd)?(?: ?/ ?| per ){volume}|\$|usd"
    return ""


def _column_series(file: DataFile, header: Header, position: int, *, is_alone: bool) -> str:
    """The EIA's key above the column or in the title, or else the heading, or else the file's name."""
    above = [text_of(row[position]) for _, row in header.sheet.rows[: header.start] if position < len(row)]
    in_title = set(EIA_KEY.findall(header.title))
    label = header.labels[position]
    for text in [label, *reversed(above)]:
        if EIA_KEY.search(text):
            return text
    if is_alone and len(in_title) == 1:
        return in_title.pop()
    name = re.sub(r"[\s_(]*(usd|dollars?|cents?|\$)[\s_]*(per|/).*", "", label, flags=re.IGNORECASE)
    if key_of(name) not in ("", "value", "price"):
        return name
    file.note(f"has no `series` column, so its prices go by the file's name, {file.path.stem!r}")
    return file.path.stem


def _dated_by_period(frame: pd.DataFrame) -> pd.DataFrame:
    """The EIA dates a month by its 15th and FRED by its 1st; one month must not count twice."""
    for frequency, period in (("monthly", "M"), ("annual", "Y")):
        rows = frame["frequency"] == frequency
        frame.loc[rows, "date"] = frame.loc[rows, "date"].dt.to_period(period).dt.start_time
    return frame
