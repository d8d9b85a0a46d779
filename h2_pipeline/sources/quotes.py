"""A price looked up in the data, with where it came from."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby


@dataclass(frozen=True)
class Quote:
    value: float
    source: str  # the series or area, the year and the file
    year: int  # whose dollars it is in


def listed(names: Iterable[str], most: int = 6) -> str:
    distinct = sorted(set(names))
    more = len(distinct) - most
    return "; ".join(distinct[:most]) + f" and {more} more" * (more > 0)


def spans(years: Iterable[int]) -> str:
    """`2019-2021, 2024`."""
    numbered = enumerate(sorted(set(years)))
    runs = ([year for _, year in run] for _, run in groupby(numbered, key=lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
