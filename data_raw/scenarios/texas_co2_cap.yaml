# yaml-language-server: $schema=scenario.schema.json
description: Texas with a falling cap on CO2 in place of a price
extends: texas_no_co2_price
on_demand: true
co2_cap_kg: {2030: 1.5e9, 2050: 0.75e9}
basis:
  co2_cap_kg: "assumed: halved in twenty years, to less than capture alone can reach"
