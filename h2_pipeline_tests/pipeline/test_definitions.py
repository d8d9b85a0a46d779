from dataclasses import replace
from datetime import date

import dagster as dg
import pandas as pd
import pytest

from h2_pipeline import planning
from h2_pipeline.orchestration.assembly import build_definitions
from h2_pipeline.orchestration.inputs import recency
from h2_pipeline.orchestration.instance import open_instance
from h2_pipeline.orchestration.launch import run_job
from h2_pipeline.study.solving import AuditError
from h2_pipeline_tests.projects import edit

# Users select assets by these keys, so none may go.
PARENTS = {
    "downloads": "",
    "data_raw/counties": "",
    "data_raw/regions": "",
    "data_raw/projections": "",
    "data_raw/wages": "",
    "data_raw/price_index": "",
    "data_raw/scenarios": "",
    "data_raw/population": "downloads",
    "data_raw/fuel_prices": "downloads",
    "counties": "data_raw/counties",
    "county_regions": "counties data_raw/regions",
    "population": "counties data_raw/population",
    "population_projections": "data_raw/projections",
    "county_projections": "counties data_raw/projections",
    "fuel_price_series": "data_raw/fuel_prices",
    "fuel_prices": "fuel_price_series",
    "wages": "data_raw/wages",
    "price_index": "data_raw/price_index",
    "population_forecast": "county_regions population population_projections",
    "forecast_backtest": "population",
    "scenario_settings": "data_raw/scenarios fuel_price_series price_index wages",
    "demand_forecast": "counties county_regions population population_forecast scenario_settings site_files",
    "site_files": "data_raw/scenarios",
    "replication": "solve_record",
    "hubs": "demand_forecast",
    "candidate_network": "counties county_regions fuel_price_series hubs population population_forecast "
    "price_index site_files wages",
    "plan": "candidate_network",
    "solve_record": "plan",
} | dict.fromkeys(
    [
        "summary",
        "solves",
        "flows",
        "pipelines",
        "fleet",
        "costs",
        "balances",
        "sites",
        "unmet",
        "facilities",
        "production",
    ],
    "solve_record",
)


def test_the_asset_graph_is_pinned(bare):
    definitions = build_definitions(bare)
    dg.Definitions.validate_loadable(definitions)
    specs = {spec.key.to_user_string(): spec for spec in definitions.resolve_all_asset_specs()}
    parents = {
        name: " ".join(sorted(dep.asset_key.to_user_string() for dep in specs[name].deps)) for name in PARENTS
    }
    assert parents == PARENTS
    assert all(spec.description and spec.group_name != "default" for spec in specs.values())
    columns = specs["flows"].metadata["dagster/column_schema"].columns
    assert {"shipped_kg", "lost_kg", "co2_kg"} <= {column.name for column in columns}


def test_downloads_are_off_and_the_sensor_is_on(bare):
    definitions = build_definitions(bare)
    assert definitions.resolve_schedule_def("monthly_refresh").default_status.value == "STOPPED"
    assert definitions.resolve_sensor_def("changed_files").default_status.value == "RUNNING"


def test_a_run_records_its_figures_as_metadata(bare):
    result = run_job(bare, "plan_scenario", partition="one_route")
    [plan] = result.asset_materializations_for_node("plan")
    assert plan.metadata["lcoh_usd_per_kg"].value == pytest.approx(2.1402486)
    assert plan.metadata["map"].value.startswith("![map](data:image/")
    tables = {
        m.asset_key.path[-1]: m.metadata for m in result.asset_materializations_for_node("result_tables")
    }
    assert tables["flows"]["dagster/row_count"].value == 1
    [record] = bare.warehouse.records()
    assert record.dagster_run_id == result.run_id
    assert set(record.input_hashes) == {
        f"data_raw/scenarios/one_route/{name}" for name in ("scenario.yaml", "supply.csv", "demand.csv")
    }


def test_a_plan_that_fails_its_audit_is_not_published(bare, monkeypatch):
    solve = planning.solve_problem
    monkeypatch.setattr(
        planning, "solve_problem", lambda problem, **_: replace(solve(problem), lcoh_usd_per_kg=1.0)
    )
    with pytest.raises(AuditError, match="audit"):
        run_job(bare, "plan_scenario", partition="one_route")

    # Nor does it get through when the step after the check is run on its own.
    job = build_definitions(bare).resolve_job_def("plan_scenario")
    with open_instance(bare) as instance, pytest.raises(AuditError, match="failed its audit"):
        job.execute_in_process(
            instance=instance, partition_key="one_route", asset_selection=[dg.AssetKey("solve_record")]
        )
    assert bare.warehouse.records() == []
    assert not bare.warehouse.database.exists()


def test_the_plan_alone_is_solved_from_the_files_as_they_are_now(bare):
    job = build_definitions(bare).resolve_job_def("plan_scenario")
    with dg.DagsterInstance.ephemeral() as instance:
        instance.add_dynamic_partitions("scenario", ["one_route"])
        alone = {"instance": instance, "partition_key": "one_route", "asset_selection": [dg.AssetKey("plan")]}
        before = job.execute_in_process(**alone).output_for_node("plan").plan
        edit(bare.scenario_file("one_route"), "capex_usd: 173709", "capex_usd: 1173709")
        after = job.execute_in_process(**alone).output_for_node("plan").plan
    assert after.total_cost_usd - before.total_cost_usd == pytest.approx(2 * 1_000_000)


@pytest.mark.parametrize(
    ("name", "rows", "today", "passed"),
    [
        ("fuel_prices", {"date": [date(2026, 8, 3)]}, date(2026, 9, 1), True),
        ("fuel_prices", {"date": [date(2026, 8, 3)]}, date(2026, 12, 1), False),
        ("population", {"year": [2024, 2025]}, date(2027, 3, 1), True),
        ("population", {"year": [2024, 2025]}, date(2027, 7, 1), False),
    ],
)
def test_old_data_is_flagged(name, rows, today, passed):
    assert recency(name, pd.DataFrame(rows), today).passed is passed
