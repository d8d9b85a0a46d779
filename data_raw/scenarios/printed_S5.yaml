# yaml-language-server: $schema=scenario.schema.json
description: S5 with the paper's values and its equations as printed
extends: _printed
on_demand: true
network: hubs
hubs: {count: 3}
basis: {network: "published: the paper's Mode 2", hubs.count: "published: the paper"}
