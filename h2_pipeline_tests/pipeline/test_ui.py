"""The Dagster UI, used through a real browser."""

import shutil
import signal
import socket

import dagster as dg
import psutil
import pytest
from playwright.sync_api import expect

from h2_pipeline.orchestration.instance import open_instance
from h2_pipeline_tests.projects import CHECKOUT, cli, eventually, is_alive, query, start, write_scenario


@pytest.fixture
def project(bare):
    shutil.copy(CHECKOUT / "workspace.yaml", bare.root)
    return bare


@pytest.fixture
def address(project):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
        assert "--port" in cli(project, "ui", "--port", str(port), status=2).stderr
    write_scenario(project, "later", "extends: one_route\non_demand: true\ndetour_factor: 1.1\n")
    log = project.root / "ui.log"
    with log.open("w") as output:
        ui = start(project, "ui", "--port", str(port), stdout=output)
    try:
        eventually(lambda: f"127.0.0.1:{port}" in log.read_text())
        yield f"http://127.0.0.1:{port}"
        processes = psutil.Process(ui.pid).children(recursive=True)
    finally:
        ui.send_signal(signal.SIGINT)
        ui.communicate(timeout=60)
    assert ui.returncode == 0
    eventually(lambda: not any(map(is_alive, processes)), 60)


def test_one_partition_a_backfill_and_a_new_file(project, browser, address, tmp_path):
    page = browser.new_page(viewport={"width": 1500, "height": 950})
    page.set_default_timeout(120_000)
    page.route(lambda url: not url.startswith(address), lambda route: route.abort())

    def open_launcher():
        page.goto(f"{address}/locations/h2_pipeline/jobs/plan_scenario")
        page.get_by_role("button", name="Materialize all").click()

    def solved():
        return [name for (name,) in query(project, "SELECT scenario FROM solves ORDER BY 1")]

    with open_instance(project) as instance:

        def have_finished(count):
            runs = [run for run in instance.get_runs() if "dagster/partition" in run.tags and run.is_finished]
            assert all(run.is_success for run in runs)
            return len(runs) >= count

        open_launcher()
        page.get_by_text("Select a partition or create one").click()
        page.get_by_text("one_route", exact=True).first.click()
        page.get_by_text("Launch runs to materialize").click()  # closes the list
        page.get_by_role("button", name="Launch 1 run").click()
        page.get_by_text("Launched run").wait_for()
        page.goto("about:blank")
        eventually(lambda: have_finished(1))
        assert solved() == ["one_route"]

        page.goto(f"{address}/assets/plan?view=partitions&partition=one_route")
        page.get_by_text("2.1402").first.wait_for()
        page.get_by_text("Show Markdown").first.click()
        expect(page.locator("img[alt=map]")).not_to_have_js_property("naturalWidth", 0, timeout=60_000)
        page.screenshot(path=tmp_path / "plan.png")

        open_launcher()
        page.get_by_role("button", name="All", exact=True).click()
        page.get_by_role("button", name="Launch backfill").click()
        page.get_by_text("Created backfill").wait_for()
        page.goto("about:blank")

        # The sensor takes its time to see a new file, and meanwhile the backfill runs.
        eventually(lambda: any(state.instigator_data.cursor for state in instance.all_instigator_state()))
        write_scenario(project, "new", "extends: one_route\ndetour_factor: 1.2\n")
        eventually(lambda: have_finished(4), 400)
        assert solved() == ["later", "new", "one_route"]
        [by_sensor] = instance.get_runs(dg.RunsFilter(tags={"dagster/partition": "new"}))
        assert by_sensor.tags["dagster/sensor_name"] == "changed_files"
    page.close()
