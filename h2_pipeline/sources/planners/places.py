"""What the sites of a site file are called, and where they are."""

import re

import numpy as np
import pandas as pd

from h2_pipeline.errors import Fault, InputError, suggestion
from h2_pipeline.sources.coordinates import point_in, read_coordinates
from h2_pipeline.sources.planners import roles
from h2_pipeline.sources.planners.finding import PlannersTable, matching
from h2_pipeline.sources.planners.request import TableFile, counted, listed
from h2_pipeline.sources.tables.cells import key_of, shown
from h2_pipeline.sources.tables.geodata import GEOMETRY

AXES = ["latitude", "longitude"]
_TWIN_DEGREES = 0.1
_FAR_DEGREES = 30
_FINER = re.compile(r"(l[ao][a-z]+_?)?(min|minutes?|sec|seconds?)|(lat|long?)_?[ms]")


def place_need(labels: list[str]) -> int:
    return all(roles.ranked(labels, axis) for axis in AXES) or bool(roles.ranked(labels, "point"))


def find_coordinates(table: PlannersTable) -> bool:
    """Two columns, or one of points. Returns whether there are any."""

    def holds_points(position: int) -> bool:
        return any(point_in(text) for text in table.values(position)[:100])

    if table.roles.get("latitude") and table.roles["latitude"] == table.roles.get("longitude"):
        table.take("point", *table.roles["latitude"])
    elif GEOMETRY in table.labels and not set(AXES) & table.roles.keys():
        table.find("point", lambda i: table.labels[i] == GEOMETRY and holds_points(i))
    if "point" not in table and place_need([table.labels[i] for i in table.free()] + [*table.roles]):
        for axis in AXES:
            table.find(axis, lambda i: not holds_points(i))
    for axis in (axis for axis in AXES if axis in table and len(table.label(axis)) == 1):
        if all(re.match(r"-?\d{4}", text) for text in table.values(table.roles[axis][0])):
            table.stop(f"{shown(table.label(axis))} is not in degrees; a map file may be in any projection")
    if not any(axis in table for axis in AXES):
        table.find("point", holds_points)
    for axis in (axis for axis in AXES if axis in table):
        _join_parts(table, axis)
    return "point" in table or all(axis in table for axis in AXES)


def _join_parts(table: PlannersTable, axis: str) -> None:
    """Minutes, seconds and the compass letter may have columns of their own, after the degrees."""
    parts = table.roles[axis][:1]
    is_whole = all(re.fullmatch(r"-?\d+", text) for text in table.values(parts[0]))
    letters = {"n", "s", "north", "south"} if axis == "latitude" else {"e", "w", "east", "west"}
    while (position := parts[-1] + 1) in table.free() and (values := table.values(position)):
        label = table.labels[position]
        is_finer = is_whole and _FINER.fullmatch(key_of(label))
        is_compass = re.search(r"(?i)lat|lon|hemi|dir|^\W*[ne]\W?[sw]\W*$|^$", label)
        if not (is_finer or (is_compass and {text.casefold() for text in values} <= letters)):
            break
        parts.append(position)
    if len(parts) > 1:
        rows = zip(*map(table.text, parts), strict=True)
        table.rewrite(
            parts[0], [re.sub(r"(?i)(?<=[nsew])[a-z]+$", "", " ".join(row).strip()) for row in rows]
        )
        table.take(axis, *parts)


def fill_merged(table: PlannersTable) -> None:
    """A site's name and place may be written once, beside the first of its sectors or years."""
    own = [*(table.roles.get("site") or name_columns(table))[:1]]
    own += [table.roles[role][0] for role in (*AXES, "point") if role in table]
    parting = [*table.roles.get("year", ()), *table.roles.get("sector", table.fitting("sector"))]
    if not own or not parting:
        return
    has_site, has_part = (
        np.array([any(row) for row in zip(*map(table.text, at), strict=True)]) for at in (own, parting)
    )
    is_merged = ~has_site & has_part & np.logical_or.accumulate(has_site)
    if is_merged.any():
        above = np.maximum.accumulate(np.where(is_merged, 0, np.arange(len(table))))
        for position in own:
            table.rewrite(position, list(np.array(table.column(position), dtype=object)[above]))
        rows = np.array(table.row_numbers)[is_merged].tolist()
        table.file.receipt.add("places", f"the site above, for {counted(len(rows), 'row')}: {listed(rows)}")


def ask_for_coordinates(table: PlannersTable) -> None:
    lacking = " or ".join(repr(axis) for axis in AXES if not table.fitting(axis) and axis not in table)
    cause = f"no column {lacking} among {table.header.shown}"
    near = {axis: suggestion(axis, table.labels)[15:-2] for axis in AXES if not table.fitting(axis)}
    if GEOMETRY in table.labels:
        cause = "its shapes are not points; save their centres as points"
    if near and all(near.values()) and len(set(near.values())) == len(near):
        table.ask(cause, "If these are the coordinates", columns=near)
    else:
        table.ask(cause, "If another file gives the coordinates by name", locations_file="places.csv")


def placeless(table: PlannersTable) -> list[str]:
    """For each row, why it has no coordinates, or nothing."""
    positions = [table.roles[role][0] for role in (["point"] if "point" in table else AXES)]
    causes = [""] * len(table)
    for position in reversed(positions):
        label, texts = table.labels[position], table.text(position)
        lacks = {text: lack(label, text, table) for text in set(texts)}
        causes = [lacks[text] or cause for text, cause in zip(texts, causes, strict=True)]
    if table.file.skip_incomplete:
        are_zero = zip(*(map(re.compile(r"[0.,]+").fullmatch, table.text(i)) for i in positions), strict=True)
        causes = ["is 0, 0" if all(zero) else cause for zero, cause in zip(are_zero, causes, strict=True)]
    return causes


def lack(label: str, text: str, table: PlannersTable) -> str:
    """Why a cell gives no figure at all, if it does not."""
    if not text:
        return f"{label} is empty"
    is_marked = text.casefold() in ("n/a", "na", "nan", "null", "none", "-", "?", "tbd", "unknown")
    is_wordy = table.file.skip_incomplete and not re.search(r"\d", text)
    return f"{label} {shown(text)} is not a number" if is_marked or is_wordy else ""


def coordinates(table: PlannersTable, *, may_be_empty: bool = False) -> np.ndarray:
    """Rows x (latitude, longitude)."""
    return np.array(read_coordinates(table, may_be_empty=may_be_empty), dtype=float).T


def name_columns(table: PlannersTable) -> list[int]:
    """The columns that could name the sites, the best first."""
    counts = [i for i in table.fitting("modifier") if table.has_numbers(i)]
    headed = [i for i in table.fitting("site") if table.values(i) and i not in counts]
    texts = [i for i in table.free()[:2] if table.values(i) and not table.has_numbers(i)]
    other_roles = ("sector", "kind", "unit", "product", "remark")
    return headed or [i for i in texts if all(roles.rank(table.labels[i], r) is None for r in other_roles)]


def find_names(table: PlannersTable, points: np.ndarray) -> None:
    """A company or a county with several places gives way to a code such as `CH_RIC`, but not to a number."""
    options = name_columns(table)
    if "site" in table.roles:
        return
    if not options:
        cause = f"no column 'site' among {table.header.shown}"
        table.stop(
            cause + table.file.advice("To name the sites by their coordinates", columns={"site": None})
        )
    own = [
        i
        for i in options
        if (rank := roles.rank(table.labels[i], "site")) is not None and rank < len(roles.OWN_NAMES)
    ]
    counties = [i for i in options if key_of(table.labels[i]) == "county"]
    if counties and np.isnan(points).any():  # the county is what places such a row
        own = [i for i in own if key_of(table.labels[i]) in roles.OWN_NAMES] + counties
    filled = [i for i in options if all(table.text(i))]
    own = [i for i in own if i in filled or key_of(table.labels[i]) in (*roles.OWN_NAMES, "county")]
    whole = [i for i in filled if _has_one_place(points, table.text(i)).all()]
    codes = [i for i in whole if roles.is_id(table.labels[i]) and not table.has_numbers(i)]
    best = (own or [i for i in filled[:1] if i in whole] or codes or filled or options)[0]
    table.find("site", lambda i: i == best)
    table.take("site", best)


def names(table: PlannersTable, points: np.ndarray) -> list[str]:
    """Namesakes in different places are told apart by another column, as `Shell (Austin)`."""
    if "site" not in table:
        return [f"{latitude:g}, {longitude:g}" for latitude, longitude in points]
    sites = table.texts("site", required=True)
    for number, site in zip(table.row_numbers, sites, strict=True):
        if site.startswith(("#", "//")) and re.match(r"(#|//) ?[^\W\d]", site):
            table.refuse(number, f"{shown(site)} looks commented out; delete the row, or the mark")
    is_shared = ~_has_one_place(points, sites)
    others = sorted(table.fitting("site"), key=lambda i: roles.is_id(table.labels[i]))
    for position in others if is_shared.any() else ():
        marks = table.text(position)
        apart = [
            f"{site} ({mark})" if shared else site
            for site, mark, shared in zip(sites, marks, is_shared, strict=True)
        ]
        # An id for each row would also part the years of one site whose coordinates are mistyped.
        is_row_id = "year" in table and len(set(marks)) == len(marks)
        if (
            _has_one_place(points, apart).all()
            and not is_row_id
            and all(np.array(marks, dtype=object)[is_shared])
        ):
            shared = list(dict.fromkeys(np.array(sites, dtype=object)[is_shared]))
            table.file.receipt.warn(
                f"{shown(table.labels[position])} tells apart the places called {listed(shared)}"
            )
            return apart
    return sites


def _has_one_place(points: np.ndarray, sites: list[str]) -> np.ndarray:
    counts = pd.DataFrame(points).groupby(np.array(sites, dtype=object)).transform("nunique")
    return (counts <= 1).all(axis=1).to_numpy()


def joined(table: PlannersTable) -> np.ndarray:
    """The coordinates of each row from `locations_file`; NaN where that does not list its site."""
    file = table.file
    assert file.locations_file is not None
    given = {axis: file.columns[axis] for axis in AXES if axis in file.columns}
    source = TableFile(file.locations_file, file.key, file.name, columns=given, skip_incomplete=True)
    other = PlannersTable(
        source, "length", lambda labels: [len(given) == 2 or place_need(labels)], ["locations"]
    )
    file.receipt.files += source.receipt.files
    if not find_coordinates(other):
        cause = f"no column 'latitude' or 'longitude' among {other.header.shown}"
        other.stop(cause + file.advice("With their headings", columns=dict.fromkeys(AXES, "HEADING")))
    other.leave_out_incomplete(placeless(other), "place")
    ours, theirs = _join_columns(table, other)
    table.take("site", ours)
    # Names as they are written where that finds them all, so that `A-1` and `a 1` can be two sites.
    spelling = str if set(table.values(ours)) <= set(other.values(theirs)) else key_of
    wanted = set(map(spelling, table.values(ours)))
    other.keep(spelling(text) in wanted for text in other.text(theirs))
    found = other.frame(
        site=list(map(spelling, other.text(theirs))), **dict(zip(AXES, coordinates(other).T, strict=True))
    )
    found = other.distinct(found, ["site"], AXES)
    other.raise_faults()
    read = [other.labels[other.roles[role][0]] for role in (["point"] if "point" in other else AXES)]
    file.receipt.add(
        "places", f"{listed(read)} of {file.locations_file.name}, by {shown(other.labels[theirs])}"
    )
    return found.set_index("site").reindex(list(map(spelling, table.text(ours))))[AXES].to_numpy()


def _join_columns(table: PlannersTable, other: PlannersTable) -> tuple[int, int]:
    """The two columns that match most rows. Among equals, those with the best headings."""
    ours = table.roles.get("site") or name_columns(table)
    namesakes = [j for i in ours for j in matching(other.labels, table.labels[i])]
    theirs = {
        j: set(map(key_of, other.values(j))) for j in [*namesakes, *other.fitting("site"), *other.free()]
    }
    # A column that many places share, such as their state, would match every row and place none.
    theirs = {j: keys for j, keys in theirs.items() if len(keys) > len(other) / 2 or j in namesakes[:1]}
    keys = {i: [key_of(text) for text in table.values(i)] for i in ours}
    shares = {
        (i, j): sum(key in theirs[j] for key in keys[i]) / max(len(keys[i]), 1) for i in ours for j in theirs
    }
    # A lesser column wins only where the better one matches nothing: a county would place every plant in it.
    for i in ours:
        if (j := max(theirs, key=lambda j: shares[i, j], default=None)) is not None and shares[i, j]:
            return i, j
    cause = f"none of its columns ({other.header.shown}) holds the names of the sites in {table.path.name}"
    raise InputError(Fault(other.path, "", cause))


def check_places(table: PlannersTable, rows: pd.DataFrame) -> pd.DataFrame:
    """The one place of each site that has one."""
    places = table.distinct(rows.dropna(subset=AXES), ["site"], AXES)
    _refuse_twins(table, places)
    _refuse_strays(table, places)
    return places[["site", *AXES]]


def _refuse_twins(table: PlannersTable, places: pd.DataFrame) -> None:
    """Austin and AUSTIN on one spot would count one site's amount twice."""
    first: dict[str, tuple[str, float, float]] = {}
    for site, latitude, longitude, row in places[["site", *AXES, "row"]].to_numpy():
        other, north, east = first.setdefault(site.casefold(), (site, latitude, longitude))
        if other != site and max(abs(latitude - north), abs(longitude - east)) < _TWIN_DEGREES:
            table.refuse(row, f"{shown(site)} is also spelled {shown(other)}; use one spelling")


def _refuse_strays(table: PlannersTable, places: pd.DataFrame) -> None:
    """A site far from the rest that would lie among them with its coordinates swapped or a sign put right."""
    if len(places) < 3:
        return
    points = places[AXES].to_numpy()
    centre = np.median(points, axis=0)
    is_far = np.abs(points - centre).max(axis=1) > _FAR_DEGREES
    repairs = {
        "latitude and longitude look swapped": points[:, ::-1],
        "the longitude's sign looks wrong": points * [1, -1],
        "the latitude's sign looks wrong": points * [-1, 1],
    }
    mended = {
        cause: is_far & (np.abs(repaired - centre).max(axis=1) < 8) for cause, repaired in repairs.items()
    }
    if is_far.sum() > 2 + 4 * np.any(list(mended.values()), axis=0).sum():
        return  # the table spans continents, and some site is bound to mirror another
    for cause, is_mended in mended.items():
        for row in places["row"][is_mended]:
            table.refuse(row, f"{cause}: the other sites lie near {centre[0]:.1f}, {centre[1]:.1f}")
