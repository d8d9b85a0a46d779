"""`init`, `ui` and `refresh`."""

from pathlib import Path
from typing import Annotated

import typer

from h2_pipeline.commands.terminal import say, show_notes


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", hidden=True)],
    states: Annotated[
        list[str] | None,
        typer.Option("--state", metavar="CODE", help="A US state, such as OH. Repeat it for several."),
    ] = None,
) -> None:
    """Write a project folder: the Texas study, or other states' counties and a starter scenario."""
    from h2_pipeline.study.project import create_project

    create_project(folder, states or ())
    say(f"Wrote the project {folder}. Go into it and start with `h2-pipeline list` or `run`.")


def ui(
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="The port on 127.0.0.1.")] = 3000,
) -> None:
    """Serve the Dagster UI, with its sensor and schedule, until Ctrl-C."""
    from h2_pipeline.orchestration.server import HOST, serve
    from h2_pipeline.study.project import Project

    project = Project.here()
    raise typer.Exit(serve(project, port, lambda: say(f"The UI is at http://{HOST}:{port}. Ctrl-C ends it.")))


def refresh() -> None:
    """Download new Census and EIA files.

    The addresses are in h2-pipeline.yaml. A download that fails leaves the last good data in place.
    """
    from h2_pipeline.orchestration.launch import run_job
    from h2_pipeline.sources import load_downloads
    from h2_pipeline.study.project import Project
    from h2_pipeline.study.publishing import publish

    project = Project.here()
    load_downloads(project.root)  # bad settings are bad input, not a failed run
    outcomes = run_job(project, "refresh", raise_on_error=False).output_for_node("download")
    for outcome in outcomes:
        say(f"{outcome.name}: {outcome.status}. {outcome.detail}")
    statuses = {outcome.status for outcome in outcomes}
    if "updated" in statuses:
        show_notes(publish(project).notes)
        say("`h2-pipeline run` solves the scenarios that this affects.")
    raise typer.Exit(1 if "failed" in statuses else 0)
