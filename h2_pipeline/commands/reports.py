"""`report` and `export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from h2_pipeline.commands.queries import published_project
from h2_pipeline.commands.runs import Names
from h2_pipeline.commands.terminal import say
from h2_pipeline.errors import shown_path


class ExportFormat(StrEnum):
    XLSX = "xlsx"
    CSV = "csv"
    PARQUET = "parquet"
    GEOJSON = "geojson"


def report(
    scenarios: Names = None,
    output: Annotated[
        Path | None, typer.Option("--output", metavar="FILE", help="[default: warehouse/report.html]")
    ] = None,
) -> None:
    """Write the report: one HTML file that opens offline.

    It opens with the first scenario named. Without names: all that are solved.
    """
    from h2_pipeline.orchestration.launch import run_job
    from h2_pipeline.report.destinations import destination
    from h2_pipeline.report.results import solved_scenarios

    project = published_project()
    file = destination(project.root, "html", output)
    with project.warehouse.connect() as database:
        solved_scenarios(database, scenarios or ())  # a mistyped name need not leave a failed run
    config = {"scenarios": scenarios or [], "output": str(file)}
    run_job(project, "write_report", run_config={"ops": {"report": {"config": config}}})
    say(f"Wrote {shown_path(file)}. Open it in a browser.")


def export(
    scenarios: Names = None,
    file_format: Annotated[
        ExportFormat, typer.Option("--format", case_sensitive=False, help="geojson holds the network alone.")
    ] = ExportFormat.XLSX,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            metavar="PATH",
            help="A file; for csv and parquet, a folder. [default: in warehouse/exports/]",
        ),
    ] = None,
) -> None:
    """Write the tables for spreadsheets and scripts, or the network for GIS tools.

    Without names: all scenarios that are solved.
    """
    from h2_pipeline.report.destinations import destination
    from h2_pipeline.report.exports import write_export

    project = published_project()
    path = destination(project.root, file_format.value, output)
    write_export(project.warehouse, path, file_format.value, scenarios or ())
    say(f"Wrote {shown_path(path)}.")
