"""A planner's own further demand, added to the sites that it names."""

import numpy as np
import pandas as pd

from h2_pipeline.errors import Faults, suggestion
from h2_pipeline.forecast.counties import Atlas
from h2_pipeline.forecast.sites import Sites, added_station_share, same_place, sites_from_rows
from h2_pipeline.sources import TableFile

_AXES = ["latitude", "longitude"]


def with_extra(
    demand: Sites, plants: pd.DataFrame, atlas: Atlas | None, rows: pd.DataFrame, file: TableFile
) -> Sites:
    """`rows` may name a demand site or any county; with coordinates, they may name a new site."""
    known = pd.concat([demand.places, plants, *([atlas.places.set_axis(atlas.names)] if atlas else [])])
    known = known[~known.index.duplicated()]
    faults = Faults()
    site_of = _sites_meant(list(rows["site"].unique()), list(known.index), atlas)
    for name, given in rows.groupby("site")[_AXES].first().iterrows():
        site = site_of[name]
        if cause := _misplaced(site, given, known):
            faults.add(file.path, f"site {name!r}", cause)
    for (site, _), own in rows.groupby([rows["site"].map(site_of), rows.get("series", rows["site"] == "")]):
        if own["site"].nunique() > 1 and (own["year"].isna().any() or own["year"].duplicated().any()):
            spellings = " and ".join(map(repr, own["site"].unique()))
            faults.add(
                file.path, f"site {site!r}", f"{spellings} give its demand for the same year; keep one"
            )
    with faults.collecting():
        rows = rows.assign(site=rows["site"].map(site_of))
        extra = sites_from_rows(rows, "demand_kg", np.asarray(demand.kg.columns), file)
    faults.raise_any()
    kg = demand.kg.add(extra.kg, fill_value=0).sort_index()
    # A site that was there stays where it was; a new one stands where the file says, or at its county.
    places = demand.places.combine_first(extra.places).combine_first(known)
    share, receipts = added_station_share(demand, extra), demand.receipts + extra.receipts
    return Sites(places.loc[kg.index, _AXES], kg, station_share=share, receipts=receipts)


def _sites_meant(names: list[str], known: list[str], atlas: Atlas | None) -> dict[str, str]:
    def identity(name: str) -> str:
        county = atlas.find(name) if atlas else None
        return county or " ".join(name.casefold().split()).removesuffix(" county")

    first_known = {identity(site): site for site in reversed(known)}
    exact = set(known)
    return {name: name if name in exact else first_known.get(identity(name), name) for name in names}


def _misplaced(site: str, given: pd.Series, known: pd.DataFrame) -> str | None:
    if given.isna().any():
        cause = "is not a known site, and a new one needs a latitude and longitude"
        return None if site in known.index else cause + suggestion(site, known.index)
    if site in known.index and not same_place(given, known.loc[site]):
        latitude, longitude = known.loc[site]
        return f"is far from {site!r} at {latitude:.2f}, {longitude:.2f}; rename it if it is another place"
    return None
