"""Scenarios side by side, in the units of the first."""

import math
import textwrap
from collections.abc import Callable, Sequence

import pandas as pd

from h2_pipeline.report import answer, charts, costs, facilities, palette
from h2_pipeline.report.charts import Chart, Json
from h2_pipeline.report.plan_charts import Styles, period_shares
from h2_pipeline.report.results import Result
from h2_pipeline.scenario import PIPELINE

# None is a mode's colour, and the dash and marker tell lines apart without colour. With more scenarios
# than these, lines would tangle, so each becomes a row of a heat map.
_LINES = (
    (palette.INK, "solid", "circle"),
    ("#882255", "dash", "square"),
    ("#999933", "solid", "diamond"),
    ("#8a97a5", "dot", "triangle-up"),
    ("#5b3fb5", "dashdot", "x"),
    ("#8c5a2b", "longdash", "triangle-down"),
)
_PANEL_HEIGHT = 190  # px
_PANEL_LETTERS = 26


def comparison_charts(results: Sequence[Result], styles: Styles) -> dict[str, Chart]:
    def over_time(title: str, note: str, unit: str, yearly: Callable[[Result], pd.Series]) -> Chart:
        values = pd.DataFrame({flagged_name(result): yearly(result) for result in results})
        values = values.reindex(range(values.index.min(), values.index.max() + 1))
        return Chart(title, note, (_lines if has_lines(results) else _heat_map)(values, unit))

    mass = results[0].units.mass_unit(max(result.yearly_co2_kg.max() for result in results))
    co2 = "CO\N{SUBSCRIPT TWO}"
    counts_making = any(result["production"]["co2_kg"].any() for result in results)
    return {
        "cost": _cost_per_kg(results),
        "shares": _period_shares(results, styles),
        "coverage": over_time(
            "Pipeline coverage",
            "Of each scenario's own candidate routes, those with a pipeline in service.",
            "Routes covered (%)",
            lambda result: 100 * result.yearly("pipeline_coverage", "coverage"),
        ),
        "bought": over_time(
            "Trucks bought",
            "All types, replacements included.",
            "Trucks a year",
            lambda result: result.yearly("fleet", "bought"),
        ),
        "emissions": over_time(
            co2,
            "From delivery, and from making where a scenario counts it."
            if counts_making
            else "From delivery alone.",
            f"{co2} ({mass.name} a year)",
            lambda result: result.yearly_co2_kg / mass.size,
        ),
    }


def has_lines(results: Sequence[Result]) -> bool:
    return len(results) <= len(_LINES)


def pipeline_share(result: Result) -> float:
    delivered = result["mode_share_by_year"].groupby("mode")["delivered_kg"].sum()
    return delivered[PIPELINE] / delivered.sum() if delivered.any() else math.nan


def counterpart(result: Result, results: Sequence[Result]) -> int:
    """Where the most telling scenario to set beside it stands: the same sites on another kind of network."""

    def likeness(other: Result) -> tuple[bool, bool, bool]:
        same_sites = set(other["balances"]["site"].unique()) == sites
        return other is not result, same_sites, other.summary.network != result.summary.network

    sites = set(result["balances"]["site"].unique())
    return max(range(len(results)), key=lambda position: likeness(results[position]))


def flagged_name(result: Result) -> str:
    return result.name + " *" * bool(answer.cautions(result))


def _cost_per_kg(results: Sequence[Result]) -> Chart:
    units = results[0].units
    title = f"Cost per {units.base_mass}"
    is_chain = any(scope.making or scope.stations for scope in map(facilities.scope, results))
    split, styles = (costs.by_link, costs.LINK_STYLES) if is_chain else (costs.by_group, costs.GROUP_STYLES)
    parts = pd.DataFrame([split(result) for result in results])
    rows, totals = list(range(len(results))), [result.summary.lcoh_usd_per_kg for result in results]
    traces = [
        charts.bars(
            group,
            rows,
            parts[group] * units.price_scale,
            style,
            [f"{group}: {units.price(usd)}" for usd in parts[group]],
        )
        for group, style in styles.items()
        if parts[group].any()
    ]
    marker = {"symbol": "diamond", "size": 10, "color": "white", "line": {"color": palette.INK, "width": 2}}
    total = {
        "type": "scatter",
        "mode": "markers",
        "name": title,
        "marker": marker,
        "hoverinfo": "skip",
    }
    traces.append(total | {"x": charts.numbers(usd * units.price_scale for usd in totals), "y": rows})
    x, y = (
        charts.axis(f"Cost ({units.price_name})"),
        charts.row_axis([flagged_name(result) for result in results]),
    )
    values = charts.row_values(map(units.price, totals))
    figure = charts.figure(
        traces, x, y, max(charts.rows_height(len(results), 150 if is_chain else 110), 300), **values
    )
    paid = "Each link net of the life left in it" if is_chain else "Money paid"
    return Chart(title, f"{paid}, less credits, plus penalties.", figure)


def _period_shares(results: Sequence[Result], styles: Styles) -> Chart:
    """A small chart for each scenario, since their periods may differ."""
    figure = _panels(results, styles, min(len(results), 5)) | {"narrow": _panels(results, styles, 2)}
    return Chart("Mode share by period", "Each kg counts once, under the mode of its last leg.", figure)


def _panels(results: Sequence[Result], styles: Styles, across: int) -> Json:
    down = math.ceil(len(results) / across)
    traces: list[Json] = []
    layout: Json = {"height": 70 + _PANEL_HEIGHT * down, "annotations": [], "margin": {"t": 60}}
    for position, result in enumerate(results):
        row, column = divmod(position, across)
        x, y = (f"{letter}{position + 1 if position else ''}" for letter in "xy")
        for trace in period_shares(result, styles):
            first = all(other["legendgroup"] != trace["legendgroup"] for other in traces)
            traces.append(trace | {"xaxis": x, "yaxis": y, "showlegend": first})
        top = 1 - row / down
        periods = sorted(set(result["mode_share_by_period"]["period"]))
        layout[x.replace("x", "xaxis")] = charts.axis(
            "Period (first year)" if position + across >= len(results) else "",
            type="category",
            anchor=y,
            domain=[column / across, (column + 0.92) / across],
            tickvals=periods,
            ticktext=[period[:4] for period in periods],
            tickfont={"size": 10},
        )
        layout[y.replace("y", "yaxis")] = charts.axis(
            "" if column else "Deliveries (%)",
            anchor=x,
            domain=[max(top - (0.62 if down > 1 else 1) / down, 0), top],
            range=[0, 100],
            dtick=50,
            showticklabels=not column,
        )
        title = {"text": f"<b>{_in_two_lines(flagged_name(result))}</b>", "showarrow": False}
        place = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 0.5, "y": 1, "yanchor": "bottom"}
        layout["annotations"].append(title | place)
    layout["legend"] = {"y": 1 + 40 / (_PANEL_HEIGHT * down), "tracegroupgap": 0}
    return {"data": traces, "layout": layout}


def _in_two_lines(name: str) -> str:
    first, *rest = textwrap.wrap(name, _PANEL_LETTERS) or [""]
    return charts.plain(first) + (
        f"<br>{charts.label(name[len(first) :].strip(), _PANEL_LETTERS)}" if rest else ""
    )


def _lines(values: pd.DataFrame, unit: str) -> Json:
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "cliponaxis": False,
            "name": charts.label(name),
            "x": values.index.tolist(),
            "y": charts.numbers(values[name]),
            "line": {"color": colour, "dash": dash, "width": 1.6},
            "marker": {"symbol": symbol, "size": 5},
            "hovertemplate": f"{charts.plain(name)}, %{{x}}: %{{y:,.4~r}}<extra></extra>",
        }
        for name, (colour, dash, symbol) in zip(values, _LINES, strict=False)
    ]
    return charts.figure(
        traces, charts.year_axis(values.index.tolist()), charts.axis(unit, rangemode="tozero")
    )


def _heat_map(values: pd.DataFrame, unit: str) -> Json:
    trace = {
        "type": "heatmap",
        "x": values.index.tolist(),
        "y": list(range(values.shape[1])),
        "z": [charts.numbers(values[name]) for name in values],
        "text": [[charts.plain(name)] * len(values) for name in values],
        "hovertemplate": "%{text}, %{x}: %{z:,.4~r}<extra></extra>",
        "hoverongaps": False,
        "zmin": 0,
        "zmax": float(values.max(axis=None)) or 1,
        "colorscale": [[0, "#f4f6f8"], [0.02, "#dfe5eb"], [0.25, "#94a3b3"], [1, palette.INK]],
        "colorbar": {
            "title": {"text": unit, "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
            "tickformat": ",~r",
        },
        "xgap": 1,
        "ygap": 1,
    }
    x, y = charts.year_axis(values.index.tolist()), charts.row_axis(list(values))
    return charts.figure([trace], x, y, charts.rows_height(values.shape[1], 60))
