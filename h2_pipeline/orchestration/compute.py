"""Where the assets' solves run."""

import os
from collections.abc import Callable
from typing import Any

import dagster as dg
from pydantic import Field

from h2_pipeline.orchestration.turns import TURNS
from h2_pipeline.study.cluster import Cluster, Pool, solve_on
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.solving import Progress, Solved, solve_prepared
from h2_pipeline.study.workers import Workers


class Compute(dg.ConfigurableResource):
    """This machine, or a Dask cluster if `scheduler` or the variable H2_PIPELINE_SCHEDULER names one."""

    scheduler: str | None = Field(default=None, description="A Dask scheduler, as tcp://HOST:8786.")
    workers: int | None = Field(
        default=None, ge=1, description="Local processes of a sweep; else one a core."
    )

    def pool(self) -> Pool:
        address = self._address()
        return Cluster(address) if address else Workers(self.workers)

    def solve(self, prepared: Prepared, progress: Progress | None = None) -> Solved:
        if not (TURNS.get() or self._address()):
            return solve_prepared(prepared, progress)
        return self.on_pool(lambda pool, tell: solve_on(pool, prepared, tell), progress or (lambda _: None))

    def on_pool(self, work: Callable[[Pool, Progress], Solved], progress: Progress) -> Solved:
        if turns := TURNS.get():
            return turns.on_pool(work, progress)
        with self.pool() as pool:
            return work(pool, progress)

    def _address(self) -> str | None:
        return self.scheduler or os.environ.get("H2_PIPELINE_SCHEDULER")


def compute_config(scheduler: str | None, workers: int | None = None) -> dict[str, Any]:
    """The part of a run's config that chooses where it solves."""
    chosen = {"scheduler": scheduler, "workers": workers}
    return {"resources": {"compute": {"config": {key: value for key, value in chosen.items() if value}}}}
