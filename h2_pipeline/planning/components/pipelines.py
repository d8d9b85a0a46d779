"""Pipelines: which lines start when, and what they can carry."""

from dataclasses import dataclass, replace

import cvxpy as cp
import numpy as np
import pandas as pd

from h2_pipeline.planning.components.assets import Assets, Stock, without_idle
from h2_pipeline.planning.components.component import Component, column, yearly
from h2_pipeline.planning.components.flows import Flows
from h2_pipeline.planning.plan import NoPlanError
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.variables import Solution, sum_by, total


class Pipelines(Component):
    monotone = True

    def declare(self) -> None:
        lines = self.lines = self.model.sets.lines
        years, arcs = self.settings.years, self.arcs
        routes, open_year = self.problem.network.pipe_routes, years + lines.lead_years[:, None]
        labels = {
            **{end: column(routes[end])[lines.route] for end in ("origin", "destination")},
            "size": column(lines.sizes)[lines.size],
            "start_year": years,
            "open_year": open_year,
            "last_year": open_year + lines.lifetime_years[:, None] - 1,
            "existing": False,
        }
        years_open_to_it = np.maximum.accumulate(lines.may_start, axis=1).cumsum(axis=1)
        most = np.minimum(
            lines.may_start.cumsum(axis=1), -(-years_open_to_it // lines.lifetime_years[:, None])
        )
        self.stock = Stock(self, "pipelines_so_far", lines, most, labels)
        self.model.stocks.append(self.stock)
        self.piped = self.model[Flows].shipped * arcs.by_pipe[:, None]
        self.costs = self.stock.costs("pipeline_capital", "pipeline_maintenance")
        self.totals = {"pipelines_started": replace(self.stock.starts, labels=labels | {"year": years})}

    def constraints(self) -> dict[str, cp.Constraint]:
        lines, stock, pipeline = self.lines, self.stock, self.settings.pipeline
        carried = self.piped.by(self.arcs.route * self.arcs.by_pipe, lines.routes)
        capacity = (stock.in_service * self._useful_capacity_kg()).by(lines.route, lines.routes)
        rules = {
            "pipeline_capacity": carried <= capacity,
            "starts_not_undone": stock.starts.live >= 0,
            "one_per_size": stock.started_between(0, lines.lifetime_years).live <= 1,
        }
        forced = stock.so_far.entries(lines.must_start.cumsum(axis=1))
        for name, years, limit in (
            ("start_limit", 1, pipeline.max_starts_per_year),
            ("construction_limit", np.maximum(lines.lead_years, 1), pipeline.max_under_construction),
        ):
            if limit is not None:  # held starts may exceed it, and then leave no room for others
                counted = stock.started_between(0, years)
                rules[name] = counted.by_year <= np.maximum(limit, counted.at(forced).sum(axis=0))
        for number, in_time in enumerate(lines.required):
            rules[f"required_line_{number}"] = total([stock.starts * in_time]) >= 1
        return rules

    def _useful_capacity_kg(self) -> np.ndarray:
        """Line x year: a line counts for no more than can flow."""
        arcs, lines, most_kg = self.arcs, self.lines, self.model[Flows].most_kg
        useful_kg = np.zeros((lines.routes, most_kg.shape[1]))
        (np.maximum if self.model.one_way else np.add).at(
            useful_kg, arcs.route[arcs.by_pipe], most_kg[arcs.by_pipe]
        )
        return np.minimum(lines.capacity_kg[:, None], useful_kg[lines.route])

    def rounded(self, solution: Solution) -> Solution:
        whole = {self.stock.name: solution[self.stock.name].round()}
        is_open = self.lines.room_kg(self.stock.read(whole)) > 0
        shipped_kg, by_pipe = solution["shipped_kg"].copy(), self.arcs.by_pipe
        shipped_kg[by_pipe] *= is_open[self.arcs.route[by_pipe]]
        return whole | {"shipped_kg": shipped_kg}

    def trimmed(self, solution: Solution) -> Solution:
        arcs, lines, starts = self.arcs, self.lines, self.stock.read(solution)
        carried_kg = sum_by(arcs.route[arcs.by_pipe], lines.routes, solution["shipped_kg"][arcs.by_pipe])
        spare_kg = lines.room_kg(starts) - carried_kg
        kept = without_idle(lines, starts, lines.route, lines.capacity_kg, spare_kg, lines.required)
        return self.stock.written(kept)

    def tables(self, solution: Solution) -> dict[str, pd.DataFrame]:
        settings, lines, labels = self.settings, self.lines, self.stock.starts.labels
        year, new = np.nonzero(self.stock.read(solution).T)
        old = sorted((line, last) for line, last in lines.inherited if last >= settings.first_year)
        old_line, old_last_year = np.array(old, int).reshape(-1, 2).T
        line, unknown = np.r_[old_line, new], [None] * len(old)
        pipelines = {
            **{key: pd.array(labels[key][line, 0], dtype="str") for key in ("origin", "destination", "size")},
            "length_km": self.problem.network.pipe_routes["length_km"].to_numpy()[lines.route[line]],
            "start_year": pd.array([*unknown, *settings.years[year]], dtype="Int64"),
            "open_year": pd.array([*unknown, *labels["open_year"][new, year]], dtype="Int64"),
            "last_year": np.r_[old_last_year, labels["last_year"][new, year]],
            "capacity_kg_per_year": lines.capacity_kg[line],
            "existing": np.arange(len(line)) < len(old),
        }
        return {"pipelines": pd.DataFrame(pipelines)}


@dataclass(frozen=True)
class Lines(Assets):
    """A line is one size of pipeline on one route: number `route * len(sizes) + size`."""

    sizes: tuple[str, ...]
    route: np.ndarray  # row of the network's `pipe_routes`
    size: np.ndarray
    capacity_kg: np.ndarray
    inherited: list[tuple[int, int]]  # each existing line, with its last year
    required: list[np.ndarray]  # line x year: one of these starts must be made

    @property
    def routes(self) -> int:
        return len(self.route) // len(self.sizes)

    def room_kg(self, starts: np.ndarray) -> np.ndarray:
        """Route x year: the capacity of the lines that these starts, or any of them, put in service."""
        return sum_by(self.route, self.routes, (self.serving(starts) > 0) * self.capacity_kg[:, None])


def list_lines(problem: Problem) -> Lines:
    settings, years, pipeline = problem.settings, problem.settings.years, problem.settings.pipeline
    by_name, route_km = pipeline.resolved_sizes(), problem.network.pipe_routes["length_km"].to_numpy(float)
    names, sizes = tuple(by_name), list(by_name.values())
    route, size = np.divmod(np.arange(len(route_km) * len(sizes)), len(sizes))
    km = route_km[route]

    def each(key: str) -> np.ndarray:
        return np.array([getattr(one, key) for one in sizes])[size]

    def per_km(key: str) -> np.ndarray:
        return km[:, None] * yearly((getattr(one, key) for one in sizes), years)[size]

    def number(one_end: str, other_end: str, size: str) -> int:
        if (row := problem.network.pipe_route(one_end, other_end)) is None:
            raise NoPlanError("network", f"there is no pipeline route between {one_end!r} and {other_end!r}")
        if size not in names:
            raise NoPlanError("pipeline.sizes", f"{size!r} is not one of the sizes: {', '.join(names)}")
        return row * len(names) + names.index(size)

    inherited = [(number(old.origin, old.destination, old.size), old.last_year) for old in pipeline.existing]
    existing = np.zeros((len(route), len(years)))
    for line, last_year in inherited:
        existing[line, years <= last_year] = 1
    opening = np.arange(len(years)) + each("construction_years")[:, None]
    possible = (opening < len(years)) & (opening >= existing.sum(axis=1, keepdims=True))
    for name, limited in pipeline.sizes.items():
        if limited.routes is not None:
            on_route = np.isin(np.arange(len(route)), [number(*pair, name) for pair in limited.routes])
            possible[(size == names.index(name)) & ~on_route] = False
    must_start, required = np.zeros_like(possible), []
    for start in problem.fixed_starts or ():
        line, year = number(*start[:3]), start.start_year - settings.first_year
        if not (0 <= year < len(years) and possible[line, year]):
            raise NoPlanError("pipeline", _CANNOT_START.format(*start))
        must_start[line, year] = True
    is_free = years >= problem.first_free_year
    for wanted in pipeline.required:
        fits = [
            number(wanted.origin, wanted.destination, name)
            for name in ([wanted.size] if wanted.size else names)
        ]
        in_time = opening <= (wanted.open_by or settings.last_year) - settings.first_year
        in_time &= np.isin(np.arange(len(route)), fits)[:, None] & (opening < len(years))
        if problem.fixed_starts is None or (in_time & is_free).any():  # else the held starts have settled it
            required.append(in_time)
    forbidden = {problem.network.pipe_route(*pair) for pair in pipeline.forbidden} - {None}
    allowed = possible & ~np.isin(route, np.array(list(forbidden)))[:, None]
    for start in problem.barred_starts:
        allowed[number(*start[:3]), start.start_year - settings.first_year] = False
    return Lines(
        settings=settings,
        lead_years=each("construction_years"),
        lifetime_years=each("lifetime_years"),
        existing=existing,
        capital_usd=per_km("capex_usd_per_km"),
        maintenance_usd=per_km("maintenance_usd_per_km_year"),
        may_start=must_start | (allowed & is_free),
        must_start=must_start,
        held_years=int((~is_free).sum()),
        sizes=names,
        route=route,
        size=size,
        capacity_kg=each("base_flow_kg_per_year") * (each("base_length_km") / km) ** each("length_exponent"),
        inherited=inherited,
        required=required,
    )


_CANNOT_START = (
    "the {2} line from {0!r} to {1!r} cannot start in {3}: it must start and open within the horizon, on a "
    "route that its size allows, and after any existing line of its size has ended"
)
