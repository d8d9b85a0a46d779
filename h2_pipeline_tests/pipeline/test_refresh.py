"""`refresh` as a command and a job. The tests of `sources` cover what a download can do wrong."""

import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import dagster as dg

from h2_pipeline.orchestration.instance import open_instance
from h2_pipeline_tests.projects import cli, query


def test_a_download_is_published_and_an_error_page_changes_nothing(project, tmp_path):
    served = tmp_path / "served"
    served.mkdir()
    (served / "good.csv").write_text(
        "week,series,usd_per_gallon\n2026-08-10,EMD_EPD2D_PTE_R30_DPG,3.785411784\n"
    )
    (served / "page.csv").write_text("<!doctype html><html><body>Down for maintenance</body></html>")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()

        def refresh(name, status):
            url = f"http://127.0.0.1:{server.server_port}/{name}"
            settings = f"downloads:\n  diesel: {{url: '{url}', file: fuel_prices/new.csv}}\nretries: 0\n"
            (project.root / "h2-pipeline.yaml").write_text(settings)
            return cli(project, "refresh", status=status).stdout

        try:
            assert "diesel: updated" in refresh("good.csv", 0)
            assert "diesel: failed" in refresh("page.csv", 1)
        finally:
            server.shutdown()

    assert (project.data_raw / "fuel_prices" / "new.csv").read_text() == (served / "good.csv").read_text()
    assert query(project, "SELECT round(usd_per_litre, 9) FROM fuel_prices WHERE date = '2026-08-10'") == [
        (1,)
    ]
    with open_instance(project) as instance:
        assert [run.status.value for run in instance.get_runs()] == ["FAILURE", "SUCCESS"]
        assert len(instance.fetch_materializations(dg.AssetKey("downloads"), 9).records) == 1
