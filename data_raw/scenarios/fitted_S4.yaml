# yaml-language-server: $schema=scenario.schema.json
description: S4 with unpublished values fitted to the paper's results
extends: _fitted
on_demand: true
pipeline: {construction_years: 2}
basis: {pipeline.construction_years: "published: the paper"}
