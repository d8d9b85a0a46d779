"""Seeded trunk studies with loops and several plants, small enough for the plain formulation to prove."""

from itertools import combinations

from h2_pipeline_tests.properties.studies import _Draw

# With `one_route`: a single year in which a line costs $1 a km, and nothing else costs but unmet demand.
FREE_FLOW = {
    "network": "trunk",
    "trucks.liquid_truck": None,
    "salvage": False,
    "pipeline.capex_usd_per_km": 1,
    "pipeline.maintenance_usd_per_km_year": 0,
    "pipeline.construction_years": 0,
    "pipeline.conditioning_usd_per_kg": 0,
    "pipeline.loss_per_1000km": 0,
    "pipeline.length_exponent": 0,
}


def random_map(seed, *, sites=5, years=3):
    """Every key is drawn as in `random_study`."""
    return _Map(seed, sites, years).study(solver=("scip", "highs")[seed % 2])


class _Map(_Draw):
    def __init__(self, seed, sites, years):
        super().__init__(f"map {seed}", "trunk", tiny=False)
        self.years = range(self.years[0], self.years[0] + years)
        self.sites = [f"Site {n}" for n in range(sites)]

    def layout(self):
        keys, _ = super().layout()
        corridors = [(plant, site) for plant in self.plants for site in self.sample(self.sites, 2)]
        corridors += self.sample(list(combinations(self.sites, 2)), len(self.sites) + 1)
        return keys | {"trunk.corridors": [list(pair) for pair in corridors]}, corridors

    def fixed_starts(self, keys):
        return None
