# yaml-language-server: $schema=scenario.schema.json
# Written by benchmarks/fit_paper.py, for `h2-pipeline replicate`. These are not estimates of real values.
extends: _published
pipeline:
  max_starts_per_year: 1
trucks:
  tube_trailer: {conditioning_usd_per_kg: 21}
  liquid_truck: {conditioning_usd_per_kg: 21}
  lohc_trailer: {conditioning_usd_per_kg: 21}
solver:
  gap: 0.0001
basis:
  pipeline.max_starts_per_year: &fitted "assumed: fitted to the paper's pipeline shares of S2 and S3"
  trucks.*.conditioning_usd_per_kg: *fitted
  solver.gap: "assumed: as in the fit, whose early shares move within a gap of 0.1%"
