"""Thin assets, checks, partitions, resources, schedules and sensors: the only Dagster code."""

import warnings

from dagster import BetaWarning, PreviewWarning

# Checks on partitioned assets are a preview in Dagster. The tests pin their behaviour; a user can do nothing.
warnings.filterwarnings("ignore", category=PreviewWarning)
warnings.filterwarnings("ignore", category=BetaWarning)
