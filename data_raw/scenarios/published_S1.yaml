# yaml-language-server: $schema=scenario.schema.json
description: S1 with only the paper's values
extends: _published
on_demand: true
