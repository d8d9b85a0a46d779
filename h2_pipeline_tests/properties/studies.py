"""Seeded random studies, small enough to solve in a blink and drawn so that their choices are close.

`H2_PIPELINE_SEEDS=500` runs that many seeds of each property, and `H2_PIPELINE_SEEDS=500:1000` a range.
"""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product
from random import Random

from h2_pipeline.planning import Start
from h2_pipeline_tests.problems import case_problem

FIRST_YEAR = 2030
NETWORKS = ("direct", "hubs", "trunk")


def seeds(count, *, also=()):
    asked = os.environ.get("H2_PIPELINE_SEEDS")
    return range(*map(int, asked.split(":"))) if asked else [*range(count), *also]


@dataclass(frozen=True)
class Study:
    """Its repr is all that is needed to reproduce it."""

    keys: dict
    supply: dict
    demand: dict
    fixed_starts: tuple | None = None
    fixed_facilities: tuple = ()

    def problem(self, **solver):
        """With these keys of `solver` changed. They leave the network as it is, so it is built once."""
        settings = self._problem.settings
        settings = settings.model_copy(update={"solver": settings.solver.model_copy(update=solver)})
        return replace(self._problem, settings=settings)

    @cached_property
    def _problem(self):
        keys = {"trucks.liquid_truck": None} | self.keys
        problem = case_problem("one_route", keys, supply=self.supply, demand=self.demand)
        return replace(problem, fixed_starts=self.fixed_starts, fixed_facilities=self.fixed_facilities)

    def changed(self, keys):
        return replace(self, keys=self.keys | keys)


def random_study(seed, *, tiny=False, attempt=0):
    """Every six seeds in a row cover each network with each solver."""
    draw = _Draw(f"{seed} {tiny} {attempt}", NETWORKS[seed % 3], tiny)
    return draw.study(solver=("scip", "highs")[seed % 2])


class _Draw(Random):
    def __init__(self, seed, network, tiny):
        super().__init__(seed)
        self.network, self.tiny = network, tiny
        span = self.choice([1, 2, 3, 3, 4, 4] if tiny else [2, 3, 4, 5, 6, 7])
        self.years = range(FIRST_YEAR, FIRST_YEAR + span)
        # Equipment is sized and priced for `self.kg` a year. Now and then demand is far below that.
        self.kg = self.choice([1e6] * 5 + [1e2, 1e4, 1e8, 1e10])
        self.demand_kg = self.kg * (1e-4 if self.kg >= 1e6 and self.chance(0.08) else 1)
        self.plants = [f"Plant {n}" for n in range(self.choice([1, 1, 2] if tiny else [1, 2, 2, 3]))]
        self.sites = [f"Site {n}" for n in range(self.choice([1, 2, 2, 3] if tiny else [2, 3, 4]))]
        self.hubs = [f"Hub {n}" for n in range(self.choice([1, 1, 2]))] if network == "hubs" else []
        self.printed = self.chance(0.15)

    def chance(self, probability):
        return self.random() < probability

    def spread(self, low, high):
        """Even on a logarithmic scale, to three figures."""
        return float(f"{low * (high / low) ** self.random():.3g}")

    def some(self, options, most):
        return self.sample(options, self.randint(1, min(most, len(options))))

    def series(self, low, high, zero=0.1):
        if self.chance(zero):
            return 0
        if self.chance(0.7):
            return self.spread(low, high)
        known = self.sample(range(FIRST_YEAR - 2, self.years[-1] + 3), self.choice([2, 3]))
        return {year: self.spread(low, high) for year in known}

    def place(self):
        return round(self.uniform(29, 32), 2), round(self.uniform(-99, -96), 2)

    def study(self, solver):
        demand = {site: (*self.place(), self.wanted()) for site in self.sites}
        supply = {plant: (*self.place(), self.capacity(demand)) for plant in self.plants}
        if self.chance(0.1):  # a route of the least length
            demand[self.sites[0]] = (*supply[self.plants[0]][:2], demand[self.sites[0]][2])
        keys, self.routes = self.layout()
        keys |= self.economy() | self.pipeline() | self.trucks() | self.extras()
        keys |= {"solver.name": solver, "solver.gap": 1e-6, "solver.time_limit_s": 120}
        return Study(keys, supply, demand, self.fixed_starts(keys) if self.chance(0.08) else None)

    def wanted(self):
        level = self.demand_kg * self.choice([1, 1, 1, 1, 1, 0.2, 0.2, 1e-3])
        amounts = [0 if self.chance(0.12) else level * self.spread(0.15, 1) for _ in self.years]
        return dict(zip(self.years, sorted(amounts) if self.chance(0.5) else amounts, strict=True))

    def capacity(self, demand):
        cover = self.choice([0.6, 1.0, 1.05, 1.3, 1.3, 2.5]) / len(self.plants)
        totals = {year: sum(kg[year] for *_, kg in demand.values()) for year in self.years}
        if self.chance(0.3):
            return max(totals.values()) * cover
        return {year: 0 if self.chance(0.05) else kg * cover for year, kg in totals.items()}

    def layout(self):
        keys = {"network": self.network, "detour_factor": self.choice([1, 1.25])}
        if self.network == "direct":
            return keys, list(product(self.plants, self.sites))
        if self.network == "hubs":
            spokes = [(self.choice(self.hubs), site) for site in self.sites]
            keys["hubs.sites"] = {
                hub: dict(zip(("latitude", "longitude"), self.place(), strict=True))
                | {"serves": [site for own, site in spokes if own == hub]}
                for hub in self.hubs
            }
            return keys, [*product(self.plants, self.hubs), *spokes]
        between = list(combinations(self.sites, 2))
        corridors = self.some(list(product(self.plants, self.sites)), 2 if self.tiny else 3)
        corridors += self.some(between, 4) if between else []
        keys["trunk.corridors"] = [list(pair) for pair in corridors]
        keys["trunk.terminals"] = self.some(self.sites, 2) if self.chance(0.4) else []
        return keys, corridors

    def economy(self):
        imbalance = self.choice([30, 30, 30, 1000, 0, self.series(0.3, 8), self.series(0.3, 8)])
        return {
            "first_year": FIRST_YEAR,
            "last_year": self.years[-1],
            "discount_rate": self.choice([0, 0.03, 0.066, 0.25]),
            "salvage": self.chance(0.6),
            "penalties.loss_usd_per_kg": self.series(0.5, 8),
            "penalties.co2_usd_per_kg": self.series(0.02, 1),
            "penalties.imbalance_usd_per_kg": imbalance,
        }

    def size(self):
        return {
            "capex_usd_per_km": self.series(self.kg * 4e-4, self.kg * 3e-2, zero=0.05),
            "maintenance_usd_per_km_year": self.series(self.kg * 2e-5, self.kg * 2e-3),
            "lifetime_years": self.choice([1, 2, 3, 5, 40]),
            "construction_years": self.choice([0, 0, 1, 1, 1, 2]),
            "base_flow_kg_per_year": self.kg * self.choice([self.spread(0.2, 2), self.spread(1, 1000)]),
            "base_length_km": self.choice([100, 300]),
            "length_exponent": self.choice([0, 0.5, 1]),
        }

    def pipeline(self):
        own = self.size() | {
            "max_starts_per_year": self.choice([None] * 6 + [1, 1, 1, 2, 2, 0]),
            "max_under_construction": self.choice([None, None, None, 1, 2]),
            "conditioning_usd_per_kg": self.series(0.03, 1),
            "loss_per_1000km": self.choice([0, 0.005, 0.3]),
            "co2_kg_per_kg": self.series(0.05, 1, zero=0.6),
        }
        if self.chance(0.3 if self.tiny else 0.55):
            sizes = {name: self.some(list(self.size().items()), 7) for name in ("narrow", "wide")}
            own["sizes"] = {name: dict(overrides) for name, overrides in sizes.items()}
            if self.chance(0.5):
                own["sizes"]["narrow"]["routes"] = [list(self.choice(self.routes))]
        self.sizes = list(own.get("sizes", ["standard"]))
        if self.chance(0.3):
            own["existing"] = [
                {"from": a, "to": b, "size": self.choice(self.sizes), "last_year": self.year_near()}
                for a, b in self.some(self.routes, 2)
            ]
        required, forbidden = self.choice(self.routes), self.choice(self.routes)
        if self.chance(0.25) and (openings := self.possible_openings(own, required)):
            line = {"from": required[0], "to": required[1], "size": self.choice([None, self.sizes[-1]])}
            own["required"] = [line | {"open_by": self.choice([None, *openings])}]
        if self.chance(0.2) and forbidden != required:
            own["forbidden"] = [list(forbidden)]
        return {f"pipeline.{key}": value for key, value in own.items()}

    def possible_openings(self, pipeline, route):
        sizes = (pipeline, *pipeline.get("sizes", {}).values())
        lead_time = max(size.get("construction_years", 0) for size in sizes)
        ends = [old["last_year"] for old in pipeline.get("existing", []) if (old["from"], old["to"]) == route]
        allowed = pipeline["max_starts_per_year"] != 0
        return [year for year in self.years[lead_time:] if allowed and year > max(ends, default=0)]

    def year_near(self):
        return self.randint(FIRST_YEAR - 1, self.years[-1] + 1)

    def trucks(self):
        count = self.choice([0, 1, 1, 1, 1, 2] if self.tiny else [0, 1, 1, 2, 2, 3])
        return {f"trucks.type {n}": self.truck() for n in range(count)}

    def truck(self):
        share = self.spread(0.5, 3) if self.tiny else self.spread(0.02, 2)  # of `self.kg` that one can carry
        payload_kg = self.kg * share / 400
        return {
            "capex_usd": self.series(self.kg * share * 0.05, self.kg * share * 4),
            "lifetime_years": self.choice([1, 2, 3, 12]),
            "hours_per_day": self.choice([10, 16]),
            "km_per_litre": self.spread(500, 5000) / payload_kg,
            "speed_kmh": self.choice([60, 80]),
            "payload_kg": payload_kg,
            "loading_hours": self.choice([0, 2, 3]),
            "fuel_usd_per_litre": self.series(0.3, 2),
            "wage_usd_per_hour": self.series(payload_kg * 0.005, payload_kg * 0.1),
            "conditioning_usd_per_kg": self.series(0.1, 3),
            "loss_per_load": self.choice([0, 0.01, 0.0465, 0.2]),
            "loss_per_1000km": self.choice([0, 0, 0.2]),
            "co2_kg_per_litre": self.choice([0, 2.7, 2.7, 2.7]) * (300 if self.printed else 1),
            "co2_kg_per_kg": self.series(0.2, 2, zero=0.6),
            "existing": [
                {"count": self.randint(1, 2), "last_year": self.year_near()}
                for _ in range(self.choice([0, 0, 0, 1, 2]))
            ],
        }

    def extras(self):
        keys = {}
        if self.chance(0.3):
            ceilings = {
                site: self.series(self.demand_kg * 0.03, self.demand_kg) for site in self.some(self.sites, 2)
            }
            keys["co2_ceiling_kg_per_site"] = self.choice([ceilings, next(iter(ceilings.values()))])
        for n in range(self.choice([0, 0, 0, 0, 1, 1, 2])):
            keys[f"offtake.buyer {n}"] = {
                "site": self.choice(self.sites + self.hubs * 2),
                "limit_kg_per_year": self.series(self.demand_kg * 0.05, self.demand_kg * 2),
                "price_usd_per_kg": self.series(0.3, 12),
            }
        if self.printed:
            # The printed denominator rewards sending hydrogen round in circles, which only a trunk allows.
            usable = ["fleet", "co2"] + ["denominator"] * (self.network != "trunk")
            keys |= {f"printed_equations.{name}": True for name in self.some(usable, 3)}
        return keys

    def fixed_starts(self, keys):
        size = self.sizes[-1]
        own = keys.get("pipeline.sizes", {}).get(size, {})
        lead_time = own.get("construction_years", keys["pipeline.construction_years"])
        taken = [(line["from"], line["to"]) for line in keys.get("pipeline.existing", [])]
        in_time = self.years[: max(len(self.years) - lead_time, 0)]
        routes = [route for route in self.routes if in_time and route not in taken and self.chance(0.6)]
        return tuple(Start(*route, size, self.choice(in_time)) for route in routes)
