"""The ingested data and the forecasts made from it."""

from h2_pipeline.store.tables.declaration import Column, Table
from h2_pipeline.store.tables.results import YEAR

_FIPS = Column("fips", "VARCHAR", "The county's five-digit FIPS code.")
_COUNTY = Column("county", "VARCHAR", "The county's name.")
_SOURCE = Column("source", "VARCHAR", "The file under `data_raw/` that the row comes from.")
_VINTAGE = Column("vintage", "INTEGER", "Year of the publisher's release, where known.", nullable=True)
_REGION = (
    Column("region_number", "INTEGER", "The region's number."),
    Column("region_name", "VARCHAR", "The region's name.", nullable=True),
)
_PROJECTION = Column("projection", "VARCHAR", "The demographer's projection: `low`, `mid` or `high`.")
_PROJECTED = Column("population", "DOUBLE", "Projected residents.")
_METHOD = Column("method", "VARCHAR", "The forecasting method.")
_DATE = Column("date", "DATE", "The date of the price.")
_PRICE = Column("usd_per_litre", "DOUBLE", "Retail price, $/L.")
_SERIES = Column("series", "VARCHAR", "The publisher's code for the price series.")

TABLES = (
    Table(
        "counties",
        "The counties that scenarios can name.",
        (
            _FIPS,
            _COUNTY,
            Column("latitude", "DOUBLE", "Degrees north of the point that stands for the county."),
            Column("longitude", "DOUBLE", "Degrees east of that point."),
            _SOURCE,
        ),
        key=("fips",),
    ),
    Table("county_regions", "The region of each county.", (_FIPS, _COUNTY, *_REGION, _SOURCE), key=("fips",)),
    Table(
        "population",
        "Observed population of each county.",
        (_FIPS, _COUNTY, YEAR, Column("population", "BIGINT", "Residents on 1 July."), _VINTAGE, _SOURCE),
        key=("fips", "year"),
    ),
    Table(
        "population_projections",
        "The state demographer's projections for each region.",
        (*_REGION, _PROJECTION, YEAR, _PROJECTED, _SOURCE),
        key=("region_number", "projection", "year"),
    ),
    Table(
        "county_projections",
        "Published projections for single counties, where `data_raw/` has any.",
        (_FIPS, _COUNTY, _PROJECTION, YEAR, _PROJECTED, _VINTAGE, _SOURCE),
        key=("fips", "projection", "year"),
    ),
    Table("fuel_prices", "The main diesel price series.", (_DATE, _PRICE, _SERIES, _SOURCE), key=("date",)),
    Table(
        "fuel_price_series",
        "Every fuel price series that was ingested.",
        (
            _SERIES,
            Column("description", "VARCHAR", "The publisher's title for the series.", nullable=True),
            _DATE,
            Column("frequency", "VARCHAR", "How often the series has a price, such as `weekly`."),
            _PRICE,
            _SOURCE,
        ),
        key=("series", "frequency", "date"),
    ),
    Table(
        "wages",
        "Truck drivers' wages.",
        (
            Column("area", "VARCHAR", "The state or area surveyed."),
            YEAR,
            Column("occupation", "VARCHAR", "The occupation's SOC code.", nullable=True),
            Column("usd_per_hour", "DOUBLE", "Mean wage, $/h."),
            _SOURCE,
        ),
        key=("area", "year"),
    ),
    Table(
        "price_index",
        "The price index of each year, by which prices are brought to a scenario's `dollar_year`.",
        (YEAR, Column("level", "DOUBLE", "The year's mean, on the base of its file."), _SOURCE),
        key=("source", "year"),
    ),
    Table(
        "population_forecast",
        "Forecast population of each county, by method and projection.",
        (_FIPS, _COUNTY, _METHOD, _PROJECTION, YEAR, Column("population", "DOUBLE", "Forecast residents.")),
        key=("fips", "method", "projection", "year"),
    ),
    Table(
        "forecast_backtest",
        "How well each method, fitted on early years alone, predicts a later one.",
        (
            _METHOD,
            Column("fit_first_year", "INTEGER", "First year that the fit saw."),
            Column("fit_last_year", "INTEGER", "Last year that the fit saw."),
            Column("target_year", "INTEGER", "The year predicted."),
            Column("weighted_error", "DOUBLE", "Absolute error as a share, weighted by population."),
            Column("median_error", "DOUBLE", "The median county's absolute error, as a share."),
            Column("counties", "INTEGER", "Counties in the test."),
        ),
        key=("method", "fit_first_year", "fit_last_year", "target_year"),
    ),
)
