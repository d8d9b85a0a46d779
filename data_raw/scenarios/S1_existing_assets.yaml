# yaml-language-server: $schema=scenario.schema.json
# The lines, trucks and terminal here are made up, to show the keys.
description: S1 on trunk lines, with an old line, a gas line to repurpose, trucks in hand and a terminal
extends: S1_trunk
on_demand: true
trunk:
  terminals: [Travis]
pipeline:
  sizes:
    standard: {}
    repurposed:
      capex_usd_per_km: 450000
      base_flow_kg_per_year: 400000000
      lifetime_years: 25
      construction_years: 0
      routes: [[Nueces, Bexar]]
  existing:
    - {from: Harris, to: Bastrop, size: standard, last_year: 2045}
  required:
    - {from: Dallas, to: Tarrant, open_by: 2035}
  forbidden: [[Hays, Travis]]
trucks:
  tube_trailer:
    existing: [{count: 20, last_year: 2030}]
solver:
  gap: 0.01
