"""The comparison with the paper, as an asset downstream of the recorded plans."""

import hashlib

import dagster as dg
import pandas as pd

from h2_pipeline.orchestration.metadata import preview, table_metadata
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.study.publishing import publish
from h2_pipeline.study.replication.table import SCENARIOS, replicate


@dg.asset(
    ins={
        "recorded": dg.AssetIn(
            "solve_record", partition_mapping=dg.SpecificPartitionsPartitionMapping(SCENARIOS)
        )
    },
    group_name="replication",
    metadata=table_metadata("replication"),
    kinds={"duckdb"},
)
def replication(
    context: dg.AssetExecutionContext, folder: ProjectFolder, recorded: dict
) -> dg.Output[pd.DataFrame]:
    """Each claim of the paper under each variant, from the plans of their twenty scenarios."""
    rows = replicate(folder.project.warehouse, recorded)
    published = publish(folder.project)
    for note in published.notes:
        context.log.warning(note)
    metadata = {"dagster/row_count": len(rows), "warehouse": published.state} | {
        str(variant): preview(its[["claim_text", "unit", "paper_value", "our_value", "verdict", "reason"]])
        for variant, its in rows.groupby("variant", sort=False)
    }
    version = hashlib.sha256(rows.to_csv().encode()).hexdigest()
    return dg.Output(rows, data_version=dg.DataVersion(version), metadata=metadata)


replicate_job = dg.define_asset_job(
    "replicate", [replication], description="Compare the plans with the paper's claims."
)
definitions = dg.Definitions(assets=[replication], jobs=[replicate_job])
