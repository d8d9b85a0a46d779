"""What `explain` found, in plain sentences, and the chart of `frontier`. The terminal prints the same."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from h2_pipeline.report import answer, charts, palette, wording
from h2_pipeline.report.charts import Chart
from h2_pipeline.report.results import Result
from h2_pipeline.report.units import Units

_MOST_PLACES = 3  # for one kind of limit; further ones are only counted
_NOTICEABLE = 1e-5  # share of the CO2
_LIMITS = {
    "max_starts_per_year": "The build limit of {count} started in a year is reached",
    "max_under_construction": "The build limit of {count} under construction at a time is reached",
    "supply": "The supply at {places} is used to the full",
    "co2_cap_kg": "The CO2 cap is reached",
    "co2_ceiling_kg_per_site": "The CO2 ceiling at {places} is reached",
    "pipeline_capacity": "The pipelines are full on {places}",
}


def about_plan(result: Result, table: str) -> pd.DataFrame:
    """Rows about an earlier plan of the scenario would not fit the one that is shown."""
    return result[table][result[table]["plan_solve_id"] == result.summary.solve_id]


def is_outdated(result: Result, *tables: str) -> bool:
    return any(len(about_plan(result, table)) < len(result[table]) for table in tables)


def lines(result: Result) -> pd.DataFrame:
    """`line_values` in the order of building, with a `name` that tells the lines of a route apart."""
    rows = about_plan(result, "line_values").sort_values(["start_year", "origin", "destination", "size"])
    shares_route = rows.duplicated(["origin", "destination"], keep=False)
    names = [
        answer.route_name(line, result) + f" ({line.size}, {line.start_year})" * shares
        for line, shares in zip(rows.itertuples(), shares_route, strict=True)
    ]
    return rows.assign(name=names)


def sentences(result: Result) -> list[str]:
    valued = lines(result)
    of_lines = [*_on_need(valued, result.units), *_on_timing(valued, result.units)]
    of_limits = list(_on_limits(about_plan(result, "binding_limits")))
    return [
        *(["The plan builds no pipeline."] if valued.empty else of_lines),
        *(of_limits or ["No build limit, supply, CO2 limit or pipeline's capacity is reached in any year."]),
    ]


def _on_need(valued: pd.DataFrame, units: Units) -> Iterator[str]:
    needed, unproven = _proven_and_not(valued, "without")
    if needed:
        most, least = needed[0], min(needed, key=lambda line: line.without_at_least_usd)
        matters = f"Of the {len(valued)} new lines, {most.name} is found to matter most: without it"
        yield (
            f"{matters if len(valued) > 1 else f'Without {most.name}'} the plan costs "
            f"{_more(most, 'without', units)}."
        )
        if len(needed) > 1:
            saving = units.money(least.without_at_least_usd)
            yield f"The least that a line is proven to save is {saving}, by {least.name}."
    if unproven:
        yield (
            f"The case for {wording.listing(unproven)} is unproven: without {_any_one(unproven)}, "
            "the cost stays within the gap."
        )
    for remark, names in valued.groupby("without_remark")["name"]:
        yield f"Doing without {wording.listing(names.tolist())} was not priced: {remark}."


def _on_timing(valued: pd.DataFrame, units: Units) -> Iterator[str]:
    urgent, unproven = _proven_and_not(valued, "a_year_later")
    if urgent:
        most = urgent[0]
        starting = f"The dearest delay found is that of {most.name}: starting it"
        yield (
            f"{starting if len(valued) > 1 else f'Starting {most.name}'} in {most.start_year + 1} instead of "
            f"{most.start_year} costs {_more(most, 'a_year_later', units)}."
        )
    if unproven:
        yield (
            f"The timing of {wording.listing(unproven)} is unproven: if {_any_one(unproven)} starts a year "
            "later, the cost stays within the gap."
        )
    for remark, names in valued.groupby("a_year_later_remark")["name"]:
        yield f"Delaying {wording.listing(names.tolist())} was not priced: {remark}."


def _proven_and_not(valued: pd.DataFrame, case: str) -> tuple[list[Any], list[str]]:
    """The rows with a proven difference, the greatest first; and the names of those within the gap."""
    solved = valued.dropna(subset=f"cost_{case}_usd").sort_values(f"cost_{case}_usd", ascending=False)
    proven = solved[f"{case}_proven"].astype(bool)
    return list(solved[proven].itertuples()), solved.loc[~proven, "name"].tolist()


def _any_one(names: list[str]) -> str:
    return "it" if len(names) == 1 else "any one of them"


def _more(line: Any, case: str, units: Units) -> str:
    found, proven = (
        units.money(getattr(line, name)) for name in (f"cost_{case}_usd", f"{case}_at_least_usd")
    )
    unmet_kg = getattr(line, f"{case}_unmet_kg")
    return (
        f"{found} more"
        + f" ({proven} of that is proven)" * (proven != found)
        + f", with the penalty on {units.mass(unmet_kg)} more demand unmet" * (unmet_kg >= 1)
    )


def _on_limits(reached: pd.DataFrame) -> Iterator[str]:
    for kind, text in _LIMITS.items():
        rows = reached[reached["kind"] == kind].fillna({"place": ""})
        if rows.empty:
            continue
        when = rows.groupby("place")["year"].agg(lambda years: wording.years(years.tolist()))
        alike = [(years, places.index.tolist()) for years, places in when.groupby(when)]
        if len(alike) > _MOST_PLACES:
            alike = [(f"some or all of {wording.years(rows['year'].tolist())}", when.index.tolist())]
        count = wording.count(rows["allowed"].max(), "pipeline")
        for years, places in alike:
            yield f"{text.format(count=count, places=wording.listing(places))} in {years}."


def points(result: Result) -> pd.DataFrame:
    return about_plan(result, "frontier").sort_values("point")


def frontier_sentences(result: Result) -> Iterator[str]:
    rows, units = points(result), result.units
    solved = list(rows.dropna(subset="solve_id").itertuples())
    cheapest, cleanest = solved[0], solved[-1]
    if len(solved) > 1:
        cut_kg, rise = cheapest.co2_kg - cleanest.co2_kg, cleanest.lcoh_usd_per_kg - cheapest.lcoh_usd_per_kg
        yield (
            f"The cleanest plan found emits {units.mass(cut_kg)} less CO2 than the cheapest "
            f"({wording.percent(cut_kg / cheapest.co2_kg)}), for {units.price(rise)} more per "
            f"{units.base_mass}{_per_tonne(cleanest, units)}."
        )
    else:
        yield f"The cheapest plan is the cleanest found, with {units.mass(cheapest.co2_kg)} of CO2."
    if cleanest.co2_kg > 0:
        further = 1 - cleanest.least_co2_kg / cleanest.co2_kg
        by = f" by more than {wording.gap(further)}" if further > _NOTICEABLE else ""
        yield f"It is proven that no plan meets the same demand and is cleaner than that{by}."
    if len(solved) > 1 and result["costs"].query("component == 'co2'")["cost_usd"].any():
        yield (
            f"The cost per {units.base_mass} includes the scenario's price on CO2. The cost per tonne does "
            "not: it is the price at which two plans would cost the same."
        )


def _per_tonne(point: Any, units: Units) -> str:
    usd, margin = point.usd_per_tonne_avoided, point.avoided_margin_usd_per_tonne
    if pd.isna(usd):
        return ""
    open_by = f", give or take {units.money(margin)} for the gaps" * (margin * units.per_usd >= 0.5)
    return f": {units.money(usd)} for each tonne avoided{open_by}"


def frontier_chart(result: Result) -> Chart:
    solved, units = points(result).dropna(subset="solve_id"), result.units
    hover = [
        f"Plan {point.point}, at {units.price(point.lcoh_usd_per_kg)} per {units.base_mass} and "
        f"{units.mass(point.co2_kg)} of CO\N{SUBSCRIPT TWO}{_per_tonne(point, units)}"
        for point in solved.itertuples()
    ]
    trace = {
        "type": "scatter",
        "mode": "lines+markers+text",
        "x": charts.numbers(solved["co2_kg_per_kg"]),
        "y": charts.numbers(solved["lcoh_usd_per_kg"] * units.price_scale),
        "text": solved["point"].astype(str).tolist(),
        "textposition": "top right",
        "cliponaxis": False,
        "line": {"color": palette.MIST, "dash": "dot"},
        "marker": {"color": palette.PIPELINE_COLOUR, "size": 10},
        "hovertext": [charts.plain(text) for text in hover],
        "hoverinfo": "text",
    }
    x = charts.axis(f"CO\N{SUBSCRIPT TWO} ({units.base_mass} per {units.base_mass} delivered)")
    figure = charts.figure(
        [trace], x, charts.axis(f"Cost ({units.price_name})"), 340, margin={"t": 22, "r": 24}
    )
    note = "Each point is a plan. What is built comes in whole units, so there may be no plan between two."
    return Chart("Cost against CO\N{SUBSCRIPT TWO}", note, figure)
