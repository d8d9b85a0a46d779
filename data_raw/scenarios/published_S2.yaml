# yaml-language-server: $schema=scenario.schema.json
description: S2 with only the paper's values
extends: _published
on_demand: true
demand: {regions: [1, 3, 8]}
basis: {demand.regions: "published: the paper"}
