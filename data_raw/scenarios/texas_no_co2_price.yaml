# yaml-language-server: $schema=scenario.schema.json
description: Texas with no price on CO2, as today
extends: texas
on_demand: true
penalties:
  co2_usd_per_kg: 0
