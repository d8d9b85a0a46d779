"""`explain` and `frontier`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from h2_pipeline import limits
from h2_pipeline.commands.runs import Scheduler, WorkerCount, bring_up_to_date
from h2_pipeline.commands.sweeps import Forget, cells, run_study, show_columns
from h2_pipeline.commands.terminal import say, show_notes
from h2_pipeline.errors import Fault, InputError, suggestion
from h2_pipeline.report import wording

if TYPE_CHECKING:
    from h2_pipeline.report.results import Result
    from h2_pipeline.study.sweeps.sweeping import Answered

Scenario = Annotated[str, typer.Argument(metavar="SCENARIO", hidden=True)]
Points = Annotated[
    int,
    typer.Option(min=2, max=limits.SWEEP_POINTS, metavar="N", help="Plans to look for, both ends included."),
]


def explain(
    scenario: Scenario, forget: Forget = False, workers: WorkerCount = None, scheduler: Scheduler = None
) -> None:
    """Say why a plan is what it is: what each new line is worth, and which limits bind.

    The scenario is solved again without each line, and with it a year later. No problem is solved twice.
    """
    from h2_pipeline.report import who_pays, why

    if forget:
        return _forget(scenario, "line_values", "binding_limits")
    answered, result = _ask(scenario, "explain", {}, scheduler, workers)
    if len(lines := why.lines(result)):
        units, figures = result.units, {}
        for case, title, verdict in (
            ("without", "without it", "need proven"),
            ("a_year_later", "a year later", "timing proven"),
        ):
            figures[f"{title} {units.millions_heading}"] = cells(
                lines[f"cost_{case}_usd"], units.millions_cell
            )
            at_least = cells(lines[f"{case}_at_least_usd"], units.millions_cell)
            figures[verdict] = [
                "unproven" if cell and not proven else cell
                for cell, proven in zip(at_least, lines[f"{case}_proven"].fillna(False), strict=True)
            ]
        labels = {
            "from": lines["origin"],
            "to": lines["destination"],
            "size": lines["size"],
            "start": lines["start_year"],
        }
        show_columns({title: list(column) for title, column in labels.items()}, figures, 0)
        say("Each is a present value above the plan's, for that one change; they do not add up.")
    for sentence in filter(None, [*why.sentences(result), who_pays.on_empty_lines(result)]):
        say(sentence)
    _close(answered, "line_values and binding_limits")


def frontier(
    scenario: Scenario,
    points: Points = 6,
    forget: Forget = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
) -> None:
    """Trace cost against CO2, from the cheapest plan to the cleanest that meets the same demand."""
    from h2_pipeline.report import why

    if forget:
        return _forget(scenario, "frontier")
    config = {"ops": {"frontier": {"config": {"points": points}}}}
    answered, result = _ask(scenario, "trace_frontier", config, scheduler, workers)
    rows, units = why.points(result), result.units
    per_tonne = f"{units.price_heading.partition('/')[0]}/t"

    def per_tonne_cells(*columns: str) -> list[str]:
        costs, margins = (cells(rows[column] * units.per_usd) for column in columns)
        return [cost and f"{cost} +-{margin}" for cost, margin in zip(costs, margins, strict=True)]

    figures = {
        f"LCOH {units.price_heading}": cells(rows["lcoh_usd_per_kg"], units.price_cell),
        "gap": cells(rows["gap"], wording.gap),
        f"CO2 {units.base_mass}/{units.base_mass}": cells(rows["co2_kg_per_kg"], wording.figure),
        "CO2 t": cells(rows["co2_kg"] / 1000),
        f"avoided {per_tonne}": per_tonne_cells("usd_per_tonne_avoided", "avoided_margin_usd_per_tonne"),
        f"last step {per_tonne}": per_tonne_cells("step_usd_per_tonne", "step_margin_usd_per_tonne"),
        "pipes": cells(rows["new_pipelines"]),
    }
    show_columns({"point": list(rows["point"]), "status": list(rows["status"])}, figures, 0)
    for sentence in why.frontier_sentences(result):
        say(sentence)
    for failed in rows.dropna(subset="error").itertuples():
        say(f"Point {failed.point} failed: {failed.error}")
    _close(answered, "frontier")


def _ask(
    scenario: str, job: str, config: dict[str, Any], scheduler: str | None, workers: int | None
) -> tuple["Answered", "Result"]:
    from h2_pipeline.report.results import read_results
    from h2_pipeline.study.project import Project
    from h2_pipeline.study.survey import Survey

    project = Project.here()
    for prepared in Survey(project).ready([scenario]).values():
        prepared.refuse_futures("this command")
    bring_up_to_date(project, [scenario], summary=False, scheduler=scheduler)
    answered, is_published = run_study(project, job, scenario, config, scheduler, workers)
    if not is_published:
        raise typer.Exit
    with project.warehouse.connect() as database:
        return answered, read_results(database, [scenario])[0]


def _close(answered: "Answered", tables: str) -> None:
    say(f"New solves: {answered.solved_now:,}. The rows are in {tables}; `h2-pipeline report` shows them.")
    if answered.breakdowns:
        raise typer.Exit(1)


def _forget(scenario: str, *tables: str) -> None:
    import pandas as pd

    from h2_pipeline.study.project import Project
    from h2_pipeline.study.publishing import publish
    from h2_pipeline.study.sweeps.requests import Shelf

    project = Project.here()
    known = [name for table in tables for name in Shelf(project.warehouse, table).marks()]
    if scenario not in known:
        raise InputError(
            Fault("--forget", "", f"{tables[0]} holds nothing for {scenario!r}{suggestion(scenario, known)}")
        )
    for table in tables:
        with Shelf(project.warehouse, table).locked():
            project.warehouse.save_table(table, pd.DataFrame(), scenario)
    show_notes(publish(project).notes)
    say(f"Removed {scenario!r} from {' and '.join(tables)}.")
