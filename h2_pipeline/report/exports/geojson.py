"""The networks as GeoJSON (RFC 7946): sites, facilities, pipelines and truck routes, told apart by `kind`."""

import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from h2_pipeline.report import who_pays
from h2_pipeline.report.files import replacing
from h2_pipeline.report.network_map import terminals
from h2_pipeline.report.results import Result
from h2_pipeline.scenario import PIPELINE

Position = list[float]  # longitude, latitude


def write_geojson(results: Sequence[Result], file: Path) -> None:
    collection = {
        "type": "FeatureCollection",
        "features": [one for result in results for one in _features(result)],
    }
    with replacing(file) as draft:
        draft.write_text(json.dumps(collection, ensure_ascii=False, allow_nan=False), encoding="utf-8")


def _features(result: Result) -> Iterator[dict[str, Any]]:
    positions = {site.site: [site.longitude, site.latitude] for site in result["sites"].itertuples()}
    shared = {"scenario": result.name, "freshness": result.summary.freshness}
    pipelines = result["pipelines"].drop(columns="scenario").assign(mode=PIPELINE)
    if len(use := who_pays.routes(result).rename(columns={"peak": "peak_utilisation"})):
        ends = ["origin", "destination"]
        pipelines = pipelines.merge(use[[*ends, "peak_utilisation", "tariff_usd_per_kg"]], "left", on=ends)
    for kind, rows in {
        "site": _sites(result),
        "facility": result["facilities"].drop(columns="scenario"),  # its own kind is plant or terminal
        "pipeline": pipelines,
        "truck_route": _truck_routes(result),
    }.items():
        for row in rows.astype(object).where(rows.notna(), None).to_dict("records"):
            if "site" in row:
                geometry = {"type": "Point", "coordinates": positions[row["site"]]}
            else:
                geometry = _line(positions[row["origin"]], positions[row["destination"]])
            yield {"type": "Feature", "geometry": geometry, "properties": shared | {"kind": kind} | row}


def _sites(result: Result) -> pd.DataFrame:
    sites = result["sites"][["site", "role", "hub", "produces"]]
    met = result["balances"].groupby("site")[["demand_kg", "delivered_kg", "shortage_kg"]].sum()
    sold = result["offtake"].groupby("site")["sold_kg"].sum()
    made = result["production"].groupby("site")[["produced_kg", "co2_kg"]].sum()
    sites = sites.assign(terminal=sites["site"].isin(terminals(result)), sold_kg=sites["site"].map(sold))
    paid = result["site_costs"].set_index("site")[["present_value_usd", "lcoh_usd_per_kg", "co2_kg_per_kg"]]
    return sites.join(met, on="site").join(made, on="site").join(paid, on="site")


def _truck_routes(result: Result) -> pd.DataFrame:
    trucked = result["flows"][result["flows"]["mode"] != PIPELINE]
    return trucked.groupby(["origin", "destination", "mode"], as_index=False).agg(
        length_km=("distance_km", "first"),
        open_year=("year", "min"),
        last_year=("year", "max"),
        years_used=("year", "size"),
        shipped_kg=("shipped_kg", "sum"),
        co2_kg=("co2_kg", "sum"),
    )


def _line(start: Position, end: Position) -> dict[str, Any]:
    """Cut in two where it crosses the antimeridian, as the standard asks; else it would circle the globe."""
    across = abs(end[0] - start[0])
    if across <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    along = abs(edge - start[0]) / (360 - across) if across < 360 else 0.5
    latitude = start[1] + along * (end[1] - start[1])
    return {"type": "MultiLineString", "coordinates": [[start, [edge, latitude]], [[-edge, latitude], end]]}
