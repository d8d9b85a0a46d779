"""The one credit for the life left in assets, told apart by the capital that it comes from."""

from collections.abc import Iterator
from typing import Any

from h2_pipeline.planning.finance import share_used
from h2_pipeline.report import facilities
from h2_pipeline.report.results import Result


def salvage_per_kg(result: Result) -> dict[str, float]:
    """Negative, by capital component. The parts add up to `salvage`."""
    summary, rate, unused = result.summary, result.settings["discount_rate"], dict[str, float]()
    for component, usd, start, opens, last in _assets(result) if result.settings["salvage"] else ():
        used = share_used(
            rate=rate, years_left=summary.last_year - opens + 1, lifetime_years=last - opens + 1
        )
        present_usd = usd * (1 - float(used)) / (1 + rate) ** (start - summary.first_year)
        unused[component] = unused.get(component, 0.0) - present_usd / summary.levelized_kg
    return unused


def _assets(result: Result) -> Iterator[tuple[str, float, Any, Any, Any]]:
    """Of all that is bought: its component, its capital, and its years of start, opening and last service."""
    settings = result.settings

    def price(keys: dict[str, Any], key: str, year: int, size: str = "") -> float:
        own = keys.get("sizes", {}).get(size, {}).get(key)
        return float(result.in_years(keys[key] if own is None else own, [year])[0])

    for line in result.new_pipelines.itertuples():
        usd = line.length_km * price(settings["pipeline"], "capex_usd_per_km", line.start_year, line.size)
        yield "pipeline_capital", usd, line.start_year, line.open_year, line.last_year
    for new in facilities.new_units(result).itertuples():
        is_plant = new.kind == facilities.PLANT
        keys = settings["plants"][new.name] if is_plant else settings["trucks"][new.name]["terminal"]
        usd = new.count * price(keys, "capex_usd", new.start_year, new.size)
        yield f"{new.kind}_capital", usd, new.start_year, new.open_year, new.last_year
    for row in result["fleet"].query("bought > 0").itertuples():
        truck = settings["trucks"][row.mode]
        usd = row.bought * price(truck, "capex_usd", row.year)
        yield "truck_capital", usd, row.year, row.year, row.year + truck["lifetime_years"] - 1
