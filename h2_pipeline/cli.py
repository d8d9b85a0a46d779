"""The `h2-pipeline` command. Exit status: 0 done, 2 bad input, 1 any other failure."""

import atexit
import gc
import io
import sys
from collections.abc import Callable

import typer

from h2_pipeline.commands import listing, project, queries, replication, reports, runs, sweeps, why
from h2_pipeline.commands.terminal import show_failure, show_faults
from h2_pipeline.errors import InputError, RunError

app = typer.Typer(
    help="Plan how hydrogen reaches its users. Works on the project in the current folder.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_OBJECTS_BETWEEN_SEARCHES = 50_000
_COMMANDS: list[Callable[..., None]] = [
    *(
        project.init,
        listing.list_,
        runs.run,
        runs.check,
        project.ui,
        queries.sql,
        queries.diff,
        project.refresh,
    ),
    *(
        reports.report,
        reports.export,
        sweeps.sweep,
        sweeps.stress,
        why.explain,
        why.frontier,
        replication.replicate,
    ),
]
for command in _COMMANDS:
    # Without `short_help`, the list of commands cuts each first line short.
    app.command(command.__name__.rstrip("_"), short_help=str(command.__doc__).partition("\n")[0])(command)


@app.callback(invoke_without_command=True)
def _options(version: bool = typer.Option(False, "--version", help="Print the version and exit.")) -> None:
    if version:
        from importlib.metadata import version as installed

        print(installed("h2-pipeline"))
        raise typer.Exit


def _print_any_name() -> None:
    """A letter that the terminal's encoding lacks is shown as its code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def main() -> None:
    # Searching the libraries' objects for cycles takes a second as they load, and most of another at the end.
    gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
    atexit.register(gc.freeze)
    _print_any_name()
    try:
        app(prog_name="h2-pipeline")
    except InputError as error:
        show_faults(error.faults)
        sys.exit(2)
    except (RunError, OSError) as error:
        show_failure(str(error))
        sys.exit(1)
