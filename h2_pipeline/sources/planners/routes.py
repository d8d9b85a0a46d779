"""Route files: corridors, and their true lengths by pipe and by road."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from h2_pipeline.sources.planners import roles
from h2_pipeline.sources.planners.finding import MOST_TITLE_ROWS, PlannersTable, matching
from h2_pipeline.sources.planners.measuring import converted, heading_of
from h2_pipeline.sources.planners.request import TableFile, counted, listed
from h2_pipeline.sources.planners.units import Unit, unit_in
from h2_pipeline.sources.planners.words import MONEY, words
from h2_pipeline.sources.planners.years import SPAN
from h2_pipeline.sources.tables.cells import Row, Sheet, shown, text_of
from h2_pipeline.sources.tables.numbers import Quantity

_ENDS, _LENGTHS = ["origin", "destination"], ["pipe_km", "road_km"]
_LEAST_KM, _MOST_KM = 0.001, 40_000
_LENGTH_WORDS = {
    "length",
    "len",
    "distance",
    "dist",
    "lange",
    "laenge",
    "distanz",
    "entfernung",
    "distancia",
    "longueur",
}
_LENGTH_IN_CELL = re.compile(r"[\d., ]+(km|mi|miles)")
_NO_LENGTH = MONEY | {"diameter", "width", "depth", "elevation", "height", "altitude", "time", "factor"}
_WAYS = {
    "pipe_km": "pipe(line)?s?",
    "road_km": "roads?|truck(s|ing)?|driv(e|ing)|highway|street",
    "straight": r"euclid\w*|straight|geodesic|haversine|crow|air|aerial|circle|beeline",
    "other": "rail(way)?|ship(ping)?|sea|barge|offshore|onshore|underwater|shape",
}


def read_routes(file: TableFile | Path, sites: Collection[str] | None = None) -> pd.DataFrame:
    """Columns origin, destination, pipe_km and road_km (NaN where not given), and the row in the file.

    With `skip_incomplete`, routes that end at none of `sites` are left out.
    """
    file = TableFile.of(file)
    table = _route_table(file, sites or ())
    _find_lengths(table)
    if file.skip_incomplete and sites is not None:
        ends = zip(*(table.text(table.roles[end][0]) for end in _ENDS), strict=True)
        table.leave_out((a not in sites or b not in sites for a, b in ends), "with an end that is no site")
    _leave_out_diagonal(table)
    frame = table.frame(**{end: table.texts(end, required=True) for end in _ENDS})
    for length in _LENGTHS:
        frame[length] = _km(table, length) if length in table else np.nan
        table.distinct(frame, _ENDS, [length])
    for site, row in frame.loc[frame["origin"] == frame["destination"], ["origin", "row"]].to_numpy():
        table.refuse(row, f"the route leads from {shown(site)} to itself")
    table.close()
    if repeats := frame["row"][frame.duplicated([*_ENDS, *_LENGTHS])].tolist():
        file.receipt.add("left out", f"{counted(len(repeats), 'repeated row')}: {listed(repeats)}")
    routes = frame.groupby(_ENDS, sort=False, as_index=False).first()[[*_ENDS, *_LENGTHS, "row"]]
    file.receipt.add("routes", f"{len(routes):,}, among {counted(len(set(routes[_ENDS].stack())), 'site')}")
    totals = [f"{routes[n].sum():,.2f} km by {n.removesuffix('_km')}" for n in _LENGTHS if n in table]
    file.receipt.add("total", ", ".join(totals) or "no lengths are given")
    return routes


def _route_table(file: TableFile, sites: Collection[str]) -> PlannersTable:
    def needs(labels: list[str]) -> list[int]:
        named = {
            role for role, headings in file.columns.items() if all(matching(labels, h) for h in headings)
        }
        is_standard = {"origin", "from"}.intersection(map(str.casefold, labels))
        return [(end in named or bool(roles.ranked(labels, end))) * (1 + bool(is_standard)) for end in _ENDS]

    table = PlannersTable(file, "length", needs, ["routes", "corridors"], _as_pairs)

    def holds_sites(position: int) -> bool:
        return any(text in sites for text in table.values(position))

    for end in _ENDS:
        table.find(end, holds_sites)
        table.find(end)
    if not table.roles.keys() & _ENDS and len(pair := list(filter(holds_sites, table.free()))) == 2:
        for end, position in zip(_ENDS, pair, strict=True):
            table.take(end, position)
    if lacking := [end for end in _ENDS if end not in table]:
        cause = f"no column {' or '.join(map(repr, lacking))} among {table.header.shown}"
        likely = sorted(table.free(), key=lambda i: not holds_sites(i))
        guess = dict(zip(lacking, (table.labels[i] for i in likely), strict=False))
        table.stop(cause + file.advice("If these are the ends", columns=guess))
    return table


def _as_pairs(sheet: Sheet) -> Sheet:
    """A distance matrix, whose rows and columns are headed by the same sites, as a row for each pair."""
    for start, (number, heads) in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
        sites, below = [text_of(cell) for cell in heads[1:]], sheet.rows[start + 1 :]
        if len(sites) > 1 and sorted(sites) == sorted(text_of(row[0]) for _, row in below[: len(sites)]):
            pairs: list[tuple[int, Row]] = [
                (line, [row[0], site, cell])
                for line, row in below[: len(sites)]
                for site, cell in zip(sites, row[1:], strict=False)
                if text_of(cell) not in ("", "-")
            ]
            corner = text_of(heads[0]) * bool(unit_in(text_of(heads[0]), "length").measures)
            header: tuple[int, Row] = number, ["origin", "destination", f"length {corner}".strip()]
            return replace(sheet, rows=[*sheet.rows[:start], header, *pairs, *below[len(sites) :]])
    return sheet


def _way(text: str) -> str:
    ways = [way for way, spelled in _WAYS.items() if any(re.fullmatch(spelled, word) for word in words(text))]
    return ways[-1] if ways else "any"


def _find_lengths(table: PlannersTable) -> None:
    """Lengths that were passed over would leave straight lines in their place."""
    by_way: dict[str, list[int]] = {}
    unnamed = table.free()
    for position in [*unnamed, *(i for length in _LENGTHS for i in table.roles.get(length, ()))]:
        found, unit = words(table.labels[position]), unit_in(heading_of(table, position), "length")
        is_length = (
            unit.measures not in ((), ("m",), ("ft",))
            or _LENGTH_WORDS.intersection(found)
            or found in (("pipe",), ("road",))
            or (unit.measures and _way(table.labels[position]) != "any")
            or all(map(_LENGTH_IN_CELL.fullmatch, table.values(position) or [""]))
        )
        is_figure = table.has_numbers(position) or not table.values(position)
        if (
            is_length
            and (is_figure or unit.measures)
            and not re.search(r"(?i)(km|mi)\^?[2²](?!\d)|sq(uare)?[ ._]*(km|mi)", table.labels[position])
            and not (unit.is_ratio or _NO_LENGTH.intersection(found))
        ):
            by_way.setdefault(_way(table.labels[position]), []).append(position)
    plain = [
        i for i in by_way.get("any" if len(by_way) > 1 else "straight", by_way.get("any", [])) if i in unnamed
    ]
    is_decided = any(length in table.file.columns for length in _LENGTHS)
    for length in (length for length in _LENGTHS if length not in table.roles):
        options = by_way.get(length) or plain
        options = [i for i in options if table.header.keys[i] == length] or options
        in_km = [i for i in options if unit_in(heading_of(table, i), "length").measures == ("km",)]
        if len(options) == 1 or (len(in_km) == 1 and _differ_in_unit_only(table, options)):
            table.take(length, *(in_km or options))
    unread = [i for way in by_way.keys() - {"straight"} for i in by_way[way] if i in table.free()]
    read = [i for length in _LENGTHS for i in table.roles.get(length, ())]
    unread = sorted(i for i in unread if not any(_differ_in_unit_only(table, [i, j]) for j in read))
    if table.file.key == "lengths_file" and not (read or unread):  # it has no other use
        unread = [i for i in table.free() if table.has_numbers(i)]
    if unread and not is_decided:
        labels = [table.labels[i] for i in unread]
        meant = {n: table.labels[(table.roles.get(n) or by_way.get(n) or unread)[0]] for n in _LENGTHS}
        cause = f"it is not clear whether to read the lengths under {listed(labels)}"
        table.ask(cause, "To choose (null reads none)", columns=meant)
    if table.roles.get("pipe_km") and table.roles["pipe_km"] == table.roles.get("road_km") and not is_decided:
        table.find("mode", lambda i: any(_way(text) in _LENGTHS for text in table.values(i)))
    for position in (i for role in ("year", *SPAN) for i in table.fitting(role) if table.values(i)):
        table.file.receipt.warn(
            f"the column {shown(table.labels[position])} is not read: a route holds in every year"
        )
    table.refuse_misspelt(length for length in _LENGTHS if length not in table.roles)


def _differ_in_unit_only(table: PlannersTable, positions: list[int]) -> bool:
    labels = [table.labels[i] for i in positions]
    stems = {tuple(word for word in words(label) if not unit_in(word, "length")) for label in labels}
    return len(stems) == 1 and len({unit_in(label, "length") for label in labels}) == len(labels)


def _leave_out_diagonal(table: PlannersTable) -> None:
    """A table of all pairs also lists each site with itself."""
    lengths = [table.text(table.roles[length][0]) for length in _LENGTHS if length in table]
    rows = zip(*(table.text(table.roles[end][0]) for end in _ENDS), *lengths, strict=True)
    is_nil = re.compile(r"0[0.,]*").fullmatch
    table.leave_out(
        (a == b and bool(km) and all(map(is_nil, km)) for a, b, *km in rows), "from a site to itself"
    )


def _km(table: PlannersTable, length: str) -> np.ndarray:
    position = table.roles[length][0]
    if re.search(r"(?i)round.?trip|return", table.labels[position]) and table.file.factor is None:
        table.ask(f"{shown(table.labels[position])} is there and back", "To halve it", factor=0.5)
    is_in_km = unit_in(table.labels[position], "length").measures == ("km",)
    km = converted(table, [position], Quantity(most=_MOST_KM * (1 if is_in_km else 1e4)), Unit(), length)[
        :, 0
    ]
    for row, value in zip(table.row_numbers, km, strict=True):
        if value < _LEAST_KM or value > _MOST_KM:
            table.refuse(
                row, f"{table.labels[position]} is {value:g} km, not between {_LEAST_KM} and {_MOST_KM:,}"
            )
    for mode in table.roles.get("mode", ()):
        km = np.where([_way(text) in (length, "any") for text in table.text(mode)], km, np.nan)
    return km
