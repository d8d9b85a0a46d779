# yaml-language-server: $schema=scenario.schema.json
description: S4 with only the paper's values
extends: _published
on_demand: true
pipeline: {construction_years: 2}
basis: {pipeline.construction_years: "published: the paper"}
