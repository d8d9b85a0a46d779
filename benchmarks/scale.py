"""Made-up regions of 250 and 2,500 sites with ten plants, to a gap of 1%.

The larger has five minutes and the smaller a tenth of that. The smaller is the harder to prove: some of its
cities want more than a whole plant makes.
"""

from collections.abc import Sequence

from benchmarks.cases import named_problem
from benchmarks.measuring import measure_product
from benchmarks.trunk import HEAD, line

REGIONS = ("sites_250", "sites_2500")
_GAP = 0.01
_SECONDS_PER_SITE = 300 / 2500


def main(names: Sequence[str] = REGIONS) -> list[str]:
    """Prints the table, and returns what the audit found."""
    heads = ("routes", "build s", "built MB", "solve s", "CPU s", "peak MB", "$/kg", "gap")
    print(f"{'case':<12}", *(f"{head:>9}" for head in heads))
    runs, routes = [], []
    for name in names:
        network = named_problem(name).network
        limit_s = _SECONDS_PER_SITE * len(network.demand_kg)
        runs.append(run := measure_product(name, {"solver.gap": _GAP, "solver.time_limit_s": limit_s}))
        routes.append(len(network.pipe_routes))
        print(
            f"{name:<12} {routes[-1]:>9} {run.build_seconds:>9.2f} {run.built_mb:>9.0f}",
            f"{run.seconds - run.build_seconds:>9.1f} {run.cpu_seconds:>9.1f} {run.peak_mb:>9.0f}",
            f"{run.lcoh_usd_per_kg:>9.4f} {run.gap:>9.2%}" + ("" if run.proven else " at the time limit"),
            flush=True,
        )
    first, last = runs[0], runs[-1]
    print(
        f"{routes[-1] / routes[0]:.1f} times the routes take {last.build_seconds / first.build_seconds:.1f}",
        f"times as long to build, and {last.built_mb / max(first.built_mb, 1):.1f} times the memory",
    )
    print(HEAD)
    limit_s = _SECONDS_PER_SITE * len(named_problem(names[0]).network.demand_kg)
    faults = line(names[0], {"solver.gap": _GAP, "solver.time_limit_s": limit_s, "solver.method": "plain"})
    return faults + [
        f"{name}: {one}" for name, run in zip(names, runs, strict=True) for one in run.violations
    ]
