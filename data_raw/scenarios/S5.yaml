# yaml-language-server: $schema=scenario.schema.json
description: S1, through three hubs
extends: S1
network: hubs
hubs:
  count: 3
basis:
  network: "published: the paper's Mode 2"
  hubs.count: "published: the paper"
