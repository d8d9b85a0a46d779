"""The pipelines that can be built and the trucks that can be bought. Years count from 0 here."""

from dataclasses import dataclass

import numpy as np

from h2_pipeline.planning.finance import salvage_share
from h2_pipeline.planning.plan import NoPlanError
from h2_pipeline.planning.problem import Problem
from h2_pipeline.planning.sites import yearly
from h2_pipeline.scenario import Settings


@dataclass(frozen=True)
class Assets:
    """Things that are paid for in one year and then serve for some years."""

    lead_years: np.ndarray
    lifetime_years: np.ndarray
    existing: np.ndarray  # asset x year: how many serve that were there before the plan
    capital_usd: np.ndarray  # asset x year of payment
    salvage_usd: np.ndarray  # asset x year of payment; not positive

    def serving(self, begun: np.ndarray) -> np.ndarray:
        """How many serve in each year, given how many are started or bought in each."""
        total = begun.cumsum(axis=1)
        ended = earlier(total, self.lead_years + self.lifetime_years, 0)
        return self.existing + earlier(total, self.lead_years, 0) - ended

    def over_life(self, by_year: np.ndarray) -> np.ndarray:
        """Asset x year of payment: a yearly amount, summed over its years of service within the horizon."""
        horizon, so_far = by_year.shape[1], np.pad(by_year, ((0, 0), (1, 0))).cumsum(axis=1)
        opens = np.arange(horizon) + self.lead_years[:, None]
        at_opening, at_end = (
            np.take_along_axis(so_far, np.minimum(year, horizon), axis=1)
            for year in (opens, opens + self.lifetime_years[:, None])
        )
        return at_end - at_opening


@dataclass(frozen=True)
class Lines(Assets):
    """A line is one size of pipeline on one route: number `route * len(sizes) + size`."""

    sizes: tuple[str, ...]
    route: np.ndarray  # row of the network's `pipe_routes`
    size: np.ndarray
    capacity_kg: np.ndarray
    maintenance_usd: np.ndarray  # line x year
    may_start: np.ndarray  # line x year
    must_start: np.ndarray  # line x year: the fixed starts of a stress test

    def room_kg(self, starts: np.ndarray) -> np.ndarray:
        """Route x year: the capacity of the lines that these starts, or any of them, put in service."""
        return self.by_route((self.serving(starts) > 0) * self.capacity_kg[:, None])

    def by_route(self, by_line: np.ndarray) -> np.ndarray:
        return by_line.reshape(-1, len(self.sizes), by_line.shape[1]).sum(axis=1)


@dataclass(frozen=True)
class Requirement:
    """One of these lines must be started by its year."""

    lines: np.ndarray
    start_by: np.ndarray


def earlier(table: np.ndarray, lag_years: np.ndarray | int, before_first: int) -> np.ndarray:
    """Each row of a table by year, as it stood `lag_years` before."""
    year = np.arange(table.shape[1]) - np.broadcast_to(lag_years, len(table))[:, None]
    return np.where(year >= 0, np.take_along_axis(table, np.maximum(year, 0), axis=1), before_first)


def list_trucks(settings: Settings) -> Assets:
    trucks, years = list(settings.trucks.values()), settings.years
    lead, life = np.zeros(len(trucks), int), np.array([truck.lifetime_years for truck in trucks], int)
    existing = np.zeros((len(trucks), len(years)))
    for number, truck in enumerate(trucks):
        for owned in truck.existing:
            existing[number, years <= owned.last_year] += owned.count
    capital_usd = yearly((truck.capex_usd for truck in trucks), years)
    return Assets(lead, life, existing, capital_usd, _salvage_usd(settings, capital_usd, lead, life))


def list_lines(problem: Problem) -> Lines:
    settings, years = problem.settings, problem.settings.years
    by_name, route_km = settings.pipeline.resolved_sizes(), problem.network.pipe_routes["length_km"]
    names, sizes = tuple(by_name), list(by_name.values())
    route, size = np.divmod(np.arange(len(route_km) * len(sizes)), len(sizes))
    km = route_km.to_numpy(float)[route]

    def each(key: str) -> np.ndarray:
        return np.array([getattr(one, key) for one in sizes])[size]

    lead, life = each("construction_years"), each("lifetime_years")
    existing = np.zeros((len(route), len(years)))
    for line in settings.pipeline.existing:
        existing[_line(problem, names, line.origin, line.destination, line.size), years <= line.last_year] = 1
    opening = np.arange(len(years)) + lead[:, None]
    possible = (opening < len(years)) & (opening >= existing.sum(axis=1, keepdims=True))
    possible &= _size_fits(problem, names)[:, None]
    must_start = _fixed_starts(problem, names, possible)
    forbidden = [problem.network.pipe_route(*pair) for pair in settings.pipeline.forbidden]
    allowed = possible & ~np.isin(route, [row for row in forbidden if row is not None])[:, None]
    capital_usd = km[:, None] * yearly((one.capex_usd_per_km for one in sizes), years)[size]
    return Lines(
        lead_years=lead,
        lifetime_years=life,
        existing=existing,
        capital_usd=capital_usd,
        salvage_usd=_salvage_usd(settings, capital_usd, lead, life),
        sizes=names,
        route=route,
        size=size,
        capacity_kg=each("base_flow_kg_per_year") * (each("base_length_km") / km) ** each("length_exponent"),
        maintenance_usd=km[:, None] * yearly((one.maintenance_usd_per_km_year for one in sizes), years)[size],
        may_start=allowed if problem.fixed_starts is None else must_start,
        must_start=must_start,
    )


def list_requirements(problem: Problem, lines: Lines) -> list[Requirement]:
    settings, requirements = problem.settings, []
    for line in settings.pipeline.required if problem.fixed_starts is None else ():
        sizes = [line.size] if line.size else lines.sizes
        choices = np.array([_line(problem, lines.sizes, line.origin, line.destination, s) for s in sizes])
        open_by = min(line.open_by or settings.last_year, settings.last_year) - settings.first_year
        start_by = open_by - lines.lead_years[choices]
        requirements.append(Requirement(choices[start_by >= 0], start_by[start_by >= 0]))
    return requirements


def _line(problem: Problem, sizes: tuple[str, ...], one_end: str, other_end: str, size: str) -> int:
    route = problem.network.pipe_route(one_end, other_end)
    if route is None:
        raise NoPlanError("network", f"there is no pipeline route between {one_end!r} and {other_end!r}")
    if size not in sizes:
        raise NoPlanError("pipeline.sizes", f"{size!r} is not one of the sizes: {', '.join(sizes)}")
    return route * len(sizes) + sizes.index(size)


def _size_fits(problem: Problem, sizes: tuple[str, ...]) -> np.ndarray:
    fits = np.ones(len(problem.network.pipe_routes) * len(sizes), bool)
    for name, size in problem.settings.pipeline.sizes.items():
        if size.routes is not None:
            fits[sizes.index(name) :: len(sizes)] = False
            fits[[_line(problem, sizes, *pair, name) for pair in size.routes]] = True
    return fits


def _fixed_starts(problem: Problem, sizes: tuple[str, ...], possible: np.ndarray) -> np.ndarray:
    starts = np.zeros_like(possible)
    for start in problem.fixed_starts or ():
        line = _line(problem, sizes, start.origin, start.destination, start.size)
        year = start.start_year - problem.settings.first_year
        if not (0 <= year < possible.shape[1] and possible[line, year]):
            raise NoPlanError(
                "pipeline",
                f"the {start.size} line from {start.origin!r} to {start.destination!r} cannot start in "
                f"{start.start_year}: it must start and open within the horizon, on a route that its size "
                "allows, and after any existing line of its size has ended",
            )
        starts[line, year] = True
    return starts


def _salvage_usd(
    settings: Settings, capital_usd: np.ndarray, lead: np.ndarray, life: np.ndarray
) -> np.ndarray:
    years_left = settings.last_year + 1 - settings.years - lead[:, None]
    return -capital_usd * salvage_share(
        rate=settings.discount_rate,
        years_left=years_left,
        lifetime_years=life[:, None],
        credited=settings.salvage,
    )
