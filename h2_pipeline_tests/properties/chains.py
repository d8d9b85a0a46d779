"""Seeded random studies of the whole chain: each optional part is in or out by a bit of the seed."""

from dataclasses import replace

from h2_pipeline_tests.properties.studies import NETWORKS, _Draw

PARTS = ("plants", "terminals", "stations", "cap", "makes_and_uses")


def random_chain(seed):
    """Every 32 seeds in a row cover each mix of the parts."""
    draw = _ChainDraw(f"chain {seed}", NETWORKS[seed % 3], tiny=False)
    draw.printed = False
    study = draw.study(solver=draw.choice(["scip", "highs"]))
    for bit, part in enumerate(PARTS):
        if seed >> bit & 1:
            study = getattr(draw, f"with_{part}")(study)
    return draw.with_prices(study) if draw.chance(0.6) else study


class _ChainDraw(_Draw):
    def facility(self, sites):
        def unit():
            kg = self.demand_kg * self.spread(0.3, 3)
            return {
                "capacity_kg": kg,
                "capex_usd": self.series(kg * 1.1, kg * 8, zero=0),
                "maintenance_usd_per_year": self.series(kg * 0.02, kg * 0.3),
                "lifetime_years": self.choice([2, 3, 30, 30]),
                "construction_years": self.choice([0, 0, 1, 2]),
            }

        sizes = {"small": unit(), "large": unit()} if self.chance(0.5) else {"standard": unit()}
        existing = {"site": self.choice(sites), "size": min(sizes), "last_year": self.year_near()}
        return {
            "sizes": sizes,
            "usd_per_kg": self.series(0.05, 2),
            "kwh_per_kg": self.choice([0, 8]),
            "electricity_usd_per_kwh": self.series(0.02, 0.1),
            "co2_kg_per_kwh": 0.3,
            "co2_kg_per_kg": self.series(0.3, 9, zero=0.4),
            "existing": [existing] * self.chance(0.3),
        }

    def with_plants(self, study):
        keys = {}
        for n in range(self.choice([1, 2])):
            sites = self.some(self.plants + self.sites + self.hubs, 3)
            keys[f"plants.kind {n}"] = self.facility(sites) | {"sites": sites}
        if self.chance(0.25):
            keys["plants.kind 0"]["usd_per_kg"], keys["penalties.loss_usd_per_kg"] = -1.5, 1.5
        return study.changed(keys)

    def with_terminals(self, study):
        served = [hub for hub, keys in study.keys.get("hubs.sites", {}).items() if keys["serves"]]
        trucks = self.truck_keys(study) or {"trucks.type 0": self.truck()}
        keys = {key: trucks[key] for key in self.some(list(trucks), 2)}
        return study.changed(
            {key: one | {"terminal": self.facility(served or self.plants)} for key, one in keys.items()}
        )

    def with_stations(self, study):
        keys = {
            key: one | {"station_usd_per_kg": self.series(0.3, 6)}
            for key, one in self.truck_keys(study).items()
        }
        demand = {
            name: (*site, {"station_share": self.choice([1, 1, 0.5, 0])})
            for name, site in study.demand.items()
        }
        return replace(study, demand=demand).changed(
            keys | {"pipeline.station_usd_per_kg": self.spread(0.3, 6)}
        )

    def with_cap(self, study):
        return study.changed({"co2_cap_kg": self.series(self.demand_kg * 0.3, self.demand_kg * 10, zero=0)})

    def with_makes_and_uses(self, study):
        own = {
            name: (*study.demand[name][:2], self.demand_kg * self.spread(0.2, 2))
            for name in self.some(self.sites, 2)
        }
        return replace(study, supply=study.supply | own)

    def with_prices(self, study):
        keys = {
            key: one
            | {"maintenance_usd_per_km": self.series(one["payload_kg"] * 1e-5, one["payload_kg"] * 1e-3)}
            for key, one in self.truck_keys(study).items()
        }
        keys["supply.production_usd_per_kg"] = self.series(0.5, 4)
        return study.changed(keys | {"supply.production_co2_kg_per_kg": self.series(1, 9)})

    def truck_keys(self, study):
        return {key: value for key, value in study.keys.items() if key.startswith("trucks.")}
