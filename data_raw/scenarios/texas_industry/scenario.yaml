# yaml-language-server: $schema=../scenario.schema.json
# Industry needs no station, and has its supply today: supply.csv is that of `texas` plus industry.csv.
# The plan may replace that supply with new plants. Its cost per kg is a mean over industry and vehicles.
description: Texas with the refineries and ammonia plants of its counties and coast
extends: texas
on_demand: true
supply:
  file: supply.csv
demand:
  extra_file: industry.csv
basis:
  demand.extra_file: >-
    derived: estimates from the US EPA's GHGRP 2023 and the EIA's refinery capacities, good by region and rough by
    site, and held flat
  supply.file: "assumed: today's industrial demand is met where it stands, and 5% of merchant capacity is spare"
