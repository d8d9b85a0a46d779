# The project's settings. `h2-pipeline refresh` and the monthly schedule fetch these files.
# Each `file` lies under data_raw/, and is replaced only by a download that reads correctly.
downloads:
  census_county_population:
    # Each spring's release has a new address. `refresh` finds the later years of this decade itself.
    url: https://www2.census.gov/programs-surveys/popest/datasets/2020-2025/counties/totals/co-est2025-alldata.csv
    file: population/census_county_estimates.csv
  eia_diesel_prices:
    url: https://www.eia.gov/petroleum/gasdiesel/xls/psw18vwall.xls
    file: fuel_prices/eia_diesel_prices.xls

timeout_seconds: 60  # for each attempt at a download
retries: 2           # further attempts after a time-out, a lost connection or a server error
