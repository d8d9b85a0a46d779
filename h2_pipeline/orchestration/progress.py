"""Progress goes to the run's log and, under the command line, to the terminal."""

import logging
from collections.abc import Callable

import dagster as dg

PROGRESS = logging.getLogger("h2_pipeline.progress")


def reporter(context: dg.AssetExecutionContext) -> Callable[[str], None]:
    partition = context.partition_key if context.has_partition_key else ""

    def report(message: str) -> None:
        context.log.info(message)
        PROGRESS.info(message, extra={"partition": partition})

    return report
