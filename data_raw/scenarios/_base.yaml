# yaml-language-server: $schema=scenario.schema.json
# The defaults. A scenario takes them with `extends: _base` and overrides what differs.
# Dollars are real dollars; currency years are not harmonised. `basis`, below, gives each value's source.
first_year: 2025
last_year: 2050
discount_rate: 0.066
salvage: true
network: direct
detour_factor: 1.0

supply:
  counties: {Harris: 0.6, Nueces: 0.4}
  margin: 0.05

demand:
  regions: [4, 12, 18]
  largest: 4
  population_method: county_trends
  projection: mid
  commuter_share: 0.45
  km_per_year: 22954
  kg_per_km: 0.01
  fcev_share: {2025: 0.00005, 2030: 0.024, 2035: 0.086, 2040: 0.186, 2045: 0.324, 2050: 0.5}

prices:
  fuel_series: EMD_EPD2D_PTE_R30_DPG  # Gulf Coast diesel
  wage_area: Texas

pipeline:
  capex_usd_per_km: 1735904
  maintenance_usd_per_km_year: 52077
  lifetime_years: 40
  construction_years: 1
  max_starts_per_year: 3
  max_under_construction: 3
  base_flow_kg_per_year: 1570000000
  base_length_km: 300
  length_exponent: 1.0
  conditioning_usd_per_kg: 0.10
  loss_per_1000km: 0.005
  co2_kg_per_kg: 0.0

trucks:
  tube_trailer:
    capex_usd: 271420
    lifetime_years: 12
    hours_per_day: 10
    km_per_litre: 2.86
    speed_kmh: 80
    payload_kg: 500
    loading_hours: 2
    fuel_usd_per_litre: from_data
    wage_usd_per_hour: from_data
    conditioning_usd_per_kg: 0.68
    loss_per_load: 0.01
    loss_per_1000km: 0.0
    co2_kg_per_litre: 2.70
    co2_kg_per_kg: 0.0
  liquid_truck:
    capex_usd: 173709
    lifetime_years: 8
    hours_per_day: 10
    km_per_litre: 2.86
    speed_kmh: 80
    payload_kg: 3500
    loading_hours: 3
    fuel_usd_per_litre: from_data
    wage_usd_per_hour: from_data
    conditioning_usd_per_kg: 1.62
    loss_per_load: 0.0465
    loss_per_1000km: 0.0
    co2_kg_per_litre: 2.70
    co2_kg_per_kg: 0.0
  lohc_trailer:
    capex_usd: 86854
    lifetime_years: 12
    hours_per_day: 10
    km_per_litre: 2.86
    speed_kmh: 80
    payload_kg: 1500
    loading_hours: 2
    fuel_usd_per_litre: from_data
    wage_usd_per_hour: from_data
    conditioning_usd_per_kg: 0.95
    loss_per_load: 0.04
    loss_per_1000km: 0.0
    co2_kg_per_litre: 2.70
    co2_kg_per_kg: 1.8

penalties:
  loss_usd_per_kg: 2.30
  co2_usd_per_kg: 0.19
  imbalance_usd_per_kg: 30

co2_ceiling_kg_per_site: null

solver:
  name: scip
  gap: 0.001
  time_limit_s: 300

# "The paper" is Huang, Wang and Shi, "Designing a Multi-Period Model for Economic and Low-Carbon Hydrogen
# Transportation in Texas" (arXiv 2505.13918). A later line wins; a value with no line counts as assumed.
basis:
  first_year: "published: the paper"
  last_year: "published: the paper"
  discount_rate: "published: the paper"
  salvage: "assumed: the paper has none, and so charges a 40-year pipe in full for a few years of use"
  network: "published: the paper's Mode 1"
  detour_factor: "published: the paper uses straight lines"
  supply.counties: "published: the paper"
  supply.margin: "assumed: the paper gives no figure for its slight excess of supply"
  demand.*: "published: the paper"
  demand.population_method: "derived: Census county trends, reconciled to regional projections"
  demand.projection: "published: the Texas Demographic Center recommends mid (Vintage 2024)"
  prices.fuel_series: "published: US EIA, Gulf Coast diesel; the paper's $0.71/L is a gasoline price"
  prices.wage_area: "published: US BLS, heavy truck drivers (53-3032)"
  pipeline.capex_usd_per_km: "published: the paper, after Welder et al. 2018"
  pipeline.lifetime_years: "published: the paper"
  pipeline.construction_years: "published: the paper"
  pipeline.length_exponent: "published: the paper; the gas-flow equation gives about 0.5"
  pipeline.maintenance_usd_per_km_year: >-
    derived: 3% of capital a year, within 1.17% (NREL H2Integrate), 2.8-3.6% (NREL SERA) and 4% (Reuss et al. 2017)
  pipeline.base_flow_kg_per_year: "derived: the paper's cost per km matches the 6 GW line of Welder et al."
  trucks.*.capex_usd: "published: the paper"
  trucks.*.lifetime_years: "published: the paper"
  trucks.*.hours_per_day: "published: the paper"
  trucks.*.km_per_litre: "published: the paper"
  trucks.*.speed_kmh: "published: the paper"
  trucks.*.payload_kg: "published: the paper"
  trucks.*.loading_hours: "published: the paper"
  trucks.*.loss_per_load: "published: Reuss et al. 2017"
  trucks.*.co2_kg_per_litre: "published: US EPA; direct emissions only, electricity is not counted"
  trucks.tube_trailer.conditioning_usd_per_kg: "derived: NREL SERA's gas terminal at 90 t a day"
  trucks.liquid_truck.conditioning_usd_per_kg: "derived: NREL SERA's liquid terminal at 95 t a day"
  trucks.lohc_trailer.conditioning_usd_per_kg: >-
    derived: extrapolated from Reuss et al. 2017 to release at a small station; the least certain value, and it
    decides the truck mix
  trucks.lohc_trailer.loss_per_load: "derived: extrapolated from Reuss et al. 2017"
  trucks.lohc_trailer.co2_kg_per_kg: "derived: 9.1 kWh of gas heat to release each kg"
  penalties.co2_usd_per_kg: "published: US EPA's estimate of damage"
  penalties.loss_usd_per_kg: "assumed: an industry estimate for reforming with capture"
