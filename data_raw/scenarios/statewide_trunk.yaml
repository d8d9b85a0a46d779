# yaml-language-server: $schema=scenario.schema.json
description: Every county, on shared trunk lines
extends: statewide
on_demand: true
network: trunk
solver:
  time_limit_s: 540
