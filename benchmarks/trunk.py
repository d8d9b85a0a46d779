"""Trunk networks: the plan and the proven gap at a time limit, beside `solver.method: plain`."""

from collections.abc import Sequence
from typing import Any

from benchmarks.measuring import measure_product

_LIMIT_S, _OTHER_LIMIT_S, _STATEWIDE_LIMIT_S = 120, 60, 540
# The cheapest plans found by other means, in $/kg and rounded up: no bound may lie above them.
_KNOWN = {"texas_trunk": 0.7186, "texas_trunk_sizes": 0.5094, "texas_chain": 5.176}
_OTHER_MAPS = ("seed_100", "seed_101", "seed_102")  # other counties, plants and prices; proposed corridors
HEAD = f"{'case':<20}{'method':<24}{'s':>7}{'CPU s':>7}{'MB':>6}{'$/kg':>9}{'gap':>8}"


def main(
    names: Sequence[str] = ("texas_trunk", "texas_trunk_sizes", *_OTHER_MAPS, "texas_statewide"),
) -> list[str]:
    """Prints the table, and returns what was wrong."""
    print(HEAD)
    faults = []
    for name in names:
        limit_s = (
            _LIMIT_S if name in _KNOWN else _STATEWIDE_LIMIT_S if "statewide" in name else _OTHER_LIMIT_S
        )
        keys = {"network": "trunk", "solver.time_limit_s": limit_s}
        faults += line(name, keys)
        if name in _KNOWN:
            faults += line(name, keys | {"solver.method": "plain"})
    return faults


def line(name: str, keys: dict[str, Any], without: str = "") -> list[str]:
    run, method = measure_product(name, keys, without=without), keys.get("solver.method", "auto")
    method = f"no {without}" if without else method
    effort = f"{run.seconds:>7.1f}{run.cpu_seconds:>7.0f}{run.peak_mb:>6.0f}"
    print(f"{name:<20}{method:<24}{effort}{run.lcoh_usd_per_kg:>9.4f}{run.gap:>8.2%}", flush=True)
    faults = list(run.violations)
    if run.lower_bound_usd_per_kg > _KNOWN.get(name, run.lcoh_usd_per_kg):
        faults.append(f"its bound of {run.lower_bound_usd_per_kg:.4f} lies above a known plan")
    return [f"{name}, {method}: {fault}" for fault in faults]
