# yaml-language-server: $schema=scenario.schema.json
description: S5 with unpublished values fitted to the paper's results
extends: _fitted
on_demand: true
network: hubs
hubs: {count: 3}
basis: {network: "published: the paper's Mode 2", hubs.count: "published: the paper"}
