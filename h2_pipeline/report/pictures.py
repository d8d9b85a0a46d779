"""A small map and mode chart of one plan, for its metadata in Dagster.

They are plain SVG because they are drawn on every solve, and a chart library takes longer to load than a
small scenario takes to solve.
"""

import base64
import math
import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import duckdb
import numpy as np
import pandas as pd

from h2_pipeline.errors import InputError
from h2_pipeline.planning import Plan
from h2_pipeline.report import facilities, palette
from h2_pipeline.report.geography import Extent, extent_around, unwrapped
from h2_pipeline.report.outlines import Outlines, backdrop, read_outlines
from h2_pipeline.report.palette import Style
from h2_pipeline.report.units import DOLLARS_AND_KG
from h2_pipeline.scenario import PIPELINE, SUPPLY
from h2_pipeline.store import VIEWS
from h2_pipeline.store.views import ON_SITE

_WIDTH, _HEIGHT = 400, 300  # without the legend, px
_LEGEND_WIDTH = 180
_MOST_IN_LEGEND = 14
# Paths about a mark's middle.
_SQUARE, _TRIANGLE, _LINE = "m-5-5h10v10h-10z", "m0-6 6 11h-12z", "m-6-2h12v4h-12z"
_DOT = "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"
_NOT_IN_XML = re.compile("[\x00-\x1f\ufffe\uffff]")

Key = tuple[str, str, str]  # of the legend: shape, text and colour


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
        "demand": (6 if len(sites) < 60 else 3, palette.SLATE),
        "hub": (10, palette.INK),
    }
    for role, (width, colour) in marks.items():
        dots = "".join("M{} {}h0".format(*spots[site]) for site in sites.index[sites["role"] == role])
        _add(picture, "path", d=dots, stroke=colour, stroke_width=width, stroke_linecap="round")
    shown = {*trucked["mode"], *([PIPELINE] if len(serving) else [])}
    keys = [(_LINE, mode, styles[mode].colour) for mode in styles if mode in shown]
    keys += [(_DOT, role, colour) for role, (_, colour) in marks.items() if role in set(sites["role"])]
    _legend(picture, f"Network in {year}", keys + _draw_facilities(picture, plan, spots, styles))
    return picture


def _draw_facilities(
    picture: Element, plan: Plan, spots: dict[str, np.ndarray], styles: dict[str, Style]
) -> list[Key]:
    """A row of marks at each site: its supply, then its plants and terminals of the last year."""
    units = plan.facilities[plan.facilities["last_year"] >= plan.balances["year"].max()]
    sources = palette.source_styles(units.loc[units["kind"] == facilities.PLANT, "name"])
    supplied = set(plan.production.loc[plan.production["source"] == SUPPLY, "site"])
    if plan.facilities.empty:
        supplied |= set(plan.sites.loc[plan.sites["role"] == "supply", "site"])
    supply = (_SQUARE, "plant" if plan.facilities.empty else facilities.source_name(SUPPLY), palette.INK)
    rows = defaultdict(list, {site: [supply] for site in sorted(supplied)})
    for row in units.sort_values(["kind", "name"]).drop_duplicates(["kind", "name", "site"]).itertuples():
        shape, own = (_SQUARE, sources) if row.kind == facilities.PLANT else (_TRIANGLE, styles)
        rows[row.site].append((shape, facilities.kind_name(row), own[row.name].colour))
    for site, marks in rows.items():
        for place, (shape, _, colour) in enumerate(marks):
            x, y = spots[site]
            _mark(picture, shape, colour, x + 10 * place - 5 * (len(marks) - 1), y)
    return sorted({key for marks in rows.values() for key in marks})


def _mark(picture: Element, shape: str, colour: str, x: int, y: int) -> None:
    _add(picture, "path", d=f"M{x} {y}{shape}", fill=colour, stroke="white", stroke_width=0.6)


def _modes(plan: Plan, styles: dict[str, Style]) -> Element:
    delivered = _delivered_kg(plan)
    styles = styles | {ON_SITE: palette.ON_SITE_STYLE}
    used = {mode: style for mode, style in styles.items() if mode in delivered and delivered[mode].any()}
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
    _legend(picture, "Deliveries by mode", [(_SQUARE, mode, style.colour) for mode, style in used.items()])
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


def _legend(picture: Element, title: str, keys: list[Key]) -> None:
    _add(picture, "rect", x=_WIDTH, width=_LEGEND_WIDTH, height=_HEIGHT, fill="white")
    _add(picture, "text", title, x=_WIDTH + 10, y=22, font_weight="bold")
    for row, (shape, text, colour) in enumerate(keys[:_MOST_IN_LEGEND]):
        _mark(picture, shape, colour, _WIDTH + 15, 40 + 18 * row)
        _add(picture, "text", text, x=_WIDTH + 26, y=44 + 18 * row)


def _add(picture: Element, tag: str, text: str = "", **attributes: object) -> None:
    spelled = {name.replace("_", "-"): str(value) for name, value in attributes.items()}
    SubElement(picture, tag, spelled).text = _NOT_IN_XML.sub(" ", text)


def _data_uri(picture: Element) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(tostring(picture)).decode()
