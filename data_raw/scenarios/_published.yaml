# yaml-language-server: $schema=scenario.schema.json
# The values that the paper prints, for `h2-pipeline replicate`. Every cost that it omits is zero.
# This file extends nothing, so that a change to your defaults leaves it as the paper has it.
first_year: 2025
last_year: 2050
discount_rate: 0.066
salvage: false
network: direct
detour_factor: 1
supply: {counties: {Harris: 0.6, Nueces: 0.4}, margin: 0.05}

demand:
  regions: [4, 12, 18]
  largest: 4
  population_method: state_rate
  projection: mid
  fcev_share: {2025: 0.00005, 2030: 0.024, 2035: 0.086, 2040: 0.186, 2045: 0.324, 2050: 0.5}
  commuter_share: 0.45
  km_per_year: 22954
  kg_per_km: 0.01

pipeline:
  capex_usd_per_km: 1735904
  lifetime_years: 40
  construction_years: 1
  length_exponent: 1
  base_flow_kg_per_year: 1e10
  base_length_km: 300
  maintenance_usd_per_km_year: 0
  conditioning_usd_per_kg: 0
  loss_per_1000km: 0
  co2_kg_per_kg: 0

trucks:
  tube_trailer:
    <<: &every_truck
      hours_per_day: 10
      km_per_litre: 2.86
      speed_kmh: 80
      fuel_usd_per_litre: 0.71
      conditioning_usd_per_kg: 0
      loss_per_load: 0
      loss_per_1000km: 0
      co2_kg_per_litre: 2.70
      co2_kg_per_kg: 0
    capex_usd: 271420
    lifetime_years: 12
    payload_kg: 500
    loading_hours: 2
    wage_usd_per_hour: 28
  liquid_truck:
    <<: *every_truck
    capex_usd: 173709
    lifetime_years: 8
    payload_kg: 3500
    loading_hours: 3
    wage_usd_per_hour: 26
  lohc_trailer:
    <<: *every_truck
    capex_usd: 86854
    lifetime_years: 12
    payload_kg: 1500
    loading_hours: 2
    wage_usd_per_hour: 28

penalties: {loss_usd_per_kg: 0, co2_usd_per_kg: 0, imbalance_usd_per_kg: 100}
solver: {name: scip, gap: 0.001, time_limit_s: 300}

basis:
  "*": "published: the paper"
  "*.conditioning_usd_per_kg": "assumed: zero, as the paper has no such cost"
  "*.loss_*": &omitted "assumed: zero, as the paper gives no value"
  "*.co2_kg_per_kg": *omitted
  pipeline.maintenance_usd_per_km_year: *omitted
  penalties.co2_usd_per_kg: *omitted
  penalties.imbalance_usd_per_kg: "assumed: dearer than any delivery, so that demand is met; at zero it need not be"
  pipeline.base_*: "assumed: so large that no pipeline fills, as the paper gives no value"
  trucks.*.co2_kg_per_litre: "assumed: US EPA's figure for diesel; with no CO2 price it changes no decision"
  supply.margin: "assumed: the paper says only that supply is a little above demand"
  demand.projection: "assumed: the paper does not give its growth rate; this is the state demographer's"
  solver: "assumed: as in the defaults"
