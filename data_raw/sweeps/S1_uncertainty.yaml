# All keys move at once, each evenly over its range. The ranges are assumed.
description: Which pipelines of S1 are built whatever comes?
scenario: S1
design: latin_hypercube
points: 200
seed: 1
vary:
  demand.scale: {from: 0.25, to: 1.5}
  discount_rate: {from: 0.04, to: 0.10}
  pipeline.capex_usd_per_km: {from: 1.2e6, to: 2.3e6}
  pipeline.construction_years: {from: 1, to: 3}
  trucks.*.fuel_usd_per_litre: {from: 0.6, to: 1.3}
  trucks.lohc_trailer.conditioning_usd_per_kg: {from: 0.5, to: 1.5}
  penalties.co2_usd_per_kg: {from: 0, to: 0.38}
