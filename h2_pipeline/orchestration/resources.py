"""The project that the assets work on."""

from pathlib import Path

import dagster as dg

from h2_pipeline.study.project import Project


class ProjectFolder(dg.ConfigurableResource):
    """The folder that holds `data_raw/` and `warehouse/`."""

    root: str

    @property
    def project(self) -> Project:
        return Project(Path(self.root))
