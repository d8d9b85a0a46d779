"""What a record of format 1 did not store, worked out from what it did. Its files are never changed."""

import pyarrow as pa
import pyarrow.compute as pc

from h2_pipeline.scenario import SUPPLY
from h2_pipeline.store.tables.results import PRODUCTION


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
