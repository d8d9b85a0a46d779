# yaml-language-server: $schema=scenario.schema.json
description: S2 with the paper's values and its equations as printed
extends: _printed
on_demand: true
demand: {regions: [1, 3, 8]}
basis: {demand.regions: "published: the paper"}
