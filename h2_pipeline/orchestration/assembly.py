"""The Dagster definitions of one project folder."""

import dagster as dg

from h2_pipeline.orchestration import inputs, refresh, replication, reporting, scenarios, sensors, sweeps
from h2_pipeline.orchestration.compute import Compute
from h2_pipeline.orchestration.hand_over import hand_over
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.study.project import Project

_PARTS = (refresh, inputs, replication, reporting, scenarios, sensors, sweeps)


def build_definitions(project: Project) -> dg.Definitions:
    shared = dg.Definitions(
        resources={
            "folder": ProjectFolder(root=str(project.root)),
            "compute": Compute(),
            "io_manager": hand_over(project),
        },
        # A process for each step costs more than the steps do. Scenarios run side by side as runs.
        executor=dg.in_process_executor,
    )
    return dg.Definitions.merge(shared, *(part.definitions for part in _PARTS))
