"""The parts that all charts share. A chart is a Plotly figure as plain data, which the page draws."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from h2_pipeline.report import palette
from h2_pipeline.report.palette import Style

Json = dict[str, Any]

_AS_ENTITIES = {ord(letter): f"&#{ord(letter)};" for letter in "&<>%$"}
_LONGEST_LABEL = 42
_ROW_HEIGHT = 26  # px

TEMPLATE = {
    "layout": {
        "font": {"family": "-apple-system, 'Segoe UI', Helvetica, Arial, sans-serif", "color": palette.INK},
        "margin": {"l": 10, "r": 14, "t": 10, "b": 10},
        "barmode": "relative",
        "bargap": 0.22,
        "hovermode": "closest",
        "dragmode": False,
        "hoverlabel": {"bgcolor": "white", "font": {"color": palette.INK}, "align": "left", "namelength": -1},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        **{
            axis: {
                "automargin": True,
                "ticklabelstandoff": 4,
                "gridcolor": palette.GRID,
                "zerolinecolor": palette.MIST,
                "tickfont": {"color": palette.SLATE},
                "title": {"standoff": 8, "font": {"size": 12, "color": palette.SLATE}},
            }
            for axis in ("xaxis", "yaxis")
        },
    }
}


@dataclass(frozen=True)
class Chart:
    title: str
    note: str  # how to read it; or, without a figure, why there is nothing to draw
    figure: Json | None = None


def plain(text: object) -> str:
    """A user's text for Plotly, which would otherwise obey its tags, `%{...}` fields and `$...$` maths."""
    return str(text).translate(_AS_ENTITIES)


def label(text: str, longest: int = _LONGEST_LABEL) -> str:
    """The same, short enough for an axis or a legend. Names often differ only at the end, so that is kept."""
    half = longest // 2
    return plain(text if len(text) <= longest else f"{text[:half]}\N{HORIZONTAL ELLIPSIS}{text[1 - half :]}")


def numbers(values: Iterable[Any]) -> list[float | None]:
    return [None if pd.isna(value) or math.isinf(value) else float(f"{value:.7g}") for value in values]


def figure(traces: Sequence[Json], x: Json, y: Json, height: int = 300, **layout: Any) -> Json:
    return {"data": list(traces), "layout": {"xaxis": x, "yaxis": y, "height": height, **layout}}


def axis(title: str, **options: Any) -> Json:
    """`title` names the unit."""
    return {"title": {"text": title}, "exponentformat": "none", "separatethousands": True, **options}


def year_axis(years: Sequence[int], **options: Any) -> Json:
    step = next(step for step in (1, 2, 5, 10, 20, 100) if len(years) <= 9 * step)
    limits = [min(years) - 0.6, max(years) + 0.6]
    return axis("Year", tickformat="d", dtick=step, tick0=0, range=limits, showgrid=False) | options


def count_axis(title: str, most: float) -> Json:
    return axis(title, rangemode="tozero") | ({"dtick": 1} if most < 6 else {})


def row_axis(names: Sequence[str], longest: int = _LONGEST_LABEL) -> Json:
    """Names from the top down, at 0, 1, 2...: as categories, Plotly would merge two that are cut alike."""
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [label(name, longest) for name in names],
        "range": [len(names) - 0.4, -0.6],
        "showgrid": False,
        "zeroline": False,
        "ticklabelstandoff": 6,
        "tickfont": {"color": palette.INK},
    }


def rows_height(rows: int, around: int = 90) -> int:
    return around + rows * (_ROW_HEIGHT if rows <= 20 else 19)


def fill(style: Style) -> Json:
    hatching = {"pattern": {"shape": style.hatch, "fgcolor": "white", "bgcolor": style.colour, "size": 6}}
    return {"color": style.colour} | (hatching if style.hatch else {})


def columns(name: str, values: pd.Series, style: Style, unit: str, digits: str = ",.4~r") -> Json:
    """Upright bars, one for each label of `values`."""
    return {
        "type": "bar",
        "name": label(name),
        "x": values.index.tolist(),
        "y": numbers(values),
        "marker": fill(style),
        "showlegend": True,
        "hovertemplate": f"{plain(name)}, %{{x}}: %{{y:{digits}}} {unit}<extra></extra>",
    }


def bars(name: str, rows: Iterable[int], lengths: Iterable[Any], style: Style, hover: Iterable[str]) -> Json:
    """Level bars on a `row_axis`."""
    return {
        "type": "bar",
        "orientation": "h",
        "name": label(name),
        "y": list(map(int, rows)),
        "x": numbers(lengths),
        "marker": fill(style),
        "showlegend": bool(name),
        "hovertext": [plain(text) for text in hover],
        "hoverinfo": "text",
    }


def row_values(texts: Iterable[str]) -> Json:
    """Layout that writes a text to the right of each row."""
    at_the_edge = {"xref": "paper", "x": 1, "xanchor": "left", "xshift": 6, "showarrow": False}
    notes = [at_the_edge | {"y": row, "text": plain(text)} for row, text in enumerate(texts)]
    return {"annotations": notes, "margin": {"r": 84}}
