# yaml-language-server: $schema=scenario.schema.json
description: S1, with pipelines that take two years to build
extends: S1
pipeline:
  construction_years: 2
basis:
  pipeline.construction_years: "published: the paper"
