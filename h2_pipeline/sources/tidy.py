"""Readers for files in the project's own tidy layouts."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

GULF_COAST_DIESEL = "EMD_EPD2D_PTE_R30_DPG"


@dataclass(frozen=True)
class Reading:
    table: pd.DataFrame
    notes: tuple[str, ...]
    files: tuple[Path, ...]


@dataclass(frozen=True)
class Quote:
    value: float
    source: str


def read_sites(path: Path, amount: str) -> pd.DataFrame:
    table = pd.read_csv(path, converters={"site": str})
    table = table.reindex(columns=["site", "latitude", "longitude", "year", amount])
    table = table.astype({"year": "Int64", amount: float, "latitude": float, "longitude": float})
    return table.sort_values(["site", "year"], ignore_index=True)


def read_extra_demand(path: Path) -> pd.DataFrame:
    return read_sites(path, "demand_kg")


def read_routes(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, dtype=str).rename(columns={"from": "origin", "to": "destination"})
    table = table.reindex(columns=["origin", "destination", "pipe_km", "road_km"])
    return table.astype({"pipe_km": float, "road_km": float}).assign(row=table.index + 2)


def _read(data_raw: Path, folder: str, tidy: Callable[[pd.DataFrame], pd.DataFrame]) -> Reading:
    files = tuple(sorted((data_raw / folder).glob("*.csv")))
    parts = [tidy(pd.read_csv(f, dtype={"fips": str})).assign(source=f"{folder}/{f.name}") for f in files]
    return Reading(pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(), (), files)


def read_counties(data_raw: Path) -> Reading:
    return _read(data_raw, "counties", lambda t: t)


def read_regions(data_raw: Path, counties: pd.DataFrame) -> Reading:
    return _read(data_raw, "regions", lambda t: t)


def read_population(data_raw: Path, counties: pd.DataFrame) -> Reading:
    return _read(data_raw, "population", lambda t: t.assign(vintage=t.pop("series").str[-4:].astype(int)))


def read_projections(data_raw: Path) -> Reading:
    return _read(data_raw, "projections", lambda t: t.rename(columns={"scenario": "projection"}))


def read_county_projections(data_raw: Path, counties: pd.DataFrame) -> Reading:
    columns = ["fips", "county", "projection", "year", "population", "vintage", "source"]
    return Reading(pd.DataFrame(columns=columns), (), ())


def read_fuel_price_series(data_raw: Path) -> Reading:
    def tidy(t: pd.DataFrame) -> pd.DataFrame:
        return t[["series"]].assign(
            description="",
            date=pd.to_datetime(t.week),
            frequency="weekly",
            usd_per_litre=t.usd_per_gallon / 3.785411784,
        )

    return _read(data_raw, "fuel_prices", tidy)


def read_wages(data_raw: Path) -> Reading:
    def tidy(t: pd.DataFrame) -> pd.DataFrame:
        year = t.release.str[-4:].astype(int)
        return t[["area"]].assign(year=year, occupation=t.soc, usd_per_hour=t.hourly_mean)

    return _read(data_raw, "wages", tidy)


def main_fuel_prices(series_table: pd.DataFrame) -> pd.DataFrame:
    return series_table[["date", "usd_per_litre", "series", "source"]]


def fuel_price(series_table: pd.DataFrame, series: str, year: int | None) -> Quote:
    year = year or series_table.date.max().year - 1
    rows = series_table[(series_table.series == series) & (series_table.date.dt.year == year)]
    if rows.empty:
        raise LookupError(f"no prices of {series} for {year}")
    return Quote(float(rows.usd_per_litre.mean()), f"{series}, mean of {year}")


def wage(wages_table: pd.DataFrame, area: str, year: int | None) -> Quote:
    year = year or wages_table.year.max()
    rows = wages_table[(wages_table.area == area) & (wages_table.year == year)]
    if rows.empty:
        raise LookupError(f"no wage for {area} in {year}")
    return Quote(float(rows.usd_per_hour.iloc[0]), f"{area}, {year}")


def county_finder(counties: pd.DataFrame) -> Callable[[str | int], str | None]:
    def key(text: object) -> str:
        return str(text).casefold().replace(" ", "").removesuffix("county")

    known = {key(n): f for f, name in zip(counties.fips, counties.county, strict=True) for n in (f, name)}
    return lambda text: known.get(key(text))
