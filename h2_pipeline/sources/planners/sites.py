"""Site files: where hydrogen is made or wanted, and how much in each year."""

from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd

from h2_pipeline import limits
from h2_pipeline.errors import Fault, InputError
from h2_pipeline.sources.planners import places, rates, roles, years
from h2_pipeline.sources.planners.amounts import Amount, amount_need, find_amounts, heading
from h2_pipeline.sources.planners.finding import MOST_TITLE_ROWS, PlannersTable, matching
from h2_pipeline.sources.planners.measuring import converted
from h2_pipeline.sources.planners.places import AXES
from h2_pipeline.sources.planners.request import TableFile, counted, listed
from h2_pipeline.sources.planners.series import are_sides, in_series, without_total
from h2_pipeline.sources.planners.units import KG_A_YEAR, Unit
from h2_pipeline.sources.planners.words import is_year
from h2_pipeline.sources.tables.cells import Row, Sheet, is_filled, shown, text_of
from h2_pipeline.sources.tables.numbers import Quantity

_MOST_KG = 1e15
_AMOUNT = Quantity(most=_MOST_KG, is_large=True)


def read_sites(file: TableFile | Path, amount: Amount) -> pd.DataFrame:
    """Columns site, latitude, longitude, year (NA if the file has no years) and the amount in kg a year.

    Where the file has them, also series (those of one site add up), start_year, end_year and the rates.
    """
    return _read(TableFile.of(file), amount, needs_place=True)


def read_extra_demand(file: TableFile | Path) -> pd.DataFrame:
    """As `read_sites`, but a row that adds to a site known already may leave its coordinates out."""
    return _read(TableFile.of(file), "demand_kg", needs_place=False)


def _read(file: TableFile, amount: Amount, *, needs_place: bool) -> pd.DataFrame:
    table = _site_table(file, amount, needs_place=needs_place)
    has_places = not file.locations_file and places.find_coordinates(table)
    if needs_place and not (has_places or file.locations_file):
        places.ask_for_coordinates(table)
    years.find_years(table)
    rates.find_rates(table, amount)
    dated = find_amounts(table, amount)
    if not has_places and needs_place and not file.locations_file:
        table.raise_faults()
    places.fill_merged(table)
    table.leave_out_incomplete(_without_amount(table, amount), "amount")
    points = _points(table, has_places=has_places, needs_place=needs_place)
    places.find_names(table, points)
    sites = places.names(table, points)
    _refuse_past(file.path, len(set(sites)), limits.SITES, "sites")
    rows = table.frame(site=sites, latitude=points[:, 0], longitude=points[:, 1], year=years.row_years(table))
    # Only a bare year may go without a unit: it has no room for one.
    is_bare = all(year and not heading(table.labels[i], amount).rest for i, year in dated.items())
    is_bare |= all(table.labels[i].isdigit() for i in dated)
    kg = converted(table, list(dated), _AMOUNT, KG_A_YEAR if is_bare else Unit(period="year"), amount)
    further = years.spans(table) | rates.read_rates(table)
    entries = _entries(rows.assign(at=range(len(rows)), **further), kg, list(dated.values()), amount)
    for row in entries["row"][entries[amount] > _MOST_KG]:
        table.refuse(row, f"the amount comes to more than {_MOST_KG:g} kg a year")
    _refuse_past(file.path, entries["year"].nunique(), limits.YEARS, "years")
    entries = without_total(table, entries, amount)
    located = places.check_places(table, rows)
    entries = in_series(table, entries, [amount, *(rate for rate in rates.RATES if rate in further)])
    _check_unread(table, amount)
    table.close()
    file.receipt.add(
        "sites", f"{entries['site'].nunique():,}, from {counted(entries['row'].nunique(), 'row')}"
    )
    optional = [*["series"] * entries["series"].astype(bool).any().item(), *further]
    found = entries[["site", "year", amount, *optional]].merge(located, how="left").astype({"year": "Int64"})
    return found[["site", *AXES, "year", amount, *optional]].sort_values(["site", "year"], ignore_index=True)


def _site_table(file: TableFile, amount: Amount, *, needs_place: bool) -> PlannersTable:
    def needs(labels: list[str]) -> list[int]:
        named = {
            role for role, headings in file.columns.items() if all(matching(labels, h) for h in headings)
        }
        return [
            "site" in named or bool(roles.ranked(labels, "site")) or places.place_need(labels),
            *[set(AXES) <= named or places.place_need(labels)] * (needs_place and not file.locations_file),
            "amount" in named or amount_need(labels, amount),
        ]

    def as_rows(sheet: Sheet) -> Sheet:
        """A table with a row for each year and a column for each site, as a row for each pair."""
        for start, (number, heads) in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
            first, *sites = map(text_of, heads)
            if roles.rank(first, "year") is None or len(sites) < 2 or any(needs(sites)[:-1]):
                continue
            body = list(takewhile(lambda row: is_year(text_of(row[1][0])), sheet.rows[start + 1 :]))
            if body and not amount_need(sites, amount) and len({row[0] for _, row in body}) == len(body):
                pairs: list[tuple[int, Row]] = [(number, ["site", first, "amount"])]
                for line, row in body:
                    cells = zip(sites, row[1:], strict=False)
                    pairs += [(line, [site, row[0], cell]) for site, cell in cells if is_filled(cell)]
                return replace(
                    sheet, rows=[*sheet.rows[:start], *pairs, *sheet.rows[start + 1 + len(body) :]]
                )
        return sheet

    names = ["demand"] if amount == "demand_kg" else ["supply", "capacity"]
    return PlannersTable(file, "amount", needs, names, as_rows)


def _without_amount(table: PlannersTable, amount: Amount) -> list[str]:
    positions = table.roles["amount"]
    columns = []
    for position in positions:
        texts = table.text(position)
        lacks = {text: places.lack(table.labels[position], text, table) for text in set(texts)}
        columns.append([lacks[text] for text in texts])
    several = f"gives no {amount} in any column" if len(positions) > 1 else ""
    return [(several or row[0]) if all(row) else "" for row in zip(*columns, strict=True)]


def _points(table: PlannersTable, *, has_places: bool, needs_place: bool) -> np.ndarray:
    """Each row's latitude and longitude, once the rows that need them and have none are dealt with."""
    if has_places:
        if needs_place:
            table.leave_out_incomplete(places.placeless(table), "place")
        return places.coordinates(table, may_be_empty=not needs_place)
    if table.file.locations_file is None:
        return np.full((len(table), 2), np.nan)
    points = places.joined(table)
    if not needs_place:
        return points
    sites = table.text(table.roles["site"][0])
    point_of = dict(zip(sites, points, strict=True))
    columns = [table.text(position) for position in table.roles["amount"]]
    wanting = {site for site, *texts in zip(sites, *columns, strict=True) if "".join(texts).strip("0.,")}
    lost = {site for site, point in point_of.items() if np.isnan(point[0])}
    table.leave_out((site in lost - wanting for site in sites), "with no place and an amount of zero")
    sites, name = table.text(table.roles["site"][0]), table.file.locations_file.name
    table.leave_out_incomplete([f"{shown(s)} has no place in {name}" * (s in lost) for s in sites], "place")
    return np.array([point_of[site] for site in table.text(table.roles["site"][0])])


def _entries(rows: pd.DataFrame, kg: np.ndarray, of_year: list[int | None], amount: Amount) -> pd.DataFrame:
    """A row for each amount. An empty cell under a year lists no value for that year."""
    parts = []
    for year in dict.fromkeys(of_year):
        total = pd.DataFrame(kg[:, [own == year for own in of_year]]).sum(axis=1, min_count=1)
        parts.append(rows.assign(**{amount: total}, **({"year": float(year)} if year else {})))
    entries = pd.concat(parts).dropna(subset=amount)
    if rows["year"].notna().any():
        entries = entries.dropna(subset="year")  # refused already
    return entries.sort_values("at", kind="stable", ignore_index=True)


def _check_unread(table: PlannersTable, amount: Amount) -> None:
    """Columns that would change the result if they were passed over."""
    table.refuse_misspelt(
        role
        for role in ("year", *AXES, *rates.RATES)
        if role not in table.roles and (role != "year" or not table.fitting(role))
    )
    years.refuse_unread_dates(table)
    rates.refuse_unread_prices(table, amount)
    is_own = heading(table.labels[table.roles["amount"][0]], amount).is_own
    for position in table.unread():
        label, values = table.labels[position], table.values(position)
        if not is_own and are_sides(values):
            cause = f"the column {shown(label)} mixes supply and demand"
            own = [value for value in values if heading(value, amount).is_own] or values
            table.ask(cause, f"To read one of {listed(values)}", where={label: own[0]})
        elif roles.rank(label, "status") is not None and len(values) > 1:
            table.file.receipt.warn(f"rows of every {shown(label)} count ({listed(values)}); `where` chooses")
        elif roles.rank(label, "modifier") is not None and table.has_numbers(position):
            table.file.receipt.warn(f"the column {shown(label)} is not applied to the amounts")


def _refuse_past(path: Path, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(Fault(path, "", f"has {count:,} {what}, more than the limit of {limit:,}"))
