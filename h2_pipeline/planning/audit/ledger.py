"""A plan's decisions as arrays, with all that follows from them worked out afresh.

Only what was decided is taken from the tables: kg made, shipped and sold, pipelines and units started,
trucks bought, shortage and surplus. Years always run along the last axis.
"""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from h2_pipeline.planning.audit.routes import Atlas
from h2_pipeline.planning.audit.tables import facilities_of
from h2_pipeline.planning.plan import Plan
from h2_pipeline.planning.problem import Problem

_UNIT_KEYS = ("capacity_kg", "capex_usd", "maintenance_usd_per_year", "lifetime_years", "construction_years")


@dataclass(frozen=True)
class Lines:
    """By row of the `pipelines` table. An existing line's years of start and opening are minus infinity."""

    corridor: np.ndarray
    size: np.ndarray
    is_new: np.ndarray
    length_km: np.ndarray
    start_year: np.ndarray
    open_year: np.ndarray
    last_year: np.ndarray
    capacity_kg: np.ndarray
    in_service: np.ndarray  # line x year


@dataclass(frozen=True)
class Units:
    """One row of the `facilities` table."""

    row: dict[Any, Any]  # a year that is not given is NaN
    identity: tuple[str, str, str, str]  # kind, name, site, size
    size: dict[str, Any]  # the scenario's five keys for this size
    started: np.ndarray  # by year: how many
    in_service: np.ndarray


@dataclass(frozen=True)
class Shipments:
    """By row of the `flows` table."""

    year: np.ndarray  # 0 for the first year
    arc: np.ndarray
    origin: np.ndarray
    destination: np.ndarray
    mode: np.ndarray  # 0 for a pipeline, then the truck types in order
    length_km: np.ndarray
    shipped_kg: np.ndarray
    lost_kg: np.ndarray
    driven_km: np.ndarray
    litres: np.ndarray
    paid_hours: np.ndarray
    fleet_hours: np.ndarray
    conditioned_kg: np.ndarray
    co2_kg: np.ndarray  # without `Ledger.standing_co2_kg`
    route_co2_kg: np.ndarray  # the part of it that counts against a ceiling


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
        self.lines = self._lines()
        self.units = self._units()
        self.shipments = self._shipments()
        self.produced_kg = self._produced_kg()
        self.bought = self.grid(plan.fleet, "mode", self.modes[1:], "bought")
        self.fleet = self.trucks_serving(self.years)
        self.sold_kg = self.grid(plan.offtake, "buyer", list(self.settings.offtake), "sold_kg")
        self.shortage_kg = self.grid(plan.balances, "site", atlas.sites, "shortage_kg")
        self.surplus_kg = self.grid(plan.balances, "site", atlas.sites, "surplus_kg")
        self.demand_kg = self.for_every_site(problem.network.demand_kg)
        self.standing_co2_kg = self._standing_co2_kg()
        self.site_co2_kg = self._site_co2_kg()
        self.production_co2_kg = self._production_co2_kg()
        self.yearly_co2_kg = (
            self.by_mode(self.shipments.co2_kg).sum(axis=0)
            + self.standing_co2_kg.sum(axis=(0, 1))
            + np.sum(list(self.production_co2_kg.values()), axis=(0, 1))
        )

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

    def of_size(self, size: str, key: str) -> Any:
        pipeline = self.settings.pipeline
        own = getattr(pipeline.sizes.get(size), key, None)
        return getattr(pipeline, key) if own is None else own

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
        shipments = self.shipments
        return self.by_site(
            shipments.origin, shipments.shipped_kg * (shipments.mode == self.modes.index(name))
        )

    def emission_factor(self, facility: Any) -> np.ndarray:
        """By year: kg of CO2 for each kg handled."""
        if facility is None:
            return self.yearly(0)
        from_power = self.yearly(facility.kwh_per_kg) * self.yearly(facility.co2_kg_per_kwh)
        return self.yearly(facility.co2_kg_per_kg) + from_power

    def _units(self) -> list[Units]:
        found = []
        for row in self.plan.facilities.astype({"start_year": float, "open_year": float}).to_dict("records"):
            facility = self.facilities[row["kind"], row["name"]]
            own = {key: getattr(facility.sizes.get(row["size"]), key, None) for key in _UNIT_KEYS}
            size = {key: getattr(facility, key) if value is None else value for key, value in own.items()}
            if row["existing"]:
                starting, serving = np.zeros(len(self.years)), self.years <= row["last_year"]
            else:
                age = self.years - row["start_year"] - size["construction_years"]
                starting, serving = (
                    self.years == row["start_year"],
                    (age >= 0) & (age < size["lifetime_years"]),
                )
            identity = row["kind"], row["name"], row["site"], row["size"]
            found.append(Units(row, identity, size, row["count"] * starting, row["count"] * serving))
        return found

    def _produced_kg(self) -> dict[str, np.ndarray]:
        """By source: site x year."""
        table, atlas = self.plan.production, self.atlas
        if table.empty and "produces" not in self.plan.sites:  # as the first release wrote its plans
            shipped = self.by_site(self.shipments.origin, self.shipments.shipped_kg)
            return dict.fromkeys(atlas.may_stand, shipped * 0) | {
                "supply": shipped * atlas.has_supply[:, None]
            }
        return {
            source: self.grid(table[table["source"] == source], "site", atlas.sites, "produced_kg")
            for source in ("supply", *self.settings.plants)
        }

    def _production_co2_kg(self) -> dict[str, np.ndarray]:
        factors = {name: self.emission_factor(plant) for name, plant in self.settings.plants.items()}
        factors["supply"] = self.for_every_site(self.problem.network.production_co2_kg_per_kg)
        return {source: kg * factors[source] for source, kg in self.produced_kg.items()}

    def _lines(self) -> Lines:
        table = self.plan.pipelines
        arcs, sizes = self.atlas.arcs(table), table["size"].to_numpy(object)
        is_new = ~table["existing"].to_numpy(bool)

        def own(key: str) -> np.ndarray:
            return np.array([self.of_size(size, key) for size in sizes], dtype=float)

        km = self.atlas.length_km(arcs, piped=True)
        start = np.where(is_new, table["start_year"].to_numpy(float, na_value=np.nan), -np.inf)
        opening = start + own("construction_years")
        last = np.where(is_new, opening + own("lifetime_years") - 1, table["last_year"].to_numpy(float))
        return Lines(
            corridor=self.atlas.corridors(arcs),
            size=sizes,
            is_new=is_new,
            length_km=km,
            start_year=start,
            open_year=opening,
            last_year=last,
            capacity_kg=own("base_flow_kg_per_year") / (km / own("base_length_km")) ** own("length_exponent"),
            in_service=(opening[:, None] <= self.years) & (self.years <= last[:, None]),
        )

    def _shipments(self) -> Shipments:
        table, pipeline, printed = self.plan.flows, self.settings.pipeline, self.settings.printed_equations
        arcs, kg = self.atlas.arcs(table), table["shipped_kg"].to_numpy(float)
        origin, destination = self.atlas.ends(arcs)
        year = table["year"].to_numpy(int) - self.years[0]
        mode = pd.Index(self.modes).get_indexer(table["mode"])
        piped = mode == 0

        def own(key: str, of_pipeline: float) -> np.ndarray:
            return np.array([of_pipeline, *(getattr(truck, key) for truck in self.trucks)])[mode]

        km = np.empty(len(table))
        km[piped] = self.atlas.length_km(arcs[piped], piped=True)
        km[~piped] = self.atlas.length_km(arcs[~piped], piped=False)
        trips = kg / own("payload_kg", np.inf)
        driven_km, speed, loading = 2 * km * trips, own("speed_kmh", 1), own("loading_hours", 0)
        hours, litres = driven_km / speed + trips * loading, driven_km / own("km_per_litre", 1)
        lost = kg * (own("loss_per_load", 0) + km * own("loss_per_1000km", pipeline.loss_per_1000km) / 1e3)
        # Hydrogen that only passes through a site is under pressure already.
        piped_out = self.total(origin, len(self.atlas.sites), year, kg * piped)
        fresh = (piped_out - self.total(destination, len(self.atlas.sites), year, kg - lost)).clip(min=0)
        fresh_share = np.divide(fresh, piped_out, out=np.zeros_like(fresh), where=piped_out > 0)
        conditioned = np.where(piped, kg * fresh_share[origin, year] * self.atlas.produces[origin], kg)
        co2_by_mode = [pipeline.co2_kg_per_kg, *(truck.co2_kg_per_kg for truck in self.trucks)]
        conditioning_co2 = conditioned * self.each_yearly(co2_by_mode)[mode, year]
        fuel_co2 = 0 if printed.co2 else litres * own("co2_kg_per_litre", 0)
        terminals = [None, *(truck.terminal for truck in self.trucks)]
        terminal_co2 = kg * np.array(list(map(self.emission_factor, terminals)))[mode, year]
        of_the_site = piped & (self.atlas.is_customer | self.atlas.is_hub)[origin]
        return Shipments(
            year=year,
            arc=arcs,
            origin=origin,
            destination=destination,
            mode=mode,
            length_km=km,
            shipped_kg=kg,
            lost_kg=lost,
            driven_km=driven_km,
            litres=litres,
            paid_hours=hours,
            fleet_hours=driven_km / (speed + loading) if printed.fleet else hours,
            conditioned_kg=conditioned,
            co2_kg=fuel_co2 + conditioning_co2 + terminal_co2,
            route_co2_kg=fuel_co2 + conditioning_co2 * ~of_the_site,
        )

    def _standing_co2_kg(self) -> np.ndarray:
        """Truck type x road x year: the printed charge on a fleet for every road, driven or not."""
        if not self.settings.printed_equations.co2:
            return np.zeros((0, len(self.atlas.road_arcs), len(self.years)))
        per_km = np.array([truck.co2_kg_per_litre / truck.km_per_litre for truck in self.trucks])
        return np.einsum(
            "t,r,ty->try", per_km, self.atlas.length_km(self.atlas.road_arcs, piped=False), self.fleet
        )

    def _site_co2_kg(self) -> np.ndarray:
        """Of the routes that end at each site."""
        co2_kg = self.by_site(self.shipments.destination, self.shipments.route_co2_kg)
        np.add.at(co2_kg, self.atlas.ends(self.atlas.road_arcs)[1], self.standing_co2_kg.sum(axis=0))
        return co2_kg
