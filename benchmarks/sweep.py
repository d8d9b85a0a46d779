"""200 points of S1 as a user runs them, against the same solves with nothing around them."""

import tempfile
import time
from importlib import import_module
from pathlib import Path

from benchmarks.commands import WORKERS, timed
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.project import Project, create_project
from h2_pipeline.study.solving import solve_prepared
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.cases import Case, CaseReader
from h2_pipeline.study.sweeps.requests import find_sweep
from h2_pipeline.study.workers import Tell, Workers

SWEEP = "S1_uncertainty"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        project = create_project(Path(folder) / "study")
        wall_s, cpu_s = _time_command(project)
        resumed_s, _ = _time_command(project)
        rows = project.warehouse.read_table("sweep_results", SWEEP)
        assert rows is not None
        bare_wall_s, bare_cpu_s = _time_bare_solves(project)
    print(
        f"{SWEEP}: {len(rows)} points on {WORKERS} processes, {(rows['status'] == 'optimal').sum()} optimal",
        f"{'':<28}{'wall s':>8}{'CPU s':>8}",
        f"{'h2-pipeline sweep':<28}{wall_s:>8.1f}{cpu_s:>8.1f}",
        f"{'solving and auditing alone':<28}{bare_wall_s:>8.1f}{bare_cpu_s:>8.1f}",
        f"{'share that is orchestration':<28}{1 - bare_wall_s / wall_s:>8.0%}{1 - bare_cpu_s / cpu_s:>8.0%}"
        "   (target 20%)",
        f"{'again, with nothing to solve':<28}{resumed_s:>8.1f}",
        sep="\n",
    )


def _time_command(project: Project) -> tuple[float, float]:
    """All of it: imports, Dagster, preparing, recording and publishing."""
    return timed(project.root, "-m", "h2_pipeline", "sweep", SWEEP, "--workers", str(WORKERS))


def _time_bare_solves(project: Project) -> tuple[float, float]:
    """As if the problems lay ready in processes that had started, and were shared out perfectly."""
    sweep, reader = find_sweep(project, SWEEP), CaseReader(Survey(project))
    problems = [reader.prepare(Case(sweep.scenario, point.varied)) for point in sweep.points()]
    wall_s = cpu_s = 0.0
    with Workers(WORKERS) as workers:
        for _, outcome in workers.each(_time_solve, problems):
            if isinstance(outcome, Exception):
                raise outcome
            wall_s += outcome[0] / WORKERS
            cpu_s += outcome[1]
    return wall_s, cpu_s


def _time_solve(prepared: Prepared, _: Tell) -> tuple[float, float]:
    import_module("h2_pipeline.planning.solving")
    wall, cpu = time.perf_counter(), time.process_time()
    solve_prepared(prepared)
    return time.perf_counter() - wall, time.process_time() - cpu


if __name__ == "__main__":
    main()
