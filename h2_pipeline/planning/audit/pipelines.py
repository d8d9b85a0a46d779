"""The rules on building and filling pipelines."""

from collections import Counter

import numpy as np
import pandas as pd

from h2_pipeline.planning.audit.ledger import Ledger
from h2_pipeline.planning.audit.rules import GRAM, Violation, Violations, too_high, unequal, wherever


def check_pipelines(ledger: Ledger) -> Violations:
    yield from _stated_figures(ledger)
    yield from _one_per_size(ledger)
    yield from _size_routes(ledger)
    yield from _existing(ledger)
    yield from _capacity(ledger)
    if ledger.problem.fixed_starts is None:
        yield from _build_limits(ledger)
        yield from _required_and_forbidden(ledger)
    else:
        yield from _fixed_starts(ledger)


def _line(ledger: Ledger, row: int) -> str:
    return f"the {ledger.lines.size[row]} line from {ledger.atlas.name(ledger.lines.corridor[row])}"


def _stated_figures(ledger: Ledger) -> Violations:
    lines, table = ledger.lines, ledger.plan.pipelines

    def compare(rule: str, column: str, right: np.ndarray) -> list[Violation]:
        stated = table[column].to_numpy(float, na_value=0.0)
        return unequal(rule, stated, right, 0, lambda row: f"{column} of {_line(ledger, row)}")

    yield from compare("route_lengths", "length_km", lines.length_km)
    yield from compare("pipeline_rating", "capacity_kg_per_year", lines.capacity_kg)
    yield from compare("pipeline_dates", "start_year", np.where(lines.is_new, lines.start_year, 0))
    yield from compare("pipeline_dates", "open_year", np.where(lines.is_new, lines.open_year, 0))
    yield from compare("pipeline_dates", "last_year", lines.last_year)
    inside = np.isin(lines.start_year, ledger.years) & np.isin(lines.open_year, ledger.years)
    yield from wherever(
        "pipeline_dates",
        lines.is_new & ~inside,
        lambda row: (
            f"{_line(ledger, row)} starts in {lines.start_year[row]:g} and opens in "
            f"{lines.open_year[row]:g}, which are not both years of the plan"
        ),
    )


def _one_per_size(ledger: Ledger) -> Violations:
    lines = ledger.lines
    kinds = np.column_stack([lines.corridor, pd.factorize(lines.size)[0]])
    _, example, kind = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
    rows, years = np.nonzero(lines.in_service)
    serving = ledger.total(kind[rows], len(example), years, np.ones(len(rows)))
    yield from wherever(
        "one_per_size",
        serving > 1,
        lambda n, year: f"{_line(ledger, int(example[n]))} has a twin in service in {ledger.years[year]}",
    )


def _size_routes(ledger: Ledger) -> Violations:
    lines = ledger.lines
    for name, size in ledger.settings.pipeline.sizes.items():
        if size.routes is not None:
            allowed = np.isin(lines.corridor, [ledger.atlas.corridor(*pair) for pair in size.routes])
            strays = lines.is_new & (lines.size == name) & ~allowed
            yield from wherever("size_routes", strays, lambda row: f"{_line(ledger, row)} is off its routes")


def _existing(ledger: Ledger) -> Violations:
    """A line whose service ended before the first year may be listed or left out."""
    lines, corridor = ledger.lines, ledger.atlas.corridor
    owned = Counter(
        (corridor(line.origin, line.destination), line.size, float(line.last_year))
        for line in ledger.settings.pipeline.existing
    )
    old = ~lines.is_new
    listed = Counter(zip(lines.corridor[old], lines.size[old], lines.last_year[old], strict=True))
    for fault, odd in (("is not the scenario's", listed - owned), ("is missing", owned - listed)):
        for route, size, last_year in odd:
            if last_year >= ledger.years[0]:
                line = f"an existing {size} line from {ledger.atlas.name(route)} until {last_year:g}"
                yield Violation("existing_lines", f"{line} {fault}")


def _capacity(ledger: Ledger) -> Violations:
    lines, shipments = ledger.lines, ledger.shipments
    piped = shipments.mode == 0
    used, route = np.unique(ledger.atlas.corridors(shipments.arc[piped]), return_inverse=True)
    carried = ledger.total(route, len(used), shipments.year[piped], shipments.shipped_kg[piped])
    rows, years = np.nonzero(lines.in_service & np.isin(lines.corridor, used)[:, None])
    room = ledger.total(
        np.searchsorted(used, lines.corridor[rows]), len(used), years, lines.capacity_kg[rows]
    )
    yield from too_high(
        "pipeline_capacity",
        carried,
        room,
        GRAM,
        lambda n, year: f"the flow by pipeline from {ledger.atlas.name(used[n])} in {ledger.years[year]}",
    )


def _build_limits(ledger: Ledger) -> Violations:
    pipeline, years = ledger.settings.pipeline, ledger.years
    start, opening = ledger.lines.start_year[:, None], ledger.lines.open_year[:, None]
    starting = start == years
    building = starting | ((start < years) & (years < opening))
    for rule, counted, limit in (
        ("start_limit", starting, pipeline.max_starts_per_year),
        ("construction_limit", building, pipeline.max_under_construction),
    ):
        if limit is not None:
            yield from too_high(rule, counted.sum(axis=0), limit, 0, lambda n: f"the count in {years[n]}")


def _required_and_forbidden(ledger: Ledger) -> Violations:
    lines, pipeline, corridor = ledger.lines, ledger.settings.pipeline, ledger.atlas.corridor
    for line in pipeline.required:
        deadline = line.open_by or ledger.settings.last_year
        fits = (lines.corridor == corridor(line.origin, line.destination)) & (lines.open_year <= deadline)
        if not (lines.is_new & fits & (True if line.size is None else lines.size == line.size)).any():
            what = f"{line.size or 'new'} line from {line.origin} to {line.destination}"
            yield Violation("required_lines", f"no {what} opens by {deadline}")
    banned = np.isin(lines.corridor, [corridor(*pair) for pair in pipeline.forbidden])
    yield from wherever(
        "forbidden_lines", lines.is_new & banned, lambda row: f"{_line(ledger, row)} is built"
    )


def _fixed_starts(ledger: Ledger) -> Violations:
    lines, new = ledger.lines, ledger.lines.is_new
    given = {
        (ledger.atlas.corridor(start.origin, start.destination), start.size, float(start.start_year))
        for start in ledger.problem.fixed_starts or ()
    }
    made = set(zip(lines.corridor[new], lines.size[new], lines.start_year[new], strict=True))
    for fault, odd in (("was not given", made - given), ("is missing", given - made)):
        for route, size, year in sorted(odd):
            start = f"the start of a {size} line from {ledger.atlas.name(route)} in {year:g}"
            yield Violation("fixed_starts", f"{start} {fault}")
