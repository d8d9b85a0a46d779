# yaml-language-server: $schema=scenario.schema.json
description: S1, on shared trunk lines in three sizes
extends: S1_trunk
on_demand: true
pipeline:
  length_exponent: 0.5
  sizes:
    8in: {capex_usd_per_km: 553000, maintenance_usd_per_km_year: 16590, base_flow_kg_per_year: 40500000}
    16in: {capex_usd_per_km: 1042000, maintenance_usd_per_km_year: 31260, base_flow_kg_per_year: 249000000}
    24in: {capex_usd_per_km: 1725000, maintenance_usd_per_km_year: 51750, base_flow_kg_per_year: 718000000}
basis:
  pipeline.length_exponent: "derived: the gas-flow equation"
  pipeline.sizes.*.capex_usd_per_km: "derived: approximate, from Krieg's cost curve at $1.085 per euro"
  pipeline.sizes.*.maintenance_usd_per_km_year: "derived: 3% of capital a year"
  pipeline.sizes.*.base_flow_kg_per_year: "derived: flow from 70 to 35 bar over 300 km"
