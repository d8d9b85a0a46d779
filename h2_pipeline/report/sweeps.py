"""What a sweep shows: which keys move the cost, and what is built whatever happens."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from h2_pipeline.report import charts, facilities, palette, wording
from h2_pipeline.report.charts import Chart, Json
from h2_pipeline.report.palette import Style
from h2_pipeline.report.results import rows_about
from h2_pipeline.report.units import DOLLARS_AND_KG, Units, read_units

_MOST_ROWS = 40
_THIRDS = ("lowest third", "middle third", "highest third")
_HOW_TO_READ = {
    "one_at_a_time": "One key at a time is moved from the scenario as it stands.",
    "grid": "The mean effect of each value, over the combinations of the other keys.",
    "latin_hypercube": "The mean over each third of a key's range; small effects may be chance.",
}


@dataclass(frozen=True)
class Sweep:
    first: Any  # its first row of `sweep_results`, for what all rows share
    points: pd.DataFrame
    solved: pd.DataFrame
    printed_equations: bool
    charts: dict[str, Chart]
    units: Units


def read_sweeps(database: DuckDBPyConnection, scenarios: Sequence[str]) -> list[Sweep]:
    """The sweeps of `scenarios`, or all."""
    built = _built(database)
    sweeps, displays = [], read_units(database)
    for name, points in rows_about(database, "sweep_results", scenarios, "sweep, point").groupby("sweep"):
        solved = points[points["lcoh_usd_per_kg"].notna()]
        first = next(points.itertuples())
        units = displays.get(first.scenario, DOLLARS_AND_KG)
        drawn = {
            "tornado": _tornado(solved, first.design, units),
            **_building_charts(built[built["sweep"] == name]),
        }
        printed = uses_printed_equations(database, solved["solve_id"])
        sweeps.append(Sweep(first, points, solved, printed, drawn if len(solved) else {}, units))
    return sweeps


def _built(database: DuckDBPyConnection) -> pd.DataFrame:
    """The pipelines, plants and terminals of every sweep, each with a `label`. The most often built first."""
    lines, units = (database.execute(f"FROM sweep_{name}").df() for name in ("pipelines", "facilities"))
    is_sized = (lines["size"] != "standard").groupby(lines["sweep"]).transform("any")
    lines["label"] = [
        f"{line.origin} {wording.NO_VALUE} {line.destination}" + f", {line.size}" * bool(sized)
        for line, sized in zip(lines.itertuples(), is_sized, strict=True)
    ]
    units["label"] = [facilities.units_name(row) for row in units.assign(count=1).itertuples()]
    return pd.concat([units, lines]).sort_values("points_built", ascending=False, kind="stable")


def uses_printed_equations(database: DuckDBPyConnection, solve_ids: pd.Series) -> bool:
    query = "SELECT DISTINCT settings ->> 'printed_equations' FROM solves WHERE list_contains(?, solve_id)"
    found = database.execute(query, [solve_ids.dropna().tolist()]).fetchall()
    return any(any(json.loads(switches or "{}").values()) for (switches,) in found)


def effects(solved: pd.DataFrame, design: str) -> dict[str, pd.Series]:
    """For each key, the change in LCOH at each of its values. The key of widest swing comes first."""
    lcoh = solved["lcoh_usd_per_kg"]
    varied = pd.DataFrame([json.loads(text) for text in solved["varied"]], index=solved.index, dtype=object)
    if design == "one_at_a_time":
        found = _from_the_base(solved)
    elif design == "grid":
        found = {key: _over_the_grid(varied.map(_as_text), key, lcoh) for key in varied}
    else:
        found = {key: lcoh.groupby(_levels(varied[key])).mean() - lcoh.mean() for key in varied}
    swings = {key: max(by.max(), 0) - min(by.min(), 0) for key, by in found.items() if len(by)}
    return {key: found[key] for key in sorted(swings, key=lambda key: -swings[key])}


def _from_the_base(solved: pd.DataFrame) -> dict[str, pd.Series]:
    base = solved.loc[solved["point"] == 0, "lcoh_usd_per_kg"]
    if base.empty:
        return {}
    return {
        str(key): rows["lcoh_usd_per_kg"].set_axis(rows["moved_value"].fillna("null").map(_as_text))
        - base.item()
        for key, rows in solved.groupby("moved_key")
    }


def _over_the_grid(varied: pd.DataFrame, key: str, lcoh: pd.Series) -> pd.Series:
    """Only combinations solved at every value count, or a failed point would pass for an effect."""
    others = pd.Series([str(row) for row in varied.drop(columns=key).to_numpy().tolist()], varied.index)
    complete = lcoh.groupby([others, varied[key]]).mean().unstack().dropna()
    if complete.empty or complete.shape[1] < 2:
        return pd.Series(dtype=float)
    return complete.mean() - complete.mean(axis=None)


def _levels(values: pd.Series) -> pd.Series:
    if not all(map(_is_number, values)) or values.nunique() <= len(_THIRDS):
        return values.map(_as_text)
    return pd.cut(values.astype(float), len(_THIRDS), labels=_THIRDS).astype(str)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        try:
            return _as_text(float(value))
        except ValueError:
            return value
    return (
        f"{value:,.10g}" if _is_number(value) and abs(value) >= 1e4 else json.dumps(value).removesuffix(".0")
    )


def _tornado(solved: pd.DataFrame, design: str, units: Units) -> Chart:
    title = "What moves the cost"
    if solved.empty or not (found := effects(solved, design)):
        return Chart(title, "Too few points have a plan to compare.")
    traces = []
    for name, sign, colour in (("Lowers the cost", -1, palette.MIST), ("Raises the cost", 1, palette.SLATE)):
        ends = [
            (row, key, by.index[(sign * by).argmax()], sign * (sign * by).max())
            for row, (key, by) in enumerate(found.items())
            if (sign * by).max() > 0
        ]
        hover = [
            f"{key} at {value}: {units.change(usd)} per {units.base_mass}" for _, key, value, usd in ends
        ]
        lengths = [end[3] * units.price_scale for end in ends]
        trace = charts.bars(name, [end[0] for end in ends], lengths, Style(colour), hover)
        texts = [
            f"at {charts.label(value, 22)}: <b>{charts.plain(units.change(usd))}</b>"
            for *_, value, usd in ends
        ]
        traces.append(
            trace | {"text": texts, "textposition": "outside", "cliponaxis": False, "constraintext": "none"}
        )
    reach = (1.7 * max(by.abs().max() for by in found.values()) or 0.001) * units.price_scale
    lcoh = solved["lcoh_usd_per_kg"]
    centre = f"the base's {units.price(lcoh.iloc[0])}" if design == "one_at_a_time" else "the mean"
    x = charts.axis(f"Change from {charts.plain(centre)} ({units.price_name})", range=[-reach, reach])
    figure = charts.figure(traces, x, charts.row_axis(list(found), 60), charts.rows_height(len(found), 110))
    note = f"{_HOW_TO_READ.get(design, '')} Each bar is labelled with the value that moves the cost furthest."
    return Chart(title, note, figure)


def _building_charts(built: pd.DataFrame) -> dict[str, Chart]:
    what = "plant, terminal and pipeline" if built["kind"].notna().any() else "pipeline"
    title = f"How often each {what} is built"
    if built.empty:
        return {"often": Chart(title, "No point builds anything.")}
    shown = built.head(_MOST_ROWS)
    lines, names = list(shown.itertuples()), shown["label"].tolist()
    rows, y, height = range(len(lines)), charts.row_axis(names), charts.rows_height(len(lines), 60)
    points = [f"{line.points_built:,} of {line.points_solved:,}" for line in lines]
    spans = [wording.span(line.earliest_start_year, line.latest_start_year) for line in lines]
    often = charts.bars("", rows, 100 * shown["share_built"], Style(palette.PIPELINE_COLOUR), names)
    first, last = shown["earliest_start_year"], shown["latest_start_year"]
    medians = [f"{name}: median {line.median_start_year:g}" for name, line in zip(names, lines, strict=True)]
    when = charts.bars("", rows, last - first + 1, Style(palette.MIST), medians) | {
        "base": charts.numbers(first - 0.5)
    }
    dots: Json = {
        "type": "scatter",
        "mode": "markers",
        "marker": {"color": palette.PIPELINE_COLOUR, "size": 9},
    }
    dots |= {"x": charts.numbers(shown["median_start_year"]), "y": list(rows), "hoverinfo": "skip"}
    share_axis = charts.axis("Points that build it (%)", range=[0, 100])
    year_axis = charts.year_axis(range(first.min(), last.max() + 1), showgrid=True)
    rest = f" The {len(built) - len(shown):,} rarest are left out." * (len(built) > len(shown))
    return {
        "often": Chart(
            title,
            f"Of the points that have a plan.{rest}",
            charts.figure([often], share_axis, y, height, **charts.row_values(points)),
        ),
        "when": Chart(
            "When it is started",
            "From the earliest start to the latest; the dot is the median.",
            charts.figure([when, dots], year_axis, y, height, showlegend=False, **charts.row_values(spans)),
        ),
    }
