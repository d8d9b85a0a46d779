"""What Dagster loads: the pipeline of the project in the working folder."""

from pathlib import Path

from h2_pipeline.orchestration.assembly import build_definitions
from h2_pipeline.study.project import Project

defs = build_definitions(Project(Path.cwd()))
