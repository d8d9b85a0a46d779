"""All that a plan buys, each with its capital."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from h2_pipeline.report import facilities
from h2_pipeline.report.results import Result


class Purchase(NamedTuple):
    kind: str  # `pipeline`, `plant`, `terminal` or `truck`
    usd: float  # in the year of the start, not discounted
    start_year: int
    open_year: int
    last_year: int
    row: Any  # of `pipelines`, `facilities` or `fleet`


def purchases(result: Result) -> Iterator[Purchase]:
    settings = result.settings

    def price(keys: dict[str, Any], key: str, year: int, size: str = "") -> float:
        own = keys.get("sizes", {}).get(size, {}).get(key)
        return float(result.in_years(keys[key] if own is None else own, [year])[0])

    for line in result.new_pipelines.itertuples():
        usd = line.length_km * price(settings["pipeline"], "capex_usd_per_km", line.start_year, line.size)
        yield Purchase("pipeline", usd, line.start_year, line.open_year, line.last_year, line)
    for new in facilities.new_units(result).itertuples():
        is_plant = new.kind == facilities.PLANT
        keys = settings["plants"][new.name] if is_plant else settings["trucks"][new.name]["terminal"]
        usd = new.count * price(keys, "capex_usd", new.start_year, new.size)
        yield Purchase(new.kind, usd, new.start_year, new.open_year, new.last_year, new)
    for row in result["fleet"].query("bought > 0").itertuples():
        truck = settings["trucks"][row.mode]
        usd = row.bought * price(truck, "capex_usd", row.year)
        yield Purchase("truck", usd, row.year, row.year, row.year + truck["lifetime_years"] - 1, row)
