# yaml-language-server: $schema=scenario.schema.json
description: S5 with only the paper's values
extends: _published
on_demand: true
network: hubs
hubs: {count: 3}
basis: {network: "published: the paper's Mode 2", hubs.count: "published: the paper"}
