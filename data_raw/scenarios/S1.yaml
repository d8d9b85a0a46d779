# yaml-language-server: $schema=scenario.schema.json
description: Dallas, Austin and San Antonio, supplied directly from the coast
extends: _base
