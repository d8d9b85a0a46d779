"""The keys that describe pipelines and trucks."""

from typing import Annotated

from pydantic import Field

from h2_pipeline.scenario.facilities import STANDARD_SIZE, Facility
from h2_pipeline.scenario.section import Section
from h2_pipeline.scenario.values import (
    Amount,
    BelowOne,
    Count,
    Duration,
    Lifetime,
    Name,
    Pair,
    Positive,
    Price,
    Series,
    Year,
)


class SizeOverrides(Section):
    capex_usd_per_km: Series | None = None
    """Capital cost of this size, $/km."""
    maintenance_usd_per_km_year: Series | None = None
    """Maintenance of this size, $/km a year."""
    base_flow_kg_per_year: Positive | None = None
    """Capacity of this size at `base_length_km`, kg a year."""
    base_length_km: Positive | None = None
    """The length at which this size carries its base flow, km."""
    length_exponent: Annotated[Amount, Field(le=5)] | None = None
    """How fast the capacity of this size falls with length."""
    lifetime_years: Lifetime | None = None
    """Years of service of this size."""
    construction_years: Duration | None = None
    """Years from start to opening for this size."""
    routes: tuple[Pair, ...] | None = None
    """The only routes, as `[site, site]`, on which this size can be built: a repurposed gas line."""


class Size(Section):
    """A size with every value filled in."""

    capex_usd_per_km: Series
    """Capital cost, $/km, paid in the year that construction starts."""
    maintenance_usd_per_km_year: Series
    """Maintenance, $/km in each year of service, used or not."""
    lifetime_years: Lifetime
    """Years of service from the opening."""
    construction_years: Duration
    """Years from start to opening; 0 opens in the year of the start."""
    base_flow_kg_per_year: Positive
    """Capacity at `base_length_km`, kg a year."""
    base_length_km: Positive
    """The length at which a pipeline carries its base flow, km."""
    length_exponent: Annotated[Amount, Field(le=5)]
    """Capacity is the base flow times (`base_length_km` / length) to this power."""


class Line(Section):
    origin: Name = Field(alias="from")
    """The site at one end."""
    destination: Name = Field(alias="to")
    """The site at the other end."""


class ExistingLine(Line):
    size: Name = STANDARD_SIZE
    """Its size."""
    last_year: Year
    """Its last year of service."""


class RequiredLine(Line):
    size: Name | None = None
    """Its size; without it, any."""
    open_by: Year | None = None
    """The year by which it must have opened; without it, `last_year`."""


class Pipeline(Size):
    max_starts_per_year: Count | None = None
    """Most pipelines started in one year; null for no limit."""
    max_under_construction: Count | None = None
    """Most pipelines being built in one year; null for no limit."""
    conditioning_usd_per_kg: Series
    """Compression, $/kg that a producing site sends by pipeline beyond what reaches it."""
    loss_per_1000km: BelowOne
    """Share of the flow lost in 1,000 km."""
    co2_kg_per_kg: Series
    """kg of CO2 per kg so compressed."""
    station_usd_per_kg: Series = 0.0
    """Dispensing, $/kg that came by pipeline or was made at the site."""
    sizes: dict[Name, SizeOverrides] = Field(default_factory=dict)
    """Sizes by name, each overriding the values above. Without it there is one, `standard`."""
    existing: tuple[ExistingLine, ...] = ()
    """Lines already in service. They pay maintenance but no capital."""
    required: tuple[RequiredLine, ...] = ()
    """Routes on which a new line must be built."""
    forbidden: tuple[Pair, ...] = ()
    """Routes, as `[site, site]`, on which no new line may be built."""

    def resolved_sizes(self) -> dict[str, Size]:
        """Each size with the pipeline's own values where it has none, in order of name."""
        shared = {key: getattr(self, key) for key in Size.model_fields}
        return {
            name: Size(**shared | size.model_dump(exclude_none=True, exclude={"routes"}))
            for name, size in sorted((self.sizes or {STANDARD_SIZE: SizeOverrides()}).items())
        }


class ExistingTrucks(Section):
    count: Count
    """How many trucks."""
    last_year: Year
    """Their last year of service."""


class Truck(Section):
    capex_usd: Series
    """Price of one truck, $."""
    lifetime_years: Lifetime
    """Years of service, the year of purchase included."""
    hours_per_day: Annotated[Positive, Field(le=24)]
    """Hours that a truck works each day, 365 days a year."""
    km_per_litre: Positive
    """Fuel economy, km/L."""
    speed_kmh: Positive
    """Average speed, km/h."""
    payload_kg: Positive
    """Hydrogen in one load, kg."""
    loading_hours: Amount
    """Hours of loading and unloading in one trip."""
    fuel_usd_per_litre: Price
    """Fuel price, $/L, or `from_data` for the series that `prices` names."""
    wage_usd_per_hour: Price
    """Driver's wage, $/h, or `from_data` for the area that `prices` names."""
    conditioning_usd_per_kg: Series
    """Compression, liquefaction or carrier handling, $/kg shipped."""
    loss_per_load: BelowOne
    """Share of each load that is lost."""
    loss_per_1000km: BelowOne
    """Further share lost in 1,000 km."""
    co2_kg_per_litre: Amount
    """kg of CO2 per litre of fuel."""
    co2_kg_per_kg: Series
    """kg of CO2 per kg shipped, beyond the fuel's."""
    maintenance_usd_per_km: Series = 0.0
    """Upkeep, $/km driven, out and back."""
    station_usd_per_kg: Series = 0.0
    """Dispensing, $/kg that came by this type of truck."""
    existing: tuple[ExistingTrucks, ...] = ()
    """Trucks already owned."""
    terminal: Facility | None = None
    """The liquefier or filling terminal that this type needs wherever it loads. Its keys are a plant's."""
