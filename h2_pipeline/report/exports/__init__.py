"""The warehouse's tables and networks, in files for spreadsheets, scripts and GIS tools."""

from collections.abc import Sequence
from pathlib import Path

from h2_pipeline.report.exports.folders import write_csv, write_parquet
from h2_pipeline.report.exports.front_sheets import front_sheets
from h2_pipeline.report.exports.geojson import write_geojson
from h2_pipeline.report.exports.tables import read_tables
from h2_pipeline.report.exports.workbook import write_workbook
from h2_pipeline.report.hedges import read_hedges
from h2_pipeline.report.results import read_results, solved_scenarios
from h2_pipeline.report.units import read_units
from h2_pipeline.store import Warehouse

_TABLE_WRITERS = {"csv": write_csv, "parquet": write_parquet}


def write_export(warehouse: Warehouse, path: Path, file_format: str, scenarios: Sequence[str] = ()) -> None:
    """`path` is a file for `xlsx` and `geojson`, and a folder for `csv` and `parquet`."""
    with warehouse.connect() as database:
        if file_format == "geojson":
            write_geojson(read_results(database, solved_scenarios(database, scenarios)), path)
        elif file_format == "xlsx":
            names = solved_scenarios(database, scenarios)
            front = front_sheets(read_results(database, names), list(read_hedges(database, names).values()))
            write_workbook(read_tables(database, scenarios, read_units(database)), path, front)
        else:  # for scripts, so in dollars and kg alone
            _TABLE_WRITERS[file_format](read_tables(database, scenarios, {}), path)
