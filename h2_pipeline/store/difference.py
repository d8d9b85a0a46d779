"""What differs between two solves: first what went in, then what came out."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from h2_pipeline.scenario.declarations import shape_at
from h2_pipeline.sources.yaml_files import KeyPath
from h2_pipeline.store.record import Record
from h2_pipeline.store.tables.declaration import as_text
from h2_pipeline.store.tables.solves import FIGURES
from h2_pipeline.store.warehouse import Warehouse

ABSENT = "(none)"
_TOLERANCE = 1e-9  # relative; below it lies the noise of adding in another order
_ROUND_OFF = 1e-6  # absolute, in kg, km or $; a solver's zero is seldom exact

_HEDGE_KEYS = "known_in", "risk_weight", "risk_tail"

Row = tuple[str, str, str]
Asset = tuple[str, str, Any]  # its name, how many there are, and its row


@dataclass(frozen=True)
class Difference:
    """Each frame has the text columns `item`, `a` and `b`, and a row only where the two differ."""

    inputs: pd.DataFrame
    results: pd.DataFrame


def diff(warehouse: Warehouse, a: Record | list[Record], b: Record | list[Record]) -> Difference:
    """A hedged plan is the list of its futures' records."""
    if isinstance(a, Record) and isinstance(b, Record):
        first, second = _Solve(warehouse, a), _Solve(warehouse, b)
        both = _inputs(first, second), _results(first, second)
    else:
        both = _of_hedges(_Hedge(warehouse, a), _Hedge(warehouse, b))
    return Difference(*(pd.DataFrame(rows, columns=["item", "a", "b"], dtype="str") for rows in both))


def _of_hedges(first: "_Hedge", second: "_Hedge") -> tuple[list[Row], list[Row]]:
    """A plan without futures is held against each. What differs in every future alike is said once."""
    by_future = {
        name: [row for row in _inputs(one, other) if not row[0].startswith("fixed_")]
        for name in first.futures | second.futures
        if (one := first.solve(name)) and (other := second.solve(name))
    }
    counts = Counter(row for rows in by_future.values() for row in rows)
    inputs = [
        *_changes(first.keys(), second.keys(), exact=True),
        *(row for row, count in counts.items() if count == len(by_future)),
        *(
            (f"{name}: {item}", a, b)
            for name, rows in by_future.items()
            for item, a, b in rows
            if counts[item, a, b] < len(by_future)
        ),
    ]
    until = max(side.keys().get("hedge.known_in", 0) for side in (first, second))
    results = _changes(first.figures(), second.figures()), _changes(first.starts(until), second.starts(until))
    return inputs, list(chain(*results))


def _inputs(first: "_Solve", second: "_Solve") -> list[Row]:
    return [
        *_changes(*_comparable(first.settings(), second.settings()), exact=True),
        *_changes(first.provenance(), second.provenance()),
        *_changes(first.places(), second.places()),
        *_yearly_changes(first.amounts(), second.amounts()),
        *_changes(first.rates(), second.rates(), exact=True),
        *_changes(first.routes(), second.routes()),
    ]


def _results(first: "_Solve", second: "_Solve") -> list[Row]:
    return [
        *_changes(first.figures(), second.figures()),
        *_changes(first.costs(), second.costs()),
        *_changes(_lives(first.pipelines()), _lives(second.pipelines())),
        *_changes(_lives(first.facilities()), _lives(second.facilities())),
        *_yearly_changes(first.trucks(), second.trucks()),
        *_yearly_changes(first.production(), second.production()),
    ]


@dataclass(frozen=True)
class _Solve:
    """A solve as maps from an item's name to its value."""

    warehouse: Warehouse
    record: Record

    def _rows(self, table: str) -> Iterator[Any]:
        return self.warehouse.read(self.record.solve_id, table).itertuples(index=False)

    def settings(self) -> dict[KeyPath, Any]:
        return dict(_flattened(self.record.settings))

    def provenance(self) -> dict[str, str]:
        hashes = {f"input {name}": digest[:12] for name, digest in self.record.input_hashes.items()}
        return hashes | {f"version of {name}": number for name, number in self.record.versions.items()}

    def places(self) -> dict[str, str]:
        return {
            f"site {row.site}": f"{row.role} at {row.latitude:.6f}, {row.longitude:.6f}"
            + ("" if pd.isna(row.hub) else f", served by {row.hub}")
            + (", may produce" if row.produces and row.role != "supply" else "")
            for row in self._rows("sites")
        }

    def amounts(self) -> dict[str, dict[int, float]]:
        return _by_year(
            [(f"capacity_kg of {row.site}", row.year, row.capacity_kg) for row in self._rows("supply")]
            + [(f"demand_kg of {row.site}", row.year, row.demand_kg) for row in self._rows("balances")]
        )

    def rates(self) -> dict[str, Any]:
        """A number where it is the same in every year."""
        series = _by_year(
            (f"{row.rate} of {row.site}", row.year, row.value) for row in self._rows("site_rates")
        )
        return {item: _as_written(values) for item, values in series.items()}

    def routes(self) -> dict[str, float]:
        return {
            f"{row.kind} route {row.origin} to {row.destination}, km": row.length_km
            for row in self._rows("routes")
        }

    def figures(self) -> dict[str, Any]:
        return {c.name: getattr(self.record, c.name) for c in FIGURES if c.name != "solve_seconds"}

    def costs(self) -> dict[str, float]:
        costs = self.warehouse.read(self.record.solve_id, "costs")
        totals = costs.groupby("component", sort=False)["present_value_usd"].sum()
        return {f"{component} cost, present value in $": usd for component, usd in totals.items()}

    def pipelines(self) -> list[Asset]:
        rows = self._rows("pipelines")
        return [(f"pipeline {row.origin} to {row.destination} ({row.size})", "", row) for row in rows]

    def facilities(self) -> list[Asset]:
        rows = self._rows("facilities")
        return [(f"{row.kind} {row.name} at {row.site} ({row.size})", f"{row.count} x ", row) for row in rows]

    def production(self) -> dict[str, dict[int, float]]:
        return _by_year(
            (f"produced_kg of {row.source} at {row.site}", row.year, row.produced_kg)
            for row in self._rows("production")
        )

    def trucks(self) -> dict[str, dict[int, float]]:
        return _by_year((f"{row.mode} bought", row.year, row.bought) for row in self._rows("fleet"))


class _Hedge:
    """Likewise a hedged plan, or the single plan that one is compared with."""

    def __init__(self, warehouse: Warehouse, records: Record | list[Record]) -> None:
        self._is_single = isinstance(records, Record)
        solves = [_Solve(warehouse, one) for one in ([records] if isinstance(records, Record) else records)]
        self._last = solves[-1]
        self._headline = warehouse.read(self._last.record.solve_id, "hedges").to_dict("records")
        self._by_future = warehouse.read(self._last.record.solve_id, "hedge_futures").to_dict("records")
        if self._is_single:  # it may be a last future, whose record holds these too
            self._headline, self._by_future = [], []
        self.futures = {row["future"]: solve for row, solve in zip(self._by_future, solves, strict=False)}

    def solve(self, future: str) -> _Solve | None:
        return self._last if self._is_single else self.futures.get(future)

    def keys(self) -> dict[str, Any]:
        keys = {f"hedge.{key}": row[key] for row in self._headline for key in _HEDGE_KEYS}
        return keys | {f"futures.{row['future']}.probability": row["probability"] for row in self._by_future}

    def figures(self) -> dict[str, Any]:
        if self._is_single:
            return {name: getattr(self._last.record, name) for name in ("status", "lcoh_usd_per_kg")}
        left_out = "scenario", "solve_seconds", *_HEDGE_KEYS
        figures = {str(key): value for key, value in self._headline[0].items() if key not in left_out}
        for row in self._by_future:
            figures |= {f"{row['future']}: {key}": row[key] for key in ("lcoh_usd_per_kg", "regret_usd")}
        return {item: value for item, value in figures.items() if pd.notna(value)}

    def starts(self, until: int) -> dict[str, str]:
        """A hedged plan's commitments; a single plan's starts before `until`."""
        until = self.keys().get("hedge.known_in", until)
        starts: dict[str, list[str]] = {}
        for name, count, row in self._last.pipelines() + self._last.facilities():
            if not row.existing and row.start_year < until:
                starts.setdefault(f"early starts of {name}", []).append(f"{count}{row.start_year}")
        return {name: "; ".join(years) for name, years in starts.items()}


def _lives(assets: Iterable[Asset]) -> dict[str, str]:
    lives: dict[str, list[str]] = {}
    for name, count, row in sorted(assets, key=lambda asset: asset[2].last_year):
        begins = "existing, serves" if row.existing else f"starts {row.start_year}, serves {row.open_year}"
        lives.setdefault(name, []).append(f"{count}{begins} to {row.last_year}")
    return {name: "; ".join(spans) for name, spans in lives.items()}


def _as_written(series: dict[int, float]) -> float | dict[int, float]:
    """As a scenario would give it: only the years at which its slope changes."""
    years, values = list(series), np.array(list(series.values()))
    if np.ptp(values) == 0:
        return float(values[0])
    bends = np.flatnonzero(np.abs(np.diff(values, 2)) > _TOLERANCE) + 1
    return {years[n]: float(f"{values[n]:.9g}") for n in (0, *bends, -1)}


def _comparable(a: dict[KeyPath, Any], b: dict[KeyPath, Any]) -> list[dict[str, Any]]:
    """With dotted keys. One that a release added is no difference from its absence while it is left unset."""
    return [
        {".".join(key): value for key, value in own.items() if key in other or not _is_default(key, value)}
        for own, other in ((a, b), (b, a))
    ]


def _is_default(key: KeyPath, value: Any) -> bool:
    field = shape_at(key[:-1]).keys.get(key[-1])
    return field is not None and field.get_default(call_default_factory=True) == (
        () if value == [] else value
    )


def _flattened(settings: Mapping[str, Any], above: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """A list or a `{year: value}` map stays whole, and an unset key is left out."""
    for key, value in settings.items():
        if isinstance(value, dict) and not _is_year_map(value):
            yield from _flattened(value, (*above, key))
        elif value is not None:
            yield (*above, key), value


def _is_year_map(value: dict[str, Any]) -> bool:
    return bool(value) and all(key.isdigit() and not isinstance(item, dict) for key, item in value.items())


def _by_year(rows: Iterable[tuple[str, int, float]]) -> dict[str, dict[int, float]]:
    series: dict[str, dict[int, float]] = {}
    for item, year, amount in rows:
        series.setdefault(item, {})[year] = amount
    return series


def _changes(a: Mapping[str, Any], b: Mapping[str, Any], *, exact: bool = False) -> Iterator[Row]:
    for item in {**a, **b}:
        if a.get(item) != b.get(item) and (exact or not _close(a.get(item), b.get(item))):
            yield item, *_shown_apart(a.get(item), b.get(item))


def _yearly_changes(a: Mapping[str, dict[int, float]], b: Mapping[str, dict[int, float]]) -> Iterator[Row]:
    """One row for a series: its total over the years that differ, or those years where the totals agree."""
    for item in {**a, **b}:
        both = a.get(item, {}), b.get(item, {})
        years = sorted(y for y in both[0] | both[1] if not _close(both[0].get(y, 0), both[1].get(y, 0)))
        if not years:
            continue
        span = range(years[0], years[-1] + 1)
        totals = [sum(series.get(year, 0) for year in span) if series else None for series in both]
        if _close(*totals):
            for year in years:
                yield f"{item}, {year}", *_shown_apart(both[0].get(year), both[1].get(year))
        else:
            when = f"{span[0]} to {span[-1]} in all" if len(span) > 1 else span[0]
            yield f"{item}, {when}", *_shown_apart(*totals)


def _close(a: Any, b: Any) -> bool:
    numbers = isinstance(a, int | float) and isinstance(b, int | float)
    return numbers and math.isclose(a, b, rel_tol=_TOLERANCE, abs_tol=_ROUND_OFF)


def _shown_apart(a: Any, b: Any) -> tuple[str, str]:
    """With six figures, or as many more as it takes to tell the two apart."""
    for digits in (6, 9, 12, 17):
        shown = _shown(a, digits), _shown(b, digits)
        if shown[0] != shown[1]:
            break
    return shown


def _shown(value: Any, digits: int) -> str:
    if value is None:
        return ABSENT
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value + 0.0:,.{digits}g}"
    return as_text(value)
