"""Keys that have no effect, given the choices that other keys make."""

from typing import Any, NamedTuple

from h2_pipeline.scenario.facilities import UnitSize, given_facilities, named_sections
from h2_pipeline.scenario.inheritance import value_at
from h2_pipeline.sources.yaml_files import KeyPath

CAR_KEYS = ("commuter_share", "km_per_year", "kg_per_km", "fcev_share")


class Idle(NamedTuple):
    choice: KeyPath  # the key that leaves it idle
    needs: str


def from_population(data: dict[str, Any]) -> bool:
    return value_at(data, ("demand", "file")) is None or value_at(data, ("demand", "match_total")) is not None


def idle_keys(data: dict[str, Any]) -> dict[KeyPath, Idle]:
    idle: dict[KeyPath, Idle] = {}
    for kind in ("hubs", "trunk"):
        if data.get("network") != kind:
            idle[kind,] = Idle(("network",), f"network: {kind}")
    if value_at(data, ("hubs", "sites")) is not None:
        idle["hubs", "demand_similarity"] = Idle(("hubs", "sites"), "hubs.count")
    if value_at(data, ("supply", "file")) is not None:
        idle["supply", "margin"] = Idle(("supply", "file"), "supply by counties or regions")
    if not from_population(data):
        for key in (
            *CAR_KEYS,
            "population_method",
            "projection",
            "vehicle_life_years",
            "include_supply_sites",
        ):
            idle["demand", key] = Idle(("demand", "file"), "demand by counties or regions")
    for path, facility in given_facilities(data).items():
        sizes = named_sections(facility.get("sizes")).values()
        for key in UnitSize.model_fields:
            if sizes and all(size.get(key) is not None for size in sizes):
                idle[*path, key] = Idle((*path, "sizes"), f"a size that lacks it; set sizes.*.{key}")
    return idle
