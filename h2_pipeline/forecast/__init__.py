"""Population history -> population and demand by year."""

from h2_pipeline.forecast.accuracy import backtest
from h2_pipeline.forecast.counties import CountyData, uses_counties
from h2_pipeline.forecast.market import forecast_market
from h2_pipeline.forecast.population import forecast_population, unprojected
from h2_pipeline.forecast.sites import Market, Sites

__all__ = [
    "CountyData",
    "Market",
    "Sites",
    "backtest",
    "forecast_market",
    "forecast_population",
    "unprojected",
    "uses_counties",
]
