# yaml-language-server: $schema=scenario.schema.json
description: Distant, thin demand in the Panhandle, North Texas and the far west
extends: _base
demand:
  regions: [1, 3, 8]
basis:
  demand.regions: "published: the paper"
