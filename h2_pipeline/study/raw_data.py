"""The tables that come from `data_raw/`, each read at most once and only when it is needed."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from h2_pipeline import forecast, sources
from h2_pipeline.errors import Faults, InputError
from h2_pipeline.study.files import UNREADABLE


@dataclass(frozen=True)
class InputTable:
    rows: pd.DataFrame
    file_hashes: Mapping[str, str]  # every file that the rows rest on, through other tables too
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Recipe:
    """`make` takes the tables in `needs`, after the `data_raw` folder if it reads a `folder` of it."""

    make: Callable[..., sources.Reading | pd.DataFrame]
    needs: tuple[str, ...] = ()
    folder: str | None = None


RECIPES = {
    "counties": Recipe(sources.read_counties, folder="counties"),
    "county_regions": Recipe(sources.read_regions, ("counties",), "regions"),
    "population": Recipe(sources.read_population, ("counties",), "population"),
    "population_projections": Recipe(sources.read_projections, folder="projections"),
    "county_projections": Recipe(sources.read_county_projections, ("counties",), "projections"),
    "fuel_price_series": Recipe(sources.read_fuel_price_series, folder="fuel_prices"),
    "fuel_prices": Recipe(sources.main_fuel_prices, ("fuel_price_series",)),
    "wages": Recipe(sources.read_wages, folder="wages"),
    "price_index": Recipe(sources.read_price_index, folder="price_index"),
    "population_forecast": Recipe(
        forecast.forecast_population, ("population", "county_regions", "population_projections")
    ),
    "forecast_backtest": Recipe(forecast.backtest, ("population",)),
}


class RawData:
    """`raw[name]` is the table of that name in `RECIPES`; those in `given` are taken as they are."""

    def __init__(self, data_raw: Path, given: Mapping[str, InputTable] | None = None) -> None:
        self.data_raw = data_raw
        self._tables: dict[str, InputTable | InputError] = dict(given or {})
        self.looked_at: dict[str, str] = {}  # all that `hashes_of` has given, or failed to

    def __getitem__(self, name: str) -> InputTable:
        if name not in self._tables:
            try:
                self._tables[name] = self._made(RECIPES[name])
            except InputError as error:
                self._tables[name] = error
        table = self._tables[name]
        if isinstance(table, InputError):
            raise table
        return table

    def read_all(self) -> dict[str, InputTable]:
        """Every table, or the faults of all of them."""
        faults = Faults()
        tables = {}
        for name in RECIPES:
            with faults.collecting():
                tables[name] = self[name]
        faults.raise_any()
        return tables

    def hashes_of(self, files: Iterable[Path]) -> dict[str, str]:
        """SHA-256 by path, relative to the project so that the record can move between machines."""
        hashes = {}
        for file in files:
            name = self._in_project(file)
            self.looked_at[name] = UNREADABLE
            with file.open("rb") as content:
                self.looked_at[name] = hashes[name] = hashlib.file_digest(content, "sha256").hexdigest()
        return hashes

    def _in_project(self, file: Path) -> str:
        try:
            return Path(os.path.relpath(file, self.data_raw.parent)).as_posix()
        except ValueError:  # on another Windows drive
            return file.as_posix()

    def _made(self, recipe: Recipe) -> InputTable:
        needed = [self[name] for name in recipe.needs]
        hashes = {file: digest for table in needed for file, digest in table.file_hashes.items()}
        made = recipe.make(*[self.data_raw] * bool(recipe.folder), *(table.rows for table in needed))
        if isinstance(made, sources.Reading):
            return InputTable(made.table, hashes | self.hashes_of(made.files), made.notes)
        return InputTable(made, hashes)
