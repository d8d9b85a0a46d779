"""What commands print. Results go to standard output; progress, notes and faults to standard error."""

import re
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Number

from rich import box
from rich.console import Console
from rich.measure import Measurement
from rich.progress import Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from h2_pipeline.errors import Fault

_MOST_FAULTS = 100
_UNLIMITED_WIDTH = 100_000
_LEAST_PROSE_WIDTH = 30
_LOG_EVERY_SECONDS = 5.0
_FINISHED = ("done", "failed")


def _console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def say(message: str) -> None:
    _console().print(message)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        _console(stderr=True).print(Text.assemble(("Note: ", "yellow"), note))


def show_failure(message: str) -> None:
    _console(stderr=True).print(Text.assemble(("Error: ", "bold red"), message))


def show_faults(faults: Sequence[Fault]) -> None:
    for fault in faults[:_MOST_FAULTS]:
        show_failure(str(fault))
    if len(faults) > _MOST_FAULTS:
        show_failure(f"and {len(faults) - _MOST_FAULTS:,} more")


def show_table(
    header: Sequence[str], rows: Sequence[Sequence[object]], right: Collection[str] = (), *, prose: str = ""
) -> None:
    """No cell is ever cut short: a number with its end missing would read as another number.

    Only the column `prose` is wrapped, to fit a terminal.
    """
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for position, title in enumerate(header):
        numeric = title in right or any(isinstance(row[position], Number) for row in rows)
        table.add_column(
            Text(title), justify="right" if numeric else "left", no_wrap=title != prose, overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text("" if cell is None else str(cell)) for cell in row))
    console = _console()
    width = Measurement.get(console, console.options.update_width(_UNLIMITED_WIDTH), table).maximum
    if prose and console.is_terminal:
        longest = max(len(str(row[header.index(prose)])) for row in rows)
        width = min(width, max(console.width, width - longest + _LEAST_PROSE_WIDTH))
    console.width = width
    console.print(table)


@contextmanager
def showing_progress() -> Iterator[Callable[[str, str], None]]:
    """Yields `show(task, message)`: a live line for each task on a terminal, else plain lines."""
    if not sys.stderr.isatty():
        yield _progress_log()
        return
    columns = (SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    tasks: dict[str, TaskID] = {}
    with Progress(*columns, console=Console(stderr=True)) as progress:

        def show(task: str, message: str) -> None:
            if task not in tasks:
                tasks[task] = progress.add_task("", total=1)
            progress.update(tasks[task], description=_line(task, message), completed=message in _FINISHED)

        yield show


def _progress_log() -> Callable[[str, str], None]:
    """A message that differs from an earlier one only in its numbers is shown every few seconds at most."""
    last_shown: dict[tuple[str, str], float] = {}

    def show(task: str, message: str) -> None:
        now, kind = time.monotonic(), (task, re.sub(r"[\d.,]+", "", message))
        if kind not in last_shown or now - last_shown[kind] > _LOG_EVERY_SECONDS:
            last_shown[kind] = now
            _console(stderr=True).print(_line(task, message))

    return show


def _line(task: str, message: str) -> str:
    return f"{task}: {message}" if task else message
