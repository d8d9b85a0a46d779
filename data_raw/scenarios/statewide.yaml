# yaml-language-server: $schema=scenario.schema.json
description: Every county that is not a supply site, supplied directly
extends: _base
on_demand: true
demand:
  counties: all
