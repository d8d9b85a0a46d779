# yaml-language-server: $schema=scenario.schema.json
# The costs of the whole chain, from plant to pump, in 2022 dollars. A scenario takes them with
# `extends: _chain`, says where each plant may stand, and removes with null the sizes that it has no use for:
# every site and size makes the solve longer. `basis`, below, gives each value's source and range.
first_year: 2025
last_year: 2050
dollar_year: 2022
discount_rate: 0.066
salvage: true
network: trunk
detour_factor: 1.25
road_detour_factor: 1.15

demand:
  counties: all
  largest: 12
  include_supply_sites: true
  population_method: county_trends
  projection: mid
  commuter_share: 0.45
  km_per_year: 22954
  kg_per_km: 0.01
  fcev_share: {2025: 0.00005, 2030: 0.024, 2035: 0.086, 2040: 0.186, 2045: 0.324, 2050: 0.5}

# The years are fixed because the price index must reach them: a newer year needs a row in price_index/.
prices:
  fuel_series: EMD_EPD2D_PTE_R30_DPG  # Gulf Coast diesel
  fuel_year: 2025
  wage_area: Texas
  wage_year: 2025

# A size is named for its nameplate in tonnes a day. Its capacity is 90% of that, over 365 days.
plants:
  reformer:
    sites: all
    lifetime_years: 30
    construction_years: 3
    usd_per_kg: 0.03
    gas_mmbtu_per_kg: 0.184
    gas_usd_per_mmbtu: &gas 3.5
    kwh_per_kg: 0.13
    electricity_usd_per_kwh: &power 0.065
    co2_kg_per_kg: 9.44
    co2_kg_per_kwh: &grid 0.333
    sizes:
      50t: {capacity_kg: 16425000, capex_usd: 101300000, maintenance_usd_per_year: 3940000}
      200t: {capacity_kg: 65700000, capex_usd: 232700000, maintenance_usd_per_year: 9060000}
      480t: {capacity_kg: 157680000, capex_usd: 393500000, maintenance_usd_per_year: 15310000}
  reformer_with_capture:
    sites: all
    lifetime_years: 30
    construction_years: 3
    usd_per_kg: 0.137
    gas_mmbtu_per_kg: 0.197
    gas_usd_per_mmbtu: *gas
    kwh_per_kg: 1.5
    electricity_usd_per_kwh: *power
    co2_kg_per_kg: 0.38
    co2_kg_per_kwh: *grid
    sizes:
      50t: {capacity_kg: 16425000, capex_usd: 225900000, maintenance_usd_per_year: 10610000}
      200t: {capacity_kg: 65700000, capex_usd: 519000000, maintenance_usd_per_year: 24380000}
      480t: {capacity_kg: 157680000, capex_usd: 877600000, maintenance_usd_per_year: 41230000}
  electrolyser:
    sites: all
    lifetime_years: 30
    construction_years: 2
    usd_per_kg: 0.02
    kwh_per_kg: 57.5
    electricity_usd_per_kwh: *power
    co2_kg_per_kwh: 0
    sizes:
      2t:
        capacity_kg: 657000
        capex_usd: {2025: 9580000, 2030: 9390000, 2040: 7680000, 2050: 6270000}
        maintenance_usd_per_year: {2025: 687000, 2030: 673000, 2040: 550000, 2050: 450000}
        construction_years: 1
      20t:
        capacity_kg: 6570000
        capex_usd: {2025: 95800000, 2030: 93900000, 2040: 76800000, 2050: 62700000}
        maintenance_usd_per_year: {2025: 6870000, 2030: 6730000, 2040: 5500000, 2050: 4500000}

pipeline:
  # The 16 inch line's values, for a scenario that removes the sizes.
  capex_usd_per_km: 710000
  maintenance_usd_per_km_year: 21300
  base_flow_kg_per_year: 229950000
  base_length_km: 300
  length_exponent: 0.5
  lifetime_years: 40
  construction_years: 2
  max_starts_per_year: 3
  max_under_construction: 3
  conditioning_usd_per_kg: 0.10
  loss_per_1000km: 0.005
  co2_kg_per_kg: 0.0
  station_usd_per_kg: 3.14
  sizes:
    8in: {capex_usd_per_km: 450000, maintenance_usd_per_km_year: 13500, base_flow_kg_per_year: 37595000}
    12in: {capex_usd_per_km: 580000, maintenance_usd_per_km_year: 17400, base_flow_kg_per_year: 108770000}
    16in: {capex_usd_per_km: 710000, maintenance_usd_per_km_year: 21300, base_flow_kg_per_year: 229950000}
    20in: {capex_usd_per_km: 840000, maintenance_usd_per_km_year: 25200, base_flow_kg_per_year: 411720000}
    24in: {capex_usd_per_km: 970000, maintenance_usd_per_km_year: 29100, base_flow_kg_per_year: 661745000}

trucks:
  tube_trailer:
    <<: &truck
      lifetime_years: 15
      hours_per_day: 18
      km_per_litre: 2.55
      speed_kmh: 64
      fuel_usd_per_litre: from_data
      wage_usd_per_hour: from_data
      maintenance_usd_per_km: 0.22
      conditioning_usd_per_kg: 0
      loss_per_1000km: 0.0
      co2_kg_per_litre: 2.70
      co2_kg_per_kg: 0.0
    capex_usd: 1549000
    payload_kg: 1042
    loading_hours: 3
    loss_per_load: 0.01
    station_usd_per_kg: 2.83
    terminal:
      lifetime_years: 30
      construction_years: 1
      kwh_per_kg: 1.8
      electricity_usd_per_kwh: *power
      co2_kg_per_kwh: *grid
      sizes:
        10t: {capacity_kg: 3285000, capex_usd: 19620000, maintenance_usd_per_year: 1573000}
        50t: {capacity_kg: 16425000, capex_usd: 89300000, maintenance_usd_per_year: 5460000}
  liquid_truck:
    <<: *truck
    capex_usd: 1317000
    payload_kg: 3610
    loading_hours: 6.5
    loss_per_load: 0.0465
    station_usd_per_kg: 1.61
    terminal:
      lifetime_years: 30
      construction_years: 3
      kwh_per_kg: 8.44
      electricity_usd_per_kwh: *power
      co2_kg_per_kwh: *grid
      sizes:
        10t: {capacity_kg: 3285000, capex_usd: 59700000, maintenance_usd_per_year: 2300000, construction_years: 2}
        30t: {capacity_kg: 9855000, capex_usd: 130100000, maintenance_usd_per_year: 4570000, construction_years: 2}
        100t: {capacity_kg: 32850000, capex_usd: 326400000, maintenance_usd_per_year: 10680000}
        200t: {capacity_kg: 65700000, capex_usd: 563300000, maintenance_usd_per_year: 17950000}

penalties:
  loss_usd_per_kg: 0
  co2_usd_per_kg: {2025: 0.05, 2050: 0.19}
  imbalance_usd_per_kg: 30

solver:
  gap: 0.01
  time_limit_s: 300

# Figures of other years are raised to 2022 by CPI-U unless a line says otherwise. A later line wins.
#   the paper  Huang, Wang and Shi, arXiv 2505.13918
#   NEMS       US EIA, Annual Energy Outlook 2025, hydrogen market module
#   GREET      Argonne National Laboratory, 2023
#   HDSAM      Argonne's delivery model 3.1, as rebuilt in LLNL's systems2atoms
#   SERA       NREL's inputs for a California study. They state no currency year; 2016 is assumed
#   Record     of the US DOE hydrogen program. 24005, NETL's plant and the EPA's and EIA's figures for power
#              were seen only in others' quotations
basis:
  first_year: "published: the paper"
  last_year: "published: the paper"
  dollar_year: "assumed: the year of NEMS's and Record 24005's dollars"
  discount_rate: "published: the paper. Real, with no tax and no interest during construction"
  salvage: "assumed: an asset is charged only for its years inside the plan"
  network: "assumed: lines may be shared"
  detour_factor: "assumed: somewhat more than a road's"
  road_detour_factor: "derived: 112 Texas road links in the HOwDI model, over their straight lines"
  demand.*: "published: the paper"
  demand.counties: "assumed: the most populous counties"
  demand.largest: "assumed: the most populous counties"
  demand.include_supply_sites: "assumed: a county that makes hydrogen uses it too"
  demand.population_method: "derived: Census county trends, reconciled to regional projections"
  demand.projection: "published: the Texas Demographic Center recommends mid (Vintage 2024)"
  prices.fuel_*: "published: US EIA, Gulf Coast diesel"
  prices.wage_*: "published: US BLS, heavy truck drivers (53-3032); pay alone, where HDSAM adds 20% overhead"

  "*.construction_years": "assumed: a judgement"
  "*.lifetime_years": "assumed: sources give 15 to 40 years for plants and terminals"
  "*.capacity_kg": "assumed: 90% of the nameplate"
  "*.electricity_usd_per_kwh": "assumed: Texas industry paid $0.061/kWh in May 2023 (EIA)"
  "*.co2_kg_per_kwh": "published: US EPA eGRID2023, ERCOT; held flat, though the grid is getting cleaner"
  plants.*.sites: "assumed: any site, until a scenario says where gas, power and CO2 storage are"
  plants.*.gas_usd_per_mmbtu: "assumed: Henry Hub averaged $3.39 in 2016-2025 (2022 dollars), and $3.53 in 2025"
  plants.*.gas_mmbtu_per_kg: "published: NEMS"
  plants.*.kwh_per_kg: "published: NEMS"
  plants.*.usd_per_kg: "published: NEMS"
  plants.reformer.co2_kg_per_kg: "derived: GREET, at the stack; 11.56 kg of CO2e with the gas supply"
  plants.reformer.sizes.*.capex_usd: >-
    derived: NEMS's $818 per kg/day, taken to hold at 483 t/day and scaled by SERA's exponent of 0.6.
    NETL has $831, and a later NEMS release $1,044
  plants.reformer.sizes.*.maintenance_usd_per_year: "derived: 3.9% of capital (NEMS)"
  plants.reformer_with_capture.usd_per_kg: >-
    derived: NEMS's $0.037, and an assumed $10 a tonne to move and store 9.96 kg of CO2. No tax credit
  plants.reformer_with_capture.co2_kg_per_kg: >-
    derived: GREET, at the stack with 96.2% captured; 2.64 kg of CO2e with the gas supply
  plants.reformer_with_capture.sizes.*.capex_usd: >-
    derived: NEMS's $1,824 per kg/day, scaled like the reformer. Range $1,204 (SERA) to $2,592 (a later NEMS release)
  plants.reformer_with_capture.sizes.*.maintenance_usd_per_year: "derived: 4.7% of capital (NEMS)"
  plants.electrolyser.kwh_per_kg: "published: Record 24005, PEM"
  plants.electrolyser.co2_kg_per_kwh: "assumed: clean power at the grid's price; on grid power a kg would emit 19 kg"
  plants.electrolyser.sizes.*.capex_usd: >-
    derived: $2,000/kW installed (Record 24005; range $1,500 to $2,500, and $890 in NEMS), then $1,960 in 2030,
    $1,602 in 2040 and $1,309 in 2050 (PyPSA, after ICCT)
  plants.electrolyser.sizes.*.maintenance_usd_per_year: >-
    derived: 5% of that year's capital cost (NEMS), and 2.2% for new stacks (Record 24005)

  pipeline.*capex_usd_per_km: >-
    derived: Brown et al. 2022, Southwest, 300 km, no compressors, raised by the plant cost index CEPCI (by CPI-U,
    14% less). This is the low end: SERA has about three times as much
  pipeline.*maintenance_usd_per_km_year: >-
    derived: 3% of capital a year, within 1.17% (NREL H2Integrate), 2.8-3.6% (SERA) and 4% (Reuss et al. 2017)
  pipeline.*base_flow_kg_per_year: "derived: the gas-flow equation, from 70 to 35 bar over 300 km at 15 C"
  pipeline.base_length_km: "assumed: the length for which the flows are worked out"
  pipeline.length_exponent: "derived: the gas-flow equation"
  pipeline.lifetime_years: "published: the paper"
  pipeline.max_*: "assumed: a judgement"
  pipeline.conditioning_usd_per_kg: "assumed: one compression, at the plant"
  pipeline.loss_per_1000km: "assumed: a judgement"
  pipeline.co2_kg_per_kg: "assumed: the power for compression is not counted"
  pipeline.station_usd_per_kg: >-
    derived: SERA's 700 bar station of 1 t/day, 80% used for 20 years. $3.27 at 4 t/day and $1.80 at 10.5

  trucks.*.capex_usd: "published: HDSAM"
  trucks.tube_trailer.lifetime_years: "published: HDSAM"
  trucks.liquid_truck.lifetime_years: "published: HDSAM"
  trucks.*.hours_per_day: "published: HDSAM"
  trucks.*.km_per_litre: "published: HDSAM"
  trucks.*.speed_kmh: "published: HDSAM"
  trucks.*.payload_kg: "published: HDSAM"
  trucks.*.loading_hours: "published: HDSAM"
  trucks.*.maintenance_usd_per_km: "published: HDSAM, with insurance and permits"
  trucks.*.conditioning_usd_per_kg: "assumed: the terminal does all of it"
  trucks.*.loss_per_load: "published: Reuss et al. 2017"
  trucks.*.loss_per_1000km: "assumed: the loss is in loading and unloading"
  trucks.*.co2_kg_per_litre: "published: US EPA"
  trucks.*.co2_kg_per_kg: "assumed: the terminal's power is counted there; the stations' is not counted"
  trucks.tube_trailer.station_usd_per_kg: >-
    derived: SERA's 700 bar station of 1 t/day, 80% used for 20 years. HDSAM has $2.50, fully used
  trucks.tube_trailer.terminal.kwh_per_kg: "published: SERA; HDSAM has 2.34"
  trucks.tube_trailer.terminal.sizes.*.capex_usd: >-
    derived: between SERA's sizes. At 10 t/day the range is $5M (SERA's other terminal, HOwDI) to $37M (HDSAM)
  trucks.tube_trailer.terminal.sizes.*.maintenance_usd_per_year: "derived: 8% to 6% of capital (SERA)"
  trucks.liquid_truck.station_usd_per_kg: >-
    derived: SERA's 700 bar station of 1.5 t/day, 80% used for 20 years. Its range is $3.35 at 1 t/day to $0.65 at
    10.5; HDSAM has $1.87 at 1 t/day, fully used
  trucks.liquid_truck.terminal.kwh_per_kg: "derived: HDSAM at 100 t/day; 10.63 at 10 t/day and 7.88 at 200"
  trucks.liquid_truck.terminal.sizes.*.capex_usd: >-
    derived: HDSAM's liquefier, $7.75M x (t/day)^0.8, and SERA's store. This is the low end: Record 19001 is about
    1.5 times as much
  trucks.liquid_truck.terminal.sizes.*.maintenance_usd_per_year: "derived: HDSAM's upkeep, insurance and staff"

  penalties.loss_usd_per_kg: "assumed: lost hydrogen is paid for when it is made"
  penalties.co2_usd_per_kg: "assumed: rises to the US EPA's estimate of damage, $190 a tonne. Texas has no such price"
  penalties.imbalance_usd_per_kg: "assumed: well above any cost of supply"
  solver.*: "assumed: a judgement of what is worth the wait"
