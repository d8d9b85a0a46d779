"""Scenario files -> validated settings."""

from h2_pipeline.scenario.catalogue import find_scenario, scenario_names
from h2_pipeline.scenario.loading import Scenario, read_scenario
from h2_pipeline.scenario.settings import PIPELINE, Settings
from h2_pipeline.scenario.values import FROM_DATA, by_year

__all__ = [
    "FROM_DATA",
    "PIPELINE",
    "Scenario",
    "Settings",
    "by_year",
    "find_scenario",
    "read_scenario",
    "scenario_names",
]
