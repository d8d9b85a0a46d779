"""Runs that a test starts without a command keep their connections too."""

import dagster as dg

from h2_pipeline.orchestration.connections import kept_connections


def keep_connections_through_each_run():
    dg.JobDefinition.execute_in_process = kept_connections()(dg.JobDefinition.execute_in_process)
