"""The year of a release, as a column or a file's name gives it."""

import re

from h2_pipeline.sources.tables.cells import shown
from h2_pipeline.sources.tables.table import Table


def years_in(text: str) -> list[int]:
    return [int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text)]


def read_vintages(table: Table, name: str, otherwise: float) -> list[float]:
    """The last year in each cell, as in `May 2025` or `intercensal 2010-2020`; `otherwise` if empty."""
    texts = table.texts(name)
    years = {text: max(years_in(text), default=otherwise) for text in set(texts)}
    undated = {text for text in years if text and not years_in(text)}
    for number, text in zip(table.row_numbers, texts, strict=True):
        if text in undated:
            table.refuse(number, f"{name} {shown(text)} names no year")
    return [years[text] for text in texts]
