# yaml-language-server: $schema=scenario.schema.json
# The buyers here are made up, to show the keys.
description: S5, with power and industry buying spare hydrogen at the hubs
extends: S5
on_demand: true
supply:
  margin: 0.25
offtake:
  North Texas power:
    site: Hub 1
    limit_kg_per_year: {2030: 10000000, 2050: 100000000}
    price_usd_per_kg: 0.60
  San Antonio industry:
    site: Bexar
    limit_kg_per_year: 20000000
    price_usd_per_kg: 0.40
