# yaml-language-server: $schema=../scenario.schema.json
description: The twelve largest counties, from plant to pump
extends: _chain

# Spare output of today's merchant reformers. Harris stands for Brazoria, Chambers and Galveston too.
supply:
  file: supply.csv
  production_usd_per_kg: 1.24
  production_co2_kg_per_kg: 9.44

demand:
  counties: [Harris, Fort Bend, Montgomery, Dallas, Tarrant, Collin, Denton, Travis, Williamson, Bexar, Hidalgo, El Paso]

plants:
  reformer:
    sites: [Harris, Nueces, Tarrant, Williamson, Bexar, Hidalgo, El Paso]
  reformer_with_capture:
    sites: [Harris, Jefferson, Nueces]
    sizes: {50t: null}
  electrolyser:
    sites: [Tarrant, Williamson, Bexar, Hidalgo, El Paso]
    sizes: {2t: null}

pipeline:
  sizes: {12in: null, 20in: null}

trucks:
  liquid_truck:
    terminal:
      sizes: {10t: null, 100t: null}
      existing:
        - {site: Harris, size: 30t, count: 2, last_year: 2050}

trunk:
  corridors:
    - [Jefferson, Harris]
    - [Harris, Fort Bend]
    - [Harris, Montgomery]
    - [Harris, Dallas]
    - [Harris, Travis]
    - [Montgomery, Dallas]
    - [Montgomery, Williamson]
    - [Fort Bend, Bexar]
    - [Nueces, Fort Bend]
    - [Nueces, Bexar]
    - [Nueces, Hidalgo]
    - [Bexar, Travis]
    - [Travis, Williamson]
    - [Williamson, Dallas]
    - [Williamson, Tarrant]
    - [Dallas, Tarrant]
    - [Dallas, Collin]
    - [Dallas, Denton]
    - [Tarrant, Denton]
    - [Collin, Denton]
    - [Bexar, El Paso]
    - [Tarrant, El Paso]

solver:
  gap: 0.035
  time_limit_s: 120

basis:
  supply.file: >-
    assumed: 5% of merchant capacity is spare. That capacity is derived from the CO2 that plants report to the
    US EPA (GHGRP 2023)
  supply.production_usd_per_kg: "published: NETL 2022, a large reformer without capture, with gas at $4.42/MMBtu"
  supply.production_co2_kg_per_kg: "derived: GREET, at the stack"
  demand.counties: "derived: the twelve most populous counties in 2025"
  plants.*.sites: "assumed: one county of each metropolitan area, and the coast"
  plants.reformer_with_capture.sites: "assumed: CO2 can be stored only on the coast"
  trucks.liquid_truck.terminal.existing: >-
    assumed: Linde and Air Products each opened a liquefier of 30 t/day at La Porte in 2021. That all of their
    output is free for this market is assumed
  trunk.corridors: "assumed: between neighbouring counties and along the main highways"
