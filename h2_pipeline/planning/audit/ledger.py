"""A plan's decisions as arrays, with all that follows from them worked out afresh.

Only what was decided is taken from the tables: kg made, shipped and sold, pipelines and units started,
trucks bought, shortage and surplus. Years always run along the last axis.
"""

from bisect import bisect
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from h2_pipeline.planning.audit.routes import Atlas
from h2_pipeline.planning.audit.tables import facilities_of
from h2_pipeline.planning.plan import Plan
from h2_pipeline.planning.problem import Problem


class Ledger:
    def __init__(self, problem: Problem, plan: Plan, atlas: Atlas) -> None:
        self.problem, self.settings, self.plan, self.atlas = problem, problem.settings, plan, atlas
        self.years = np.arange(self.settings.first_year, self.settings.last_year + 1)
        self.present_worth = np.cumprod(
            [1.0] + [1 / (1 + self.settings.discount_rate)] * (len(self.years) - 1)
        )
        self.trucks = list(self.settings.trucks.values())
        self.modes = ["pipeline", *self.settings.trucks]
        self.facilities = facilities_of(problem)
        self.lines, self.shipments = Lines(self), Shipments(self)
        rows = plan.facilities.astype({"start_year": float, "open_year": float}).to_dict("records")
        self.units = [Units(self, row) for row in rows]
        self.produced_kg = self._produced_kg()
        self.bought = self.grid(plan.fleet, "mode", self.modes[1:], "bought")
        self.fleet = self.trucks_serving(self.years)
        self.sold_kg = self.grid(plan.offtake, "buyer", list(self.settings.offtake), "sold_kg")
        self.shortage_kg = self.grid(plan.balances, "site", atlas.sites, "shortage_kg")
        self.surplus_kg = self.grid(plan.balances, "site", atlas.sites, "surplus_kg")
        self.demand_kg = self.for_every_site(problem.network.demand_kg)
        self.standing_co2_kg = self._standing_co2_kg()
        factors = {name: self.emission_factor(plant) for name, plant in self.settings.plants.items()}
        factors["supply"] = self.for_every_site(problem.network.production_co2_kg_per_kg)
        self.production_co2_kg = {source: kg * factors[source] for source, kg in self.produced_kg.items()}
        self.yearly_co2_kg = (
            self.by_mode(self.shipments.co2_kg).sum(axis=0)
            + self.standing_co2_kg.sum(axis=(0, 1))
            + np.sum(list(self.production_co2_kg.values()), axis=(0, 1))
        )

    def is_held(self, start_year: Any) -> Any:
        """Whether the starts of this year are given, and not the plan's own."""
        until = np.inf if self.problem.fixed_until is None else self.problem.fixed_until
        return np.less(start_year, until) & (self.problem.fixed_starts is not None)

    def yearly(self, value: Any) -> np.ndarray:
        """A number, or a `{year: value}` map that is linear between its years and flat outside them."""
        if not isinstance(value, dict):
            return np.array([float(value)] * len(self.years))
        known = sorted(value)

        def at(year: int) -> float:
            after = bisect(known, year)
            if after in (0, len(known)):
                return value[known[max(after - 1, 0)]]
            early, late = known[after - 1], known[after]
            return (value[early] * (late - year) + value[late] * (year - early)) / (late - early)

        return np.array([at(year) for year in self.years.tolist()], dtype=float)

    def each_yearly(self, values: Sequence[Any]) -> np.ndarray:
        return np.array([self.yearly(value) for value in values]).reshape(len(values), len(self.years))

    def of_size(self, size: str, key: str, facility: Any = None) -> Any:
        """Of a pipeline, unless a facility is given."""
        asset = facility or self.settings.pipeline
        own = getattr(asset.sizes.get(size), key, None)
        return getattr(asset, key) if own is None else own

    def total(self, rows: np.ndarray, count: int, years: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        """Amounts summed into `count` rows by year."""
        span = len(self.years)
        return np.bincount(rows * span + years, amounts, count * span).astype(float).reshape(count, span)

    def grid(self, table: pd.DataFrame, key: str, names: Sequence[str] | pd.Index, column: str) -> np.ndarray:
        """One column of a table as names x years, with zero where it has no row."""
        rows = pd.Index(names).get_indexer(table[key])
        years = table["year"].to_numpy(int) - self.years[0]
        return self.total(rows, len(names), years, table[column].to_numpy(float))

    def for_every_site(self, kg: pd.DataFrame) -> np.ndarray:
        return kg.reindex(self.atlas.sites, fill_value=0.0)[self.years].to_numpy(float)

    def by_site(self, sites: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        """Amounts of the shipments, summed at one of their ends."""
        return self.total(sites, len(self.atlas.sites), self.shipments.year, amounts)

    def by_mode(self, amounts: np.ndarray) -> np.ndarray:
        return self.total(self.shipments.mode, len(self.modes), self.shipments.year, amounts)

    def trucks_serving(self, years: np.ndarray) -> np.ndarray:
        """Truck type x `years`."""
        age = years - self.years[:, None]
        counts = [
            bought @ ((age >= 0) & (age < truck.lifetime_years))
            + sum(batch.count * (years <= batch.last_year) for batch in truck.existing)
            for truck, bought in zip(self.trucks, self.bought, strict=True)
        ]
        return np.array(counts).reshape(len(counts), len(years))

    def handled_kg(self, kind: str, name: str) -> np.ndarray:
        """Site x year: what a plant makes, or what leaves by a terminal's truck type."""
        if kind == "plant":
            return self.produced_kg[name]
        loaded_kg = self.shipments.shipped_kg * (self.shipments.mode == self.modes.index(name))
        return self.by_site(self.shipments.origin, loaded_kg)

    def emission_factor(self, facility: Any) -> np.ndarray:
        """By year: kg of CO2 for each kg handled."""
        if facility is None:
            return self.yearly(0)
        from_power = self.yearly(facility.kwh_per_kg) * self.yearly(facility.co2_kg_per_kwh)
        return self.yearly(facility.co2_kg_per_kg) + from_power

    def _produced_kg(self) -> dict[str, np.ndarray]:
        """By source: site x year."""
        table, atlas = self.plan.production, self.atlas
        if table.empty and "produces" not in self.plan.sites:  # as the first release wrote its plans
            shipped = self.by_site(self.shipments.origin, self.shipments.shipped_kg)
            made = {"supply": shipped * atlas.has_supply[:, None]}
            return dict.fromkeys(atlas.may_stand, shipped * 0) | made
        return {
            source: self.grid(table[table["source"] == source], "site", atlas.sites, "produced_kg")
            for source in ("supply", *self.settings.plants)
        }

    def _standing_co2_kg(self) -> np.ndarray:
        """Truck type x road x year: the printed charge on a fleet for every road, driven or not."""
        if not self.settings.printed_equations.co2:
            return np.zeros((0, len(self.atlas.road_arcs), len(self.years)))
        per_km = np.array([truck.co2_kg_per_litre / truck.km_per_litre for truck in self.trucks])
        km = self.atlas.length_km(self.atlas.road_arcs, piped=False)
        return np.einsum("t,r,ty->try", per_km, km, self.fleet)


class Lines:
    """By row of the `pipelines` table. An existing line's years of start and opening are minus infinity."""

    def __init__(self, ledger: Ledger) -> None:
        table, atlas, years = ledger.plan.pipelines, ledger.atlas, ledger.years
        self.corridor, self.size = atlas.corridors(atlas.arcs(table)), table["size"].to_numpy(object)
        self.is_new = new = ~table["existing"].to_numpy(bool)

        def own(key: str) -> np.ndarray:
            return np.array([ledger.of_size(size, key) for size in self.size], dtype=float)

        self.length_km = atlas.length_km(self.corridor, piped=True)
        self.start_year = np.where(new, table["start_year"].to_numpy(float, na_value=np.nan), -np.inf)
        self.open_year = self.start_year + own("construction_years")
        stated = table["last_year"].to_numpy(float)
        self.last_year = np.where(new, self.open_year + own("lifetime_years") - 1, stated)
        friction = (self.length_km / own("base_length_km")) ** own("length_exponent")
        self.capacity_kg = own("base_flow_kg_per_year") / friction
        self.in_service = (self.open_year[:, None] <= years) & (years <= self.last_year[:, None])


class Units:
    """One row of the `facilities` table, in which a year that is not given is NaN."""

    def __init__(self, ledger: Ledger, row: dict[Any, Any]) -> None:
        self.row, self.identity = row, (row["kind"], row["name"], row["site"], row["size"])
        self.own = partial(ledger.of_size, row["size"], facility=ledger.facilities[row["kind"], row["name"]])
        age = ledger.years - row["start_year"] - self.own("construction_years")
        serving = (age >= 0) & (age < self.own("lifetime_years"))
        self.started = row["count"] * (ledger.years == row["start_year"])
        self.in_service = row["count"] * (ledger.years <= row["last_year"] if row["existing"] else serving)


class Shipments:
    """By row of the `flows` table. Year 0 is the first; mode 0 is the pipeline, then come the trucks."""

    def __init__(self, ledger: Ledger) -> None:
        table, atlas, trucks = ledger.plan.flows, ledger.atlas, ledger.trucks
        pipeline, printed = ledger.settings.pipeline, ledger.settings.printed_equations
        self.arc = atlas.arcs(table)
        self.origin, self.destination = origin, destination = atlas.ends(self.arc)
        self.year = year = table["year"].to_numpy(int) - ledger.years[0]
        self.mode = mode = pd.Index(ledger.modes).get_indexer(table["mode"])
        self.shipped_kg = kg = table["shipped_kg"].to_numpy(float)
        piped = mode == 0

        def own(key: str, of_pipeline: float) -> np.ndarray:
            return np.array([of_pipeline, *(getattr(truck, key) for truck in trucks)])[mode]

        self.length_km = km = np.empty(len(table))
        km[piped] = atlas.length_km(self.arc[piped], piped=True)
        km[~piped] = atlas.length_km(self.arc[~piped], piped=False)
        trips, speed, loading = kg / own("payload_kg", np.inf), own("speed_kmh", 1), own("loading_hours", 0)
        self.driven_km = 2 * km * trips
        self.litres = self.driven_km / own("km_per_litre", 1)
        self.paid_hours = self.driven_km / speed + trips * loading
        self.fleet_hours = self.driven_km / (speed + loading) if printed.fleet else self.paid_hours
        loss = own("loss_per_load", 0) + km * own("loss_per_1000km", pipeline.loss_per_1000km) / 1e3
        self.lost_kg = kg * loss
        # Hydrogen that only passes through a site is under pressure already.
        piped_out = ledger.total(origin, len(atlas.sites), year, kg * piped)
        fresh = (piped_out - ledger.total(destination, len(atlas.sites), year, kg - self.lost_kg)).clip(min=0)
        fresh_share = np.divide(fresh, piped_out, out=np.zeros_like(fresh), where=piped_out > 0)
        self.conditioned_kg = np.where(piped, kg * fresh_share[origin, year] * atlas.produces[origin], kg)
        co2_by_mode = ledger.each_yearly([pipeline.co2_kg_per_kg, *(t.co2_kg_per_kg for t in trucks)])
        conditioning_co2 = self.conditioned_kg * co2_by_mode[mode, year]
        fuel_co2 = 0 if printed.co2 else self.litres * own("co2_kg_per_litre", 0)
        terminals = [None, *(truck.terminal for truck in trucks)]
        terminal_co2 = kg * np.array(list(map(ledger.emission_factor, terminals)))[mode, year]
        self.co2_kg = fuel_co2 + conditioning_co2 + terminal_co2  # without `Ledger.standing_co2_kg`
        of_the_site = piped & (atlas.is_customer | atlas.is_hub)[origin]
        self.route_co2_kg = fuel_co2 + conditioning_co2 * ~of_the_site  # what counts against a ceiling
