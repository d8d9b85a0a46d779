"""`explain` and `frontier` as a user types them, and what the report then shows."""

import json

from pytest import approx

from h2_pipeline_tests.projects import cli, query
from h2_pipeline_tests.report.pages import ARROW, cautions, figure, report_of, table, text, traces
from h2_pipeline_tests.sweeps.projects import BY_TRUCK_USD, DEMAND_KG, edit, piped_usd_per_kg, small_project

TRUCK_CO2_KG = 122_646 * 2.7  # the manual's worked example


def test_the_terminal_and_the_report_say_the_same_until_the_plan_changes(tmp_path):
    project = small_project(tmp_path)
    edit(
        project,
        "scenarios/piped.yaml",
        "pipeline: {",
        "pipeline: {max_starts_per_year: 1, co2_kg_per_kg: 1, ",
    )
    piped_co2_kg = DEMAND_KG / (1 - 0.005 * 0.29265)
    piped_usd = piped_usd_per_kg(1000) * DEMAND_KG + 0.19 * piped_co2_kg

    explained = cli(project, "explain", "piped", "--workers", "1").stdout
    traced = cli(project, "frontier", "piped", "--points", "2", "--workers", "1").stdout

    assert query(project, "SELECT cost_without_usd FROM line_values") == [
        (approx(BY_TRUCK_USD - piped_usd, 1e-4),)
    ]
    page = report_of(project.warehouse)
    sentences = [text(item) for item in page.findall(".//*[@data-why]//li")]
    assert sentences[0] == f"Without Plant {ARROW} Station the plan costs $3.37 million more."
    assert sentences[-1] == "The build limit of 1 pipeline started in a year is reached in 2030."
    assert all(sentence in explained for sentence in sentences)
    assert figure(page, "empty-lines").startswith("The pipelines are mostly empty: they run 0.1% full")
    assert table(page, "site-costs")[0][3] == f"${piped_usd / DEMAND_KG:.3f}"
    assert table(page, "pipeline-use")[0][4] == f"${1100 * 292.65 / piped_co2_kg:.3f}"
    intensities = [piped_co2_kg / DEMAND_KG, TRUCK_CO2_KG / DEMAND_KG]
    assert traces(page, "frontier", "x")[None] == approx(intensities, 1e-4)
    each_usd = 190 + 1000 * (BY_TRUCK_USD - piped_usd) / (piped_co2_kg - TRUCK_CO2_KG)
    assert f"${each_usd:,.0f} for each tonne avoided" in traced

    edit(project, "scenarios/piped.yaml", "capex_usd_per_km: 1000", "capex_usd_per_km: 2000")
    cli(project, "run", "piped", "one_route", "--workers", "1")
    assert query(project, "SELECT freshness FROM line_values UNION SELECT freshness FROM frontier") == [
        ("stale",)
    ]
    page = report_of(project.warehouse)
    assert (cautions(page), table(page, "line-values")) == (["Out of date."] * 2, [])
    cli(project, "export", "--format", "geojson", "--output", "map.geojson")  # one plan has no line
    features = json.loads((tmp_path / "map.geojson").read_text(encoding="utf-8"))["features"]
    tariffs = [
        one["properties"]["tariff_usd_per_kg"] for one in features if one["properties"]["kind"] == "pipeline"
    ]
    assert tariffs == approx([2100 * 292.65 / piped_co2_kg], 1e-4)
    cli(project, "explain", "piped", "--forget")
    assert query(project, "FROM binding_limits") == []
    assert "holds nothing for 'piped'" in cli(project, "explain", "piped", "--forget", status=2).stderr
