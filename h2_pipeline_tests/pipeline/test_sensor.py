import dagster as dg
import pytest

from h2_pipeline.orchestration.assembly import build_definitions
from h2_pipeline.orchestration.instance import open_instance
from h2_pipeline.orchestration.partitions import SCENARIOS
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline.study.survey import Survey
from h2_pipeline_tests.projects import add_shipped, edit, write_scenario


@pytest.fixture
def project(bare):
    return bare


class Ticks:
    """Each call is one tick of the sensor, and gives the runs that it asks for."""

    def __init__(self, project, instance):
        self.definitions, self.instance, self.cursor = build_definitions(project), instance, None

    def __call__(self):
        given = {
            "definitions": self.definitions,
            "resources": {"folder": self.definitions.resources["folder"]},
        }
        with dg.build_sensor_context(
            instance_ref=self.instance.get_ref(), cursor=self.cursor, **given
        ) as context:
            tick = self.definitions.resolve_sensor_def("changed_files").evaluate_tick(context)
        self.cursor, self.last = tick.cursor or self.cursor, tick
        return [request.partition_key or request.job_name for request in tick.run_requests]

    @property
    def partitions(self):
        return sorted(self.instance.get_dynamic_partitions("scenario"))


@pytest.fixture
def tick(project):
    with open_instance(project) as instance:
        yield Ticks(project, instance)


def test_new_files_become_partitions_and_run(project, tick):
    assert tick() == [], "opening a project starts nothing"
    assert tick.partitions == ["one_route"]
    write_scenario(project, "new", "extends: one_route\n")
    write_scenario(project, "later", "extends: one_route\non_demand: true\n")
    write_scenario(project, "broken", "extends: [\n")
    assert tick() == ["ingest", "broken", "new"]
    assert tick.partitions == ["broken", "later", "new", "one_route"]
    assert tick() == []
    assert "broken.yaml: line" in tick.last.skip_message
    (project.data_raw / "scenarios" / "new.yaml").unlink()
    assert tick() == ["ingest"]
    assert "new" not in tick.partitions


def test_a_new_wage_reruns_only_the_scenarios_that_use_it(project, tick):
    add_shipped(project, "wages")
    wage = "prices: {wage_area: Texas}\ntrucks: {liquid_truck: {wage_usd_per_hour: from_data}}"
    write_scenario(project, "market", f"extends: one_route\n{wage}\n")
    tick()
    edit(project.data_raw / "wages" / "truck_driver_wages.csv", "209680,27.88", "209680,27.89")
    assert tick() == ["ingest", "market"]


def test_a_change_made_while_the_ui_was_down_is_caught_up(project, tick):
    record_solve(project.warehouse, solve_prepared(Survey(project).outcome("one_route")))
    edit(project.data_raw / "scenarios" / "one_route" / "demand.csv", "2000000", "2100000")
    assert tick() == ["one_route"]


def test_a_run_that_a_broken_raw_file_held_up_follows_its_repair(project, tick):
    add_shipped(project, "counties", "population", "regions", "projections")
    tick()
    population = project.data_raw / "population" / "county_population.csv"
    edit(population, "58500", "many")
    edit(project.data_raw / "scenarios" / "one_route" / "demand.csv", "2000000", "2100000")
    assert tick() == ["ingest"]
    edit(population, "many", "58500")
    assert tick() == ["ingest", "one_route"]


def test_a_scenario_that_becomes_faulty_fails_with_its_fault_until_it_is_repaired(project, tick):
    def statuses():
        job = tick.definitions.resolve_job_def("plan_scenario")
        result = job.execute_in_process(
            instance=tick.instance, partition_key="one_route", raise_on_error=False
        )
        faults = [
            event.step_failure_data.user_failure_data.description
            for event in result.get_step_failure_events()
        ]
        found = tick.instance.get_status_by_partition(dg.AssetKey("plan"), ["one_route"], SCENARIOS)
        return found["one_route"].value, "".join(faults)

    file = project.scenario_file("one_route")
    tick()
    assert statuses() == ("MATERIALIZED", "")
    edit(file, "salvage:", "salvge:")
    assert tick() == ["ingest", "one_route"]
    status, fault = statuses()
    assert status == "FAILED"
    assert "did you mean 'salvage'" in fault
    edit(file, "salvge:", "salvage:")
    assert tick() == ["ingest", "one_route"]
    assert statuses() == ("MATERIALIZED", "")
    assert len(project.warehouse.records()) == 1
    assert Ticks(project, tick.instance)() == []


def test_a_changed_scenario_on_demand_is_prepared_but_not_solved(project, tick):
    write_scenario(project, "later", "extends: one_route\non_demand: true\n")
    record_solve(project.warehouse, solve_prepared(Survey(project).outcome("later")))
    tick()
    edit(project.scenario_file("later"), "true", "true\ndetour_factor: 1.2")
    assert tick() == ["ingest", "later"]
    selected = {key.to_user_string() for key in tick.last.run_requests[1].asset_selection}
    assert ("candidate_network" in selected, "plan" in selected) == (True, False)


def test_a_site_file_outside_data_raw_is_watched_too(project, tick):
    mine = project.root / "mine.csv"
    mine.write_text("site,latitude,longitude,demand_kg\nDepot,31,-96,1000\n")
    write_scenario(project, "outside", "extends: one_route\ndemand: {file: ../../mine.csv}\n")
    tick()
    edit(mine, "1000", "20000")
    assert tick() == ["ingest", "outside"]
