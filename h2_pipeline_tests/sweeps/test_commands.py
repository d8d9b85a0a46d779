"""`sweep` and `stress` as a user types them, through their Dagster assets."""

import time

import dagster as dg
import pytest
from pytest import approx

from h2_pipeline.orchestration.instance import open_instance
from h2_pipeline.orchestration.resources import ProjectFolder
from h2_pipeline.orchestration.sweeps import sweep_files, sweep_results
from h2_pipeline_tests.projects import cli, start
from h2_pipeline_tests.sweeps.projects import (
    CONDITIONING,
    piped_usd_per_kg,
    query,
    trucked_usd_per_kg,
    write,
)


def test_a_sweep_that_was_killed_resumes_by_its_name(project):
    values = [*range(12), -1]
    vary = f"{CONDITIONING}={','.join(map(str, values))}"
    arguments = ["sweep", "one_route", "--vary", vary, "--name", "dearer", "--workers", "1"]
    with start(project, *arguments) as first:
        while len(project.warehouse.records()) < 2 and first.poll() is None:
            time.sleep(0.02)
        first.kill()
    kept = len(project.warehouse.records())
    assert 2 <= kept < 12

    resumed = cli(project, "sweep", "dearer", "--workers", "1")
    assert f"{trucked_usd_per_kg(11):.4f}" in resumed.stdout
    assert f"Point 13 failed: {CONDITIONING}: must not be negative" in resumed.stdout
    assert f"12 of 13 have a result; new solves: {12 - kept}." in resumed.stdout
    assert "dearer: 0 of 13 points" in resumed.stderr
    rows = query(project, "FROM sweep_results JOIN solves USING (solve_id) ORDER BY point")
    assert list(rows["lcoh_usd_per_kg"]) == approx([trucked_usd_per_kg(usd) for usd in range(12)], 1e-6)
    assert len(project.warehouse.records()) == 12
    with open_instance(project) as instance:
        assert instance.get_materialized_partitions(dg.AssetKey("sweep_results")) == {"dearer"}
        statuses = {run.run_id: run.status.value for run in instance.get_runs()}
    assert [statuses[run] for run in rows["dagster_run_id"].iloc[[0, -1]]] == ["FAILURE", "SUCCESS"]

    cli(project, "sweep", "dearer", "--forget")
    assert query(project, "FROM sweep_results").empty


def test_stress_prints_the_regret_and_why_a_case_has_none(project):
    cases = ["--under", "lead_time", "--vary", "pipeline.capex_usd_per_km=2e4"]
    out = cli(project, "stress", "piped", *cases, "--workers", "1").stdout
    assert f"{piped_usd_per_kg(2e4) / trucked_usd_per_kg(1.62) - 1:.2%}" in out
    assert "lead_time failed: the schedule does not fit: there is no pipeline route from Plant" in out
    with open_instance(project) as instance:
        for asset in ("plan", "stress_results"):
            assert instance.get_materialized_partitions(dg.AssetKey(asset)) == {"piped"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sweep", "pipde", "--vary", "demand.scale=1"], "did you mean 'piped'"),
        (["sweep", "piped", "--vary", "demand.scal=1"], "did you mean 'scale'"),
        (["sweep", "nowhere.yaml"], "nowhere.yaml: cannot be read"),
        (["sweep", "piped", "--vary", "demand.scale=1", "--name", " "], "expected a name"),
        (["sweep", "never_run", "--forget"], "holds nothing for 'never_run'"),
        (["stress", "piped", "--sweep", "none"], "there is no sweep 'none'"),
        (["stress", "pipde", "--under", "piped"], "did you mean 'piped'"),
    ],
)
def test_bad_input_is_status_2_and_writes_nothing(project, arguments, message):
    assert message in cli(project, *arguments, status=2).stderr
    assert not (project.root / "warehouse").exists()


def test_a_sweep_needs_no_scenario_partition_of_its_own_name():
    """Otherwise the UI refuses to backfill it."""
    mapping = sweep_results.get_partition_mapping(dg.AssetKey(["data_raw", "scenarios"]))
    assert isinstance(mapping, dg.AllPartitionMapping)


def test_a_new_sweep_file_becomes_a_partition(project):
    write(project, "sweeps/new one.yaml", "not yet: valid")
    with dg.DagsterInstance.ephemeral() as instance:
        sweep_files(dg.build_sensor_context(instance), folder=ProjectFolder(root=str(project.root)))
        assert instance.get_dynamic_partitions("sweep") == ["new one"]
