"""One solve in a process of its own, so that its peak memory is its own too."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.baseline import solve_plainly
from benchmarks.cases import named_problem
from h2_pipeline.planning import Problem, audit_plan, solve_problem
from h2_pipeline.planning.accelerate import STAGES

_BASELINE_LIMIT_S = 900.0
_RSS_UNITS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


@dataclass(frozen=True)
class Measure:
    solver: str
    seconds: float  # from the `Problem` to the answer; imports and reading files are left out
    cpu_seconds: float
    build_seconds: float
    built_mb: float  # what building the model added to the peak; measured for the product only
    peak_mb: float  # of the whole process
    lcoh_usd_per_kg: float
    lower_bound_usd_per_kg: float
    proven: bool  # to the gap asked for
    violations: tuple[str, ...]

    @property
    def gap(self) -> float:
        return 1 - self.lower_bound_usd_per_kg / self.lcoh_usd_per_kg


def measure_product(
    name: str, overrides: dict[str, Any] | None = None, *, repeats: int = 1, without: str = ""
) -> Measure:
    """The solve of median time, perhaps `without` one accelerator."""
    return _in_new_process(name, overrides or {}, plainly=False, repeats=repeats, without=without)


def measure_baseline(name: str) -> Measure:
    """The faster of SCIP and HiGHS. The second is stopped once it has lost."""
    runs, limit_s = [], _BASELINE_LIMIT_S
    for solver in ("scip", "highs"):
        overrides = {"solver.name": solver, "solver.time_limit_s": limit_s}
        runs.append(_in_new_process(name, overrides, plainly=True, repeats=1))
        limit_s = min(runs[-1].seconds, limit_s)
    return min(runs, key=lambda run: (not run.proven, run.seconds))


def _in_new_process(
    name: str, overrides: dict[str, Any], *, plainly: bool, repeats: int, without: str = ""
) -> Measure:
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_median, name, overrides, plainly, repeats, without).result()


def _median(name: str, overrides: dict[str, Any], plainly: bool, repeats: int, without: str) -> Measure:
    STAGES[:] = [[one for one in stage if one.name != without] for stage in STAGES]
    problem = named_problem(name, overrides)
    _measure(
        named_problem("one_route", {"solver.name": problem.settings.solver.name}), plainly
    )  # loads libraries
    return sorted((_measure(problem, plainly) for _ in range(repeats)), key=lambda run: run.seconds)[
        repeats // 2
    ]


def _measure(problem: Problem, plainly: bool) -> Measure:
    peaks_mb = [_peak_mb()]  # then at each report of progress, the first of which follows the building
    began, began_cpu = time.perf_counter(), time.process_time()
    if plainly:
        answer = solve_plainly(problem)
    else:
        answer = solve_problem(problem, progress=lambda _: peaks_mb.append(_peak_mb()))
    seconds, cpu_seconds = time.perf_counter() - began, time.process_time() - began_cpu
    lcoh, bound = answer.lcoh_usd_per_kg, answer.lower_bound_usd_per_kg
    return Measure(
        solver=problem.settings.solver.name,
        seconds=seconds,
        cpu_seconds=cpu_seconds,
        build_seconds=answer.build_seconds,
        violations=() if plainly else tuple(map(str, audit_plan(problem, answer))),
        built_mb=max(peaks_mb[:2]) - peaks_mb[0],
        peak_mb=_peak_mb(),
        lcoh_usd_per_kg=lcoh,
        lower_bound_usd_per_kg=bound,
        proven=bound >= lcoh * (1 - problem.settings.solver.gap - 1e-9),
    )


def _peak_mb() -> float:
    """On Linux `getrusage` starts from the parent's peak, so the kernel's own count is read instead."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / _RSS_UNITS_PER_MB
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _RSS_UNITS_PER_MB
