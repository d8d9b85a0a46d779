"""A file as a publisher or a person saved it -> a tidy table."""

from h2_pipeline.sources.counties import read_counties, read_regions
from h2_pipeline.sources.county_names import CountyIndex, county_finder, national_index
from h2_pipeline.sources.downloads.refreshing import Outcome, last_refresh, refresh
from h2_pipeline.sources.downloads.settings import Download, load_downloads
from h2_pipeline.sources.folders import Reading, data_files
from h2_pipeline.sources.fuel_files import read_fuel_price_series
from h2_pipeline.sources.fuel_prices import fuel_price, main_fuel_prices
from h2_pipeline.sources.fuel_series import GULF_COAST_DIESEL, series_key
from h2_pipeline.sources.planners.request import Receipt, TableFile
from h2_pipeline.sources.planners.routes import read_routes
from h2_pipeline.sources.planners.sites import read_extra_demand, read_sites
from h2_pipeline.sources.population import read_population
from h2_pipeline.sources.price_index import in_dollars_of, read_price_index
from h2_pipeline.sources.projections import read_county_projections, read_projections
from h2_pipeline.sources.quotes import Quote
from h2_pipeline.sources.states import (
    STATES,
    STATES_FILE,
    TEXAS,
    State,
    chosen_states,
    find_state,
    states_named,
    states_of,
    us_counties,
)
from h2_pipeline.sources.wages import is_nation, read_wages, wage
from h2_pipeline.sources.whereabouts import nearest_km, states_at

__all__ = [
    "GULF_COAST_DIESEL",
    "STATES",
    "STATES_FILE",
    "TEXAS",
    "CountyIndex",
    "Download",
    "Outcome",
    "Quote",
    "Reading",
    "Receipt",
    "State",
    "TableFile",
    "chosen_states",
    "county_finder",
    "data_files",
    "find_state",
    "fuel_price",
    "in_dollars_of",
    "is_nation",
    "last_refresh",
    "load_downloads",
    "main_fuel_prices",
    "national_index",
    "nearest_km",
    "read_counties",
    "read_county_projections",
    "read_extra_demand",
    "read_fuel_price_series",
    "read_population",
    "read_price_index",
    "read_projections",
    "read_regions",
    "read_routes",
    "read_sites",
    "read_wages",
    "refresh",
    "series_key",
    "states_at",
    "states_named",
    "states_of",
    "us_counties",
    "wage",
]
