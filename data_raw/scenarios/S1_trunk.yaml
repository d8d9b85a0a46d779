# yaml-language-server: $schema=scenario.schema.json
description: S1, on shared trunk lines
extends: S1
on_demand: true
network: trunk
solver:
  time_limit_s: 120
