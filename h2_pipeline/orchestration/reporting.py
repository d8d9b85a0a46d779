"""The report, as an asset downstream of the warehouse's tables."""

from pathlib import Path
from typing import Any

import dagster as dg

from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.report.destinations import destination
from h2_pipeline.store import RESULT_TABLES
from h2_pipeline.study.publishing import publish


class ReportConfig(dg.Config):
    scenarios: list[str] = []  # noqa: RUF012 (pydantic copies it)
    """The scenarios to show, the leading one first. Without any, all that are solved."""
    output: str = ""
    """The file to write. Without it, `warehouse/report.html`."""


@dg.asset(
    deps=[
        "summary",
        "solves",
        *RESULT_TABLES,
        "sweep_results",
        "stress_results",
        "line_values",
        "frontier",
        "replication",
    ],
    group_name="report",
    kinds={"plotly"},
)
def report(
    context: dg.AssetExecutionContext, config: ReportConfig, folder: ProjectFolder
) -> dg.MaterializeResult:
    """One HTML file that opens offline: each plan with its map and charts, and the scenarios side by side."""
    from h2_pipeline.report.page import write_report

    project = folder.project
    file = destination(
        project.root, "html", project.root / Path(config.output).expanduser() if config.output else None
    )
    for note in publish(project).notes:  # so that a result whose inputs have changed is marked
        context.log.warning(note)
    shown = write_report(project.warehouse, file, config.scenarios, project.outlines)
    metadata: dict[str, Any] = {
        "path": dg.MetadataValue.path(file),
        "scenarios": shown,
        "bytes": file.stat().st_size,
    }
    return dg.MaterializeResult(metadata=metadata)


write_report_job = dg.define_asset_job(
    "write_report", [report], description="Write the report from what has been solved. Solves nothing."
)
definitions = dg.Definitions(assets=[report], jobs=[write_report_job])
