"""Trunk networks: the plan and the proven gap at a time limit, beside what a plain transcription reaches."""

from benchmarks.baseline import solve_plainly
from benchmarks.cases import named_problem
from benchmarks.measuring import measure_product

_LIMIT_S, _OTHER_LIMIT_S, _STATEWIDE_LIMIT_S = 120, 60, 540
# The cheapest plans found by other means, in $/kg and rounded up: no bound may lie above them.
_KNOWN = {"texas_trunk": 0.7186, "texas_trunk_sizes": 0.5138}
_OTHER_MAPS = ("seed_100", "seed_101", "seed_102")  # other counties, plants and prices; proposed corridors


def main() -> list[str]:
    """Prints the table, and returns what was wrong."""
    print(f"{'case':<20}{'method':<15}{'s':>6}{'CPU s':>7}{'MB':>6}{'$/kg':>9}{'gap':>8}")
    faults = []
    for name in _KNOWN:
        _plain(name)
        faults += _product(name, _LIMIT_S)
    for name in _OTHER_MAPS:
        faults += _product(name, _OTHER_LIMIT_S)
    faults += _product("texas_statewide", _STATEWIDE_LIMIT_S)
    return faults + _product("texas_statewide", _STATEWIDE_LIMIT_S, network="direct")


def _product(name: str, limit_s: float, network: str = "trunk") -> list[str]:
    run = measure_product(name, {"network": network, "solver.time_limit_s": limit_s})
    effort = f"{run.seconds:>6.0f}{run.cpu_seconds:>7.0f}{run.peak_mb:>6.0f}"
    print(
        f"{name:<20}{network:<15}{effort}{run.lcoh_usd_per_kg:>9.4f}{run.gap:>8.2%}",
        flush=True,
    )
    faults = list(run.violations)
    if run.lower_bound_usd_per_kg > _KNOWN.get(name, run.lcoh_usd_per_kg):
        faults.append(f"its bound of {run.lower_bound_usd_per_kg:.4f} lies above a known plan")
    return [f"{name}, {network}: {fault}" for fault in faults]


def _plain(name: str) -> None:
    answer = solve_plainly(named_problem(name, {"solver.name": "highs", "solver.time_limit_s": _LIMIT_S}))
    gap = 1 - answer.lower_bound_usd_per_kg / answer.lcoh_usd_per_kg
    effort = f"{answer.build_seconds + answer.solver_seconds:>6.0f}{'':>13}"
    print(f"{name:<20}{'plain, highs':<15}{effort}{answer.lcoh_usd_per_kg:>9.4f}{gap:>8.2%}", flush=True)
