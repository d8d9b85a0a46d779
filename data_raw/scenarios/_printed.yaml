# yaml-language-server: $schema=scenario.schema.json
# The paper's values with three of its equations as printed. For `h2-pipeline replicate`, not for planning.
extends: _published
printed_equations: {fleet: true, co2: true, denominator: true}
penalties:
  co2_usd_per_kg: 0.19
basis:
  printed_equations: "published: the paper"
  penalties.co2_usd_per_kg: "assumed: US EPA's estimate of damage; at zero the printed CO2 equation would do nothing"
