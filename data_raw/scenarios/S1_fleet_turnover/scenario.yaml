# yaml-language-server: $schema=../scenario.schema.json
# The heavy-truck demand here is made up, to show the key.
description: S1, with demand that follows the car fleet and not its sales, and heavy trucks added
extends: S1
on_demand: true
demand:
  vehicle_life_years: 15
  extra_file: heavy_trucks.csv
