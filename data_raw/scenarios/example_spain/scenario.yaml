# yaml-language-server: $schema=../scenario.schema.json
# A region outside Texas needs only the two site files. The cities are real; amounts and prices are made up.
description: One plant on the Spanish coast and three cities
extends: _base
on_demand: true
first_year: 2030
last_year: 2045
detour_factor: 1.2
supply:
  file: supply.csv
demand:
  file: demand.csv
# Without these lines the trucks would pay Texas prices.
trucks:
  tube_trailer: &local_prices {fuel_usd_per_litre: 1.60, wage_usd_per_hour: 22}
  liquid_truck: *local_prices
  lohc_trailer: null
