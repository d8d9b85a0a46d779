"""A planner's own corridors and true lengths, held against the sites."""

from collections.abc import Iterator
from itertools import islice

import pandas as pd

from h2_pipeline.errors import Fault, InputError
from h2_pipeline.network.checks import check_ends
from h2_pipeline.network.geometry import geodesic_km
from h2_pipeline.scenario.origins import MOST_FAULTS
from h2_pipeline.sources import TableFile, read_routes

# A site may stand for a whole county, so a true length may undercut the geodesic, but not by more than this.
_UNDERCUT_KM = 30.0
_MOST_DETOUR = 10


def given_routes(file: TableFile, sites: pd.DataFrame) -> pd.DataFrame:
    routes = read_routes(file, set(sites.index))
    known = routes["origin"].isin(sites.index) & routes["destination"].isin(sites.index)
    searches = (
        _bad_ends(routes, sites, corridor=file.key != "lengths_file"),
        _bad_lengths(routes[known], sites),
    )
    if found := sorted(fault for search in searches for fault in islice(search, MOST_FAULTS)):
        faults = [Fault(file.path, f"row {row}", cause) for row, cause in found]
        if not known.all():
            strays = "a route ends" if (~known).sum() == 1 else f"{(~known).sum():,} routes end"
            advice = file.advice("To leave such routes out", skip_incomplete=True)
            faults.append(Fault(file.path, "", f"{strays} at no site{advice}"))
        raise InputError(*faults)
    return routes


def _bad_ends(routes: pd.DataFrame, sites: pd.DataFrame, *, corridor: bool) -> Iterator[tuple[int, str]]:
    roles = sites["role"].to_dict()
    for origin, destination, row in routes[["origin", "destination", "row"]].to_numpy():
        yield from ((row, cause) for cause in check_ends(roles, origin, destination, corridor=corridor))


def _bad_lengths(routes: pd.DataFrame, sites: pd.DataFrame) -> Iterator[tuple[int, str]]:
    measured = routes.assign(
        straight=geodesic_km(sites.loc[routes["origin"]], sites.loc[routes["destination"]])
    )
    for column in ("pipe_km", "road_km"):
        first: dict[frozenset[str], tuple[int, float]] = {}
        given = measured[["origin", "destination", "row", column, "straight"]].dropna()
        for origin, destination, row, km, straight_km in given.to_numpy():
            if not straight_km - _UNDERCUT_KM <= km <= (straight_km + _UNDERCUT_KM) * _MOST_DETOUR:
                apart = f"the sites are {straight_km:.0f} km apart in a straight line"
                yield row, f"{column} is {km:g}, but {apart}; is it in km?"
            first_row, first_km = first.setdefault(frozenset((origin, destination)), (row, km))
            if km != first_km:
                yield row, f"{column} is {km:g}, but {first_km:g} in row {first_row}; one holds both ways"
