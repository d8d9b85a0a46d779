"""A small map and mode chart of one plan, for its metadata in Dagster.

They are plain SVG because they are drawn on every solve, and a chart library takes longer to load than a
small scenario takes to solve.
"""

import base64
import math
import re
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import duckdb
import numpy as np
import pandas as pd

from h2_pipeline.errors import InputError
from h2_pipeline.planning import Plan
from h2_pipeline.report import palette
from h2_pipeline.report.geography import Extent, extent_around, unwrapped
from h2_pipeline.report.outlines import Outlines, backdrop, read_outlines
from h2_pipeline.report.palette import Style
from h2_pipeline.report.units import DOLLARS_AND_KG
from h2_pipeline.scenario import PIPELINE
from h2_pipeline.store import VIEWS

_WIDTH, _HEIGHT = 400, 300  # without the legend, px
_LEGEND_WIDTH = 150
_MOST_IN_LEGEND = 11
_NOT_IN_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


def solve_pictures(plan: Plan, outlines_file: Path | None) -> dict[str, str]:
    """Data URIs of `map`, the network in the plan's last year, and `modes`, deliveries by mode and year."""
    styles = palette.mode_styles(plan.fleet["mode"], set(plan.flows["mode"]))
    outlines = Outlines()
    with suppress(InputError):  # a backdrop is no reason to lose a solve; the report names the fault
        outlines = read_outlines(outlines_file)
    return {"map": _data_uri(_map(plan, outlines, styles)), "modes": _data_uri(_modes(plan, styles))}


def _map(plan: Plan, outlines: Outlines, styles: dict[str, Style]) -> Element:
    year, sites = plan.balances["year"].max(), plan.sites.set_index("site")
    longitudes = unwrapped(sites["longitude"])
    view = extent_around(longitudes, sites["latitude"]).filling(_WIDTH / _HEIGHT)
    spots = dict(zip(sites.index, _pixels(np.c_[longitudes, sites["latitude"]], view), strict=True))
    picture = _picture()
    below = backdrop(view, outlines)
    land, districts = (
        "".join(_path(_pixels(r, view)) for r in rings) for rings in (below.land, below.districts)
    )
    _add(picture, "desc", " ".join(below.notices))
    _add(picture, "path", d=land, fill=palette.LAND)
    _add(picture, "path", d=districts, fill="none", stroke=palette.BORDER, stroke_width=0.5)
    _add(picture, "path", d=land, fill="none", stroke=palette.FRONTIER, stroke_width=0.7)

    def draw(routes: pd.DataFrame, mode: str, width: float) -> None:
        ends = zip(routes["origin"], routes["destination"], strict=True)
        lines = "".join(_path(np.array([spots[origin], spots[end]])) for origin, end in ends)
        _add(picture, "path", d=lines, stroke=styles[mode].colour, stroke_width=round(width, 1), fill="none")

    trucked = plan.flows[(plan.flows["year"] == year) & (plan.flows["mode"] != PIPELINE)]
    for mode, routes in trucked.groupby("mode"):
        draw(routes, str(mode), 1.2 if len(trucked) < 60 else 0.4)
    serving = plan.pipelines[plan.pipelines["last_year"] >= year]
    draw(serving, PIPELINE, 2.8 if len(serving) < 60 else 1.5)
    marks = {
        "demand": (6 if len(sites) < 60 else 3, "round", palette.SLATE),
        "hub": (10, "round", palette.INK),
    }
    for role, (width, shape, colour) in (marks | {"supply": (9, "square", palette.INK)}).items():
        dots = "".join("M{} {}h0".format(*spots[site]) for site in sites.index[sites["role"] == role])
        _add(picture, "path", d=dots, stroke=colour, stroke_width=width, stroke_linecap=shape)
    shown = {*trucked["mode"], *([PIPELINE] if len(serving) else [])}
    keys = [
        "\N{BLACK SQUARE} plant",
        "\N{BULLET} demand",
        *["\N{BLACK CIRCLE} hub"] * ("hub" in set(sites["role"])),
    ]
    _legend(picture, f"Network in {year}", {mode: styles[mode] for mode in styles if mode in shown}, keys)
    return picture


def _modes(plan: Plan, styles: dict[str, Style]) -> Element:
    delivered = _delivered_kg(plan)
    used = {mode: style for mode, style in styles.items() if delivered[mode].any()}
    most_kg = float(delivered.sum(axis=1).max()) or 1.0
    unit = DOLLARS_AND_KG.mass_unit(most_kg)
    step = _round_step(most_kg / unit.size / 5)
    ticks = np.arange(math.ceil(most_kg / unit.size / step) + 1) * step
    left, floor = 56, _HEIGHT - 40
    px_per_kg, px_per_year = (floor - 14) / ticks[-1] / unit.size, (_WIDTH - left - 10) / len(delivered)
    picture = _picture()
    for tick in ticks:
        y = round(floor - tick * unit.size * px_per_kg)
        _add(picture, "path", d=f"M{left} {y}H{_WIDTH - 10}", stroke=palette.GRID)
        _add(picture, "text", f"{tick:,g}", x=left - 6, y=y + 4, text_anchor="end")
    middles = left + (np.arange(len(delivered)) + 0.5) * px_per_year
    bases = np.full(len(delivered), float(floor))
    for mode, style in used.items():
        heights = delivered[mode].to_numpy() * px_per_kg
        bars = "".join(f"M{x:.1f} {y:.1f}v-{h:.1f}" for x, y, h in zip(middles, bases, heights, strict=True))
        _add(picture, "path", d=bars, stroke=style.colour, stroke_width=round(px_per_year * 0.8, 1))
        bases -= heights
    every = max(1, round(_round_step(len(delivered) / 7)))
    for year, x in zip(delivered.index, middles, strict=True):
        if year % every == 0:
            _add(picture, "text", str(year), x=round(x), y=floor + 15, text_anchor="middle")
    _add(picture, "text", "Year", x=(left + _WIDTH) // 2, y=_HEIGHT - 6, text_anchor="middle")
    upright = f"translate(15 {floor // 2}) rotate(-90)"
    _add(picture, "text", f"Delivered ({unit.name} a year)", transform=upright, text_anchor="middle")
    _legend(picture, "Deliveries by mode", used, [])
    return picture


def _delivered_kg(plan: Plan) -> pd.DataFrame:
    """Years by modes, from the warehouse's own query, so that picture and report agree."""
    years = plan.balances["year"]
    tables = {name: getattr(plan, name) for name in ("flows", "balances", "fleet", "production", "sites")}
    tables["horizon"] = pd.DataFrame({"first_year": [years.min()], "last_year": [years.max()]})
    with duckdb.connect(config={"threads": 1}) as database:
        for name, rows in tables.items():
            texts = dict.fromkeys(rows.columns.intersection(["mode", "site"]), "str")  # even with no rows
            database.register(name, rows.assign(solve=0).astype(texts))
        query = VIEWS["mode_share_by_year"].query.format(key="solve", schema="temp", solves="horizon")
        return database.execute(query).df().pivot(index="year", columns="mode", values="delivered_kg")


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= least)


def _pixels(degrees: np.ndarray, view: Extent) -> np.ndarray:
    scale = (_WIDTH / (view.east - view.west), _HEIGHT / (view.south - view.north))
    return np.rint((degrees - (view.west, view.north)) * scale).astype(int)


def _path(points: np.ndarray) -> str:
    steps = np.diff(points, axis=0)
    moves = " ".join(map(str, steps[steps.any(axis=1)].ravel().tolist())).replace(" -", "-")
    return f"M{points[0, 0]} {points[0, 1]}l{moves}" if moves else ""


def _picture() -> Element:
    size = {"width": str(_WIDTH + _LEGEND_WIDTH), "height": str(_HEIGHT)}
    style = f"font:12px sans-serif;fill:{palette.INK};background:white"
    return Element("svg", size, xmlns="http://www.w3.org/2000/svg", style=style)


def _legend(picture: Element, title: str, styles: dict[str, Style], keys: list[str]) -> None:
    _add(picture, "rect", x=_WIDTH, width=_LEGEND_WIDTH, height=_HEIGHT, fill="white")
    _add(picture, "text", title, x=_WIDTH + 10, y=22, font_weight="bold")
    shown = list(styles.items())[:_MOST_IN_LEGEND]
    for row, (mode, style) in enumerate(shown):
        _add(picture, "rect", x=_WIDTH + 10, y=34 + 18 * row, width=11, height=11, fill=style.colour)
        _add(picture, "text", mode, x=_WIDTH + 26, y=44 + 18 * row)
    for row, key in enumerate(keys, len(shown)):
        _add(picture, "text", key, x=_WIDTH + 10, y=44 + 18 * row)


def _add(picture: Element, tag: str, text: str = "", **attributes: object) -> None:
    spelled = {name.replace("_", "-"): str(value) for name, value in attributes.items()}
    SubElement(picture, tag, spelled).text = _NOT_IN_XML.sub(" ", text)


def _data_uri(picture: Element) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(tostring(picture)).decode()
