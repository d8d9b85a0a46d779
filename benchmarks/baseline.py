"""The model of docs/model.md, written down plainly in cvxpy: the yardstick for speed, and a second opinion.

It shares no arithmetic with `h2_pipeline.planning`. It is fair: vectorised, with no arbitrary big M, and
stopped at the same proven gap. Its units and its in-service variables are the fastest of the plain ways that
were tried. It leaves out what the reference cases do not use: buyers, required and forbidden lines, fixed
starts and the printed equations.
"""

import time
import warnings
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy import sparse

from h2_pipeline.planning import Problem
from h2_pipeline.scenario import by_year
from h2_pipeline.scenario.equipment import Size, Truck

KG = 1e6  # in the unit of flow
USD = 1e6  # in the unit of the objective, so that a price in $/kg needs no conversion


@dataclass(frozen=True)
class Answer:
    lcoh_usd_per_kg: float
    lower_bound_usd_per_kg: float
    build_seconds: float
    solver_seconds: float


class Transcription:
    def __init__(self, problem: Problem) -> None:
        self.settings, self.network = settings, network = problem.settings, problem.network
        self.years, self.role = settings.years, network.sites["role"]
        self.present_value = (1 + settings.discount_rate) ** -(self.years - settings.first_year).astype(float)
        self.capacity, self.demand = (
            table.reindex(self.role.index, fill_value=0).to_numpy() / KG
            for table in (network.capacity_kg, network.demand_kg)
        )
        self.cost, self.rules = cp.Constant(0), []
        self.arriving, self.leaving, self.co2 = (cp.Constant(np.zeros_like(self.demand)) for _ in range(3))
        self._pipelines()
        for truck in settings.trucks.values():
            self._trucks(truck)
        self._balances()

    def _price(self, value: object) -> np.ndarray:
        return by_year(value, self.years) * self.present_value

    def _charged_share(self, opens: np.ndarray, life: int) -> np.ndarray:
        rate, served = self.settings.discount_rate, np.clip(self.years[-1] + 1 - opens, 0, life)
        if not self.settings.salvage:
            return np.ones(len(opens))
        return (1 - (1 + rate) ** -served) / (1 - (1 + rate) ** -life) if rate else served / life

    def _during(self, first: int, count: int) -> np.ndarray:
        """Year of start x year: 1 in the `count` years from `first` years after the start."""
        age = self.years - self.years[:, None]
        return ((age >= first) & (age < first + count)).astype(float)

    def _ship(
        self, routes: pd.DataFrame, loss: np.ndarray, co2: np.ndarray, price: np.ndarray
    ) -> cp.Variable:
        flow, penalties = cp.Variable((len(routes), len(self.years)), nonneg=True), self.settings.penalties
        starts, ends = (
            _incidence(self.role.index.get_indexer(routes[end]), len(self.role))
            for end in ("origin", "destination")
        )
        self.leaving += starts @ flow
        self.arriving += ends @ sparse.diags_array(1 - loss) @ flow
        self.co2 += ends @ cp.multiply(co2, flow)
        price = price + np.outer(loss, self._price(penalties.loss_usd_per_kg))
        self.cost += cp.sum(cp.multiply(price + co2 * self._price(penalties.co2_usd_per_kg), flow))
        return flow

    def _pipelines(self) -> None:
        pipeline, routes = self.settings.pipeline, self.network.pipe_routes
        back = routes[routes["two_way"]].rename(columns={"origin": "destination", "destination": "origin"})
        arcs = pd.concat([routes, back])
        from_plant = (self.role[arcs["origin"]] == "supply").to_numpy()
        flow = self._ship(
            arcs,
            loss=pipeline.loss_per_1000km * arcs["length_km"].to_numpy() / 1000,
            co2=np.outer(from_plant, by_year(pipeline.co2_kg_per_kg, self.years)),
            price=np.outer(from_plant, self._price(pipeline.conditioning_usd_per_kg)),
        )
        room, starts, building = zip(
            *(self._size(*size) for size in pipeline.resolved_sizes().items()), strict=True
        )
        self.rules.append(_incidence(arcs.index.to_numpy(), len(routes)) @ flow <= sum(room))
        for count, most in (
            (starts, pipeline.max_starts_per_year),
            (building, pipeline.max_under_construction),
        ):
            if most is not None:
                self.rules.append(cp.sum(sum(count), axis=0) <= most)

    def _size(self, name: str, size: Size) -> tuple[cp.Expression, cp.Expression, cp.Expression]:
        pipeline, km = self.settings.pipeline, self.network.pipe_routes["length_km"].to_numpy()
        start, opens = (
            cp.Variable((len(km), len(self.years)), boolean=True),
            self.years + size.construction_years,
        )
        existing, allowed = np.zeros(start.shape), np.tile(opens <= self.years[-1], (len(km), 1))
        for line in pipeline.existing:
            if line.size == name:
                existing[self.network.pipe_route(line.origin, line.destination)] = (
                    self.years <= line.last_year
                )
        if name in pipeline.sizes and (only := pipeline.sizes[name].routes) is not None:
            allowed[~np.isin(range(len(km)), [self.network.pipe_route(*pair) for pair in only])] = False
        new, lead = cp.Variable(start.shape, boolean=True), size.construction_years
        change = self._during(lead, 1) - self._during(lead + size.lifetime_years, 1)
        self.rules.append(new == new @ self._during(1, 1) + start @ change)  # last year's, opened, retired
        serving = new + existing
        self.rules += [start <= allowed.astype(float), serving <= 1]
        capital = self._price(size.capex_usd_per_km) * self._charged_share(opens, size.lifetime_years)
        self.cost += km @ (start @ capital + serving @ self._price(size.maintenance_usd_per_km_year)) / USD
        capacity = size.base_flow_kg_per_year * (size.base_length_km / km) ** size.length_exponent / KG
        room = cp.multiply(np.minimum(capacity[:, None], self._most_flow()), serving)
        return room, start, start @ self._during(0, max(size.construction_years, 1))

    def _most_flow(self) -> np.ndarray:
        """No more than the plant makes, nor than a site at the end of the line wants."""
        routes, site = self.network.pipe_routes, self.role.index.get_indexer
        from_plant = (self.role[routes["origin"]] == "supply").to_numpy()[:, None]
        most = np.where(from_plant, self.capacity[site(routes["origin"])], self.capacity.sum(axis=0))
        last_leg = (self.role[routes["destination"]] == "demand").to_numpy() & (
            self.settings.network != "trunk"
        )
        kept = 1 - self.settings.pipeline.loss_per_1000km * routes[["length_km"]].to_numpy() / 1000
        return np.where(
            last_leg[:, None], np.minimum(most, self.demand[site(routes["destination"])] / kept), most
        )

    def _trucks(self, truck: Truck) -> None:
        km = self.network.truck_routes["length_km"].to_numpy()
        hours = (2 * km / truck.speed_kmh + truck.loading_hours) / truck.payload_kg
        litres = 2 * km / truck.km_per_litre / truck.payload_kg
        flow = self._ship(
            self.network.truck_routes,
            loss=truck.loss_per_load + truck.loss_per_1000km * km / 1000,
            co2=litres[:, None] * truck.co2_kg_per_litre + by_year(truck.co2_kg_per_kg, self.years),
            price=np.outer(litres, self._price(truck.fuel_usd_per_litre))
            + np.outer(hours, self._price(truck.wage_usd_per_hour))
            + self._price(truck.conditioning_usd_per_kg),
        )
        bought = cp.Variable(len(self.years), integer=True, bounds=[0, None])
        existing = sum(owned.count * (self.years <= owned.last_year) for owned in truck.existing)
        serving = bought @ self._during(0, truck.lifetime_years) + existing
        self.rules.append(hours * KG / (365 * truck.hours_per_day) @ flow <= serving)
        price = self._price(truck.capex_usd) * self._charged_share(self.years, truck.lifetime_years)
        self.cost += bought @ price / USD

    def _balances(self) -> None:
        plants, hubs, sites = (np.flatnonzero(self.role == role) for role in ("supply", "hub", "demand"))
        demand = self.demand[sites]
        shortage, surplus = (
            cp.Variable(demand.shape, bounds=[0, demand]),
            cp.Variable(demand.shape, nonneg=True),
        )
        self.rules.append(self.leaving[plants] <= self.capacity[plants])
        self.rules.append((self.arriving - self.leaving)[sites] + shortage - surplus == demand)
        if hubs.size:
            self.rules.append(self.arriving[hubs] == self.leaving[hubs])
        for site in sites:
            if (ceiling := self.settings.co2_ceiling(self.role.index[site])) is not None:
                self.rules.append(self.co2[site] <= by_year(ceiling, self.years) / KG)
        self.cost += cp.sum((shortage + surplus) @ self._price(self.settings.penalties.imbalance_usd_per_kg))
        self.unmet = cp.sum(shortage @ self.present_value)
        self.wanted = float(demand.sum(axis=0) @ self.present_value)


def _incidence(row_of: np.ndarray, rows: int) -> sparse.csr_array:
    return sparse.csr_array(
        (np.ones(len(row_of)), (row_of, np.arange(len(row_of)))), shape=(rows, len(row_of))
    )


def solve_plainly(problem: Problem) -> Answer:
    """Dinkelbach's method: each step adds the best LCOH so far to the price of shortage."""
    began, options = time.monotonic(), problem.settings.solver
    model, penalty = (
        Transcription(problem),
        by_year(problem.settings.penalties.imbalance_usd_per_kg, problem.settings.years).min(),
    )
    lcoh, bound, ratio, gap, solver_seconds = np.inf, 0.0, 0.0, options.gap, 0.0
    while (
        bound < lcoh * (1 - options.gap - 1e-9)
        and (left := options.time_limit_s - (time.monotonic() - began)) > 0
    ):
        step = cp.Problem(cp.Minimize(model.cost + ratio * model.unmet), model.rules)
        proven = _solve_step(step, options.name, gap, left)
        if proven is None:
            break
        solver_seconds += step.solver_stats.solve_time
        delivered = model.wanted - model.unmet.value
        found = model.cost.value / delivered if delivered > 1e-6 * model.wanted else np.inf
        gap, lcoh = gap if found < lcoh else gap / 2, min(lcoh, found)
        # A better plan pays the penalty on what it leaves unmet, so it cannot deliver less than this.
        least = max(model.wanted * penalty / (penalty + lcoh), 1e-9 * model.wanted)
        slack = proven - ratio * model.wanted
        bound = max(bound, ratio + slack / (model.wanted if slack >= 0 else least))
        ratio = lcoh if np.isfinite(lcoh) else 10 * ratio + 1
    return Answer(float(lcoh), float(bound), time.monotonic() - began - solver_seconds, solver_seconds)


def _solve_step(step: cp.Problem, solver: str, gap: float, seconds: float) -> float | None:
    """The proven bound on the objective; None if time ran out before any solution."""
    with warnings.catch_warnings(action="ignore"):  # cvxpy warns whenever a solver stops at a gap
        if solver == "highs":
            step.solve(solver=cp.HIGHS, mip_rel_gap=gap, time_limit=seconds)
            info = step.solver_stats.extra_stats
            distance = info.objective_function_value - info.mip_dual_bound
            return step.value - distance if info.primal_solution_status else None
        try:
            step.solve(solver=cp.SCIP, scip_params={"limits/gap": gap, "limits/time": seconds})
        except cp.SolverError:
            return None
    scip = step.solver_stats.extra_stats["model"]
    return step.value - (scip.getPrimalbound() - scip.getDualbound())
