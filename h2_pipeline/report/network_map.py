"""What the page's script needs to draw a plan's network in any year. Sites and modes go by number."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from h2_pipeline.report import answer, facilities, wording
from h2_pipeline.report.charts import Json
from h2_pipeline.report.geography import Extent, extent_around, unwrapped
from h2_pipeline.report.outlines import Backdrop, Outlines, backdrop, shows_counties
from h2_pipeline.report.palette import Style
from h2_pipeline.report.results import Result
from h2_pipeline.scenario import PIPELINE

_MANY_PIPELINES = 60
_FRAME_SHAPES = (0.55, 2.0)  # width over height: a phone's map and the widest on a desk


def network_map(result: Result, styles: dict[str, Style], sources: dict[str, Style]) -> Json:
    sites = result["sites"].set_index("site")
    sites = sites.assign(longitude=unwrapped(sites["longitude"]))
    extent = _extent(result)
    widths = size_widths(result)
    return {
        "name": result.name,
        "years": result.years,
        "masses": [[unit.size, unit.name] for unit in result.units.mass_units],
        "extent": asdict(extent) | {"stretch": extent.stretch},
        "sites": _sites(result, sites),
        "pipelines": _pipelines(result, sites.index, widths),
        "facilities": _facilities(result, sites.index, styles, sources),
        "flows": _flows(result, sites.index, list(styles)),
        "shadings": _shadings(result),
        "figures": _yearly_figures(result),
    }


def backdrops(results: list[Result], own: Outlines) -> tuple[list[Backdrop], list[int]]:
    """The outlines in view, and which of them each plan has. Plans of one region share theirs."""
    views: list[Extent] = []
    positions = []
    for result in results:
        narrow, wide = map(_extent(result).filling, _FRAME_SHAPES)
        view = narrow.joined(wide).padded(0.01)  # so that no cut edge shows
        fits = [view.overlaps(other) and _have_one_scale(view, other, view.joined(other)) for other in views]
        if any(fits):
            views[fits.index(True)] = view.joined(views[fits.index(True)])
        else:
            views.append(view)
        positions.append([*fits, True].index(True))
    return [backdrop(view, own) for view in views], positions


def outline_paths(below: Backdrop) -> dict[str, str]:
    """Each layer as one SVG path in degrees, which draws many times faster than a line for each ring."""
    return {
        layer: "".join("M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in ring.tolist()) + "Z" for ring in rings)
        for layer, rings in (("land", below.land), ("districts", below.districts))
    }


def _have_one_scale(*views: Extent) -> bool:
    return len(set(map(shows_counties, views))) == 1


def _extent(result: Result) -> Extent:
    return extent_around(unwrapped(result["sites"]["longitude"]), result["sites"]["latitude"])


def size_widths(result: Result) -> dict[str, float]:
    """A line width for each size in use, px, in even steps from the least capacity to the most."""
    pipelines, keys = result["pipelines"], result.settings["pipeline"]
    typical_km = pipelines["length_km"].median()

    def capacity_kg(size: str) -> float:
        """At one length for all: a short small line may well carry more than a long large one."""
        own = keys | {key: value for key, value in keys["sizes"].get(size, {}).items() if value is not None}
        return own["base_flow_kg_per_year"] * (own["base_length_km"] / typical_km) ** own["length_exponent"]

    sizes = sorted(sorted(set(pipelines["size"])), key=capacity_kg)
    widths = np.linspace(2, 7, len(sizes)) if len(sizes) > 1 else np.full(len(sizes), 3.5)
    return dict(zip(sizes, (widths * (0.6 if len(pipelines) > _MANY_PIPELINES else 1)).tolist(), strict=True))


def terminals(result: Result) -> set[str]:
    """The demand sites at which trucks may load."""
    routes = result["routes"]
    return set(routes.loc[routes["kind"] == "truck", "origin"].unique()) & set(
        result["balances"]["site"].unique()
    )


def loading_sites(result: Result) -> set[str]:
    """Those that get a mark for it: not where they produce, nor where the map shows the terminals built."""
    if facilities.TERMINAL in facilities.offered(result):
        return set()
    return terminals(result) - set(result["sites"].query("produces")["site"])


def _sites(result: Result, sites: pd.DataFrame) -> list[Json]:
    amounts = {
        "demand": _series(result, "balances", "demand_kg"),
        "unmet": _series(result, "unmet", "shortage_kg"),
        "capacity": _series(result, "supply", "capacity_kg"),
        "made": _series(result, "production", "produced_kg"),
        "sold": _series(result, "offtake", "sold_kg"),
    }
    loading, paying = loading_sites(result), _paying(result)
    return [
        {"name": site.Index, "role": site.role, "x": round(site.longitude, 5), "y": round(site.latitude, 5)}
        | ({"terminal": True} if site.Index in loading else {})
        | paying.get(site.Index, {})
        | {name: by_site[site.Index] for name, by_site in amounts.items() if site.Index in by_site}
        for site in sites.itertuples()
    ]


def _paying(result: Result) -> dict[str, Json]:
    """By site: its cost and CO2 for each kg, as a number and as text."""
    units, served = result.units, result["site_costs"].dropna(subset="lcoh_usd_per_kg")
    return {
        site: {
            "cost": [float(f"{usd * units.price_scale:.5g}"), units.price(usd)],
            "co2": [float(f"{kg:.4g}"), wording.figure(round(kg, 4))],
        }
        for site, usd, kg in served[["site", "lcoh_usd_per_kg", "co2_kg_per_kg"]]
        .fillna(0)
        .itertuples(index=False)
    }


def _shadings(result: Result) -> Json:
    """The unit of each."""
    mass = result.units.base_mass
    return {"cost": result.units.price_name, "co2": f"{mass} of CO\N{SUBSCRIPT TWO} per {mass}", "per": mass}


def _facilities(
    result: Result, sites: pd.Index, styles: dict[str, Style], sources: dict[str, Style]
) -> list[Json]:
    first_year = result.years[0]
    units = result["facilities"].fillna({"start_year": first_year, "open_year": first_year})
    return [
        {
            "site": sites.get_loc(row.site),
            "kind": row.kind,
            "name": facilities.kind_name(row),
            "colour": (sources if row.kind == facilities.PLANT else styles)[row.name].colour,
            "count": int(row.count),
            "kg": float(row.count * row.capacity_kg),
            "start": int(row.start_year),
            "open": int(row.open_year),
            "last": int(row.last_year),
        }
        for row in units.sort_values(["kind", "name"]).itertuples()
    ]


def _pipelines(result: Result, sites: pd.Index, widths: dict[str, float]) -> list[Json]:
    first_year, sized, mass = result.years[0], answer.has_sizes(result), result.units.mass
    lines = result["pipelines"].fillna({"start_year": first_year, "open_year": first_year})
    full = _series(result, "pipeline_use", "utilisation", ("origin", "destination"))
    charged = result["pipeline_use"].dropna().groupby(["origin", "destination"])["tariff_usd_per_kg"].first()
    tariffs = {ends: result.units.price(usd) for ends, usd in charged.items()}
    return [
        {
            "from": sites.get_loc(line.origin),
            "to": sites.get_loc(line.destination),
            "width": widths[line.size],
            "existing": bool(line.existing),
            "start": int(line.start_year),
            "open": int(line.open_year),
            "last": int(line.last_year),
            "name": answer.route_name(line, result) + f", {line.size}" * sized,
            "about": f"{line.length_km:,.0f} km, for up to {mass(line.capacity_kg_per_year)} a year",
            "full": full.get((line.origin, line.destination)) or full.get((line.destination, line.origin)),
            "tariff": tariffs.get((line.origin, line.destination)),
        }
        for line in lines.itertuples()
    ]


def _flows(result: Result, sites: pd.Index, modes: list[str]) -> list[Json]:
    shipped = _series(result, "flows", "shipped_kg", ("origin", "destination", "mode"))
    return [
        {"from": sites.get_loc(origin), "to": sites.get_loc(destination), "mode": modes.index(mode), "kg": kg}
        for (origin, destination, mode), kg in shipped.items()
    ]


def _series(result: Result, table: str, column: str, key: tuple[str, ...] = ("site",)) -> dict:
    """Each key's kg in every year, to four digits: the page shows three, and a large plan has many."""
    if result[table].empty:
        return {}
    by_year = result[table].groupby([*key, "year"])[column].sum().unstack(fill_value=0.0)
    kg = by_year.reindex(columns=result.years, fill_value=0.0)
    short = [[float(f"{value:.4g}") for value in row] for row in kg.to_numpy().tolist()]
    return {
        name: [int(v) if v.is_integer() else v for v in row]
        for name, row in zip(kg.index, short, strict=True)
    }


def _yearly_figures(result: Result) -> list[list[str]]:
    """Rows of a label and its text in every year, for the panel beside the map."""
    lines, coverage = result.new_pipelines, result["pipeline_coverage"].sort_values("year")
    shares = result["mode_share_by_year"]
    building = [np.sum((lines["start_year"] <= year) & (year < lines["open_year"])) for year in result.years]
    serving = zip(coverage["pipelines_in_service"], coverage["length_km"], strict=True)
    by_pipeline = shares[shares["mode"] == PIPELINE].sort_values("year")["share"]
    figures = {
        "Delivered": map(result.units.mass, result.yearly("balances", "delivered_kg")),
        "By pipeline": map(wording.percent, by_pipeline),
        "Unmet": map(result.units.mass, result.yearly("balances", "shortage_kg")),
        "Pipelines in service": (f"{number:,} ({km:,.0f} km)" if number else "0" for number, km in serving),
        "Pipelines being built": map(wording.count, building),
        "Trucks in service": map(wording.count, result.yearly("fleet", "in_service")),
    }
    for kind in facilities.offered(result):
        figures[f"{kind.capitalize()}s in service"] = map(wording.count, facilities.in_service(result, kind))
    return [[title, *texts] for title, texts in figures.items()]
