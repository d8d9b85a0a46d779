"""The least LCOH of a tiny problem, by trying every schedule of pipelines with every schedule of trucks.

Once both are fixed the years are independent, so each year's flows are priced once, by a linear program,
for each set of pipelines and trucks that can be in service. No bound, cut or shortcut of the product is used.
"""

from itertools import combinations, pairwise, product
from math import ceil, inf, prod

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

MOST_SCHEDULES = 3000  # of pipelines, and of trucks
MOST_STATES = 300  # sets of pipelines and trucks in service, in one year


class TooLargeError(Exception):
    pass


def least_lcoh(problem):
    """None if no plan delivers anything; minus infinity if buyers let the ratio fall without end."""
    pipe_usd, capacities = _pipe_schedules(problem)
    if not len(pipe_usd):
        return None
    truck_usd, fleets = _fleet_schedules(problem)
    years = [_Year(problem, n, capacities[..., n], fleets[..., n]) for n in range(capacities.shape[-1])]
    assets_usd = pipe_usd[:, None] + truck_usd

    def best(usd_weight, kg_weight):
        """The dollars and kg of the plan with the least weighted dollars minus weighted kg."""
        usd, kg, possible = zip(*(year.operate(usd_weight, kg_weight) for year in years), strict=True)
        usd, kg = assets_usd + sum(usd), sum(kg)
        score = np.where(np.all(possible, axis=0), usd_weight * usd - kg_weight * kg, inf)
        return (usd.flat[score.argmin()], kg.flat[score.argmin()]) if score.min() < inf else (0, 0)

    nothing_kg = 1e-9 * problem.network.demand_kg.to_numpy().max()
    usd, kg = best(0, 1)
    if kg <= nothing_kg:
        return None
    while True:  # a plan that costs less than `ratio` times its kg has a lower ratio
        ratio, rounding_usd = usd / kg, 1e-9 * (abs(usd) + kg)
        usd, kg = best(1, ratio)
        if usd - ratio * kg > -rounding_usd:
            return ratio
        if kg <= nothing_kg:
            return -inf


def _at(value, year):
    if not isinstance(value, dict):
        return value
    return float(np.interp(year, *zip(*sorted(value.items()), strict=True)))


def _worth(settings, year):
    return (1 + settings.discount_rate) ** (settings.first_year - year)


def _capital_usd(settings, price, paid, opens, life):
    used, rate = min(life, settings.last_year - opens + 1), settings.discount_rate
    share = (1 - (1 + rate) ** -used) / (1 - (1 + rate) ** -life) if rate else used / life
    return _at(price, paid) * _worth(settings, paid) * (share if settings.salvage else 1)


def _every_combination(choices):
    if prod(map(len, choices)) > MOST_SCHEDULES:
        raise TooLargeError
    return product(*choices)


def _pipe_schedules(problem):
    """The present cost of each schedule, and its capacity by route and year."""
    settings, routes = problem.settings, problem.network.pipe_routes
    lines = [
        _line_schedules(problem, row, {route.origin, route.destination}, route.length_km, name, size)
        for row, route in enumerate(routes.itertuples())
        for name, size in settings.pipeline.resolved_sizes().items()
    ]
    chosen = [
        schedule
        for schedule in _every_combination(lines)
        if problem.fixed_starts is not None or _permitted(settings, [s for *_, own in schedule for s in own])
    ]
    usd = np.array([sum(cost for cost, *_ in schedule) for schedule in chosen])
    return usd, np.array([sum(capacity for _, capacity, _ in schedule) for schedule in chosen])


def _line_schedules(problem, row, ends, km, name, size):
    """Each way to build one size on one route: cost, capacity by route and year, and starts."""
    settings, pipeline = problem.settings, problem.settings.pipeline
    years, lead, life = settings.years.tolist(), size.construction_years, size.lifetime_years
    owned = [
        old.last_year
        for old in pipeline.existing
        if ({old.origin, old.destination}, old.size) == (ends, name)
    ]
    owned_until = max(owned, default=0)
    only_on = pipeline.sizes[name].routes if pipeline.sizes else None
    barred = ends in map(set, pipeline.forbidden) or (only_on is not None and ends not in map(set, only_on))
    possible = [] if barred else [year for year in years if owned_until < year + lead <= years[-1]]
    options = [
        starts
        for count in range(len(possible) + 1)
        for starts in combinations(possible, count)
        if all(later - earlier >= life for earlier, later in pairwise(starts))
    ]
    if problem.fixed_starts is not None:
        options = [[s.start_year for s in problem.fixed_starts if (set(s[:2]), s.size) == (ends, name)]]
    schedules = []
    for starts in options:
        serving = [y for y in years if y <= owned_until or any(0 <= y - s - lead < life for s in starts)]
        usd_per_km = sum(_capital_usd(settings, size.capex_usd_per_km, s, s + lead, life) for s in starts)
        usd_per_km += sum(_at(size.maintenance_usd_per_km_year, y) * _worth(settings, y) for y in serving)
        capacity = np.zeros((len(problem.network.pipe_routes), len(years)))
        capacity[row, np.isin(years, serving)] = (
            size.base_flow_kg_per_year * (size.base_length_km / km) ** size.length_exponent
        )
        schedules.append((usd_per_km * km, capacity, [(ends, name, start, lead) for start in starts]))
    return schedules


def _permitted(settings, starts):
    pipeline = settings.pipeline
    started = [year for _, _, year, _ in starts]
    building = [year + n for _, _, year, lead in starts for n in range(max(lead, 1))]
    for years, limit in (
        (started, pipeline.max_starts_per_year),
        (building, pipeline.max_under_construction),
    ):
        if limit is not None and any(years.count(year) > limit for year in years):
            return False
    return all(
        any(
            ends == {line.origin, line.destination}
            and line.size in (None, size)
            and year + lead <= (line.open_by or inf)
            for ends, size, year, lead in starts
        )
        for line in pipeline.required
    )


def _trip_hours(settings, truck, km):
    """Those that size the fleet."""
    if settings.printed_equations.fleet:
        return 2 * km / (truck.speed_kmh + truck.loading_hours)
    return 2 * km / truck.speed_kmh + truck.loading_hours


def _fleet_schedules(problem):
    """The present cost of each schedule, and its trucks by type and year."""
    settings, network, years = problem.settings, problem.network, problem.settings.years
    trucks = list(settings.trucks.values())
    legs = min(1 + len(settings.trunk.terminals), len(network.demand_kg))
    choices, usd, serving = [], [], []
    for n, truck in enumerate(trucks):
        trips = network.capacity_kg.sum().max() * legs / truck.payload_kg
        hours = trips * _trip_hours(settings, truck, network.truck_routes["length_km"].max())
        for year in years:
            choices.append(range(ceil(hours / 365 / truck.hours_per_day) + 1))  # enough for all the supply
            usd.append(_capital_usd(settings, truck.capex_usd, year, year, truck.lifetime_years))
            serving.append(
                np.outer(np.arange(len(trucks)) == n, (year <= years) & (years < year + truck.lifetime_years))
            )
    if not trucks:
        return np.zeros(1), np.zeros((1, 0, len(years)))
    bought = np.array(list(_every_combination(choices)))
    owned = [
        [sum(old.count for old in truck.existing if year <= old.last_year) for year in years]
        for truck in trucks
    ]
    return bought @ usd, np.tensordot(bought, np.array(serving), 1) + owned


class _Year:
    """One year's flows, for every schedule of pipelines (rows) with every schedule of trucks (columns)."""

    def __init__(self, problem, n, capacities, fleets):
        self.settings, self.network, self.year = (
            problem.settings,
            problem.network,
            problem.settings.first_year + n,
        )
        self.unit_kg = self.network.demand_kg.to_numpy().max() or 1
        self.demand = self.network.demand_kg[self.year]
        pipe_states, pipe_state = np.unique(capacities, axis=0, return_inverse=True)
        fleet_states, fleet_state = np.unique(fleets, axis=0, return_inverse=True)
        if len(pipe_states) * len(fleet_states) > MOST_STATES:
            raise TooLargeError
        self.state = pipe_state[:, None] * len(fleet_states) + fleet_state
        states = list(product(pipe_states, fleet_states))
        columns = [*self._pipe_columns(), *self._truck_columns(), *self._site_columns()]
        standing = [self._standing_co2(fleet) for _, fleet in states]
        limits = [self._limits(*state, co2) for state, co2 in zip(states, standing, strict=True)]
        matrix = np.array([[column.get(row, 0) for column in columns] for row in limits[0]])
        self.matrix = sparse.kron(sparse.eye(len(states)), sparse.csr_array(matrix))
        self.lower, upper = np.array([list(own.values()) for own in limits]).transpose(2, 0, 1) / self.unit_kg
        self.possible, self.upper = (upper >= 0).all(axis=1), upper.clip(min=0)
        self.standing_usd = np.array([sum(co2.values()) for co2 in standing]) * self._penalty("co2")
        self.usd = np.array([column["usd"] for column in columns])
        counted = "towards demand" if self.settings.printed_equations.denominator else "met"
        self.kg = np.array([column.get(counted, 0) for column in columns])

    def operate(self, usd_weight, kg_weight):
        """The present dollars and the counted kg of the best flows, and whether there are any."""
        worth = _worth(self.settings, self.year)
        usd, kg = self.usd * worth, self.kg * (1 if self.settings.printed_equations.denominator else worth)
        objective = np.tile(usd_weight * usd - kg_weight * kg, len(self.upper))
        rows = LinearConstraint(self.matrix, self.lower.ravel(), self.upper.ravel())
        solution = milp(objective, constraints=rows, bounds=Bounds(0, inf))
        assert solution.success, solution.message
        flows = solution.x.reshape(len(self.upper), -1) * self.unit_kg
        return (
            (flows @ usd + self.standing_usd * worth)[self.state],
            (flows @ kg)[self.state],
            self.possible[self.state],
        )

    def _penalty(self, name):
        return _at(getattr(self.settings.penalties, f"{name}_usd_per_kg"), self.year)

    def _shipment(self, origin, destination, usd, loss, co2):
        """One kg that leaves, as its entry in each row."""
        return {
            "usd": usd + loss * self._penalty("loss") + co2 * self._penalty("co2"),
            "towards demand": destination in self.demand,
            ("kg", origin): 1,
            ("kg", destination): loss - 1,
            ("co2", destination): co2,
        }

    def _pipe_columns(self):
        pipeline, plants = self.settings.pipeline, self.network.capacity_kg.index
        for row, route in enumerate(self.network.pipe_routes.itertuples()):
            first_leg = route.origin in plants
            usd, co2 = (
                _at(v, self.year) * first_leg
                for v in (pipeline.conditioning_usd_per_kg, pipeline.co2_kg_per_kg)
            )
            loss, ends = pipeline.loss_per_1000km * route.length_km / 1000, (route.origin, route.destination)
            for origin, destination in [ends, ends[::-1]][: 1 + route.two_way]:
                yield self._shipment(origin, destination, usd, loss, co2) | {("pipe", row): 1}

    def _truck_columns(self):
        settings, year = self.settings, self.year
        for (n, truck), route in product(
            enumerate(settings.trucks.values()), self.network.truck_routes.itertuples()
        ):
            km, trips = route.length_km, 1 / truck.payload_kg
            litres, hours = (
                trips * 2 * km / truck.km_per_litre,
                trips * (2 * km / truck.speed_kmh + truck.loading_hours),
            )
            usd = litres * _at(truck.fuel_usd_per_litre, year) + hours * _at(truck.wage_usd_per_hour, year)
            usd += _at(truck.conditioning_usd_per_kg, year)
            co2 = _at(truck.co2_kg_per_kg, year) + litres * truck.co2_kg_per_litre * (
                not settings.printed_equations.co2
            )
            loss = truck.loss_per_load + truck.loss_per_1000km * km / 1000
            load_hours = {
                ("fleet", n): _trip_hours(settings, truck, km)
            }  # hours times payload, to stay in kg
            yield self._shipment(route.origin, route.destination, usd, loss, co2) | load_hours

    def _site_columns(self):
        imbalance = self._penalty("imbalance")
        for site in self.demand.index:
            yield {"usd": 0, "met": 1, ("kg", site): 1, ("demand", site): 1}
            yield {"usd": imbalance, ("demand", site): 1}
            yield {"usd": imbalance, ("kg", site): 1}
        for name, buyer in self.settings.offtake.items():
            yield {"usd": -_at(buyer.price_usd_per_kg, self.year), ("kg", buyer.site): 1, ("buyer", name): 1}

    def _standing_co2(self, fleet):
        co2 = dict.fromkeys(self.demand.index, 0.0)
        if self.settings.printed_equations.co2:
            trucks = zip(fleet, self.settings.trucks.values(), strict=True)
            per_km = sum(count * truck.co2_kg_per_litre / truck.km_per_litre for count, truck in trucks)
            for route in self.network.truck_routes.itertuples():
                co2[route.destination] += per_km * route.length_km
        return co2

    def _limits(self, capacities, fleet, standing_co2):
        """The least and the most of each row."""
        settings, year = self.settings, self.year
        limits = {("kg", site): (0, 0) for site in self.network.sites.index}
        limits |= {("kg", plant): (0, kg) for plant, kg in self.network.capacity_kg[year].items()}
        limits |= {("pipe", row): (0, kg) for row, kg in enumerate(capacities)}
        for n, (count, truck) in enumerate(zip(fleet, settings.trucks.values(), strict=True)):
            limits["fleet", n] = (0, count * 365 * truck.hours_per_day * truck.payload_kg)
        for name, buyer in settings.offtake.items():
            limits["buyer", name] = (0, _at(buyer.limit_kg_per_year, year))
        for site, kg in self.demand.items():
            limits["demand", site] = (kg, kg)
            if (ceiling := settings.co2_ceiling(site)) is not None:
                limits["co2", site] = (0, _at(ceiling, year) - standing_co2[site])
        return limits
