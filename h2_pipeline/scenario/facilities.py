"""The keys that describe plants, and the terminals at which trucks load."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from h2_pipeline.scenario.section import Section
from h2_pipeline.scenario.values import (
    LIST_TAG,
    TEXT_TAG,
    Count,
    Duration,
    Lifetime,
    Name,
    Positive,
    Series,
    SignedSeries,
    Year,
)
from h2_pipeline.sources.yaml_files import KeyPath

STANDARD_SIZE = "standard"


class UnitSize(Section):
    """A size with every value filled in."""

    capacity_kg: Positive
    capex_usd: Series
    maintenance_usd_per_year: Series
    lifetime_years: Lifetime
    construction_years: Duration


class UnitKeys(Section):
    capacity_kg: Positive | None = None
    """The most that one unit handles, kg a year."""
    capex_usd: Series | None = None
    """Capital cost of one unit, $, paid in the year that construction starts."""
    maintenance_usd_per_year: Series | None = None
    """Fixed cost of one unit, $ in each year of service, used or not."""
    lifetime_years: Lifetime | None = None
    """Years of service from the opening."""
    construction_years: Duration | None = None
    """Years from start to opening; 0 opens in the year of the start."""


class ExistingUnits(Section):
    site: Name
    """Where they stand."""
    size: Name = STANDARD_SIZE
    """Their size."""
    count: Count = 1
    """How many units."""
    last_year: Year
    """Their last year of service."""


class Facility(UnitKeys):
    usd_per_kg: SignedSeries = 0.0
    """Running cost other than energy, $/kg; negative for a subsidy."""
    kwh_per_kg: Series = 0.0
    """Electricity used, kWh/kg."""
    electricity_usd_per_kwh: Series = 0.0
    """Price of electricity, $/kWh."""
    gas_mmbtu_per_kg: Series = 0.0
    """Natural gas used, MMBtu/kg."""
    gas_usd_per_mmbtu: Series = 0.0
    """Price of natural gas, $/MMBtu."""
    co2_kg_per_kg: Series = 0.0
    """kg of CO2 per kg, beyond the electricity's."""
    co2_kg_per_kwh: Series = 0.0
    """kg of CO2 per kWh of electricity."""
    sizes: dict[Name, UnitKeys] = Field(default_factory=dict)
    """Sizes by name, each overriding the first five keys. Without it there is one, `standard`."""
    existing: tuple[ExistingUnits, ...] = ()
    """Units already in service. They pay maintenance but no capital."""

    def resolved_sizes(self) -> dict[str, UnitSize]:
        """Each size with the facility's own values where it has none, in order of name."""
        shared = {key: getattr(self, key) for key in UnitSize.model_fields}
        return {
            name: UnitSize(**shared | size.model_dump(exclude_none=True))
            for name, size in sorted((self.sizes or {STANDARD_SIZE: UnitKeys()}).items())
        }


class Plant(Facility):
    sites: Annotated[
        Annotated[Literal["all"], Tag(TEXT_TAG)] | Annotated[tuple[Name, ...], Tag(LIST_TAG)],
        Discriminator(lambda value: TEXT_TAG if isinstance(value, str) else LIST_TAG),
    ]
    """Where it may stand: a list of supply sites, hubs and demand sites, or `all`."""


def size_key(key: str, facility: Facility, size: str, field: str) -> str:
    """The dotted key that gives a size its value: its own, or else that of its facility at `key`."""
    is_own = getattr(facility.sizes.get(size), field, None) is not None
    return f"{key}.sizes.{size}.{field}" if is_own else f"{key}.{field}"


def given_facilities(data: dict[str, Any]) -> dict[KeyPath, dict[str, Any]]:
    """The plants and terminals among keys that have not been validated."""
    found: dict[KeyPath, Any] = {
        ("plants", name): keys for name, keys in named_sections(data.get("plants")).items()
    }
    for name, truck in named_sections(data.get("trucks")).items():
        found["trucks", name, "terminal"] = truck.get("terminal")
    return named_sections(found)


def named_sections(entries: Any) -> dict[Any, dict[str, Any]]:
    named = entries.items() if isinstance(entries, dict) else ()
    return {name: entry for name, entry in named if isinstance(entry, dict)}
