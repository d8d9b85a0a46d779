"""One partition for each scenario file."""

import hashlib
import os
from collections.abc import Iterable

import dagster as dg

from h2_pipeline.orchestration.instance import is_own_home
from h2_pipeline.study.project import Project

# Dynamic, so that a running UI shows a new file without reloading the code.
SCENARIOS = dg.DynamicPartitionsDefinition(name="scenario")


def register(
    project: Project,
    instance: dg.DagsterInstance,
    partitions: dg.DynamicPartitionsDefinition,
    keys: Iterable[str],
) -> None:
    """Make the project's partitions exactly `keys`. The history of a removed one returns if it does.

    Projects that share a Dagster home share its partitions. So each notes its own in a second list, as
    `OWNER/KEY`, and removes only one that it had and that no other has.
    """
    name, ledger, wanted = str(partitions.name), f"h2_pipeline_{partitions.name}_owners", list(keys)
    is_own = is_own_home(project)
    us = "home" if is_own else hashlib.sha256(os.fsencode(project.root.resolve())).hexdigest()[:16]
    claims = [claim.split("/", 1) for claim in instance.get_dynamic_partitions(ledger)]
    ours = {key for owner, key in claims if owner == us}
    theirs = {key for owner, key in claims if owner != us}
    known = instance.get_dynamic_partitions(name)
    if unclaimed := [f"{us}/{key}" for key in wanted if key not in ours]:
        instance.add_dynamic_partitions(ledger, unclaimed)
    if new := [key for key in wanted if key not in known]:
        instance.add_dynamic_partitions(name, new)
    for key in ({*known, *ours} if is_own else ours) - set(wanted):
        instance.delete_dynamic_partition(ledger, f"{us}/{key}")
        if key not in theirs:
            instance.delete_dynamic_partition(name, key)
