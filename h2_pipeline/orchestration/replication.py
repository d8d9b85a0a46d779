"""The comparison with the paper, as an asset downstream of the result tables."""

import hashlib

import dagster as dg
import pandas as pd

from h2_pipeline.orchestration.compute import Compute
from h2_pipeline.orchestration.metadata import preview, table_metadata
from h2_pipeline.orchestration.progress import reporter
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.study.publishing import publish
from h2_pipeline.study.replication import replicate


@dg.asset(
    deps=["summary", "flows", "balances", "pipelines", "fleet", "costs"],
    group_name="replication",
    metadata=table_metadata("replication"),
    kinds={"duckdb"},
)
def replication(
    context: dg.AssetExecutionContext, folder: ProjectFolder, compute: Compute
) -> dg.Output[pd.DataFrame]:
    """Each claim of the paper under each variant. Solves those of their scenarios that are not solved yet."""
    rows = replicate(
        folder.project, progress=reporter(context), solve=compute.solve, dagster_run_id=context.run.run_id
    )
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
