"""Find the one table in a file that a user named, or say what it lacks."""

from collections.abc import Callable, Sequence
from pathlib import Path

from h2_pipeline.errors import Fault, InputError, suggestion
from h2_pipeline.sources.tables.cells import shown
from h2_pipeline.sources.tables.files import read_sheets
from h2_pipeline.sources.tables.layout import Header, find_header, likeliest_header

_SHOWN_HEADINGS = 12


def only_header(path: Path, missing: Callable[[Header], list[str]], prefer: Sequence[str]) -> Header:
    """The header from which no column is `missing`. Among several sheets, one named in `prefer` is meant."""
    sheets = read_sheets(path)
    found = [header for sheet in sheets if (header := find_header(sheet, lambda h: not missing(h)))]
    if not found:
        header = likeliest_header(sheets)
        raise InputError(*(Fault(path, header.place, _lack(name, header)) for name in missing(header)))
    preferred = [header for header in found if header.sheet.name.strip().casefold() in prefer] or found
    if len(preferred) > 1:
        names = ", ".join(repr(header.sheet.name) for header in preferred)
        raise InputError(
            Fault(path, "", f"the sheets {names} could each be meant; name one of them {prefer[0]!r}")
        )
    return preferred[0]


def headings(header: Header) -> str:
    labels = [shown(label) for label in header.labels if label]
    return ", ".join(labels[:_SHOWN_HEADINGS]) + ", ..." * (len(labels) > _SHOWN_HEADINGS)


def _lack(name: str, header: Header) -> str:
    near = suggestion(name, header.labels).removeprefix("; did you mean ").removesuffix("?")
    unit = {"kg": " and give it in kg a year"}.get(name.rpartition("_")[2], "")
    hint = f"; if {near} is meant, rename it{unit}" if near else ""
    return f"no column {name!r} among {headings(header)}{hint}"
