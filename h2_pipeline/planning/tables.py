"""A plan's arrays -> its tables."""

import numpy as np
import pandas as pd

from h2_pipeline.planning.model import Choices, Decisions
from h2_pipeline.planning.plan import COST_COMPONENTS
from h2_pipeline.scenario import PIPELINE, by_year


def plan_tables(choices: Choices, plan: Decisions) -> dict[str, pd.DataFrame]:
    return {
        "flows": _flows(choices, plan),
        "pipelines": _pipelines(choices, plan),
        "fleet": _fleet(choices, plan),
        "costs": _costs(choices, plan),
        "balances": _balances(choices, plan),
        "sites": choices.problem.network.sites.rename_axis("site").reset_index(),
        "offtake": _offtake(choices, plan),
    }


def _by_year(choices: Choices, labels: dict[str, list], **amounts: np.ndarray) -> pd.DataFrame:
    """A row for each year and each row of the `amounts`, which `labels` name."""
    years, count = choices.problem.settings.years, len(next(iter(labels.values())))
    named = {key: pd.array(list(names) * len(years), dtype="str") for key, names in labels.items()}
    flat = {key: amount.T.ravel() for key, amount in amounts.items()}
    return pd.DataFrame({"year": years.repeat(count), **named, **flat})


def _fleet_co2_kg(choices: Choices, plan: Decisions) -> np.ndarray:
    """Arc x year: the fuel CO2 of the printed equation."""
    serving = np.pad(choices.trucks.serving(plan.bought), ((0, 1), (0, 0)))  # pipelines take the last row
    return choices.arcs.co2_kg_per_truck[:, None] * serving[choices.arcs.truck]


def _flows(choices: Choices, plan: Decisions) -> pd.DataFrame:
    settings, arcs, names = choices.problem.settings, choices.arcs, choices.sites.names
    modes = pd.Index([*settings.trucks, PIPELINE], dtype="str")
    co2_kg = plan.flow_kg * arcs.co2_kg_per_kg + _fleet_co2_kg(choices, plan)
    arc, year = np.nonzero((plan.flow_kg > 0) | (co2_kg > 0))
    order = np.lexsort((arcs.truck[arc], arcs.destination[arc], arcs.origin[arc], year))
    arc, year = arc[order], year[order]
    return pd.DataFrame(
        {
            "year": settings.years[year],
            "origin": names[arcs.origin[arc]],
            "destination": names[arcs.destination[arc]],
            "mode": modes[arcs.truck[arc]],
            "distance_km": arcs.length_km[arc],
            "shipped_kg": plan.flow_kg[arc, year],
            "lost_kg": plan.flow_kg[arc, year] * arcs.loss[arc],
            "co2_kg": co2_kg[arc, year],
        }
    )


def _pipelines(choices: Choices, plan: Decisions) -> pd.DataFrame:
    settings, network, lines = choices.problem.settings, choices.problem.network, choices.lines
    year, new = np.nonzero(plan.starts.T)
    owned = sorted(
        (network.pipe_route(line.origin, line.destination), lines.sizes.index(line.size), line.last_year)
        for line in settings.pipeline.existing
        if line.last_year >= settings.first_year
    )
    old_route, old_size, old_last_year = np.array(owned, int).reshape(-1, 3).T
    line = np.concatenate([old_route * len(lines.sizes) + old_size, new])
    routes, unknown = network.pipe_routes.iloc[lines.route[line]], [None] * len(owned)
    open_year = settings.years[year] + lines.lead_years[new]
    return pd.DataFrame(
        {
            "origin": routes["origin"].array,
            "destination": routes["destination"].array,
            "size": pd.Index(lines.sizes, dtype="str")[lines.size[line]],
            "length_km": routes["length_km"].array,
            "start_year": pd.array([*unknown, *settings.years[year]], dtype="Int64"),
            "open_year": pd.array([*unknown, *open_year], dtype="Int64"),
            "last_year": np.concatenate([old_last_year, open_year + lines.lifetime_years[new] - 1]),
            "capacity_kg_per_year": lines.capacity_kg[line],
            "existing": np.arange(len(line)) < len(owned),
        }
    )


def _fleet(choices: Choices, plan: Decisions) -> pd.DataFrame:
    settings = choices.problem.settings
    bought, serving = plan.bought.astype(np.int64), choices.trucks.serving(plan.bought).astype(np.int64)
    before = [
        sum(owned.count for owned in truck.existing if owned.last_year >= settings.first_year - 1)
        for truck in settings.trucks.values()
    ]
    retired = bought - np.diff(serving, axis=1, prepend=np.array(before, np.int64)[:, None])
    return _by_year(
        choices, {"mode": list(settings.trucks)}, bought=bought, retired=retired, in_service=serving
    )


def _costs(choices: Choices, plan: Decisions) -> pd.DataFrame:
    settings, lines, trucks = choices.problem.settings, choices.lines, choices.trucks
    usd = {name: price * plan.flow_kg for name, price in choices.arcs.usd_per_kg(settings).items()}
    usd["co2"] += _fleet_co2_kg(choices, plan) * by_year(settings.penalties.co2_usd_per_kg, settings.years)
    usd["pipeline_capital"] = plan.starts * lines.capital_usd
    usd["truck_capital"] = plan.bought * trucks.capital_usd
    usd["pipeline_maintenance"] = lines.serving(plan.starts) * lines.maintenance_usd
    usd["imbalance"] = (plan.shortage_kg + plan.surplus_kg) * choices.imbalance_usd_per_kg
    usd["salvage"] = np.vstack([plan.starts * lines.salvage_usd, plan.bought * trucks.salvage_usd])
    if settings.offtake:
        usd["offtake"] = -plan.sold_kg * choices.sites.buyer_usd_per_kg
    names = [name for name in COST_COMPONENTS if name in usd]
    cost_usd = np.array([usd[name].sum(axis=0) for name in names]) + 0.0  # no negative zeros
    return _by_year(
        choices, {"component": names}, cost_usd=cost_usd, present_value_usd=cost_usd * choices.discount
    )


def _balances(choices: Choices, plan: Decisions) -> pd.DataFrame:
    sites, shown = choices.sites, choices.sites.is_demand
    return _by_year(
        choices,
        {"site": list(sites.names[shown])},
        demand_kg=sites.demand_kg[shown],
        delivered_kg=(sites.demand_kg - plan.shortage_kg)[shown],
        shortage_kg=plan.shortage_kg[shown],
        surplus_kg=plan.surplus_kg[shown],
    )


def _offtake(choices: Choices, plan: Decisions) -> pd.DataFrame:
    sites = choices.sites
    labels = {"buyer": sorted(choices.problem.settings.offtake), "site": list(sites.names[sites.buyer_site])}
    return _by_year(choices, labels, sold_kg=plan.sold_kg, revenue_usd=plan.sold_kg * sites.buyer_usd_per_kg)
