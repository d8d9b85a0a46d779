# yaml-language-server: $schema=scenario.schema.json
extends: _published
trucks:
  tube_trailer: {conditioning_usd_per_kg: 25}
  liquid_truck: {conditioning_usd_per_kg: 25}
  lohc_trailer: {conditioning_usd_per_kg: 25}
pipeline: {max_starts_per_year: 1}
