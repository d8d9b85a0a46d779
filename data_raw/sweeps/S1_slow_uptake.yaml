# Made for a stress test: h2-pipeline stress S1 --sweep S1_slow_uptake
description: What if the cars come late, or not at all?
scenario: S1
vary:
  demand.fcev_share:
    - {2025: 0.00005, 2030: 0.024, 2035: 0.086, 2040: 0.186, 2045: 0.324, 2050: 0.5}  # as planned
    - {2030: 0.00005, 2035: 0.024, 2040: 0.086, 2045: 0.186, 2050: 0.324}  # five years late
    - {2035: 0.00005, 2040: 0.024, 2045: 0.086, 2050: 0.186}  # ten years late
    - {2025: 0.00005, 2030: 0.024}  # stalls in 2030
