"""The keys that say where hydrogen is made, wanted and routed."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, StrictFloat, Tag

from h2_pipeline.scenario.section import Section
from h2_pipeline.scenario.table_keys import RouteFile, SiteFile, SiteKeys
from h2_pipeline.scenario.values import (
    Amount,
    Lifetime,
    Name,
    Pair,
    Positive,
    PositiveCount,
    Series,
    Share,
    ShareSeries,
)

# Tags of union branches. They start with "<" so that fault messages can leave them out of a key's path.
BRANCH_TAGS = _TEXT, _LIST, _MAP = "<text>", "<list>", "<map>"


def _shape(value: Any) -> str:
    return _TEXT if isinstance(value, str) else _MAP if isinstance(value, dict | Section) else _LIST


def _summing_to_one(shares: dict[str, float]) -> dict[str, float]:
    if abs(sum(shares.values()) - 1) > 1e-6:
        raise ValueError(f"the shares must sum to 1; found {sum(shares.values()):.7g}")
    return shares


def _plausible_margin(margin: float) -> float:
    if margin >= 5:
        raise ValueError(f"is a share of demand, below 5; for {margin:g}% write {margin / 100:g}")
    return margin


_AllCounties = Annotated[Literal["all"], Tag(_TEXT)]
_CountyList = Annotated[tuple[Name, ...], Field(min_length=1), Tag(_LIST)]
_CountyShares = Annotated[dict[Name, Share], AfterValidator(_summing_to_one), Tag(_MAP)]
_BY_SHAPE = Discriminator(
    _shape, custom_error_type="shape", custom_error_message="expected a list such as [a, b], not a map"
)
_FILE_SHAPE = Discriminator(
    lambda value: _MAP if isinstance(value, dict | Section) else _TEXT,
)
_Path = Annotated[Name, Tag(_TEXT)]
_RouteKeys = Annotated[RouteFile, Tag(_MAP)]
LengthsFile = Annotated[_Path | _RouteKeys, _FILE_SHAPE]


class _CountyRule(Section):
    regions: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """Take the counties of these regions, by number or name."""
    largest: PositiveCount | None = None
    """Keep only this many counties, the most populous, of each region (or of `counties: all`)."""


class CountyChoice(_CountyRule):
    counties: Annotated[_AllCounties | _CountyList, _BY_SHAPE] | None = None
    """Counties by name or FIPS code, or `all` for every county that is not a supply site."""


class Supply(SiteKeys, _CountyRule):
    file: Name | None = None
    """A site file of capacities."""
    counties: Annotated[_AllCounties | _CountyList | _CountyShares, _BY_SHAPE] | None = None
    """`{county: share}` with shares that sum to 1; a list, or `all`, shares equally."""
    margin: Annotated[Amount, AfterValidator(_plausible_margin)] | None = None
    """With counties or regions: total capacity is total demand times (1 + margin)."""


class Demand(SiteKeys, CountyChoice):
    file: Name | None = None
    """A site file of demands."""
    population_method: Literal["county_trends", "state_rate"] = "county_trends"
    """`county_trends`, reconciled to regional projections, or the paper's one `state_rate`."""
    projection: Literal["low", "mid", "high"] = "mid"
    """Which of the state demographer's projections to follow."""
    commuter_share: Share | None = None
    """Share of the population that drives."""
    km_per_year: Amount | None = None
    """Distance driven by each, km a year."""
    kg_per_km: Amount | None = None
    """Hydrogen used by a fuel-cell car, kg/km."""
    fcev_share: ShareSeries | None = None
    """Fuel-cell cars as a share of all cars or, with `vehicle_life_years`, of new sales."""
    vehicle_life_years: Lifetime | None = None
    """Years that a car stays on the road. With it, demand follows the fleet and not its sales."""
    match_total: CountyChoice | None = None
    """Scale each year's demand to the total of these other counties."""
    scale: Series = 1.0
    """Multiplies the demand of the file or the forecast, but not `extra_file`."""
    extra_file: Annotated[_Path | Annotated[SiteFile, Tag(_MAP)], _FILE_SHAPE] | None = None
    """A site file of further demand (heavy trucks, industry), added last. A path, or `{file, unit, ...}`."""


class GivenHub(Section):
    latitude: Annotated[StrictFloat, Field(ge=-90, le=90)]
    """Degrees north."""
    longitude: Annotated[StrictFloat, Field(ge=-180, le=180)]
    """Degrees east; negative in the Americas."""
    serves: tuple[Name, ...]
    """The demand sites that it serves."""


class Hubs(Section):
    count: PositiveCount | None = None
    """How many hubs K-means finds. They are named `Hub 1`, `Hub 2`, ... by falling demand."""
    demand_similarity: Amount = 0.0
    """K-means weight of similar demand level; at 1 it counts as much as location."""
    sites: Annotated[dict[Name, GivenHub], Field(min_length=1)] | None = None
    """Hubs by name, in place of `count`."""


class Trunk(Section):
    corridors: Annotated[_Path | _RouteKeys | Annotated[tuple[Pair, ...], Tag(_LIST)], _BY_SHAPE] | None = (
        None
    )
    """Where pipelines may run: a list of `[site, site]`, or a route file. Without it they are proposed."""
    terminals: tuple[Name, ...] = ()
    """Demand sites from which trucks may leave."""


class Buyer(Section):
    site: Name
    """The hub or demand site where it buys."""
    limit_kg_per_year: Series
    """The most that it takes, kg a year."""
    price_usd_per_kg: Series
    """What it pays towards transport, $/kg: its price less the cost of making the hydrogen."""


DetourFactor = Annotated[Positive, Field(ge=1, le=10)]
