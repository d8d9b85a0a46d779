"""The warehouse's tables and networks, in files for spreadsheets, scripts and GIS tools."""

from collections.abc import Sequence
from pathlib import Path

from h2_pipeline.report.exports.folders import write_csv, write_parquet
from h2_pipeline.report.exports.geojson import write_geojson
from h2_pipeline.report.exports.tables import read_tables
from h2_pipeline.report.exports.workbook import write_workbook
from h2_pipeline.report.results import read_results, solved_scenarios
from h2_pipeline.report.units import read_units
from h2_pipeline.store import Warehouse

_TABLE_WRITERS = {"xlsx": write_workbook, "csv": write_csv, "parquet": write_parquet}


def write_export(warehouse: Warehouse, path: Path, file_format: str, scenarios: Sequence[str] = ()) -> None:
    """`path` is a file for `xlsx` and `geojson`, and a folder for `csv` and `parquet`."""
    with warehouse.connect() as database:
        if file_format == "geojson":
            write_geojson(read_results(database, solved_scenarios(database, scenarios)), path)
        else:
            units = read_units(database) if file_format == "xlsx" else {}  # the others are for scripts
            _TABLE_WRITERS[file_format](read_tables(database, scenarios, units), path)
