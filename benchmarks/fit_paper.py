"""Fit two values that the paper leaves out to its four pipeline shares, for the variant `fitted`.

    python benchmarks/fit_paper.py           fails unless _fitted.yaml holds what the fit finds
    python benchmarks/fit_paper.py --write   rewrites that file

The fit minimises the root mean square miss, in points, over the claims that are marked `fitted_to`.
A share moves in steps, a pipeline or a year at a time, so this is a search on a grid.
"""

import argparse
import math
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from h2_pipeline.study.preparing import prepare
from h2_pipeline.study.project import Project
from h2_pipeline.study.raw_data import RawData
from h2_pipeline.study.replication.claims import CLAIMS
from h2_pipeline.study.replication.results import Result
from h2_pipeline.study.solving import solve_prepared

TRUCK_USD_PER_KG = (2, 4, 8, 16, 32, 64)  # all below the shortage penalty
STARTS_PER_YEAR = (1, 2, 3)
GAP = 0.0001  # plans within the usual 0.1% can differ by a year in a pipeline's opening
TARGETS = [claim for claim in CLAIMS if claim.fitted_to]

FILE = """\
# yaml-language-server: $schema=scenario.schema.json
# Written by benchmarks/fit_paper.py, for `h2-pipeline replicate`. These are not estimates of real values.
extends: _published
pipeline:
  max_starts_per_year: {starts_per_year}
trucks:
  tube_trailer: {{conditioning_usd_per_kg: {truck_usd_per_kg}}}
  liquid_truck: {{conditioning_usd_per_kg: {truck_usd_per_kg}}}
  lohc_trailer: {{conditioning_usd_per_kg: {truck_usd_per_kg}}}
solver:
  gap: {gap}
basis:
  pipeline.max_starts_per_year: &fitted "assumed: fitted to the paper's pipeline shares of S2 and S3"
  trucks.*.conditioning_usd_per_kg: *fitted
  solver.gap: "assumed: as in the fit, whose early shares move within a gap of 0.1%"
"""


class Values(NamedTuple):
    truck_usd_per_kg: int  # on every truck type; it stands for the paper's loss and CO2 charges
    starts_per_year: int


def search(miss: Callable[[Values], float]) -> Values:
    """The best of a coarse grid, then of ever nearer neighbours in cost. Ties go to the lower values."""
    tried = {Values(usd, starts) for usd in TRUCK_USD_PER_KG for starts in STARTS_PER_YEAR}

    def best() -> Values:
        return min(sorted(tried), key=lambda values: round(miss(values), 3))

    step = best().truck_usd_per_kg // 2
    while step:
        usd, starts = best()
        tried |= {Values(near, starts) for near in (usd - step, usd + step) if near <= TRUCK_USD_PER_KG[-1]}
        step //= 2
    return best()


def miss_points(project: Project, raw: RawData, values: Values) -> float:
    overrides = {
        "trucks.*.conditioning_usd_per_kg": values.truck_usd_per_kg,
        "pipeline.max_starts_per_year": values.starts_per_year,
        "solver.gap": GAP,
    }

    @cache
    def result(name: str) -> Result:
        prepared = prepare(project.scenario_file(f"published_{name}"), raw, overrides)
        plan = solve_prepared(prepared).audited_plan()
        if plan.status != "optimal":
            sys.exit(f"{name} at {values} met its time limit, so the fit would depend on this machine")
        return Result(name, prepared.problem, plan)

    ours = [claim.measure(*map(result, claim.scenarios)).value for claim in TARGETS]
    miss = math.dist(ours, [claim.paper_value for claim in TARGETS]) / math.sqrt(len(TARGETS))
    print(f"{values}: {', '.join(f'{value:.1f}' for value in ours)}; miss {miss:.2f} points", flush=True)
    return miss


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--write", action="store_true", help="rewrite _fitted.yaml")
    write = parser.parse_args().write
    project = Project(Path(__file__).parents[1])
    print("Fitted to:", ", ".join(f"{claim.name} = {claim.paper_value}" for claim in TARGETS))
    found = search(cache(partial(miss_points, project, RawData(project.data_raw))))
    print("Best:", found)
    file, text = project.data_raw / "scenarios" / "_fitted.yaml", FILE.format(**found._asdict(), gap=GAP)
    if write:
        file.write_text(text, encoding="utf-8")
    elif file.read_text(encoding="utf-8") != text:
        sys.exit(f"{file.name} does not hold these values; run again with --write")


if __name__ == "__main__":
    main()
