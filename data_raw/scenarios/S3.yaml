# yaml-language-server: $schema=scenario.schema.json
description: The distant counties of S2, with as much demand as S1
extends: S2
demand:
  match_total:
    regions: [4, 12, 18]
    largest: 4
basis:
  demand.match_total.*: "derived: the paper calls the demand of both S1 and S3 high, and gives no figure"
