"""One partition for each scenario file."""

from collections.abc import Iterable

import dagster as dg

# Dynamic, so that a running UI shows a new file without reloading the code.
SCENARIOS = dg.DynamicPartitionsDefinition(name="scenario")


def register(
    instance: dg.DagsterInstance, partitions: dg.DynamicPartitionsDefinition, keys: Iterable[str]
) -> None:
    """Make the partitions exactly `keys`. The history of a removed one returns if it does."""
    name, wanted = str(partitions.name), list(keys)
    known = instance.get_dynamic_partitions(name)
    if new := [key for key in wanted if key not in known]:
        instance.add_dynamic_partitions(name, new)
    for key in set(known) - set(wanted):
        instance.delete_dynamic_partition(name, key)
