"""`sql` and `diff`."""

import csv
import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from h2_pipeline.commands.terminal import say, show_notes, show_table
from h2_pipeline.errors import Fault, InputError, suggestion

if TYPE_CHECKING:
    from h2_pipeline.store import Record
    from h2_pipeline.study.project import Project

_MOST_ROWS_SHOWN = 1000
_LAST_SOLVES = "SELECT coalesce(hedge, scenario), max(solve_id), freshness FROM summary GROUP BY ALL"


def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY", hidden=True)],
    as_csv: Annotated[bool, typer.Option("--csv", help="Write CSV, with every row and digit.")] = False,
) -> None:
    """Query the warehouse, read-only."""
    import duckdb

    from h2_pipeline.store.reading import connect

    with connect(_published_database()) as database:
        try:
            result = database.execute(query)
            header = [column[0] for column in result.description or ()] if result else []
            if not header:
                raise InputError(Fault("the query", "", "is empty or gives no table"))
            if as_csv:
                if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
                    sys.stdout.reconfigure(encoding="utf-8")  # a file must hold every name exactly
                writer = csv.writer(sys.stdout, lineterminator="\n")
                writer.writerow(header)
                while rows := result.fetchmany(10_000):
                    writer.writerows(rows)
                return
            rows = result.fetchmany(_MOST_ROWS_SHOWN + 1)
        except duckdb.Error as error:
            raise InputError(Fault("the query", "", str(error))) from None
    show_table(header, [[_readable(cell) for cell in row] for row in rows[:_MOST_ROWS_SHOWN]])
    if len(rows) > _MOST_ROWS_SHOWN:
        show_notes([f"these are the first {_MOST_ROWS_SHOWN:,} rows; --csv gives all."])


def diff(
    a: Annotated[str, typer.Argument(metavar="A", hidden=True)],
    b: Annotated[str, typer.Argument(metavar="B", hidden=True)],
) -> None:
    """Say which inputs and results differ between A and B.

    Each is a scenario's name or a solve_id from the table `solves`.
    """
    from h2_pipeline import store

    project = published_project()
    sides = [_solve_named(project, name) for name in (a, b)]
    for letter, side in zip("AB", sides, strict=True):
        last, is_hedged = (side, False) if isinstance(side, store.Record) else (side[-1], True)
        say(f"{letter}: {f'{last.source}, hedged' if is_hedged else last.scenario}, solve {last.solve_id}")
    difference = store.diff(project.warehouse, *sides)
    for title, rows in (("inputs", difference.inputs), ("results", difference.results)):
        say(f"\nThe {title} are the same." if rows.empty else f"\nThese {title} differ:")
        if not rows.empty:
            show_table([title.removesuffix("s"), "A", "B"], rows.to_numpy().tolist())


def published_project() -> "Project":
    """The project here, with its DuckDB file rebuilt if it is missing and its outdated results marked."""
    from h2_pipeline.study.project import Project

    _published_database()
    return Project.here()


def _published_database() -> Path:
    from h2_pipeline.store.reading import connect
    from h2_pipeline.study.last_publication import database_of, standing_publication

    file = database_of(Path.cwd())
    if standing_publication(Path.cwd()):
        with connect(file) as database:
            stale = database.execute(f"FROM ({_LAST_SOLVES}) WHERE freshness = 'stale' ORDER BY 1")
            _show_outdated([name for name, *_ in stale.fetchall()])
    else:
        _publish()
    return file


def _publish() -> None:
    from h2_pipeline.study.project import Project
    from h2_pipeline.study.publishing import publish
    from h2_pipeline.study.survey import Survey

    project = Project.here()
    survey = Survey(project)
    try:
        published = publish(project, survey)
        show_notes(published.notes)
        is_marked = published.state != "pending"
    except OSError as error:
        if not project.warehouse.database.exists():
            raise
        show_notes([f"the warehouse is read as it was last published; it cannot be updated: {error}"])
        is_marked = False
    # Where the marks in the warehouse could not be updated, every result is held against its inputs.
    with project.warehouse.connect() as database:
        query = f"FROM ({_LAST_SOLVES}) WHERE freshness = 'stale' OR NOT ? ORDER BY 1"
        suspects = database.execute(query, [is_marked]).fetchall()
    outdated = []
    faults: list[Fault] = []
    for name, solve_id, _ in suspects:
        outcome = survey.outcome(name)
        if isinstance(outcome, InputError):
            faults += outcome.faults
        elif not is_marked and outcome.fingerprint == project.warehouse.record(solve_id).fingerprint:
            continue
        outdated.append(name)
    _show_outdated(outdated)
    show_notes(f"`h2-pipeline check` lists their faults. The first: {fault}" for fault in faults[:1])


def _show_outdated(names: list[str]) -> None:
    if names:
        show_notes([f"the inputs of {', '.join(names)} have changed since the last run."])


def _solve_named(project: "Project", name: str) -> "Record | list[Record]":
    """A hedged plan is all its records. It goes by its scenario's name, or by the id of the last of them."""
    with project.warehouse.connect() as database:
        shown = dict(database.execute("SELECT scenario, solve_id FROM summary").fetchall())
        shown |= dict(
            database.execute(
                "SELECT hedge, solve_id FROM summary JOIN history.hedges USING (solve_id)"
            ).fetchall()
        )
    records = {record.solve_id: record for record in project.warehouse.records()}
    if shown.get(name, name) not in records:
        hint = "; run it first" if name in project.scenario_names() else suggestion(name, [*shown, *records])
        raise InputError(Fault(repr(name), "", f"is neither a solved scenario nor a solve_id{hint}"))
    record = records[shown.get(name, name)]
    if record.other_futures is None or name == record.scenario:
        return record
    return list(map(project.warehouse.record, record.solve_ids))


def _readable(cell: object) -> object:
    """Floats lose the digits past the tenth, which are noise."""
    if not isinstance(cell, float):
        return cell
    return round(cell) if 1e10 <= abs(cell) < 1e16 else float(f"{cell:.10g}")
