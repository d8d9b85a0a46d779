"""The charts of one plan."""

import numpy as np
import pandas as pd

from h2_pipeline.report import answer, charts, costs, palette, wording
from h2_pipeline.report.charts import Chart, Json
from h2_pipeline.report.palette import Style
from h2_pipeline.report.results import Result
from h2_pipeline.scenario import PIPELINE

Styles = dict[str, Style]

_MOST_TIMELINE_ROWS = 80
_CO2 = "CO\N{SUBSCRIPT TWO}"
_STAGES = {
    "Being built": Style(palette.PIPELINE_COLOUR, "/"),
    "In service": Style(palette.PIPELINE_COLOUR),
    "Existing line": Style(palette.EXISTING_COLOUR),
}


def plan_charts(result: Result, styles: Styles) -> dict[str, Chart]:
    return {
        "volume": _volume(result, styles),
        "shares": _shares(result, styles),
        "cost": _cost_per_kg(result),
        "spending": _spending(result),
        "timeline": _timeline(result),
        "coverage": _coverage(result),
        "bought": _trucks(result, styles, "bought", "Trucks bought", "Replacements are included."),
        "fleet": _trucks(result, styles, "in_service", "Trucks in service", "Existing trucks are included."),
        "emissions": _emissions(result, styles),
    }


def period_shares(result: Result, styles: Styles) -> list[Json]:
    shares = result["mode_share_by_period"].pivot(index="period", columns="mode", values="share")
    return _by_mode(100 * shares.fillna(0), styles, "% of deliveries", ".1f")


def _by_mode(amounts: pd.DataFrame, styles: Styles, unit: str, digits: str = ",.4~r") -> list[Json]:
    return [
        charts.columns(mode, amounts[mode], style, unit, digits)
        | {"legendrank": rank, "legendgroup": f"{rank}"}
        for rank, (mode, style) in enumerate(styles.items())
        if mode in amounts and amounts[mode].any()
    ]


def _volume(result: Result, styles: Styles) -> Chart:
    delivered = result.yearly_by("mode_share_by_year", "delivered_kg")
    unit = result.units.mass_unit(result.yearly("balances", "demand_kg").max())
    traces = _by_mode(delivered / unit.size, styles, unit.name)
    if (unmet := result.yearly("balances", "shortage_kg")).any():
        traces.append(charts.columns("unmet", unmet / unit.size, Style(palette.ALERT, "x"), unit.name))
    figure = charts.figure(
        traces, charts.year_axis(result.years), charts.axis(f"Hydrogen ({unit.name} a year)")
    )
    return Chart("Deliveries by mode", "Each kg counts once, under the mode of its last leg.", figure)


def _shares(result: Result, styles: Styles) -> Chart:
    x, y = (
        charts.axis("Period (years)", type="category"),
        charts.axis("Share of deliveries (%)", range=[0, 100]),
    )
    labelled = {
        "texttemplate": "%{y:.0f}",
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
    }
    traces = [trace | labelled for trace in period_shares(result, styles)]
    figure = charts.figure(traces, x, y, uniformtext={"minsize": 11, "mode": "hide"})
    return Chart("Mode share by period", "The same deliveries, as shares.", figure)


def _cost_per_kg(result: Result) -> Chart:
    parts, units = costs.components(result), result.units
    title = f"Cost per {units.base_mass}, by component"
    if parts.empty:
        return Chart(title, "The plan costs nothing.")
    traces = []
    for group, rows in parts.groupby("group"):
        hover = [
            f"{row.label}: {result.units.money(row.present_value_usd)} in present value"
            for row in rows.itertuples()
        ]
        traces.append(
            charts.bars(
                str(group),
                rows.index,
                rows["usd_per_kg"] * units.price_scale,
                costs.GROUP_STYLES[str(group)],
                hover,
            )
        )
    x, y = charts.axis(f"Part of the cost ({units.price_name})"), charts.row_axis(parts["label"].tolist())
    figure = charts.figure(
        traces, x, y, 340, **charts.row_values(map(result.units.price, parts["usd_per_kg"]))
    )
    total = result.units.price(result.summary.lcoh_usd_per_kg)
    return Chart(
        title,
        f"Before rounding, these add up to {total}. Penalties are counted, not paid.",
        figure,
    )


def _spending(result: Result) -> Chart:
    usd = costs.yearly_usd(result)
    paid = usd[[name for name in usd if costs.group_of(name) == costs.PAID]]
    unit = result.units.money_unit(paid.sum(axis=1).max())
    parts = {
        "Running costs": (paid.drop(columns=list(costs.CAPITAL)).sum(axis=1), Style(palette.MIST)),
        "Truck capital": (paid["truck_capital"], Style(palette.INK)),
        "Pipeline capital": (paid["pipeline_capital"], Style(palette.PIPELINE_COLOUR)),
    }
    traces = [
        charts.columns(name, amounts / unit.size, style, f"({unit.name})")
        for name, (amounts, style) in parts.items()
        if amounts.any()
    ]
    figure = charts.figure(
        traces, charts.year_axis(result.years), charts.axis(f"Paid ({unit.name} a year)"), 340
    )
    return Chart(
        "Money paid each year", "In real terms, not discounted, without credits or penalties.", figure
    )


def _timeline(result: Result) -> Chart:
    title, pipelines = "Construction timeline", result["pipelines"]
    if pipelines.empty:
        return Chart(title, "The plan has no pipelines.")
    if len(pipelines) > _MOST_TIMELINE_ROWS:
        km = result.new_pipelines.groupby("start_year")["length_km"].sum().reindex(result.years, fill_value=0)
        trace = charts.columns("Started", km, _STAGES["In service"], "km") | {"showlegend": False}
        figure = charts.figure([trace], charts.year_axis(result.years), charts.axis("Started (km a year)"))
        return Chart(title, f"The {len(pipelines):,} pipelines are too many to show one by one.", figure)
    lines = pd.concat([pipelines[pipelines["existing"]], result.new_pipelines], ignore_index=True)
    sized = answer.has_sizes(result)
    names = np.array(
        [answer.route_name(line, result) + f", {line.size}" * sized for line in lines.itertuples()]
    )
    opens = lines["open_year"].fillna(result.years[0])
    ends = lines["last_year"].clip(upper=result.years[-1])
    spans = {
        "Being built": (~lines["existing"], lines["start_year"].fillna(result.years[0]), opens - 1),
        "In service": (~lines["existing"], opens, ends),
        "Existing line": (lines["existing"], opens, ends),
    }
    traces = []
    for stage, (applies, first, last) in spans.items():
        if len(rows := np.flatnonzero(applies & (last >= first))):
            hover = [f"{names[row]}: {stage.lower()}, {wording.span(first[row], last[row])}" for row in rows]
            trace = charts.bars(stage, rows, (last - first + 1)[rows], _STAGES[stage], hover)
            traces.append(trace | {"base": charts.numbers(first[rows] - 0.5)})
    x, y = charts.year_axis(result.years, showgrid=True), charts.row_axis(names.tolist())
    lengths = charts.row_values(f"{km:,.0f} km" for km in lines["length_km"])
    figure = charts.figure(
        traces, x, y, charts.rows_height(len(lines)), barmode="overlay", bargap=0.35, **lengths
    )
    return Chart(title, "Each pipeline is paid for in the year that it is started.", figure)


def _coverage(result: Result) -> Chart:
    rows = result["pipeline_coverage"].set_index("year")
    if result["pipelines"].empty:
        return Chart("Pipeline coverage", "No route has a pipeline.")
    trace = charts.columns(PIPELINE, 100 * rows["coverage"], _STAGES["In service"], "% of routes", ".1f")
    figure = charts.figure(
        [trace], charts.year_axis(result.years), charts.axis("Candidate routes covered (%)")
    )
    routes = wording.count(rows["candidate_routes"].max(), "candidate route")
    return Chart("Pipeline coverage", f"Routes with a pipeline in service, out of {routes}.", figure)


def _trucks(result: Result, styles: Styles, column: str, title: str, note: str) -> Chart:
    trucks = result.yearly_by("fleet", column)
    if not (traces := _by_mode(trucks, styles, "trucks", ",d")):
        return Chart(title, "None.")
    y = charts.count_axis("Trucks a year" if column == "bought" else "Trucks", trucks.sum(axis=1).max())
    return Chart(title, note, charts.figure(traces, charts.year_axis(result.years), y))


def _emissions(result: Result, styles: Styles) -> Chart:
    title, kg = f"{_CO2} by mode", result.yearly_by("flows", "co2_kg")
    if not kg.any(axis=None):
        return Chart(title, f"The plan emits no {_CO2} under its assumptions.")
    unit = result.units.mass_unit(kg.sum(axis=1).max())
    traces = _by_mode(kg / unit.size, styles, unit.name)
    figure = charts.figure(
        traces, charts.year_axis(result.years), charts.axis(f"{_CO2} ({unit.name} a year)")
    )
    return Chart(title, "From delivery alone; making the hydrogen is not counted.", figure)
