# yaml-language-server: $schema=scenario.schema.json
description: S1 with the paper's values and its equations as printed
extends: _printed
on_demand: true
