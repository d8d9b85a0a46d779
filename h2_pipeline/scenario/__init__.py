"""Scenario files -> validated settings."""

from h2_pipeline.scenario.assumptions import assumptions
from h2_pipeline.scenario.catalogue import find_scenario, scenario_names
from h2_pipeline.scenario.loading import Scenario, read_scenario
from h2_pipeline.scenario.origins import Origin
from h2_pipeline.scenario.schema import json_schema
from h2_pipeline.scenario.settings import PIPELINE, SUPPLY, Settings
from h2_pipeline.scenario.site_files import SiteFiles
from h2_pipeline.scenario.values import FROM_DATA, by_year

__all__ = [
    "FROM_DATA",
    "PIPELINE",
    "SUPPLY",
    "Origin",
    "Scenario",
    "Settings",
    "SiteFiles",
    "assumptions",
    "by_year",
    "find_scenario",
    "json_schema",
    "read_scenario",
    "scenario_names",
]
