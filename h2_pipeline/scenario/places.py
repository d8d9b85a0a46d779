"""The keys that say where hydrogen is made, wanted and routed."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, StrictBool, StrictFloat, Tag

from h2_pipeline.scenario.section import Section
from h2_pipeline.scenario.table_keys import RouteFile, SiteFile, SiteKeys
from h2_pipeline.scenario.values import (
    LIST_TAG,
    MAP_TAG,
    TEXT_TAG,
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


def _shape(value: Any) -> str:
    return TEXT_TAG if isinstance(value, str) else MAP_TAG if isinstance(value, dict | Section) else LIST_TAG


def _summing_to_one(shares: dict[str, float]) -> dict[str, float]:
    if abs(sum(shares.values()) - 1) > 1e-6:
        raise ValueError(f"the shares must sum to 1; found {sum(shares.values()):.7g}")
    return shares


def _plausible_margin(margin: float) -> float:
    if margin >= 5:
        raise ValueError(f"is a share of demand, below 5; for {margin:g}% write {margin / 100:g}")
    return margin


_AllCounties = Annotated[Literal["all"], Tag(TEXT_TAG)]
_CountyList = Annotated[tuple[Name, ...], Field(min_length=1), Tag(LIST_TAG)]
_CountyShares = Annotated[dict[Name, Share], AfterValidator(_summing_to_one), Tag(MAP_TAG)]
_BY_SHAPE = Discriminator(
    _shape, custom_error_type="shape", custom_error_message="expected a list such as [a, b], not a map"
)
_FILE_SHAPE = Discriminator(
    lambda value: MAP_TAG if isinstance(value, dict | Section) else TEXT_TAG,
)
_Path = Annotated[Name, Tag(TEXT_TAG)]
_RouteKeys = Annotated[RouteFile, Tag(MAP_TAG)]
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
    production_usd_per_kg: Series = 0.0
    """Cost of making hydrogen, $/kg, at each site whose row in the file gives none."""
    production_co2_kg_per_kg: Series = 0.0
    """kg of CO2 per kg made, at each site whose row in the file gives none."""

    @property
    def by_county(self) -> bool:
        return self.counties is not None or self.regions is not None


class Demand(SiteKeys, CountyChoice):
    file: Name | None = None
    """A site file of demands."""
    include_supply_sites: StrictBool = False
    """Let a county that is a supply site have demand too."""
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
    extra_file: Annotated[_Path | Annotated[SiteFile, Tag(MAP_TAG)], _FILE_SHAPE] | None = None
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
    corridors: (
        Annotated[_Path | _RouteKeys | Annotated[tuple[Pair, ...], Tag(LIST_TAG)], _BY_SHAPE] | None
    ) = None
    """Where pipelines may run: a list of `[site, site]`, or a route file. Without it they are proposed."""
    terminals: tuple[Name, ...] = ()
    """Demand sites from which trucks may leave."""


class Buyer(Section):
    site: Name
    """The hub or demand site where it buys."""
    limit_kg_per_year: Series
    """The most that it takes, kg a year."""
    price_usd_per_kg: Series
    """What it pays, $/kg; where production has no price, less the cost of making the hydrogen."""


DetourFactor = Annotated[Positive, Field(ge=1, le=10)]
