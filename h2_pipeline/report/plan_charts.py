"""The charts of one plan."""

import numpy as np
import pandas as pd

from h2_pipeline.report import answer, charts, costs, facilities, palette, wording
from h2_pipeline.report.chain_charts import chain_charts, source_columns
from h2_pipeline.report.charts import Chart, Json
from h2_pipeline.report.palette import Style
from h2_pipeline.report.results import Result
from h2_pipeline.scenario import PIPELINE
from h2_pipeline.store.views import ON_SITE

Styles = dict[str, Style]

_MOST_TIMELINE_ROWS = 80
_CO2 = "CO\N{SUBSCRIPT TWO}"
_STAGES = {
    "Being built": Style(palette.PIPELINE_COLOUR, "/"),
    "In service": Style(palette.PIPELINE_COLOUR),
    "Existing line": Style(palette.EXISTING_COLOUR),
    "Units being built": Style(palette.SLATE, "/"),
    "Units in service": Style(palette.SLATE),
    "Existing units": Style(palette.INK),
}


def plan_charts(result: Result, styles: Styles, sources: Styles) -> dict[str, Chart]:
    return chain_charts(result, sources) | {
        "volume": _volume(result, styles),
        "shares": _shares(result, styles),
        "cost": _cost_per_kg(result),
        "spending": _spending(result),
        "timeline": _timeline(result),
        "coverage": _coverage(result),
        "bought": _trucks(result, styles, "bought", "Trucks bought", "Replacements are included."),
        "fleet": _trucks(result, styles, "in_service", "Trucks in service", "Existing trucks are included."),
        "emissions": _emissions(result, styles, sources),
    }


def period_shares(result: Result, styles: Styles) -> list[Json]:
    shares = result["mode_share_by_period"].pivot(index="period", columns="mode", values="share")
    return _by_mode(100 * shares.fillna(0), styles, "% of deliveries", ".1f")


def _by_mode(amounts: pd.DataFrame, styles: Styles, unit: str, digits: str = ",.4~r") -> list[Json]:
    return [
        charts.columns(mode, amounts[mode], style, unit, digits)
        | {"legendrank": rank, "legendgroup": f"{rank}"}
        for rank, (mode, style) in enumerate((styles | {ON_SITE: palette.ON_SITE_STYLE}).items())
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
        traces,
        x,
        y,
        max(340, charts.rows_height(len(parts), 70)),
        **charts.row_values(map(result.units.price, parts["usd_per_kg"])),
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
    } | {costs.label_of(name): (paid[name], style) for name, style in costs.CAPITAL.items()}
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
    if pipelines.empty and result["facilities"].empty:
        return Chart(title, "The plan has no pipelines.")
    if (count := len(pipelines) + len(result["facilities"])) > _MOST_TIMELINE_ROWS:
        km = result.new_pipelines.groupby("start_year")["length_km"].sum().reindex(result.years, fill_value=0)
        trace = charts.columns("Started", km, _STAGES["In service"], "km") | {"showlegend": False}
        figure = charts.figure([trace], charts.year_axis(result.years), charts.axis("Started (km a year)"))
        return Chart(
            title, f"The {count:,} works are too many to show one by one; these are the pipelines.", figure
        )
    works = _works(result)
    opens = works["open_year"].fillna(result.years[0])
    starts, ends = (
        works["start_year"].fillna(result.years[0]),
        works["last_year"].clip(upper=result.years[-1]),
    )
    is_line, is_old, names = works["is_line"], works["existing"], works["name"]
    spans = {
        "Being built": (is_line & ~is_old, starts, opens - 1),
        "In service": (is_line & ~is_old, opens, ends),
        "Existing line": (is_line & is_old, opens, ends),
        "Units being built": (~is_line & ~is_old, starts, opens - 1),
        "Units in service": (~is_line & ~is_old, opens, ends),
        "Existing units": (~is_line & is_old, opens, ends),
    }
    traces = []
    for stage, (applies, first, last) in spans.items():
        if len(rows := np.flatnonzero(applies & (last >= first))):
            hover = [f"{names[row]}: {stage.lower()}, {wording.span(first[row], last[row])}" for row in rows]
            trace = charts.bars(stage, rows, (last - first + 1)[rows], _STAGES[stage], hover)
            traces.append(trace | {"base": charts.numbers(first[rows] - 0.5), "width": 0.65})
    x, y = charts.year_axis(result.years, showgrid=True), charts.row_axis(names.tolist())
    extents = charts.row_values(works["extent"])
    figure = charts.figure(traces, x, y, charts.rows_height(len(works)), barmode="overlay", **extents)
    return Chart(title, "Each is paid for in the year that it is started.", figure)


def _works(result: Result) -> pd.DataFrame:
    """Plants and terminals, then pipelines; of each, those that exist come first."""
    sized, mass = answer.has_sizes(result), result.units.mass
    units, lines = result["facilities"], result["pipelines"]
    units = pd.concat([units[units["existing"]], facilities.new_units(result)])
    lines = pd.concat([lines[lines["existing"]], result.new_pipelines])
    units = units.assign(
        name=[facilities.units_name(row) for row in units.itertuples()],
        extent=[f"{mass(kg)}/yr" for kg in units["count"] * units["capacity_kg"]],
        is_line=False,
    )
    lines = lines.assign(
        name=[answer.route_name(line, result) + f", {line.size}" * sized for line in lines.itertuples()],
        extent=[f"{km:,.0f} km" for km in lines["length_km"]],
        is_line=True,
    )
    return pd.concat([rows for rows in (units, lines) if len(rows)], ignore_index=True)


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


def _emissions(result: Result, styles: Styles, sources: Styles) -> Chart:
    moving, making = result.yearly_by("flows", "co2_kg"), result.yearly_by("production", "co2_kg", "source")
    counts_making = making.any(axis=None)
    title = f"{_CO2} by source and mode" if counts_making else f"{_CO2} by mode"
    if not result.yearly_co2_kg.any():
        return Chart(title, f"The plan emits no {_CO2} under its assumptions.")
    unit = result.units.mass_unit(result.yearly_co2_kg.max())
    traces = source_columns(making / unit.size, sources, unit.name) + _by_mode(
        moving / unit.size, styles, unit.name
    )
    y = charts.axis(f"{_CO2} ({unit.name} a year)")
    if (cap := result.settings.get("co2_cap_kg")) is not None:
        line = {
            "type": "scatter",
            "mode": "lines",
            "name": "Cap",
            "line": {"color": palette.ALERT, "dash": "dot"},
        }
        traces.append(
            line
            | {
                "x": result.years,
                "y": charts.numbers(result.in_years(cap, np.array(result.years)) / unit.size),
            }
        )
        y["range"] = [
            0,
            1.3 * result.yearly_co2_kg.max() / unit.size,
        ]  # a slack cap must not flatten the bars
    if counts_making:
        note = "From making and moving it. A terminal's is counted with its trucks."
    else:
        note = f"From delivery alone; the scenario counts no {_CO2} from making the hydrogen."
    return Chart(title, note, charts.figure(traces, charts.year_axis(result.years), y))
