"""The rules on building and filling pipelines."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from h2_pipeline.planning.audit.ledger import Ledger
from h2_pipeline.planning.audit.rules import (
    GRAM,
    Violation,
    Violations,
    miscounted,
    too_high,
    unequal,
    wherever,
)


def check_pipelines(ledger: Ledger) -> Violations:
    limits = _build_limits, _required_and_forbidden, _fixed
    for check in (_stated_figures, _one_per_size, _size_routes, _existing, _capacity, *limits):
        yield from check(ledger)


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


def _as_given(ledger: Ledger, rule: str, given: Sequence[tuple], rows: np.ndarray, year: str) -> Violations:
    """Whether these rows are the lines `given`, each as its two ends, size and `year`."""
    lines, atlas = ledger.lines, ledger.atlas
    yield from miscounted(
        rule,
        Counter(zip(lines.corridor[rows], lines.size[rows], getattr(lines, year)[rows], strict=True)),
        Counter((atlas.corridor(one_end, other_end), *rest) for one_end, other_end, *rest in given),
        lambda route, size, value: f"the {size} line from {atlas.name(route)} with {year} {value:g}",
    )


def _existing(ledger: Ledger) -> Violations:
    """A line whose service ended before the first year may be listed or left out."""
    lines, first = ledger.lines, ledger.years[0]
    owned = [line for line in ledger.settings.pipeline.existing if line.last_year >= first]
    given = [(line.origin, line.destination, line.size, line.last_year) for line in owned]
    return _as_given(ledger, "existing_lines", given, ~lines.is_new & (lines.last_year >= first), "last_year")


def _is_held(ledger: Ledger) -> np.ndarray:
    return ledger.lines.is_new & ledger.is_held(ledger.lines.start_year)


def _fixed(ledger: Ledger) -> Violations:
    starts = list(set(ledger.problem.fixed_starts or ()))
    return _as_given(ledger, "fixed_starts", starts, _is_held(ledger), "start_year")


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
    """Held starts count against the limits, but only a start of the plan's own can break one."""
    pipeline, years = ledger.settings.pipeline, ledger.years
    start, opening = ledger.lines.start_year[:, None], ledger.lines.open_year[:, None]
    starting = start == years
    building = starting | ((start < years) & (years < opening))
    for rule, counted, limit in (
        ("start_limit", starting, pipeline.max_starts_per_year),
        ("construction_limit", building, pipeline.max_under_construction),
    ):
        if limit is not None:
            count = counted.sum(axis=0) * counted[~_is_held(ledger)].any(axis=0)
            yield from too_high(rule, count, limit, 0, lambda n: f"the count in {years[n]}")


def _required_and_forbidden(ledger: Ledger) -> Violations:
    lines, pipeline, corridor = ledger.lines, ledger.settings.pipeline, ledger.atlas.corridor
    for line in pipeline.required:
        deadline = line.open_by or ledger.settings.last_year
        sizes = [one for name, one in pipeline.resolved_sizes().items() if line.size in (None, name)]
        last_start = min(deadline, ledger.settings.last_year) - min(one.construction_years for one in sizes)
        if ledger.is_held(last_start):
            continue
        fits = (lines.corridor == corridor(line.origin, line.destination)) & (lines.open_year <= deadline)
        if not (lines.is_new & fits & (True if line.size is None else lines.size == line.size)).any():
            what = f"{line.size or 'new'} line from {line.origin} to {line.destination}"
            yield Violation("required_lines", f"no {what} opens by {deadline}")
    banned = np.isin(lines.corridor, [corridor(*pair) for pair in pipeline.forbidden])
    chosen = lines.is_new & ~_is_held(ledger)
    yield from wherever("forbidden_lines", chosen & banned, lambda row: f"{_line(ledger, row)} is built")
