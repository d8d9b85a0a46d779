"""`run` and `check`."""

from typing import TYPE_CHECKING, Annotated

import typer

from h2_pipeline.commands.hedges import show_hedge
from h2_pipeline.commands.terminal import say, show_failure, show_notes, show_table, showing_progress
from h2_pipeline.errors import Fault, InputError, RunError
from h2_pipeline.report import wording
from h2_pipeline.report.units import DOLLARS_AND_KG, Units, read_units

if TYPE_CHECKING:
    from h2_pipeline.study.preparing import Prepared
    from h2_pipeline.study.project import Project

# An argument is hidden from the list below the usage line: the command's own text explains it.
Names = Annotated[list[str] | None, typer.Argument(metavar="SCENARIO", hidden=True)]
Force = Annotated[bool, typer.Option("--force", help="Solve again even where nothing has changed.")]
WorkerCount = Annotated[
    int | None,
    typer.Option("--workers", min=1, metavar="N", help="Solves at a time; else one for each core."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", envvar="H2_PIPELINE_SCHEDULER", help="Solve on this Dask cluster."),
]


def run(
    scenarios: Names = None, force: Force = False, workers: WorkerCount = None, scheduler: Scheduler = None
) -> None:
    """Solve scenarios, publish them and print a summary.

    Without names: all that are not on_demand. A scenario whose inputs are unchanged is not solved again.
    """
    from h2_pipeline.study.project import Project

    project = Project.here()
    names = _chosen(scenarios or project.default_scenarios(), project)
    bring_up_to_date(project, names, force=force, workers=workers, scheduler=scheduler)


def check(scenarios: Names = None) -> None:
    """Validate the raw data and scenarios without solving.

    Without names: all scenarios, the on_demand ones too.
    """
    from h2_pipeline.study.project import Project
    from h2_pipeline.study.survey import Survey

    project = Project.here()
    names = _chosen(scenarios or project.scenario_names(), project)
    survey = Survey(project)
    faults = survey.faults(names)
    show_notes(survey.notes(names))
    shown: set[str] = set()
    for name, prepared in survey.ready(names).items():
        settings, network = prepared.problem.settings, prepared.problem.network
        say(
            f"{name}: ok. {settings.first_year} to {settings.last_year}, {settings.network} network, "
            f"{len(network.capacity_kg)} supply and {len(network.demand_kg)} demand sites"
            + f", {wording.count(len(prepared.futures), 'future')}"
            * bool(prepared.futures)
        )
        _show_receipts(prepared, shown)
    if faults:
        raise InputError(*faults)


def bring_up_to_date(
    project: "Project",
    names: list[str],
    *,
    force: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    summary: bool = True,
) -> None:
    """Solve what has changed and publish it. Faulty scenarios do not stop the others; they raise last."""
    from h2_pipeline.study.publishing import publish
    from h2_pipeline.study.solving import known_solve
    from h2_pipeline.study.survey import Survey

    survey = Survey(project)
    faults = survey.faults(names)
    if survey.raw_faults():
        raise InputError(*faults)
    show_notes(survey.notes(names))
    ready, records = survey.ready(names), project.warehouse.records()
    shown: set[str] = set()
    for name, prepared in ready.items() if summary else ():
        _show_receipts(prepared, shown, f"{name}, ")
    due = [name for name, prepared in ready.items() if force or known_solve(records, prepared) is None]
    solves = sum(1 + len(ready[name].futures) for name in due)
    errors = _solve(project, due, solves, force, workers, scheduler) if due else {}
    faults += [fault for error in errors.values() if isinstance(error, InputError) for fault in error.faults]
    failures = {name: error for name, error in errors.items() if not isinstance(error, InputError)}
    for name, error in failures.items():
        show_failure(f"{name}: {error if isinstance(error, RunError | OSError) else repr(error)}")
    # Bad input alone changes nothing in the warehouse.
    if not faults or len(errors) < len(due):
        published = publish(project, survey)
        show_notes(published.notes)
        if summary and published.state != "pending":
            _show_summary(project, [name for name in ready if name not in errors], due)
    if faults:
        raise InputError(*faults)
    if failures:
        raise typer.Exit(1)


def _show_receipts(prepared: "Prepared", shown: set[str], lead: str = "  ") -> None:
    """A file that several scenarios read alike is shown once."""
    from h2_pipeline.study.receipts import receipts

    for (key, file), rows in receipts(prepared).groupby(["key", "file"], sort=False):
        text = "\n".join([f"{key}: {file}", *(f"    {row.item:<9}{row.text}" for row in rows.itertuples())])
        if text not in shown:
            say(lead + text)
        shown.add(text)
    for future, own in prepared.futures.items():
        _show_receipts(own, shown, f"{lead}in the future {future}, ")


def _chosen(names: list[str], project: "Project") -> list[str]:
    if not names:
        cause = "holds no scenario to run; add NAME.yaml, or name one that is on_demand"
        raise InputError(Fault(project.data_raw / "scenarios", "", cause))
    return list(dict.fromkeys(names))


def _solve(
    project: "Project", names: list[str], solves: int, force: bool, workers: int | None, scheduler: str | None
) -> dict[str, Exception]:
    from h2_pipeline.study.cluster import Cluster
    from h2_pipeline.study.workers import Workers

    with Cluster(scheduler) if scheduler else Workers(workers) as pool, showing_progress() as show:
        if isinstance(pool, Workers):
            pool.warm_up(solves)
        from h2_pipeline.orchestration.launch import plan_scenarios

        return plan_scenarios(project, names, pool, force=force, scheduler=scheduler, on_progress=show)


_SUMMARY = """
    SELECT scenario, status, lcoh_usd_per_kg, gap, total_cost_usd, new_pipelines, trucks_bought, unmet_kg,
        solve_seconds, freshness, stop_reason
    FROM summary WHERE list_contains($1, scenario) ORDER BY list_position($1, scenario)
"""
_UNMET = """
    SELECT scenario, cause, sum(shortage_kg), min(year), max(year)
    FROM unmet WHERE list_contains($1, split_part(scenario, '/', 1))
    GROUP BY scenario, cause ORDER BY list_position($1, scenario), cause
"""
_FACILITIES = """
    SELECT scenario, string_agg(units, ', ' ORDER BY kind, name) FROM (
        SELECT scenario, kind, name,
            concat_ws(' ', sum(count), name, kind || if(sum(count) > 1, 's', '')) AS units
        FROM facilities WHERE list_contains($1, scenario) AND NOT existing GROUP BY scenario, kind, name
    ) GROUP BY scenario ORDER BY list_position($1, scenario)
"""


def _show_summary(project: "Project", names: list[str], solved_now: list[str]) -> None:
    from h2_pipeline.report.hedges import read_hedges

    if not names:
        return
    with project.warehouse.connect() as database:
        results = database.execute(_SUMMARY, [names]).fetchall()
        unmet = database.execute(_UNMET, [names]).fetchall()
        facilities = database.execute(_FACILITIES, [names]).fetchall()
        displays, hedges = read_units(database), read_hedges(database, names)
    tables: dict[Units, list[list[object]]] = {}
    for name, status, lcoh, gap, cost, pipes, trucks, kg, seconds, freshness, stopped in results:
        status += f" ({stopped})" if stopped in ("too_large", "stalled") else ""
        units = displays.get(name, DOLLARS_AND_KG)
        figures = [units.price_cell(lcoh), wording.gap(gap), units.millions_cell(cost), pipes, trucks]
        solve = f"{seconds:.1f} s" if name in solved_now else "unchanged"
        row = [name, status, *figures, units.mass_cell(kg), solve if freshness == "current" else freshness]
        tables.setdefault(units, []).append(row)
    for units, rows in tables.items():
        costs = [f"LCOH {units.price_heading}", "gap", f"PV {units.millions_heading}"]
        header = ["scenario", "status", *costs, "pipes", "trucks", f"unmet {units.base_mass}", "solve"]
        show_table(header, rows, right=header[2:])
    for name, hedge in hedges.items():
        show_hedge(hedge, f"{hedge.figures.solve_seconds:.1f} s" if name in solved_now else "unchanged")
    for name, built in facilities:
        say(f"{name} builds {built}.")
    for name, cause, kg, first, last in unmet:
        units = displays.get(name, DOLLARS_AND_KG)
        years = f"{first}{f' to {last}' * (last > first)}"
        say(f"{name} leaves {units.mass_cell(kg)} {units.base_mass} unmet in {years}: {cause}.")
    say("The results are in warehouse/h2.duckdb. See them with `h2-pipeline report`, `ui` or `sql`.")
