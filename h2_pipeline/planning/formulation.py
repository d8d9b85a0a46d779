"""The one formulation, over sites and candidate routes: one function for each family of constraints."""

import numpy as np

from h2_pipeline.planning.assets import earlier, list_requirements
from h2_pipeline.planning.model import Choices, Columns, Model, Rows, opened_and_ended, serving_columns
from h2_pipeline.planning.program import ABSENT, Builder
from h2_pipeline.scenario import by_year


def formulate(choices: Choices) -> Model:
    build = Builder()
    columns = _add_columns(build, choices)
    site_rows = np.maximum(_supply_limits(build, choices, columns), _site_balances(build, choices, columns))
    rows = Rows(site=site_rows, fleet=_fleet_hours(build, choices, columns))
    for add_family in (
        _co2_ceilings,
        _pipe_capacities,
        _starts_add_up,
        _one_of_each_size,
        _build_limits,
        _required_lines,
        _costs,
    ):
        add_family(build, choices, columns)
    return Model(choices, columns, rows, build.program(), *_denominator(build.column_count, choices, columns))


def _add_columns(build: Builder, choices: Choices) -> Columns:
    sites, lines, trucks = choices.sites, choices.lines, choices.trucks
    # A surplus is never of use, but to the printed denominator (see `useful_flow_kg`).
    may_waste = sites.is_demand & choices.problem.settings.printed_equations.denominator
    lacking = np.ceil(choices.most_busy) - trucks.existing
    since_first = np.maximum.accumulate(lines.may_start, axis=1).cumsum(axis=1)
    most_starts = np.minimum(lines.may_start.cumsum(axis=1), -(-since_first // lines.lifetime_years[:, None]))
    least_starts = lines.must_start.cumsum(axis=1)
    started = build.columns(
        np.maximum(most_starts, least_starts) * lines.may_start, lower=least_starts, whole=True
    )
    return Columns(
        flow=build.columns(choices.most_flow_kg),
        shortage=build.columns(sites.demand_kg),
        surplus=build.columns(np.outer(may_waste, sites.capacity_kg.sum(axis=0))),
        sold=build.columns(np.minimum(sites.buyer_limit_kg, sites.capacity_kg.sum(axis=0))),
        bought=build.columns(np.maximum.accumulate(lacking[:, ::-1], axis=1)[:, ::-1], whole=True),
        started=np.maximum.accumulate(started, axis=1),
    )


def _supply_limits(build: Builder, choices: Choices, columns: Columns) -> np.ndarray:
    """A supply site ships at most its capacity."""
    sites = choices.sites
    rows = build.rows(np.where(sites.is_supply[:, None], sites.capacity_kg, np.inf))
    build.add(rows[choices.arcs.origin], columns.flow)
    return rows


def _site_balances(build: Builder, choices: Choices, columns: Columns) -> np.ndarray:
    """Arrivals - departures - sales + shortage - surplus = demand, which is zero at a hub."""
    sites, arcs = choices.sites, choices.arcs
    rows = build.rows(np.where(sites.is_supply[:, None], np.inf, sites.demand_kg), equal=True)
    build.add(rows[arcs.destination], columns.flow, 1 - arcs.loss[:, None])
    build.add(rows[arcs.origin], columns.flow, -1)
    build.add(rows[sites.buyer_site], columns.sold, -1)
    build.add(rows, columns.shortage)
    build.add(rows, columns.surplus, -1)
    return rows


def _co2_ceilings(build: Builder, choices: Choices, columns: Columns) -> None:
    """The CO2 of the routes that end at a site is at most its ceiling."""
    arcs, per_truck_kg = choices.arcs, _co2_kg_per_truck(choices)
    rows = build.rows(choices.sites.co2_ceiling_kg - per_truck_kg @ choices.trucks.existing)
    build.add(rows[arcs.destination], columns.flow, arcs.co2_kg_per_kg)
    site, truck = np.nonzero(per_truck_kg)
    build.add(
        rows[site, :, None],
        serving_columns(choices.trucks, columns.bought)[truck],
        per_truck_kg[site, truck, None, None],
    )


def _pipe_capacities(build: Builder, choices: Choices, columns: Columns) -> None:
    """Both directions together fit in the lines in service. No line counts for more than can be of use."""
    arcs, lines, years = choices.arcs, choices.lines, len(choices.discount)
    route, flow = arcs.route[arcs.by_pipe], columns.flow[arcs.by_pipe]
    useful_kg = np.zeros((len(lines.route) // len(lines.sizes), years))
    together = np.add if choices.problem.settings.printed_equations.denominator else np.maximum
    together.at(useful_kg, route, choices.most_flow_kg[arcs.by_pipe])
    line_kg = np.minimum(lines.capacity_kg[:, None], useful_kg[lines.route])
    existing_kg = lines.by_route(line_kg * lines.existing)
    rows = build.rows(np.where(useful_kg > 0, existing_kg, np.inf))
    opened, ended = opened_and_ended(lines, columns.started)
    build.add(rows[route], flow)
    build.add(rows[lines.route], opened, -line_kg)
    build.add(rows[lines.route], ended, line_kg)


def _fleet_hours(build: Builder, choices: Choices, columns: Columns) -> np.ndarray:
    """A type's work, in truck-years, is at most its trucks in service."""
    arcs, by_road = choices.arcs, ~choices.arcs.by_pipe
    rows = build.rows(choices.trucks.existing)
    build.add(rows[arcs.truck[by_road]], columns.flow[by_road], arcs.trucks_per_kg[by_road, None])
    build.add(
        rows[:, :, None], serving_columns(choices.trucks, columns.bought), -choices.work_per_truck[:, :, None]
    )
    return rows


def _starts_add_up(build: Builder, choices: Choices, columns: Columns) -> None:
    """The starts so far never fall."""
    before = earlier(columns.started, 1, ABSENT)
    rows = build.rows(np.where((before != ABSENT) & (before != columns.started), 0.0, np.inf))
    build.add(rows, before)
    build.add(rows, columns.started, -1)


def _one_of_each_size(build: Builder, choices: Choices, columns: Columns) -> None:
    """Two starts of a line lie at least a lifetime apart. `may_start` keeps clear of existing lines."""
    lines = choices.lines
    a_life_before = earlier(columns.started, lines.lifetime_years, ABSENT)
    may_repeat = (a_life_before != ABSENT) | (lines.must_start.cumsum(axis=1) > 1)
    rows = build.rows(np.where(lines.may_start & may_repeat, 1.0, np.inf))
    build.add(rows, columns.started)
    build.add(rows, a_life_before, -1)


def _build_limits(build: Builder, choices: Choices, columns: Columns) -> None:
    """Only so many lines start in a year, and only so many are being built."""
    pipeline, building_years = choices.problem.settings.pipeline, np.maximum(choices.lines.lead_years, 1)
    for most, years in (pipeline.max_starts_per_year, 1), (pipeline.max_under_construction, building_years):
        if most is not None and choices.problem.fixed_starts is None:
            rows = build.rows(np.full(len(choices.discount), float(most)))
            build.add(rows, columns.started)
            build.add(rows, earlier(columns.started, years, ABSENT), -1)


def _required_lines(build: Builder, choices: Choices, columns: Columns) -> None:
    """A required route gets a new line in time."""
    for required in list_requirements(choices.problem, choices.lines):
        build.add(build.rows(np.array([-1.0])), columns.started[required.lines, required.start_by], -1)


def _costs(build: Builder, choices: Choices, columns: Columns) -> None:
    """The present value of every cost."""
    settings, discount = choices.problem.settings, choices.discount
    lines, trucks = choices.lines, choices.trucks
    build.charge(columns.flow, choices.flow_usd_per_kg * discount)
    build.charge(columns.shortage, choices.imbalance_usd_per_kg * discount)
    build.charge(columns.surplus, choices.imbalance_usd_per_kg * discount)
    build.charge(columns.sold, -choices.sites.buyer_usd_per_kg * discount)
    build.charge(columns.bought, (trucks.capital_usd + trucks.salvage_usd) * discount)
    start_usd = choices.start_usd * lines.may_start
    build.charge(columns.started, start_usd)
    build.charge(earlier(columns.started, 1, ABSENT), -start_usd)
    co2_usd_per_kg = by_year(settings.penalties.co2_usd_per_kg, settings.years) * discount
    truck_co2_usd = np.outer(_co2_kg_per_truck(choices).sum(axis=0), co2_usd_per_kg)
    build.charge(serving_columns(choices.trucks, columns.bought), truck_co2_usd[:, :, None])
    build.charge_constant((lines.existing * lines.maintenance_usd * discount).sum())
    build.charge_constant((trucks.existing * truck_co2_usd).sum())


def _denominator(count: int, choices: Choices, columns: Columns) -> tuple[np.ndarray, float, float]:
    """Its weight on each column, its constant, and the most that it can be."""
    sites, arcs, weights = choices.sites, choices.arcs, np.zeros(count + 1)  # the last takes what is absent
    made_kg = sites.capacity_kg.sum(axis=0)
    if choices.problem.settings.printed_equations.denominator:
        counts = sites.is_demand[arcs.destination]
        weights[columns.flow[counts]] = 1.0
        most_kg = choices.most_flow_kg[counts].sum(axis=0)
        counted_once = not sites.is_demand[arcs.origin].any()
        return weights[:-1], 0.0, float((np.minimum(most_kg, made_kg) if counted_once else most_kg).sum())
    weights[columns.shortage] = -choices.discount
    arriving_kg = choices.by_site(arcs.destination, choices.most_flow_kg * (1 - arcs.loss[:, None]))
    most_kg = np.minimum(np.minimum(arriving_kg, sites.demand_kg).sum(axis=0), made_kg)
    return (
        weights[:-1],
        float(sites.demand_kg.sum(axis=0) @ choices.discount),
        float(most_kg @ choices.discount),
    )


def _co2_kg_per_truck(choices: Choices) -> np.ndarray:
    """Site x type: the yearly CO2 that the printed equation charges to a site for each truck in service."""
    arcs, by_road = choices.arcs, ~choices.arcs.by_pipe
    per_truck_kg = np.zeros((len(choices.sites.names), len(choices.trucks.existing)))
    np.add.at(per_truck_kg, (arcs.destination[by_road], arcs.truck[by_road]), arcs.co2_kg_per_truck[by_road])
    return per_truck_kg
