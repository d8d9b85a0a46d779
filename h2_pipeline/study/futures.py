"""The futures of a hedged scenario: which there are, and what none of them may change."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import fsum
from pathlib import Path
from typing import Any

from h2_pipeline import limits
from h2_pipeline.errors import InputError, suggestion
from h2_pipeline.network import HubLayout, Network
from h2_pipeline.report.wording import listing
from h2_pipeline.scenario import Origin, Scenario
from h2_pipeline.study.sweeps.keys import unknown_entry
from h2_pipeline.study.sweeps.reading import read_sweep, sweep_files_in

_SHARED = {
    **dict.fromkeys(("first_year", "last_year", "dollar_year"), "the years"),
    "network": "the kind of network",
    "hubs": "the sites",
    **dict.fromkeys(("futures", "hedge", "solver", "printed_equations"), "how the plan is made"),
}
_PLACE = ["latitude", "longitude"]


@dataclass(frozen=True)
class GivenFuture:
    name: str
    probability: float
    overrides: Mapping[str, Any]
    origin: Origin

    def of(self, scenario: Scenario, hubs: HubLayout | None = None) -> Scenario:
        """`hubs` are held where they are: K-means would move them with the demand."""
        for key in self.overrides:
            what = _SHARED.get(key.partition(".")[0])
            if cause := f"a future cannot change {what}" if what else unknown_entry(scenario.settings, key):
                raise InputError(self.origin.fault(key, cause))
        overrides = dict(self.overrides)
        if hubs is not None:
            overrides["hubs.sites"] = {
                hub: place | {"serves": [site for site, own in hubs.hub_of.items() if own == hub]}
                for hub, place in hubs.places.to_dict("index").items()
            }
        return scenario.in_future(f"{scenario.name}/{self.name}", overrides, self.origin)

    @contextmanager
    def named_in_faults(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            named = (
                replace(fault, cause=f"in the future {self.name!r}: {fault.cause}") for fault in error.faults
            )
            raise InputError(*named) from None

    def moves_hubs(self, network: Network, usual: Network) -> bool:
        """Any other change of the sites is refused."""
        own, others = (one.sites.loc[one.sites["role"] != "hub", _PLACE] for one in (network, usual))
        added, dropped = own.index.difference(others.index), others.index.difference(own.index)
        moved = own.index[(own != others.reindex(own.index)).any(axis=1)].difference(added)
        changes = {"adds": added, "drops": dropped, "moves": moved}
        if found := [f"{verb} {listing(list(sites))}" for verb, sites in changes.items() if len(sites)]:
            cause = f"a future cannot change the sites, but this one {' and '.join(found)}"
            raise InputError(self.origin.fault("overrides", cause))
        return (
            not network.sites[[*_PLACE, "hub"]]
            .sort_index()
            .equals(usual.sites[[*_PLACE, "hub"]].sort_index())
        )


def given_futures(scenario: Scenario, data_raw: Path) -> list[GivenFuture]:
    settings = scenario.settings
    if settings.hedge is not None and settings.hedge.sweep is not None:
        return _of_sweep(scenario, settings.hedge.sweep, data_raw)
    total, futures = fsum(future.probability for future in settings.futures.values()), []
    for name, future in settings.futures.items():
        origin = scenario.origins.get(("futures", name, "overrides"), Origin(scenario.path))
        origin = replace(origin, source=origin.source or f"the future {name}")
        futures.append(GivenFuture(name, future.probability / total, future.overrides, origin))
    return futures


def _of_sweep(scenario: Scenario, name: str, data_raw: Path) -> list[GivenFuture]:
    if name not in (files := sweep_files_in(data_raw)):
        cause = f"data_raw/sweeps/ has no sweep {name!r}{suggestion(name, files)}"
        raise InputError(scenario.fault("hedge.sweep", cause))
    sweep, origin = (
        read_sweep(files[name], name, data_raw.parent),
        Origin(files[name], source=f"the sweep {name}"),
    )
    if sweep.size > limits.FUTURES:
        cause = f"its {sweep.size:,} points are more than the limit of {limits.FUTURES:,} futures"
        raise InputError(scenario.fault("hedge.sweep", cause))
    return [
        GivenFuture(f"point_{number}", 1 / sweep.size, varied, origin) for number, varied in sweep.points()
    ]
