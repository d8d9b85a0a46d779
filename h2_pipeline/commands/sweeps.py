"""`sweep` and `stress`."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from h2_pipeline.commands.runs import Scheduler, WorkerCount, bring_up_to_date
from h2_pipeline.commands.terminal import say, show_notes, show_table, showing_progress
from h2_pipeline.errors import Fault, InputError
from h2_pipeline.report import wording
from h2_pipeline.report.units import DOLLARS_AND_KG, Units, read_units

if TYPE_CHECKING:
    import pandas as pd

    from h2_pipeline.study.project import Project
    from h2_pipeline.study.sweeps.designs import Sweep
    from h2_pipeline.study.sweeps.sweeping import Answered

Vary = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=A,B", help="A scenario key and its values. Several make a grid."),
]
Forget = Annotated[bool, typer.Option("--forget", help="Remove its rows. Its solves are kept.")]

_MOST_ROWS = 60
_MOST_REMARKS = 10
_LONGEST_NAME = 60


def sweep(
    target: Annotated[str, typer.Argument(metavar="SCENARIO|SWEEP|FILE", hidden=True)],
    vary: Vary = None,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="What to call the sweep in `sweep_results`.")
    ] = None,
    forget: Forget = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
) -> None:
    """Solve many variants of a scenario.

    Give a scenario with --vary, or a sweep by its name or file. Run it again to resume it: no problem is
    solved twice.
    """
    from h2_pipeline.study.project import Project
    from h2_pipeline.study.survey import Survey
    from h2_pipeline.study.sweeps.cases import CaseReader
    from h2_pipeline.study.sweeps.requests import SWEEP, ask_sweep

    project = Project.here()
    if forget:
        return _forget(project, SWEEP, target)
    asked = _sweep_meant(project, target, vary, name)
    CaseReader(Survey(project)).check(asked)
    ask_sweep(project, asked)
    answered, _ = run_study(project, "sweep", asked.name, {}, scheduler, workers)
    _show_sweep(asked, answered.rows, _units(project, asked.scenario))
    _close(answered, f"The rows are in sweep_results, as the sweep {asked.name!r}.")


def stress(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", hidden=True)],
    under: Annotated[list[str] | None, typer.Option(metavar="SCENARIO", help="Another scenario.")] = None,
    vary: Vary = None,
    sweeps: Annotated[
        list[str] | None, typer.Option("--sweep", metavar="NAME", help="A sweep's points.")
    ] = None,
    until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Hold only the starts before this year.")
    ] = None,
    forget: Forget = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
) -> None:
    """Hold a scenario's pipelines, plants and terminals fixed under other cases, and show the regret.

    Only trucks, production and flows are planned anew, and with --until the later starts. Without cases, the
    scenario's last test is repeated.
    """
    from h2_pipeline.study.project import Project
    from h2_pipeline.study.survey import Survey
    from h2_pipeline.study.sweeps.cases import CaseReader
    from h2_pipeline.study.sweeps.requests import STRESS, Stress, stress_meant
    from h2_pipeline.study.sweeps.stressing import checked_cases, sweeps_of

    project = Project.here()
    if forget:
        return _forget(project, STRESS, scenario)
    asked = Stress(scenario=scenario, under=under or [], vary=vary or [], sweeps=sweeps or [], until=until)
    asked = stress_meant(project, asked)
    checked_cases(CaseReader(Survey(project), without_futures=scenario), asked, sweeps_of(project, asked))
    bring_up_to_date(project, [scenario], summary=False, scheduler=scheduler)
    config = {"ops": {STRESS: {"config": asked.model_dump(exclude={"scenario"})}}}
    answered, _ = run_study(project, "stress", scenario, config, scheduler, workers)
    _show_stress(answered.rows, _units(project, scenario))
    _close(answered, "The rows are in stress_results.")


def _sweep_meant(project: "Project", target: str, vary: list[str] | None, name: str | None) -> "Sweep":
    from h2_pipeline.study.sweeps.reading import SUFFIXES, read_sweep, sweep_of_options
    from h2_pipeline.study.sweeps.requests import find_sweep, sweep_names

    if name is not None and not (name.strip() and name.isprintable()):
        raise InputError(Fault("--name", "", f"expected a name of printable characters; found {name!r}"))
    if vary:
        return sweep_of_options(target, vary, name)
    if Path(target).suffix.lower() in SUFFIXES and target not in sweep_names(project):
        return read_sweep(Path(target).absolute(), name or Path(target).stem, project.root)
    return find_sweep(project, target).model_copy(update={"name": name or target})


def run_study(
    project: "Project",
    job: str,
    name: str,
    config: dict[str, Any],
    scheduler: str | None,
    workers: int | None,
) -> tuple["Answered", bool]:
    """What a job of one asset gave, and whether the DuckDB file shows it."""
    from h2_pipeline.orchestration.compute import compute_config
    from h2_pipeline.orchestration.launch import run_job

    config = config | compute_config(scheduler, workers)
    try:
        with showing_progress() as show:
            result = run_job(project, job, partition=name, run_config=config, on_progress=show)
            show(name, "done")
    except KeyboardInterrupt:
        show_notes(["stopped. The solves so far are kept, and the same command goes on from here."])
        raise
    (event,) = result.get_asset_materialization_events()
    if is_pending := event.materialization.metadata["warehouse"].value == "pending":
        show_notes(["warehouse/h2.duckdb could not be replaced; close it, and any command will publish."])
    return result.output_for_node(str(event.step_key)), not is_pending


def _forget(project: "Project", results: str, name: str) -> None:
    from h2_pipeline.study.publishing import publish
    from h2_pipeline.study.sweeps.requests import Shelf

    Shelf(project.warehouse, results).forget(name)
    show_notes(publish(project).notes)
    say(f"Removed {name!r} from {results}.")


def _units(project: "Project", scenario: str) -> Units:
    with project.warehouse.connect() as database:
        return read_units(database).get(scenario, DOLLARS_AND_KG)


def _show_sweep(asked: "Sweep", rows: "pd.DataFrame", units: Units) -> None:
    from h2_pipeline.study.sweeps.keys import as_typed

    shown = rows.head(_MOST_ROWS)
    if asked.design == "one_at_a_time":
        moves = {
            "key": shown["moved_key"].fillna("(base)"),
            "from": shown["base_value"],
            "to": shown["moved_value"],
        }
        varied = {title: list(column.fillna("")) for title, column in moves.items()}
    else:
        values = [json.loads(text) for text in shown["varied"]]
        varied = {key: [as_typed(point[key]) for point in values] for key in asked.keys}
    figures = {
        f"LCOH {units.price_heading}": cells(shown["lcoh_usd_per_kg"], units.price_cell),
        "gap": cells(shown["gap"], wording.gap),
        f"PV {units.millions_heading}": cells(shown["total_cost_usd"], units.millions_cell),
        "pipes": cells(shown["new_pipelines"]),
        "trucks": cells(shown["trucks_bought"]),
        f"unmet {units.base_mass}": cells(shown["unmet_kg"], units.mass_cell),
    }
    show_columns(
        {"point": list(shown["point"]), **varied, "status": list(shown["status"])}, figures, len(rows)
    )
    if len(rows) > _MOST_ROWS and len(lcoh := rows["lcoh_usd_per_kg"].dropna()):
        least, most, median = map(units.price_cell, (lcoh.min(), lcoh.max(), lcoh.median()))
        say(f"The LCOH runs from {least} to {most} {units.price_heading}; median {median}.")
    _remark("Point " + rows["point"].astype("str"), rows["error"], "failed")


def _show_stress(rows: "pd.DataFrame", units: Units) -> None:
    shown, names = rows.head(_MOST_ROWS), rows["case_name"].copy()
    for row in rows.index[rows["sweep"].notna() & (names.str.len() > _LONGEST_NAME)]:
        names[row] = f"{rows['sweep'][row]}, point {rows['point'][row]:.0f}"
    figures = {
        f"held {units.price_heading}": cells(shown["held_lcoh_usd_per_kg"], units.price_cell),
        f"own {units.price_heading}": cells(shown["own_lcoh_usd_per_kg"], units.price_cell),
        f"regret {units.price_heading}": cells(shown["regret_usd_per_kg"], units.price_cell),
        "share": cells(shown["regret_share"], "{:z.2%}".format),
        f"regret PV {units.millions_heading}": cells(shown["regret_usd"], units.millions_cell),
        f"held unmet {units.base_mass}": cells(shown["held_unmet_kg"], units.mass_cell),
        f"own unmet {units.base_mass}": cells(shown["own_unmet_kg"], units.mass_cell),
        "within gap": cells(shown["within_gap"], lambda within: "yes" if within else "no"),
    }
    labels = {"under": list(names.head(_MOST_ROWS)), "status": list(shown["status"])}
    show_columns(labels, figures, len(rows))
    for year in rows["held_until"].dropna()[:1]:
        say(f"Only the starts before {year} are held. Each case chooses its later ones.")
    _remark(names, rows["error"], "failed")
    _remark(names, rows["left_out"], "leaves out what salvage would credit in full")
    _remark(names, rows["broken_rules"], "forbids this schedule, so its regret is too low")


def cells(values: "pd.Series", text: Callable[[Any], str] = "{:,.0f}".format) -> list[str]:
    return ["" if empty else text(value) for value, empty in zip(values, values.isna(), strict=True)]


def show_columns(labels: dict[str, list[Any]], figures: dict[str, list[str]], total: int) -> None:
    columns = [*labels.values(), *figures.values()]
    show_table([*labels, *figures], list(zip(*columns, strict=True)), right=figures)
    if total > _MOST_ROWS:
        say(f"These are the first {_MOST_ROWS} of {total:,} rows.")


def _remark(names: "pd.Series", causes: "pd.Series", verdict: str) -> None:
    found = causes.dropna()
    for row, cause in found.head(_MOST_REMARKS).items():
        say(f"{names[row]} {verdict}: {cause}")
    if len(found) > _MOST_REMARKS:
        say(f"Likewise {len(found) - _MOST_REMARKS:,} more.")


def _close(answered: "Answered", where: str) -> None:
    """That a value is invalid at some points is an answer; a breakdown, or no result at all, is not."""
    count, solves = len(answered.rows), answered.solved_now
    say(f"{count - answered.failed:,} of {count:,} have a result; new solves: {solves:,}. {where}")
    if answered.breakdowns or answered.failed == count:
        raise typer.Exit(1)
