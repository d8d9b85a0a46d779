"""A yearly price index, and prices brought by it from one year's dollars to another's."""

from pathlib import Path

import pandas as pd

from h2_pipeline.sources.folders import DataFile, Reading, finished, read_kind
from h2_pipeline.sources.kinds import INDEX_NAMES, Kind
from h2_pipeline.sources.quotes import Quote, listed, spans
from h2_pipeline.sources.tables.layout import Header
from h2_pipeline.sources.tables.numbers import Quantity
from h2_pipeline.sources.tables.table import YEAR, Table

_COLUMNS = {"year": "int64", "level": "float64", "source": "str"}
_LEVEL = Quantity(least=0.01, most=1e4)
_MONTHS_OF_A_YEAR = ({1, 4, 7, 10}, {3, 6, 9, 12}, set(range(1, 13)))
_LARGEST_STEP = 1.5  # from one year to the next; more is a change of base, or rates in place of levels
_AGREEMENT = 0.005


def read_price_index(data_raw: Path) -> Reading:
    """Files are kept apart, since each may have a base of its own."""
    return finished(read_kind(data_raw, Kind.PRICE_INDEX, _levels), _COLUMNS, ["source", "year"])


def in_dollars_of(year: int, quote: Quote, index_table: pd.DataFrame) -> Quote:
    levels: dict[str, dict[int, float]] = {}
    for own_year, level, source in zip(*(index_table[name].tolist() for name in _COLUMNS), strict=True):
        levels.setdefault(source, {})[own_year] = level
    ratios = {file: of[year] / of[quote.year] for file, of in levels.items() if {year, quote.year} <= set(of)}
    wanted = f"prices of {quote.year} are to be brought to {year}"
    if not ratios:
        held = "; ".join(f"{file} has {spans(of)}" for file, of in levels.items()) or "it holds none"
        raise LookupError(f"{wanted}, but no file in data_raw/price_index/ has both years; {held}")
    if max(ratios.values()) > min(ratios.values()) * (1 + _AGREEMENT):
        raise LookupError(f"{wanted}, and these price indices disagree: {listed(ratios)}; keep one")
    file, ratio = next(iter(ratios.items()))
    return Quote(quote.value * ratio, f"{quote.source}, times {ratio:.4f} for {year} dollars by {file}", year)


def _levels(file: DataFile, header: Header) -> pd.DataFrame:
    table = Table(header, INDEX_NAMES)
    if header is not file.headers[0]:
        table.refuse(None, "is a second sheet with a price index; keep one")
    if "date" in table:
        days = pd.to_datetime(pd.Series(table.dates("date")[0], dtype=object))
    else:
        days = pd.to_datetime(
            pd.DataFrame({"year": table.numbers("year", YEAR), "month": 1, "day": 1}), errors="coerce"
        )
    levels = table.numbers("level", _LEVEL, may_be_empty=True, empty_marks={".", "-", "#n/a"})
    frame = table.distinct(table.frame(date=list(days), level=levels), ["date"], ["level"])
    table.raise_faults()
    frame = frame.dropna().assign(year=lambda rows: rows["date"].dt.year)
    if frame["year"].duplicated().any():
        whole = frame.groupby("year")["date"].transform(lambda days: set(days.dt.month) in _MONTHS_OF_A_YEAR)
        if not whole.all():
            file.note(f"{spans(frame.loc[~whole.astype(bool), 'year'])} left out, for lack of some months")
        frame = frame[whole.astype(bool)]
    if frame.empty:
        table.refuse(None, "gives no level for any whole year")
    yearly = frame.groupby("year", as_index=False).agg(level=("level", "mean"), row=("row", "first"))
    steps = (yearly["level"] / yearly["level"].shift()) ** (1 / yearly["year"].diff())
    for row, year in yearly.loc[
        (steps > _LARGEST_STEP) | (steps < 1 / _LARGEST_STEP), ["row", "year"]
    ].to_numpy():
        table.refuse(
            row, f"the index jumps by over half in {year}; give levels on one base, not rates of change"
        )
    table.raise_faults()
    return yearly
