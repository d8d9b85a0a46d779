# Each key is moved alone, down and up, from its value in S1. The ranges are assumed.
description: Which assumptions move the cost of S1 most?
scenario: S1
design: one_at_a_time
vary:
  demand.scale: [0.5, 1.5]
  discount_rate: [0.04, 0.10]
  pipeline.capex_usd_per_km: [1.2e6, 2.3e6]
  pipeline.maintenance_usd_per_km_year: [20310, 69436]  # 1.17% and 4% of capital, the published range
  pipeline.construction_years: [0, 3]
  pipeline.conditioning_usd_per_kg: [0.05, 0.20]
  trucks.*.fuel_usd_per_litre: [0.6, 1.3]
  trucks.lohc_trailer.conditioning_usd_per_kg: [0.5, 1.5]
  penalties.co2_usd_per_kg: [0, 0.38]
