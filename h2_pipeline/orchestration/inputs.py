"""Assets from the raw files to the population forecast. None depends on a scenario."""

import hashlib
import json
from collections.abc import Iterator
from datetime import date
from typing import Any

import dagster as dg
import pandas as pd

from h2_pipeline.orchestration.faults import faults_as_failure
from h2_pipeline.orchestration.metadata import preview, table_metadata
from h2_pipeline.orchestration.refresh import DOWNLOADED_FOLDERS, downloads
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.sources.folders import data_files
from h2_pipeline.store import TABLES
from h2_pipeline.study.fingerprint import table_digest
from h2_pipeline.study.publishing import publish
from h2_pipeline.study.raw_data import RECIPES, InputTable, RawData
from h2_pipeline.study.survey import Survey

_FOLDERS = sorted({recipe.folder for recipe in RECIPES.values() if recipe.folder})
# For steps that solve nothing. Which plans to solve again is not a condition on events: it takes the files.
FOLLOWS_ITS_INPUTS = (
    dg.AutomationCondition.any_deps_match(dg.AutomationCondition.data_version_changed()).since_last_handled()
    & ~dg.AutomationCondition.missing()
    & ~dg.AutomationCondition.in_progress()
    & ~dg.AutomationCondition.execution_failed()
).with_label("an input has a new data version")
_FORECASTS = ("population_forecast", "forecast_backtest")

# Days after which a publisher has normally issued something newer. Census issues 1 July in the next March.
_NEWER_AFTER_DAYS = {"fuel_prices": 62, "population": 670}


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            ["data_raw", folder],
            description=f"The files in `data_raw/{folder}/`, as a publisher or a planner saved them.",
            deps=[downloads] if folder in DOWNLOADED_FOLDERS else [],
            kinds={"file"},
        )
        for folder in _FOLDERS
    ],
    group_name="raw_files",
    can_subset=True,
)
def raw_files(context: dg.AssetExecutionContext, folder: ProjectFolder) -> Iterator[dg.MaterializeResult]:
    raw = RawData(folder.project.data_raw)
    for key in sorted(context.selected_asset_keys):
        folder_of_key = raw.data_raw / key.path[-1]
        hashes = raw.hashes_of(file for file in data_files(raw.data_raw) if file.parent == folder_of_key)
        version = dg.DataVersion(hashlib.sha256(json.dumps(hashes).encode()).hexdigest())
        yield dg.MaterializeResult(asset_key=key, data_version=version, metadata={"sha256": hashes})


def _table_asset(name: str) -> dg.AssetsDefinition:
    recipe = RECIPES[name]
    checks = [
        dg.AssetCheckSpec("as_declared", asset=name, blocking=True, description="Columns, nulls and key.")
    ]
    if name in _NEWER_AFTER_DAYS:
        checks.append(dg.AssetCheckSpec("recent", asset=name, description="No newer issue is due yet."))

    @dg.asset(
        name=name,
        description=TABLES[name].description,
        group_name="forecast" if name in _FORECASTS else "ingestion",
        ins={need: dg.AssetIn(need) for need in recipe.needs},
        deps=[dg.AssetKey(["data_raw", recipe.folder])] if recipe.folder else [],
        metadata=table_metadata(name),
        check_specs=checks,
        kinds={"pandas"},
    )
    def table(folder: ProjectFolder, **needed: InputTable) -> Iterator[Any]:
        with faults_as_failure():
            made = RawData(folder.project.data_raw, needed)[name]
        metadata: dict[str, Any] = {
            "dagster/row_count": len(made.rows),
            "preview": preview(made.rows),
            "notes": list(made.notes),
            "file_sha256": dict(made.file_hashes),
        }
        yield dg.Output(made, data_version=dg.DataVersion(table_digest(made.rows)), metadata=metadata)
        problems = TABLES[name].problems(made.rows)
        yield dg.AssetCheckResult(
            check_name="as_declared", passed=not problems, metadata={"problems": problems}
        )
        if name in _NEWER_AFTER_DAYS:
            yield recency(name, made.rows, date.today())

    return table


def recency(name: str, rows: pd.DataFrame, today: date) -> dg.AssetCheckResult:
    """Old data still gives a right plan for its year, so this warns and does not block."""
    if rows.empty:
        return dg.AssetCheckResult(check_name="recent", passed=True, description="There is no such data.")
    newest = (
        pd.Timestamp(rows["date"].max()).date() if "date" in rows else date(int(rows["year"].max()), 7, 1)
    )
    age_days = (today - newest).days
    return dg.AssetCheckResult(
        check_name="recent",
        passed=age_days <= _NEWER_AFTER_DAYS[name],
        severity=dg.AssetCheckSeverity.WARN,
        description=f"The newest figure is for {newest}. `h2-pipeline refresh` downloads newer ones.",
        metadata={"newest": str(newest), "age_days": age_days},
    )


@dg.asset(
    ins={name: dg.AssetIn(name) for name in RECIPES},
    automation_condition=FOLLOWS_ITS_INPUTS,
    group_name="warehouse",
    kinds={"duckdb"},
)
def input_tables(
    context: dg.AssetExecutionContext, folder: ProjectFolder, **tables: InputTable
) -> dg.MaterializeResult:
    """The ingested and forecast tables in `warehouse/h2.duckdb`, and the marks on outdated results."""
    published = publish(folder.project, Survey(folder.project, tables))
    for note in published.notes:
        context.log.warning(note)
    return dg.MaterializeResult(metadata={"warehouse": published.state})


TABLE_ASSETS = [_table_asset(name) for name in RECIPES]
TABLE_KEYS = [key for asset in (raw_files, *TABLE_ASSETS) for key in asset.keys]
ingest = dg.define_asset_job(
    "ingest",
    dg.AssetSelection.assets(input_tables).upstream(),
    description="Read the raw files, forecast population and publish those tables. Solves nothing.",
)
definitions = dg.Definitions(assets=[raw_files, *TABLE_ASSETS, input_tables], jobs=[ingest])
