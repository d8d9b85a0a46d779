"""The charts of a plan that covers more than transport: what is made where, and the cost link by link."""

import pandas as pd

from h2_pipeline.report import charts, costs, facilities, wording
from h2_pipeline.report.charts import Chart
from h2_pipeline.report.palette import Style
from h2_pipeline.report.results import Result

_MOST_SITES = 12


def chain_charts(result: Result, sources: dict[str, Style]) -> dict[str, Chart]:
    """None for a plan of transport alone, from sites that use nothing."""
    scope, sites = facilities.scope(result), result["sites"]
    drawn = {}
    if scope.making or scope.stations or facilities.offered(result):
        drawn["stack"] = _stack(result)
    if scope.making or (sites["produces"] & (sites["role"] == "demand")).any():
        drawn |= {"production": _by_year(result, sources), "producers": _by_site(result, sources)}
    return drawn


def _stack(result: Result) -> Chart:
    """A waterfall: each link starts where the one before it ends."""
    units, links = result.units, costs.by_link(result)
    links = links[links != 0]
    total, whole = result.summary.lcoh_usd_per_kg, f"Cost per {units.base_mass}"
    parts = costs.net_parts(result)
    traces = []
    for row, (link, usd, start) in enumerate(zip(links.index, links, links.cumsum() - links, strict=True)):
        own = {name: part for name, part in parts.items() if part and costs.link_of(name) == link}
        hover = "; ".join(f"{costs.label_of(name)} {units.price(part)}" for name, part in own.items())
        bar = charts.bars(link, [row], [usd * units.price_scale], costs.LINK_STYLES[link], [hover])
        traces.append(bar | {"base": charts.numbers([start * units.price_scale])})
    traces.append(charts.bars(whole, [len(links)], [total * units.price_scale], costs.TOTAL_STYLE, [whole]))
    figure = charts.figure(
        traces,
        charts.axis(f"Running total ({units.price_name})"),
        charts.row_axis([*links.index, whole]),
        charts.rows_height(len(traces), 80),
        barmode="overlay",
        showlegend=False,
        **charts.row_values(map(units.price, [*links, total])),
    )
    note = "Each link's capital is net of the life left in it at the end." * result.settings["salvage"]
    scope = facilities.scope(result)
    return Chart(
        f"{whole}, {'from plant to pump' if scope.making and scope.stations else 'link by link'}",
        note,
        figure,
    )


def _by_year(result: Result, sources: dict[str, Style]) -> Chart:
    kg = result.yearly_by("production", "produced_kg", "source")
    unit = result.units.mass_unit(kg.sum(axis=1).max())
    traces = source_columns(kg / unit.size, sources, unit.name)
    figure = charts.figure(traces, charts.year_axis(result.years), charts.axis(f"Made ({unit.name} a year)"))
    return Chart(
        "Production by source", "It includes what is lost on the way, or sold to other buyers.", figure
    )


def source_columns(amounts: pd.DataFrame, sources: dict[str, Style], unit: str) -> list[charts.Json]:
    return [
        charts.columns(facilities.source_name(source), amounts[source], style, unit)
        for source, style in sources.items()
        if source in amounts and amounts[source].any()
    ]


def _by_site(result: Result, sources: dict[str, Style]) -> Chart:
    kg = result["production"].groupby(["site", "source"])["produced_kg"].sum().unstack(fill_value=0.0)
    kg = kg.loc[kg.sum(axis=1).sort_values(ascending=False).index]
    if len(kg) > _MOST_SITES:
        rest = kg.iloc[_MOST_SITES - 1 :]
        kg = pd.concat([kg.iloc[: _MOST_SITES - 1], rest.sum().to_frame(f"{len(rest):,} other sites").T])
    units, totals = result.units, kg.sum(axis=1)
    unit = units.mass_unit(totals.max())
    traces = [
        charts.bars(
            facilities.source_name(source),
            range(len(kg)),
            kg[source] / unit.size,
            style,
            [f"{site}: {units.mass(made)}" for site, made in kg[source].items()],
        )
        for source, style in sources.items()
        if source in kg
    ]
    x, y = charts.axis(f"Made ({unit.name})"), charts.row_axis(kg.index.tolist(), 20)
    figure = charts.figure(traces, x, y, **charts.row_values(map(wording.percent, totals / totals.sum())))
    return Chart("Production by site", f"Over {wording.span(result.years[0], result.years[-1])}.", figure)
