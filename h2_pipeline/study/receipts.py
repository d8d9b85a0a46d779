"""What was understood of a scenario's files, and which of its values look like a slip of unit."""

from collections.abc import Iterator
from numbers import Real
from pathlib import Path

import pandas as pd

from h2_pipeline.scenario import Origin, Scenario, by_year
from h2_pipeline.scenario.facilities import size_key
from h2_pipeline.scenario.inheritance import leaves
from h2_pipeline.sources.planners.request import WARNING
from h2_pipeline.study.preparing import Prepared

_ITEMS = (
    "sheet",
    "columns",
    "places",
    "unit",
    "factor",
    "years",
    "sites",
    "routes",
    "total",
    "left out",
    WARNING,
)
# The end of a key -> the range that real values keep to, and the unit that one outside it is likely in.
_USUAL = {
    "co2_usd_per_kg": (0, 3, "$ per tonne"),
    "loss_usd_per_kg": (0, 100, "$ per tonne"),
    "conditioning_usd_per_kg": (0, 30, "$ per tonne"),
    "production_usd_per_kg": (0, 50, "$ per tonne"),
    "station_usd_per_kg": (0, 50, "$ per tonne"),
    "price_usd_per_kg": (0, 100, "$ per tonne"),
    "usd_per_kg": (0, 50, "$ per tonne"),
    "gas_usd_per_mmbtu": (0, 100, "cents, or $ per 1,000 cubic metres"),
    "kwh_per_kg": (0, 200, "Wh, or kWh per tonne"),
    "maintenance_usd_per_km": (0, 5, "cents"),
    "fuel_usd_per_litre": (0, 3, "$ per gallon"),
    "wage_usd_per_hour": (0, 500, "$ a month or a year"),
    "co2_kg_per_kwh": (0, 2, "grams"),
    "co2_kg_per_litre": (0, 5, "kg per gallon, or grams"),
    "km_per_litre": (0, 15, "litres per 100 km"),
    "capex_usd_per_km": (10_000, float("inf"), "thousands or millions of $"),
    "capex_usd": (2_000, float("inf"), "thousands or millions of $"),
    "payload_kg": (50, float("inf"), "tonnes"),
    "capacity_kg": (5_000, float("inf"), "tonnes, or kg a day"),
    "kg_per_km": (0, 0.3, "kg per 100 km"),
}
_FAR_APART = 300  # times; a day for a year is 365, and a tonne for a kg 1,000
# Real plants and terminals cost $0.5 to $50 for each kg a year, and 2% to 10% of that a year to keep.
_LEAST_USD_PER_YEARLY_KG, _LEAST_UPKEEP_SHARE = 0.05, 1e-3


def receipts(prepared: Prepared) -> pd.DataFrame:
    """The rows of the table `receipts`."""
    rows = [
        (receipt.key, receipt.file.name, item, text)
        for receipt in prepared.problem.network.receipts
        for item, text in sorted(receipt.lines, key=lambda line: _ITEMS.index(line[0]))
    ]
    frame = pd.DataFrame(
        [*rows, *_slips(prepared), *_unit_slips(prepared.scenario)],
        columns=["key", "file", "item", "text"],
        dtype="str",
    )
    return frame.reset_index(names="line")


def _slips(prepared: Prepared) -> Iterator[tuple[str, str, str, str]]:
    scenario, network = prepared.scenario, prepared.problem.network
    for key, value in leaves(scenario.settings.model_dump(exclude_none=True)):
        dotted, figures = ".".join(key), value.values() if isinstance(value, dict) else [value]
        if key[-1] in _USUAL:
            least, most, other_unit = _USUAL[key[-1]]
            odd = (f for f in figures if isinstance(f, Real) and (0 < float(f) < least or float(f) > most))
            if figure := next(odd, None):
                file = scenario.origins.get(key, Origin(scenario.path)).file
                yield dotted, file.name, WARNING, f"{dotted} is {figure:g}; is that in {other_unit}?"
    supply_kg, demand_kg = (kg.sum().max() for kg in (network.capacity_kg, network.demand_kg))
    if network.receipts and not scenario.settings.plants and demand_kg > _FAR_APART * supply_kg > 0:
        cause = f"demand reaches {demand_kg / supply_kg:,.0f} times the supply; are both units right?"
        yield network.receipts[0].key, network.receipts[0].file.name, WARNING, cause


def _unit_slips(scenario: Scenario) -> Iterator[tuple[str, str, str, str]]:
    """Costs of plants and terminals that are odd for their size."""
    years = scenario.settings.years
    for key, facility in scenario.settings.facilities.items():
        for name, size in facility.resolved_sizes().items():
            capex, upkeep = (by_year(x, years).max() for x in (size.capex_usd, size.maintenance_usd_per_year))
            for field, usd, least in (
                ("capex_usd", capex, size.capacity_kg * _LEAST_USD_PER_YEARLY_KG),
                ("maintenance_usd_per_year", upkeep, capex * _LEAST_UPKEEP_SHARE),
            ):
                if 0 < usd < least:
                    dotted = size_key(key, facility, name, field)
                    cause = f"{dotted} is {usd:g}, little for its size; is that in thousands of $?"
                    yield dotted, Path(scenario.fault(dotted, cause).file).name, WARNING, cause
