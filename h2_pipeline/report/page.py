"""The report: one HTML file that holds its own data, styles and scripts."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from h2_pipeline.report import (
    answer,
    charts,
    comparison,
    costs,
    facilities,
    network_map,
    palette,
    who_pays,
    why,
    wording,
)
from h2_pipeline.report.files import replacing
from h2_pipeline.report.hedges import read_hedges
from h2_pipeline.report.outlines import Outlines, read_outlines
from h2_pipeline.report.plan_charts import plan_charts
from h2_pipeline.report.replication import read_replication
from h2_pipeline.report.results import Result, read_results, solved_scenarios
from h2_pipeline.report.stress import read_stress_tests
from h2_pipeline.report.sweeps import read_sweeps
from h2_pipeline.report.units import DOLLARS_AND_KG, Units
from h2_pipeline.store import Warehouse

_MOST_FUTURES = 12  # of a hedged scenario, whose whole plans are shown


def write_report(
    warehouse: Warehouse, file: Path, scenarios: Sequence[str] = (), outlines_file: Path | None = None
) -> list[str]:
    """Write the report on `scenarios`, or on all. It opens with the first. Returns those that it shows.

    The variants that only answer the paper are shown as plans only when they are named.
    """
    with warehouse.connect() as database:
        names = solved_scenarios(database, scenarios, most_futures=_MOST_FUTURES)
        replication = None if scenarios else read_replication(database)
        if replication:
            names = [name for name in names if name not in replication.scenarios]
        results = read_results(database, names)
        studies = {
            "hedges": read_hedges(database, names),
            "replication": replication,
            "sweeps": read_sweeps(database, scenarios),
            "stress_tests": read_stress_tests(database, scenarios),
        }
    page = _render(results, studies, read_outlines(outlines_file))
    with replacing(file) as draft:
        draft.write_text(page, encoding="utf-8")
    return names


def _render(results: list[Result], studies: dict[str, Any], outlines: Outlines) -> str:
    from plotly.offline import get_plotlyjs

    styles = palette.mode_styles(
        {mode for result in results for mode in result["fleet"]["mode"].unique()},
        {mode for result in results for mode in result["flows"]["mode"].unique()},
    )
    sources = palette.source_styles(name for result in results for name in result.settings.get("plants", ()))
    backdrops, positions = network_map.backdrops(results, outlines)
    maps = [
        network_map.network_map(result, styles, sources) | {"backdrop": position}
        for result, position in zip(results, positions, strict=True)
    ]
    shared = {
        "template": charts.TEMPLATE,
        "modes": [{"name": mode, **asdict(style)} for mode, style in styles.items()],
        "colours": palette.MAP_COLOURS,
        "backdrops": [network_map.outline_paths(below) for below in backdrops],
        "maps": maps,
        "counterparts": [comparison.counterpart(result, results) for result in results],
    }
    return (
        _environment()
        .get_template("page.html")
        .render(
            studies,
            results=results,
            styles=styles,
            sources=sources,
            plan_charts=[plan_charts(result, styles, sources) for result in results],
            compared=comparison.comparison_charts(results, styles) if len(results) > 1 else None,
            shared=shared,
            outline_notice=" ".join(dict.fromkeys(notice for below in backdrops for notice in below.notices)),
            plotly=Markup(get_plotlyjs()),
            written=datetime.now(UTC),
        )
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("h2_pipeline.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for format_ in (wording.count, wording.figure, wording.gap, wording.percent):
        environment.filters[format_.__name__] = format_
    for method in (Units.mass, Units.money, Units.price, Units.price_floor, Units.change):
        environment.filters[method.__name__] = lambda value, units, method=method: method(units, value)
    environment.filters |= {"as_json": _as_json, "cautions": answer.cautions}
    environment.globals |= {
        "answer": answer,
        "comparison": comparison,
        "costs": costs,
        "facilities": facilities,
        "network_map": network_map,
        "DOLLARS_AND_KG": DOLLARS_AND_KG,
        "palette": palette,
        "listing": wording.listing,
        "MOST_FUTURES": _MOST_FUTURES,
        "span": wording.span,
        "static": _static,
        "who_pays": who_pays,
        "why": why,
    }
    return environment


def _as_json(value: object) -> Markup:
    """With no `<`, so that no name can close the script element that holds it."""
    return Markup(json.dumps(value, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"))


def _static(name: str) -> Markup:
    return Markup((files("h2_pipeline.report") / "static" / name).read_text(encoding="utf-8"))
