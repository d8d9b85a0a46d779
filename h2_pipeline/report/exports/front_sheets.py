"""The sheets that a workbook opens on: what each plan comes to, and what to build when."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from h2_pipeline.report import answer, costs, facilities, wording
from h2_pipeline.report.hedges import HedgeResult
from h2_pipeline.report.purchases import Purchase, purchases
from h2_pipeline.report.results import Result
from h2_pipeline.report.units import DOLLARS_AND_KG, Units

TEXT, YEAR, WHOLE, TENTHS, PERCENT = "@", "0", "#,##0", "#,##0.0", "0.00%"


@dataclass(frozen=True)
class FrontSheet:
    name: str
    note: str
    formats: dict[str, str]  # Excel's number format, by heading
    rows: list[list[Any]]


def front_sheets(results: Sequence[Result], hedges: Sequence[HedgeResult] = ()) -> list[FrontSheet]:
    """In the scenarios' `display` units if they all have the same."""
    displays = {result.units for result in results}
    units = displays.pop() if len(displays) == 1 else DOLLARS_AND_KG
    first = [_start_now(hedges, units)] if hedges else []
    return [*first, _overview(results, units), _schedule(results, units)] if results else []


def _start_now(hedges: Sequence[HedgeResult], units: Units) -> FrontSheet:
    formats = {"Scenario": TEXT, "Future known in": YEAR, "Start": YEAR, "What": TEXT, "Size": TEXT}
    formats |= {"Count": WHOLE, f"Capital, {units.millions_heading}": "#,##0.00"}
    rows = []
    for hedge in hedges:
        capital = hedge.commitments["capital_usd"] * units.per_usd / 1e6
        own = hedge.commitments[["start_year", "asset", "size", "count"]].assign(capital=capital)
        starts = own.to_numpy().tolist() or [[None, "Nothing", None, None, None]]
        rows += [[hedge.figures.scenario, hedge.figures.known_in, *start] for start in starts]
    note = (
        "What a hedged plan starts in every future. The other sheets have each future's plan as NAME/FUTURE."
    )
    return FrontSheet("Start now", note, formats, rows)


def _overview(results: Sequence[Result], units: Units) -> FrontSheet:
    price = f"{WHOLE}.{units.price_cell(0).partition('.')[2]}".rstrip(".")
    formats = {
        "Scenario": TEXT,
        **{f"{part}, {units.price_heading}": price for part in ("Cost", *costs.GROUP_STYLES)},
        "Proven gap": PERCENT,
        f"Total cost, {units.millions_heading}": TENTHS,
        **{f"{mass}, {units.base_mass}": WHOLE for mass in ("Delivered", "Unmet", "CO\N{SUBSCRIPT TWO}")},
        **dict.fromkeys(("New pipelines", "New pipelines, km", "New plants and terminals", "Trucks"), WHOLE),
        **dict.fromkeys(("Years", "The cost covers", "Cautions", "Description"), TEXT),
    }
    rows = []
    for result in results:
        its = result.summary
        rows.append(
            [
                result.name,
                *(usd * units.price_scale for usd in (its.lcoh_usd_per_kg, *costs.by_group(result))),
                its.gap if math.isfinite(its.gap) else None,
                its.total_cost_usd * units.per_usd / 1e6,
                *(kg / units.kg for kg in (its.delivered_kg, its.unmet_kg, its.co2_kg)),
                *(its.new_pipelines, its.new_pipeline_km, facilities.new_units(result)["count"].sum()),
                its.trucks_bought,
                wording.span(its.first_year, its.last_year),
                facilities.scope(result).name,
                ", ".join(caution.tag for caution in answer.cautions(result)),
                its.description,
            ]
        )
    note = "Costs are discounted to the first year. Money paid, credits and penalties add up to the cost."
    return FrontSheet("Overview", note, formats, rows)


def _schedule(results: Sequence[Result], units: Units) -> FrontSheet:
    formats = {
        "Scenario": TEXT,
        "Start": YEAR,
        **dict.fromkeys(("Kind", "What", "Size"), TEXT),
        "Count": WHOLE,
        "Length, km": TENTHS,
        f"Capacity of each, {units.base_mass} a year": WHOLE,
        **dict.fromkeys(("Opens", "Last year"), YEAR),
        f"Capital, {units.millions_heading}": "#,##0.00",
    }
    rows = [
        [
            *(result.name, bought.start_year, bought.kind, *_described(bought, result, units)),
            *(bought.open_year, bought.last_year, bought.usd * units.per_usd / 1e6),
        ]
        for result in results
        for bought in sorted(purchases(result), key=lambda bought: bought.start_year)
    ]
    note = "Capital is paid in the year of the start, and is not discounted. What exists already is left out."
    return FrontSheet("Build schedule", note, formats, rows)


def _described(bought: Purchase, result: Result, units: Units) -> tuple[Any, ...]:
    """What, size, count, length and capacity."""
    row = bought.row
    if bought.kind == "truck":
        return row.mode, None, row.bought, None, None
    if bought.kind == "pipeline":
        capacity = row.capacity_kg_per_year / units.kg
        return answer.route_name(row, result), row.size, 1, row.length_km, capacity
    return f"{facilities.kind_name(row)} at {row.site}", row.size, row.count, None, row.capacity_kg / units.kg
