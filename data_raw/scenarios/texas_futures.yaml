# yaml-language-server: $schema=scenario.schema.json
description: What to start before 2033 if uptake may stall, lag, follow the paper or boom
extends: texas
on_demand: true
futures:
  stall:
    probability: 0.25
    overrides:
      demand.scale: {2025: 1, 2030: 0.5, 2040: 0.1, 2050: 0.05}
  slow:
    probability: 0.35
    overrides:
      demand.scale: {2025: 1, 2030: 0.6, 2050: 0.4}
  paper:
    probability: 0.3
  boom:
    probability: 0.1
    overrides:
      demand.scale: {2025: 1, 2030: 1.2, 2040: 1.5}
hedge:
  known_in: 2033
solver:
  time_limit_s: 300
basis:
  futures: "assumed: an illustration. No published odds on the uptake of fuel-cell cars stand behind it"
  hedge.known_in: "assumed: eight years of sales show which way uptake goes"
