"""One hash of all that determines a solve."""

import hashlib
import json

import pandas as pd

from h2_pipeline.planning import MODEL_VERSION, Problem
from h2_pipeline.scenario.table_keys import READING_KEYS

# Labels, and the keys of files whose content is in the network: neither can change a result.
_NO_EFFECT = {
    "description": True,
    "on_demand": True,
    "lengths_file": True,
    "prices": True,
    "futures": True,
    "hedge": {"sweep"},
    "supply": {"file", *READING_KEYS},
    "demand": {"file", "extra_file", *READING_KEYS},
}


def fingerprint(problem: Problem, rule: object = None) -> str:
    """Keys at their defaults are left out, so that a release that adds a key keeps known solves."""
    settings = problem.settings.model_dump(mode="json", exclude=_NO_EFFECT, exclude_defaults=True)  # type: ignore[arg-type]
    starts = None if problem.fixed_starts is None else sorted(problem.fixed_starts)
    digest = hashlib.sha256(json.dumps([MODEL_VERSION, settings, starts], sort_keys=True).encode())
    network = problem.network
    for table in (
        network.sites.drop(columns="produces"),  # follows from the rest
        network.capacity_kg,
        network.demand_kg,
        network.pipe_routes,
        network.truck_routes,
    ):
        digest.update(table_digest(table).encode())
    for name, rates in network.given_rates().items():
        if len(rates):
            digest.update((name + table_digest(rates)).encode())
    if problem.fixed_starts is not None and problem.fixed_facilities:
        digest.update(json.dumps(sorted(problem.fixed_facilities)).encode())
    if problem.fixed_starts is not None and problem.first_free_year <= problem.settings.last_year:
        digest.update(f"until {problem.first_free_year}".encode())
    if problem.barred_starts:
        digest.update(json.dumps(["barred", sorted(problem.barred_starts)]).encode())
    if rule is not None:
        digest.update(repr(rule).encode())
    for name, probability, own in problem.futures:
        digest.update(json.dumps([name, probability, fingerprint(own)]).encode())
    return digest.hexdigest()


def table_digest(table: pd.DataFrame) -> str:
    """A hash of a table's labels and of its values, to the last digit."""
    numbers = table.select_dtypes("float")
    others = table.drop(columns=numbers.columns).to_csv(lineterminator="\n")
    return hashlib.sha256(
        f"{list(map(str, table.columns))}{others}".encode() + numbers.to_numpy(dtype="<f8").tobytes()
    ).hexdigest()
