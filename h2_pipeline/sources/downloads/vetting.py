"""Try a download with the real readers, in a copy of data_raw/, before it replaces anything."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from h2_pipeline.errors import InputError
from h2_pipeline.sources.counties import read_counties, read_regions
from h2_pipeline.sources.downloads.fetching import Body, DownloadError
from h2_pipeline.sources.folders import data_files
from h2_pipeline.sources.fuel_files import read_fuel_price_series
from h2_pipeline.sources.population import read_population
from h2_pipeline.sources.projections import read_county_projections, read_projections
from h2_pipeline.sources.quotes import listed
from h2_pipeline.sources.states import STATES_FILE
from h2_pipeline.sources.tables.files import read_sheets
from h2_pipeline.sources.wages import read_wages

_SUBJECTS = ("county", "series", "area", "region_number")
_BY_COUNTY = ("population", "projections", "regions")
_SHOWN_FAULTS = 3


def vet(body: Body, data_raw: Path, file: str) -> str:
    """What the download holds, in a few words. Raises `DownloadError` unless it is fit to replace `file`."""
    folder = file.partition("/")[0]
    with TemporaryDirectory() as scratch:
        trial = Path(scratch)
        try:
            counties = read_counties(data_raw).table if folder in _BY_COUNTY else pd.DataFrame()
            _put(trial / file, body.content)
            _put_states(trial, data_raw)
            _check_ending(trial / file, body)
            new = _rows(trial, folder, counties)
            _check_coverage(new, folder, counties)
            _check_no_loss(new, _previous_rows(data_raw, file, counties))
            for path in data_files(data_raw):
                if path != data_raw / file and path.is_file():
                    _put(trial / path.relative_to(data_raw), path.read_bytes())
            _rows(trial, folder, counties)
        except InputError as error:
            faults = "; ".join(map(str, error.faults[:_SHOWN_FAULTS])).replace(scratch, data_raw.name)
            raise DownloadError(f"the download could not be used: {faults}") from None
    return f"{len(new):,} rows" + (f", up to {_latest(new)}" if _latest(new) else "")


def _put(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)


def _put_states(trial: Path, data_raw: Path) -> None:
    if (data_raw / STATES_FILE).is_file():
        shutil.copyfile(data_raw / STATES_FILE, trial / STATES_FILE)


def _rows(data_raw: Path, folder: str, counties: pd.DataFrame) -> pd.DataFrame:
    if folder == "projections":
        by_region = read_projections(data_raw).table
        by_county = read_county_projections(data_raw, counties).table
        return by_county if by_region.empty else by_region
    if folder in ("population", "regions"):
        return {"population": read_population, "regions": read_regions}[folder](data_raw, counties).table
    readers = {"counties": read_counties, "fuel_prices": read_fuel_price_series, "wages": read_wages}
    return readers[folder](data_raw).table


def _previous_rows(data_raw: Path, file: str, counties: pd.DataFrame) -> pd.DataFrame:
    """What the file to be replaced holds: nothing, if it is missing or broken."""
    with TemporaryDirectory() as scratch:
        try:
            (Path(scratch) / file).parent.mkdir()
            shutil.copyfile(data_raw / file, Path(scratch) / file)
            _put_states(Path(scratch), data_raw)
            return _rows(Path(scratch), file.partition("/")[0], counties)
        except (FileNotFoundError, InputError):
            return pd.DataFrame()


def _check_ending(path: Path, body: Body) -> None:
    """Text that stops in the middle of a row still parses."""
    sheet = read_sheets(path)[-1]
    if sheet.delimiter and not body.content.rstrip(b"\0").endswith((b"\n", b"\r")):
        widths = [len(row) for _, row in sheet.rows[-3:]]
        is_short = widths[-1] < min(widths[:-1], default=0) and len(set(widths[:-1])) == 1
        if is_short or not body.has_length:
            raise DownloadError("the download was cut off in the middle of a row")


def _check_coverage(new: pd.DataFrame, folder: str, counties: pd.DataFrame) -> None:
    if new.empty:
        raise DownloadError(f"the download holds no {folder.replace('_', ' ')}")
    if folder == "population" and (lacking := set(counties["county"]) - set(new["county"])):
        raise DownloadError(f"the download may be cut off: it lacks the counties {listed(lacking)}")


def _check_no_loss(new: pd.DataFrame, previous: pd.DataFrame) -> None:
    if previous.empty:
        return
    if _latest(new) < _latest(previous):
        raise DownloadError(
            f"the download ends at {_latest(new)}, before the present file ({_latest(previous)})"
        )
    subject = next(column for column in _SUBJECTS if column in new)
    if subject in previous and (lacking := set(previous[subject]) - set(new[subject])):
        remedy = "delete the present file to accept that"
        raise DownloadError(f"the download lacks {listed(map(str, lacking))}; {remedy}")


def _latest(rows: pd.DataFrame) -> str:
    """The last date or year, as text that sorts."""
    if "date" in rows:
        return f"{rows['date'].max():%Y-%m-%d}"
    return str(rows["year"].max()) if "year" in rows else ""
