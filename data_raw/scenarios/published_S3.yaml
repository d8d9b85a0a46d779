# yaml-language-server: $schema=scenario.schema.json
description: S3 with only the paper's values
extends: published_S2
on_demand: true
demand: {match_total: {regions: [4, 12, 18], largest: 4}}
basis: {demand.match_total: "derived: the paper calls the demand of both S1 and S3 high"}
