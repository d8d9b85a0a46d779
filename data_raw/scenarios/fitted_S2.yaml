# yaml-language-server: $schema=scenario.schema.json
description: S2 with unpublished values fitted to the paper's results
extends: _fitted
on_demand: true
demand: {regions: [1, 3, 8]}
basis: {demand.regions: "published: the paper"}
