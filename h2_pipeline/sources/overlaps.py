"""Where files overlap: the newest vintage wins, and the user is told what gave way."""

from pathlib import Path

import numpy as np
import pandas as pd

from h2_pipeline.errors import Faults
from h2_pipeline.sources.folders import Reading
from h2_pipeline.sources.tables.cells import text_of


def settled(reading: Reading, *, key: list[str], values: list[str], rank: list[str], remedy: str) -> Reading:
    """One row for each key: that of the highest rank. Rows of equal rank that differ are refused."""
    if reading.table.empty or not reading.table.duplicated(key).any():
        return reading
    ranked = reading.table.sort_values([*rank, "source"], ascending=False, kind="stable")
    is_outranked = ranked.duplicated(key)
    winners = ranked[~is_outranked]
    pairs = ranked[is_outranked].merge(winners, on=key, suffixes=("", "_used"))
    differing = pairs[~_same(pairs, values)]
    is_tie = _same(differing, rank)
    _refuse_ties(differing[is_tie], reading.files, key, values, remedy)
    notes = [
        f"{source}: {len(rows):,} of its rows give way to other values in {used}, which takes precedence "
        f"({_example(rows, key, values)})"
        for (source, used), rows in differing.groupby(["source", "source_used"])
    ]
    return Reading(winners, (*reading.notes, *notes), reading.files)


def _same(pairs: pd.DataFrame, columns: list[str]) -> np.ndarray:
    same = np.ones(len(pairs), dtype=bool)
    for column in columns:
        one, other = pairs[column].to_numpy(), pairs[f"{column}_used"].to_numpy()
        same &= np.isclose(one, other, rtol=1e-9, atol=0) if one.dtype.kind == "f" else one == other
    return same


def _refuse_ties(
    ties: pd.DataFrame, files: tuple[Path, ...], key: list[str], values: list[str], remedy: str
) -> None:
    faults = Faults()
    for (source, other), rows in ties.groupby(["source", "source_used"]):
        path = min((file for file in files if file.as_posix().endswith(source)), key=lambda p: len(p.parts))
        rival = "another sheet" if other == source else other
        cause = f"{len(rows):,} of its rows conflict with {rival} ({_example(rows, key, values)}); {remedy}"
        faults.add(path, f"row {rows['row'].iloc[0]}", cause)
    faults.raise_any()


def _example(pairs: pd.DataFrame, key: list[str], values: list[str]) -> str:
    row = pairs.iloc[0]

    def spelled(columns: list[str]) -> str:
        cells = (round(row[c], 6) if isinstance(row[c], float) else row[c] for c in columns)
        return " ".join(text_of(cell).removesuffix(" 00:00:00") for cell in cells)

    return f"{spelled(key)}: {spelled(values)} here, {spelled([f'{value}_used' for value in values])} there"
