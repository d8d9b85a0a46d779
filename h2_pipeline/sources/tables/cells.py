"""A sheet of cells as a file holds them, and the plain text of a cell."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from pathlib import Path

Cell = str | int | float | date  # an empty cell is ""
Row = list[Cell]

_INVISIBLE = dict.fromkeys(map(ord, "\0\u200b\u2060\ufeff"))
_SHOWN_CHARACTERS = 60


@dataclass(frozen=True)
class Sheet:
    path: Path
    rows: list[tuple[int, Row]]  # the rows that are not empty, numbered as an editor shows them
    name: str = ""  # empty where the file has only one sheet
    delimiter: str = ""  # empty where the file is not delimited text
    title: str = ""  # its name, even where it is the only one

    def place(self, row_number: int) -> str:
        return f"sheet {self.name!r}, row {row_number}" if self.name else f"row {row_number}"


def text_of(cell: Cell) -> str:
    """The cell as it looks: no padding, no invisible characters, and 48201 rather than 48201.0."""
    if isinstance(cell, str):
        if not (cell.isascii() and cell.isprintable()):
            cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
        return " ".join(cell.split())
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def key_of(cell: Cell) -> str:
    """A heading without its case, padding and punctuation: `Demand (kg)` -> `demand_kg`."""
    text = text_of(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub("[¹²³\u2070-\u2079]", "", text))  # less footnote marks
    spelled = text.casefold().replace("$", " usd ").replace("¢", " cents ")
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"/(?!\d)", " per ", spelled)))


def is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def shown(cell: Cell) -> str:
    text = text_of(cell)
    return repr(text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "...")
