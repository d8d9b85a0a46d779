"""Route files: corridors, and their true lengths by pipe and by road."""

import re
from pathlib import Path

import pandas as pd

from h2_pipeline.sources.tables.cells import shown
from h2_pipeline.sources.tables.finding import only_header
from h2_pipeline.sources.tables.layout import Header, Names
from h2_pipeline.sources.tables.numbers import Quantity
from h2_pipeline.sources.tables.table import Table

_ENDS, _LENGTHS = ["origin", "destination"], ["pipe_km", "road_km"]
_NAMES: Names = {
    "origin": ("from",),
    "destination": ("to",),
    "pipe_km": ("pipeline_km", "pipe_length_km", "pipeline_length_km"),
    "road_km": ("road_length_km", "road_distance_km"),
}
_KM = Quantity(least=0.001, most=40_000, unit="km")
_LENGTH_HEADING = re.compile(r"(^|_)(km|mi|miles?|length|distance)(_|$)|^(pipe|road)$")


def read_routes(path: Path) -> pd.DataFrame:
    """Columns origin, destination, pipe_km and road_km (NaN where not given), and the row in the file."""
    table = Table(only_header(Path(path), _missing, prefer=["routes", "corridors"]), _NAMES)
    _refuse_other_lengths(table)
    frame = table.frame(
        **{end: table.texts(end, required=True) for end in _ENDS},
        **{length: table.numbers(length, _KM, may_be_empty=True) for length in _LENGTHS},
    )
    for site, row in frame.loc[frame["origin"] == frame["destination"], ["origin", "row"]].to_numpy():
        table.refuse(row, f"the route leads from {shown(site)} to itself")
    for length in _LENGTHS:
        table.distinct(frame, _ENDS, [length])
    table.raise_faults()
    return frame.groupby(_ENDS, sort=False, as_index=False).first()


def _missing(header: Header) -> list[str]:
    return [end for end in _ENDS if end not in header.positions(_NAMES)]


def _refuse_other_lengths(table: Table) -> None:
    """Lengths under another heading would be passed over, and straight lines used in their place."""
    read = table.header.positions(_NAMES).values()
    for position, key in enumerate(table.header.keys):
        if position not in read and _LENGTH_HEADING.search(key):
            label = shown(table.header.labels[position])
            table.refuse(None, f"the column {label} is not known; give lengths as pipe_km or road_km")
    table.refuse_misspelt(_LENGTHS)
