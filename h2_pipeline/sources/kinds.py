"""The kinds of data file, and the headings by which each is recognised."""

import re
from dataclasses import replace
from enum import Enum

from h2_pipeline.sources.coordinates import COORDINATE_NAMES
from h2_pipeline.sources.tables.layout import Header, Names


class Kind(Enum):
    COUNTIES = "county locations"
    REGIONS = "the region of each county"
    POPULATION = "observed county population"
    PROJECTIONS = "regional population projections"
    COUNTY_PROJECTIONS = "county population projections"
    FUEL_PRICES = "fuel prices"
    WAGES = "wages"
    PRICE_INDEX = "a price index"

    @property
    def folder(self) -> str:
        return "projections" if self is Kind.COUNTY_PROJECTIONS else self.name.lower()


COUNTY_NAMES: Names = {
    "fips": ("geoid", "geo_id", "fips_code", "county_fips", "countyfp", "county_code", "fips_county"),
    "county": ("county_name", "couname", "area_name", "geographic_area", "geography", "name", "area"),
    "census_name": ("ctyname",),  # beside it, the Census Bureau's `county` is a code
    "state": ("statefp", "state_fips", "state_code", "usps"),
    "state_name": ("stname",),
    "summary_level": ("sumlev",),
}
LOCATION_NAMES: Names = {**COUNTY_NAMES, **COORDINATE_NAMES, "vintage": ()}
_REGION: Names = {"region_number": ("region_no", "region_id", "region"), "region_name": ()}
REGION_NAMES: Names = {**COUNTY_NAMES, **_REGION}
_PEOPLE: Names = {
    "year": (),
    "population": ("pop", "total_population", "population_estimate", "projected_population", "total"),
    "vintage": ("series",),
    "projection": ("scenario", "migration_scenario"),
    "age_group": (),
}
POPULATION_NAMES: Names = {**COUNTY_NAMES, **_PEOPLE}
PROJECTION_NAMES: Names = {**_REGION, **_PEOPLE}
FUEL_NAMES: Names = {
    "date": ("observation_date", "period", "week", "week_of", "week_ending", "day", "month", "year"),
    "series": ("series_id", "series_key"),
    "description": ("series_description",),
    "value": ("price",),
    "units": ("unit",),
}
WAGE_NAMES: Names = {
    "area": ("area_title", "area_name", "state"),
    "area_title": ("area_name", "state"),  # beside it, the BLS's `area` is a code
    "occupation": ("occ_code", "soc", "soc_code", "occupation_code"),
    "occupation_code": ("occ_code", "soc", "soc_code"),
    "usd_per_hour": ("h_mean", "hourly_mean", "mean_hourly_wage", "hourly_mean_wage", "wage_usd_per_hour"),
    "year": ("release",),
    "industry": ("naics",),
    "ownership": ("own_code",),
}
INDEX_NAMES: Names = {
    "date": ("observation_date", "month"),
    "year": (),
    "level": (
        "price_index",
        "cpi",
        "cpi_u",
        "deflator",
        "cepci",
        "cpiaucns",
        "cpiaucsl",
        "cuur0000sa0",
        "gdpdef",
    ),
}

PRICE_UNIT = re.compile(
    r"(?:^|_)(usd|dollars?|cents?)_(?:per_)?(?:us_|u_s_)?(gal|gallon|l|litre|liter)s?(?:_|$)"
)
FRED_PRICE_ID = re.compile(r"GAS[A-Z]{3,9}[WM]")  # FRED's retail fuel prices, all in dollars a gallon
PROJECTED = re.compile(r"project(ed|ions?)(?![a-z])|forecast", re.IGNORECASE)

_POPULATION_WORDS = {"population", "pop", "popestimate", "estimate", "estimates", "est", "intercensal"}
_POPULATION_WORDS |= {
    "resident",
    "total",
    "as",
    "of",
    "year",
    "y",
    "x",
    "projected",
    "projection",
    "forecast",
}
_JULY = {"july", "jul", "7", "07"}


def july_columns(header: Header) -> dict[int, int]:
    """Position -> year of each column of population. April counts, January estimates and changes are not."""

    def is_july(words: set[str]) -> bool:
        day = words - _POPULATION_WORDS
        return not day or bool(day & _JULY and day <= _JULY | {"1", "01"})

    # The Census Bureau's older tables end a heading with a footnote's number: `July 1, 2010 (3)`.
    labels = [re.sub(r"(?<=1, 20\d\d) ?\(?\d\)?$", "", label) for label in header.labels]
    return replace(header, labels=labels).years(is_july)


def kind_of(header: Header) -> Kind | None:
    if any(re.match(r"(demand|capacity)(_|$)", key) or key == "site" for key in header.keys):
        return None  # a scenario's site file may have a county column
    wage_columns = header.positions(WAGE_NAMES)
    if "usd_per_hour" in wage_columns and len(wage_columns) > 1:
        return Kind.WAGES
    if _holds_prices(header):
        return Kind.FUEL_PRICES
    found = header.positions({**LOCATION_NAMES, **_REGION, **_PEOPLE}).keys()
    has_people = found >= {"year", "population"} or bool(july_columns(header))
    if not found & {"fips", "county", "census_name"}:
        if not has_people and _holds_index(header):
            return Kind.PRICE_INDEX
        return Kind.PROJECTIONS if has_people and "region_number" in found else None
    if has_people and ("year" in found or not found >= {"latitude", "longitude"}):
        return Kind.COUNTY_PROJECTIONS if _is_projection(header) else Kind.POPULATION
    if found >= {"latitude", "longitude"}:
        return Kind.COUNTIES
    return Kind.REGIONS if "region_number" in found and "census_name" not in found else None


def _is_projection(header: Header) -> bool:
    if any(re.search("popestimate|pop_est$", key) for key in header.keys):
        return False  # whatever the title: one office publishes both "estimates and projections"
    demographer_layout = {"year", "area_name", "total"} <= set(header.keys)
    words = " ".join([header.title, header.sheet.name, *header.labels])
    return demographer_layout or "projection" in header.positions(_PEOPLE) or bool(PROJECTED.search(words))


def _holds_prices(header: Header) -> bool:
    found = header.positions(FUEL_NAMES)
    is_priced = any(PRICE_UNIT.search(key) or FRED_PRICE_ID.fullmatch(key.upper()) for key in header.keys)
    return "date" in found and (is_priced or "value" in found)


def _holds_index(header: Header) -> bool:
    is_dated = bool(header.positions(INDEX_NAMES).keys() & {"date", "year"})
    return is_dated and any(key in INDEX_NAMES["level"] for key in header.keys)


EXPECTED = {
    "counties": "fips, county, latitude and longitude",
    "regions": "county or fips, region_number and region_name",
    "population": "county or fips, and either year and population or a column for each 1 July",
    "projections": "region_number or county, projection, year and population",
    "fuel_prices": "date, and a price whose heading gives its unit, such as usd_per_gallon or usd_per_litre",
    "wages": "area, year and usd_per_hour",
    "price_index": "year or date, and price_index or cpi",
}
