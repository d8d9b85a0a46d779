# yaml-language-server: $schema=scenario.schema.json
description: S1 with unpublished values fitted to the paper's results
extends: _fitted
on_demand: true
