# yaml-language-server: $schema=scenario.schema.json
description: S4 with the paper's values and its equations as printed
extends: _printed
on_demand: true
pipeline: {construction_years: 2}
basis: {pipeline.construction_years: "published: the paper"}
