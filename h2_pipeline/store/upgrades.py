"""What a record of format 1 did not store, worked out from what it did. Its files are never changed."""

from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from h2_pipeline.planning import Plan
from h2_pipeline.scenario import SUPPLY, Settings
from h2_pipeline.store.tables.results import PRODUCTION

# The keys that bear on who pays. The others may name a file or a solver that is no longer there.
_OF_COSTS = (
    *("first_year", "last_year", "discount_rate", "salvage", "network"),
    *("plants", "pipeline", "trucks", "penalties", "printed_equations"),
)


def with_produces(sites: pa.Table) -> pa.Table:
    """There were no plants, and no supply site had demand."""
    return sites.append_column("produces", pc.equal(sites["role"], "supply"))


def production_from(flows: pa.Table, sites: pa.Table) -> pa.Table:
    """A supply site made what it shipped, and making it emitted nothing."""
    shipped = flows.filter(
        pc.is_in(flows["origin"], sites.filter(sites["produces"])["site"].combine_chunks())
    )
    keys = ["scenario", "year", "origin"]
    made = shipped.group_by(keys, use_threads=False).aggregate([("shipped_kg", "sum")])
    made = made.filter(pc.greater(made["shipped_kg_sum"], 0)).sort_by([(key, "ascending") for key in keys])
    source, co2_kg = pa.repeat(SUPPLY, len(made)), pa.repeat(0.0, len(made))
    columns = [*(made[key] for key in keys), source, made["shipped_kg_sum"], co2_kg]
    return pa.table(columns, schema=PRODUCTION.schema)


def with_allocation(plan: Plan, settings: dict[str, Any], site_rates: pd.DataFrame) -> Plan:
    from h2_pipeline.allocation import allocate  # imports scipy

    keys = {key: settings[key] for key in _OF_COSTS if key in settings}
    rates = {
        str(name): rows.pivot(index="site", columns="year", values="value")
        for name, rows in site_rates.groupby("rate")
    }
    return allocate(Settings.model_validate(keys | {"demand": {"file": "unread"}}), plan, rates)
