"""The graph that the UI shows is the way that the data takes."""

import subprocess
import sys
from collections import Counter

import dagster as dg
import pytest
from dagster._core.definitions.data_version import CachingStaleStatusResolver
from dagster._core.loader import LoadingContextForTest

from h2_pipeline.orchestration.assembly import build_definitions
from h2_pipeline.study import preparing, publishing, raw_data
from h2_pipeline.study.last_publication import standing_publication
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline.study.survey import Survey
from h2_pipeline_tests.projects import ENVIRONMENT, add_shipped, edit, query, write_scenario

pytestmark = pytest.mark.slow


class Pipeline:
    def __init__(self, project, instance):
        self.definitions, self.instance = build_definitions(project), instance
        instance.add_dynamic_partitions("scenario", ["one_route"])

    def run(self, *assets, job="plan_scenario"):
        return self.definitions.resolve_job_def(job).execute_in_process(
            instance=self.instance,
            partition_key="one_route" if job == "plan_scenario" else None,
            asset_selection=[dg.AssetKey.from_user_string(asset) for asset in assets] or None,
        )

    def stale(self):
        """As the UI works it out."""
        graph = self.definitions.resolve_asset_graph()
        marks = CachingStaleStatusResolver(self.instance, graph, LoadingContextForTest(self.instance))
        return {
            key.to_user_string()
            for key in self.definitions.resolve_job_def("plan_scenario").asset_layer.executable_asset_keys
            if marks.get_status(key, "one_route" if graph.get(key).is_partitioned else None).value == "STALE"
        }


@pytest.fixture
def pipeline(bare):
    with dg.DagsterInstance.ephemeral() as instance:
        yield Pipeline(bare, instance)


def counted(calls, name, function):
    return lambda *arguments: calls.update([name]) or function(*arguments)


def test_each_step_is_computed_once_and_changes_mark_what_they_reach(bare, pipeline, monkeypatch):
    calls = Counter()
    for name in ("read_scenario", "forecast_market", "place_hubs", "build_network"):
        monkeypatch.setattr(preparing, name, counted(calls, name, getattr(preparing, name)))
    monkeypatch.setattr(raw_data.RawData, "_made", counted(calls, "table", raw_data.RawData._made))
    pipeline.run()
    assert calls.pop("table") == len(raw_data.RECIPES)
    assert list(calls.values()) == [1, 1, 1, 1]

    file = bare.scenario_file("one_route")
    edit(file, "first_year", "# a comment\nfirst_year")
    pipeline.run("data_raw/scenarios", "site_files")
    assert pipeline.stale() == set()
    edit(file.with_name("demand.csv"), "2000000", "2100000")
    pipeline.run("site_files")
    assert pipeline.stale() == {"demand_forecast", "candidate_network"}

    # `plan` alone has the steps before it run again, on record.
    alone = pipeline.run("plan")
    assert alone.output_for_node("plan").plan.balances["delivered_kg"].sum() == pytest.approx(2_100_000)
    newest = pipeline.instance.get_latest_materialization_event(dg.AssetKey("demand_forecast"))
    assert newest.run_id == pipeline.instance.get_runs(limit=1)[0].run_id != alone.run_id
    assert pipeline.stale() == {"solve_record"}


def test_a_table_that_a_scenario_does_not_use_leaves_no_mark_on_it(bare, pipeline):
    def requested(cursor=None):
        return dg.evaluate_automation_conditions(pipeline.definitions, pipeline.instance, cursor=cursor)

    pipeline.run("candidate_network")
    before = requested()
    assert before.total_requested == 0
    add_shipped(bare, "wages")
    pipeline.run("data_raw/wages", "wages", job="ingest")
    readers = {"scenario_settings", "candidate_network"}  # a future may look up a wage of its own
    assert pipeline.stale() == readers
    after = requested(before.cursor)
    assert [after.get_requested_partitions(dg.AssetKey(name)) for name in readers] == [{"one_route"}] * 2
    assert after.total_requested == 2
    pipeline.run(*readers)
    assert pipeline.stale() == set()


def test_publishing_is_skipped_only_while_nothing_has_changed(bare):
    def marks():
        publishing.publish(bare)
        assert standing_publication(bare.root)
        return query(bare, "SELECT freshness, (SELECT count(*) FROM solves) FROM summary")

    mine = bare.root / "mine.csv"
    mine.write_text("site,latitude,longitude,demand_kg\nDepot,31,-96,1000\n")
    write_scenario(bare, "outside", "extends: one_route\ndemand: {file: ../../mine.csv}\n")
    solved = solve_prepared(Survey(bare).outcome("outside"))
    record_solve(bare.warehouse, solved)
    assert marks() == [("current", 1)]

    script = "import sys, h2_pipeline.commands.queries as q; q.sql('FROM summary'); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script], cwd=bare.root, env=ENVIRONMENT, text=True
    )
    assert "outside" in loaded
    assert not {"h2_pipeline.scenario", "dagster", "cvxpy"} & set(loaded.split())

    edit(mine, "1000", "2000")
    assert marks() == [("stale", 1)]
    record_solve(bare.warehouse, solved)
    assert marks() == [("stale", 2)]
    bare.warehouse.database.unlink()
    assert marks() == [("stale", 2)]
