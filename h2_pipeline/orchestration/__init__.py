"""Thin assets, checks, partitions, resources, schedules and sensors: the only Dagster code."""

import warnings

from dagster import BetaWarning, PreviewWarning

# Dagster warns of partitioned checks and data versions. The tests pin both, and a user can do nothing.
warnings.filterwarnings("ignore", category=PreviewWarning)
warnings.filterwarnings("ignore", category=BetaWarning)
