# yaml-language-server: $schema=scenario.schema.json
# Real credits run for ten or twelve years from a plant's opening. Here they are paid in every year.
description: Texas with production credits in place of a price on CO2
extends: texas_no_co2_price
on_demand: true
plants:
  reformer_with_capture:
    usd_per_kg: -0.71
  electrolyser:
    usd_per_kg: -2.98
basis:
  plants.reformer_with_capture.usd_per_kg: "assumed: $0.137 less $85 a tonne stored, after the US section 45Q"
  plants.electrolyser.usd_per_kg: "assumed: $0.02 less $3 a kg, after the US section 45V"
