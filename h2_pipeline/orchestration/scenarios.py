"""Assets from a scenario file to its tables in the warehouse, one partition for each scenario."""

import hashlib
from collections.abc import Iterator
from typing import Any

import dagster as dg
import pandas as pd

from h2_pipeline.orchestration.compute import Compute
from h2_pipeline.orchestration.metadata import preview, table_metadata
from h2_pipeline.orchestration.partitions import SCENARIOS
from h2_pipeline.orchestration.progress import reporter
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.planning import MODEL_VERSION
from h2_pipeline.report.pictures import solve_pictures
from h2_pipeline.scenario import assumptions
from h2_pipeline.store import RESULT_TABLES, TABLES, Record
from h2_pipeline.study import preparing
from h2_pipeline.study.fingerprint import table_digest
from h2_pipeline.study.preparing import COUNTY_TABLES, PRICE_TABLES, Draft, Prepared, WithHubs, WithMarket
from h2_pipeline.study.publishing import publish
from h2_pipeline.study.raw_data import InputTable, RawData
from h2_pipeline.study.solving import Solved, record_solve, solve_or_recall

_PUBLISHED_TABLES = ("summary", "solves", *RESULT_TABLES)


class PlanConfig(dg.Config):
    force: bool = False
    """Solve again even if these very inputs have been solved."""


@dg.asset(key=["data_raw", "scenarios"], partitions_def=SCENARIOS, group_name="raw_files", kinds={"yaml"})
def scenario_file(context: dg.AssetExecutionContext, folder: ProjectFolder) -> dg.Output[Draft]:
    """A file in `data_raw/scenarios/`, merged over those that it extends, and validated."""
    project = folder.project
    draft = preparing.read_draft(project.scenario_file(context.partition_key), RawData(project.data_raw))
    return dg.Output(draft, data_version=_version(draft), metadata={"sha256": dict(draft.file_hashes)})


@dg.asset(
    ins={"draft": dg.AssetIn(scenario_file.key), **{name: dg.AssetIn(name) for name in PRICE_TABLES}},
    partitions_def=SCENARIOS,
    group_name="ingestion",
)
def scenario_settings(folder: ProjectFolder, draft: Draft, **tables: InputTable) -> dg.Output[Draft]:
    """The scenario with the ingested diesel price and wage in place of `from_data`, in its own dollars."""
    priced = preparing.add_prices(draft, RawData(folder.project.data_raw, tables))
    settings = assumptions(priced.scenario).set_index("key")["value"].to_dict()
    return dg.Output(priced, data_version=_version(priced), metadata={"settings": settings})


@dg.asset(
    ins={"draft": dg.AssetIn("scenario_settings"), **{name: dg.AssetIn(name) for name in COUNTY_TABLES}},
    partitions_def=SCENARIOS,
    group_name="forecast",
    kinds={"pandas"},
)
def demand_forecast(folder: ProjectFolder, draft: Draft, **tables: InputTable) -> dg.Output[WithMarket]:
    """Hydrogen demand and supply by site and year, from the population forecast or from site files."""
    made = preparing.add_market(draft, RawData(folder.project.data_raw, tables))
    supply, demand = made.market.supply, made.market.demand
    totals = pd.DataFrame({"demand_kg": demand.kg.sum(), "capacity_kg": supply.kg.sum()}).round()
    return dg.Output(
        made,
        data_version=_version(made, *made.market.frames()),
        metadata={
            "dagster/row_count": demand.kg.size,
            "demand_sites": len(demand.kg),
            "by_year": preview(totals.reset_index(names="year")),
        },
    )


@dg.asset(partitions_def=SCENARIOS, group_name="planning", kinds={"scikitlearn"})
def hubs(demand_forecast: WithMarket) -> dg.Output[WithHubs]:
    """Hubs, found by K-means or given, and the sites that each serves. None unless `network: hubs`."""
    made = preparing.add_hubs(demand_forecast)
    places = made.hubs.places
    return dg.Output(
        made,
        data_version=_version(made, places, *made.market.frames()),
        metadata={"dagster/row_count": len(places), "hubs": preview(places.reset_index(names="hub"))},
    )


@dg.asset(partitions_def=SCENARIOS, group_name="planning")
def candidate_network(folder: ProjectFolder, hubs: WithHubs) -> dg.Output[Prepared]:
    """The routes on which pipelines may be built and trucks may run, with their lengths."""
    prepared = preparing.add_network(hubs, RawData(folder.project.data_raw))
    network = prepared.problem.network
    counts = {"pipeline_routes": len(network.pipe_routes), "truck_routes": len(network.truck_routes)}
    return dg.Output(prepared, data_version=dg.DataVersion(prepared.fingerprint), metadata=counts)


@dg.asset(partitions_def=SCENARIOS, group_name="planning", code_version=str(MODEL_VERSION), kinds={"cvxpy"})
def plan(
    context: dg.AssetExecutionContext,
    config: PlanConfig,
    folder: ProjectFolder,
    compute: Compute,
    candidate_network: Prepared,
) -> dg.Output[Solved]:
    """The plan of least cost per kg. Inputs that have been solved before are not solved again."""
    report = reporter(context)
    report("solving")
    solved = solve_or_recall(
        folder.project.warehouse, candidate_network, force=config.force, progress=report, solve=compute.solve
    )
    pictures = {} if solved.violations else solve_pictures(solved.plan, folder.project.outlines)
    metadata = {
        "lcoh_usd_per_kg": float(solved.plan.lcoh_usd_per_kg),
        "gap": float(solved.plan.gap),
        "status": solved.plan.status,
        "stop_reason": solved.plan.stop_reason,
        "accelerators": solved.plan.accelerators,
        "unmet_kg": float(solved.plan.unmet_kg),
        "solve_seconds": solved.seconds,
        "solved_before": solved.record is not None,
        "pipelines": preview(solved.plan.pipelines),
        "facilities": preview(solved.plan.facilities),
        **{name: dg.MetadataValue.md(f"![{name}]({uri})") for name, uri in pictures.items()},
    }
    return dg.Output(solved, data_version=dg.DataVersion(candidate_network.fingerprint), metadata=metadata)


@dg.asset_check(asset=plan, blocking=True, partitions_def=SCENARIOS)
def audit(plan: Solved) -> dg.AssetCheckResult:
    """Every rule and every dollar, recomputed from the scenario and the result tables."""
    return dg.AssetCheckResult(passed=not plan.violations, metadata={"violations": list(plan.violations)})


@dg.asset(partitions_def=SCENARIOS, group_name="warehouse", kinds={"parquet"})
def solve_record(context: dg.AssetExecutionContext, folder: ProjectFolder, plan: Solved) -> dg.Output[Record]:
    """The audited plan with its settings and the hashes of its inputs, kept for good."""
    record = record_solve(folder.project.warehouse, plan, dagster_run_id=context.run.run_id)
    metadata: dict[str, Any] = {"solve_id": record.solve_id, "input_sha256": dict(record.input_hashes)}
    return dg.Output(record, data_version=dg.DataVersion(record.solve_id), metadata=metadata)


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            name,
            deps=[solve_record],
            description=TABLES[name].description,
            metadata=table_metadata(name),
            kinds={"duckdb"},
        )
        for name in _PUBLISHED_TABLES
    ],
    partitions_def=SCENARIOS,
    group_name="warehouse",
    can_subset=True,
)
def result_tables(
    context: dg.AssetExecutionContext, folder: ProjectFolder, solve_record: Record
) -> Iterator[dg.MaterializeResult]:
    reporter(context)("publishing")
    published = publish(folder.project)
    for note in published.notes:
        context.log.warning(note)
    for key in sorted(context.selected_asset_keys):
        name = key.path[-1]
        rows = len(folder.project.warehouse.read(solve_record.solve_id, name)) if name in RESULT_TABLES else 1
        metadata: dict[str, Any] = {"dagster/partition_row_count": rows, "warehouse": published.state}
        if name in published.row_counts:
            metadata["dagster/row_count"] = published.row_counts[name]
        if name == "summary":
            metadata |= {"lcoh_usd_per_kg": solve_record.lcoh_usd_per_kg, "gap": solve_record.gap}
        version = dg.DataVersion(solve_record.solve_id)
        yield dg.MaterializeResult(asset_key=key, data_version=version, metadata=metadata)


def _version(draft: Draft, *tables: pd.DataFrame) -> dg.DataVersion:
    content = draft.scenario.settings.model_dump_json() + "".join(map(table_digest, tables))
    return dg.DataVersion(hashlib.sha256(content.encode()).hexdigest())


plan_scenario = dg.define_asset_job(
    "plan_scenario",
    dg.AssetSelection.assets(result_tables).upstream(),
    description="One scenario from the raw files to the warehouse. Start here.",
)
SCENARIO_ASSETS = [
    scenario_file,
    scenario_settings,
    demand_forecast,
    hubs,
    candidate_network,
    plan,
    solve_record,
    result_tables,
]
definitions = dg.Definitions(assets=SCENARIO_ASSETS, asset_checks=[audit], jobs=[plan_scenario])
