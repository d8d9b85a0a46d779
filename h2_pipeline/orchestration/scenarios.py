"""Assets from a scenario file to its tables in the warehouse, one partition for each scenario."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import dagster as dg
import pandas as pd

from h2_pipeline.orchestration.compute import Compute
from h2_pipeline.orchestration.faults import faults_as_failure
from h2_pipeline.orchestration.inputs import FOLLOWS_ITS_INPUTS
from h2_pipeline.orchestration.metadata import preview, table_metadata
from h2_pipeline.orchestration.partitions import SCENARIOS
from h2_pipeline.orchestration.progress import reporter
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.orchestration.turns import give_way
from h2_pipeline.planning import MODEL_VERSION
from h2_pipeline.report.pictures import solve_pictures
from h2_pipeline.scenario import assumptions
from h2_pipeline.scenario.table_keys import READING_KEYS
from h2_pipeline.store import RESULT_TABLES, TABLES
from h2_pipeline.study import preparing
from h2_pipeline.study.cluster import Pool
from h2_pipeline.study.files import digest
from h2_pipeline.study.fingerprint import table_digest
from h2_pipeline.study.hedging import hedge_on
from h2_pipeline.study.preparing import (
    PREPARED,
    SCENARIO_FILE,
    STAGES,
    Draft,
    Prepared,
    WithFiles,
    WithHubs,
    WithMarket,
)
from h2_pipeline.study.publishing import publish
from h2_pipeline.study.raw_data import RawData
from h2_pipeline.study.solving import Hedged, Progress, Solved, record_solve, solve_or_recall
from h2_pipeline.study.sweeps.batch import Batch

_PUBLISHED_TABLES = ("summary", "solves", *RESULT_TABLES)


class PlanConfig(dg.Config):
    force: bool = False
    """Solve again even if these very inputs have been solved."""


@dg.asset(key=SCENARIO_FILE.split("/"), partitions_def=SCENARIOS, group_name="raw_files", kinds={"yaml"})
@faults_as_failure()
def scenario_file(context: dg.AssetExecutionContext, folder: ProjectFolder) -> dg.Output[Draft]:
    """A file in `data_raw/scenarios/`, merged over those that it extends, and validated."""
    project = folder.project
    draft = preparing.read_draft(project.scenario_file(context.partition_key), RawData(project.data_raw))
    return dg.Output(draft, data_version=_version(draft), metadata={"sha256": dict(draft.file_hashes)})


def _stage(name: str, group: str, *kinds: str) -> Callable[[Callable[[Any], dg.Output]], dg.AssetsDefinition]:
    """The asset of one of `STAGES`. The decorated function gives its value a data version and metadata."""
    stage = STAGES[name]
    needs = {need.replace("/", "_"): dg.AssetIn(need.split("/")) for need in stage.needs}

    def decorate(described: Callable[[Any], dg.Output]) -> dg.AssetsDefinition:
        @dg.asset(
            name=name,
            description=stage.make.__doc__,
            ins=needs | {table: dg.AssetIn(table) for table in stage.tables},
            partitions_def=SCENARIOS,
            group_name=group,
            kinds=set(kinds),
            automation_condition=FOLLOWS_ITS_INPUTS,
        )
        @faults_as_failure()
        def asset(folder: ProjectFolder, **inputs: Any) -> dg.Output:
            raw = RawData(folder.project.data_raw, {table: inputs[table] for table in stage.tables})
            return described(stage.make(*(inputs[need] for need in needs), raw))

        return asset

    return decorate


@_stage("scenario_settings", "ingestion")
def scenario_settings(priced: Draft) -> dg.Output:
    settings = assumptions(priced.scenario).set_index("key")["value"].to_dict()
    return dg.Output(priced, data_version=_version(priced), metadata={"settings": settings})


@_stage("site_files", "ingestion", "file")
def site_files(read: WithFiles) -> dg.Output:
    files = read.files.read_all()
    asked = [
        [file.key, file.first_year, *(str(getattr(file, key)) for key in READING_KEYS)] for file in files
    ]
    version = digest([asked, list(read.file_hashes.values())])
    understood = {file.key: [f"{item}: {text}" for item, text in file.receipt.lines] for file in files}
    metadata: dict[str, Any] = {"sha256": dict(read.file_hashes), **understood}
    return dg.Output(read, data_version=dg.DataVersion(version), metadata=metadata)


@_stage("demand_forecast", "forecast", "pandas")
def demand_forecast(made: WithMarket) -> dg.Output:
    supply, demand = made.market.supply, made.market.demand
    totals = pd.DataFrame({"demand_kg": demand.kg.sum(), "capacity_kg": supply.kg.sum()}).round()
    metadata: dict[str, Any] = {
        "dagster/row_count": demand.kg.size,
        "demand_sites": len(demand.kg),
        "by_year": preview(totals.reset_index(names="year")),
    }
    return dg.Output(made, data_version=_version(made, *made.market.frames()), metadata=metadata)


@_stage("hubs", "planning", "scikitlearn")
def hubs(made: WithHubs) -> dg.Output:
    places = made.hubs.places
    return dg.Output(
        made,
        data_version=_version(made, places, pd.Series(made.hubs.hub_of).to_frame(), *made.market.frames()),
        metadata={"dagster/row_count": len(places), "hubs": preview(places.reset_index(names="hub"))},
    )


@_stage(PREPARED, "planning")
def candidate_network(prepared: Prepared) -> dg.Output:
    network = prepared.problem.network
    counts = {"pipeline_routes": len(network.pipe_routes), "truck_routes": len(network.truck_routes)}
    return dg.Output(prepared, data_version=dg.DataVersion(prepared.fingerprint), metadata=counts)


@dg.asset(partitions_def=SCENARIOS, group_name="planning", code_version=str(MODEL_VERSION), kinds={"cvxpy"})
@faults_as_failure()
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
    if candidate_network.futures:
        return _hedged_plan(context, config, folder, compute, candidate_network)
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
    # A solve that is forced or stopped by its time limit may give another plan for the same inputs.
    version = digest([candidate_network.fingerprint, metadata["lcoh_usd_per_kg"], metadata["gap"]])
    return dg.Output(solved, data_version=dg.DataVersion(version), metadata=metadata)


def _hedged_plan(
    context: dg.AssetExecutionContext,
    config: PlanConfig,
    folder: ProjectFolder,
    compute: Compute,
    prepared: Prepared,
) -> dg.Output[Solved]:
    warehouse, label, run_id = (
        folder.project.warehouse,
        f"futures of {prepared.scenario.name}",
        context.run.run_id,
    )

    def hedge(pool: Pool, tell: Progress) -> Solved:
        return hedge_on(Batch(warehouse, pool, label, tell, run_id, config.force), prepared)

    solved = solve_or_recall(
        warehouse, prepared, force=config.force, solve=lambda *_: compute.on_pool(hedge, reporter(context))
    )
    assert isinstance(solved, Hedged)
    metadata: dict[str, Any] = {
        **{name: values[0] for name, values in solved.plan.hedges.to_dict("list").items()},
        "solved_before": solved.record is not None,
        "commitments": preview(solved.plan.commitments),
        "futures": preview(solved.plan.hedge_futures),
    }
    version = digest([prepared.fingerprint, solved.plan.objective_usd, solved.plan.gap])
    return dg.Output(solved, data_version=dg.DataVersion(version), metadata=metadata)


@dg.asset_check(asset=plan, blocking=True, partitions_def=SCENARIOS)
def audit(plan: Solved) -> dg.AssetCheckResult:
    """Every rule and every dollar, recomputed from the scenario and the result tables."""
    return dg.AssetCheckResult(passed=not plan.violations, metadata={"violations": list(plan.violations)})


@dg.asset(partitions_def=SCENARIOS, group_name="warehouse", kinds={"parquet"})
def solve_record(context: dg.AssetExecutionContext, folder: ProjectFolder, plan: Solved) -> dg.Output[Solved]:
    """The audited plan with its settings and the hashes of its inputs, kept for good."""
    record = record_solve(folder.project.warehouse, plan, dagster_run_id=context.run.run_id)
    metadata: dict[str, Any] = {"solve_id": record.solve_id, "input_sha256": dict(record.input_hashes)}
    return dg.Output(
        replace(plan, record=record), data_version=dg.DataVersion(record.solve_id), metadata=metadata
    )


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
    context: dg.AssetExecutionContext, folder: ProjectFolder, solve_record: Solved
) -> Iterator[dg.MaterializeResult]:
    reporter(context)("publishing")
    give_way()  # so that runs that end together share one rebuild of the warehouse
    record = solve_record.record
    assert record is not None
    published, read = publish(folder.project), folder.project.warehouse.read
    for note in published.notes:
        context.log.warning(note)
    for key in sorted(context.selected_asset_keys):
        name = key.path[-1]
        rows = sum(len(read(one, name)) if name in RESULT_TABLES else 1 for one in record.solve_ids)
        metadata: dict[str, Any] = {"dagster/partition_row_count": rows, "warehouse": published.state}
        if name in published.row_counts:
            metadata["dagster/row_count"] = published.row_counts[name]
        if name == "summary" and record.hedge is None:
            metadata |= {"lcoh_usd_per_kg": record.lcoh_usd_per_kg, "gap": record.gap}
        version = dg.DataVersion(record.solve_id)
        yield dg.MaterializeResult(asset_key=key, data_version=version, metadata=metadata)


def _version(draft: Draft, *tables: pd.DataFrame) -> dg.DataVersion:
    """Of all that a stage hands on, the settings too."""
    return dg.DataVersion(digest([draft.scenario.settings.model_dump_json(), *map(table_digest, tables)]))


def up_to(last: str | None = None) -> list[dg.AssetKey]:
    """A scenario's own assets in order, as far as `last` or to the end."""
    keys = [key for asset in SCENARIO_ASSETS for key in sorted(asset.keys)]
    return keys[: keys.index(dg.AssetKey.from_user_string(last)) + 1] if last else keys


plan_scenario = dg.define_asset_job(
    "plan_scenario",
    dg.AssetSelection.assets(result_tables).upstream(),
    description="One scenario from the raw files to the warehouse. Start here.",
)
SCENARIO_ASSETS = [
    scenario_file,
    scenario_settings,
    site_files,
    demand_forecast,
    hubs,
    candidate_network,
    plan,
    solve_record,
    result_tables,
]
definitions = dg.Definitions(assets=SCENARIO_ASSETS, asset_checks=[audit], jobs=[plan_scenario])
