"""Counties that were named without their state, where the study lies beside another of that name."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from h2_pipeline.forecast.counties import Atlas
from h2_pipeline.scenario import Settings
from h2_pipeline.scenario.origins import Found
from h2_pipeline.sources import national_index, nearest_km, states_at, states_of, us_counties

_FAR_KM = 300.0
_NEARER = 3  # distance alone is no fault: the namesake must be this many times nearer


def far_namesakes(
    settings: Settings, atlas: Atlas, supply: pd.DataFrame, demand: pd.DataFrame, extra_names: Iterable[str]
) -> Found:
    """`supply` and `demand` are places. A study that has a site in the county's own state is believed."""
    for key, names, own, other in (
        ("supply.counties", _listed(settings.supply.counties), supply, demand),
        ("demand.counties", _listed(settings.demand.counties), demand, supply),
        ("demand.extra_file", extra_names, demand, supply),
    ):
        bare = {fips: name for name in names if (fips := atlas.find(name)) and _is_ambiguous(name)}
        if not bare or other.empty:
            continue
        near_states = set(states_at(other))
        suspects = [
            fips
            for fips, name in bare.items()
            if states_of([fips])[0] not in near_states and _objection(atlas, fips, name, other)
        ]
        rest = pd.concat([other, own.drop(atlas.names[suspects], errors="ignore")])
        yield from ((key, cause) for fips in suspects if (cause := _objection(atlas, fips, bare[fips], rest)))


def _listed(counties: Iterable[str] | None) -> list[str]:
    return [] if counties in (None, "all") else list(counties or ())


def _is_ambiguous(name: str) -> bool:
    return len(national_index().matches(name)) > 1


def _objection(atlas: Atlas, fips: str, name: str, others: pd.DataFrame) -> str:
    namesakes = us_counties().loc[[code for code in national_index().matches(name) if code != fips]]
    away_km, near_km = nearest_km(atlas.places.loc[[fips]], others)[0], nearest_km(namesakes, others)
    if away_km < _FAR_KM or near_km.min() * _NEARER > away_km:
        return ""
    nearest = namesakes.index[np.argmin(near_km)]
    [taken], [meant] = states_of([fips]), states_of([nearest])
    return (
        f"{name!r} is in {taken.name}, {away_km:,.0f} km from the study's other sites, but "
        f"{namesakes['county'][nearest]}, {meant.name}, is {near_km.min():,.0f} km from them. For that one, "
        f"start a project with `h2-pipeline init DIR --state {meant.code}`; "
        f"for this one, write {f'{name}, {taken.code}'!r}"
    )
