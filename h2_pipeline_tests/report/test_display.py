"""`display`, on the case whose answer the manual works out: $4,280,497 for 2,000,000 kg, $2.14025 a kg."""

import re

import pytest
from openpyxl import load_workbook

import h2_pipeline as h2
from h2_pipeline.report.exports import write_export
from h2_pipeline.report.units import Units
from h2_pipeline_tests.problems import CASES
from h2_pipeline_tests.projects import bare_project, cli, query, write_scenario
from h2_pipeline_tests.report.pages import MINUS, chart, figure, report_of, text, traces

EUROS = "display: {currency: EUR, per_usd: 0.5, mass: t}\n"


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    """Solved in dollars and then shown in euros, beside a scenario that stays in dollars."""
    project = bare_project(tmp_path_factory.mktemp("display"), "one_route")
    write_scenario(project, "euros", "extends: one_route\n")
    cli(project, "run", "--workers", "1")
    write_scenario(project, "euros", f"extends: one_route\n{EUROS}")
    return project, cli(project, "run").stdout


def test_a_changed_display_shows_in_the_terminal_with_no_new_solve(changed):
    project, printed = changed
    assert re.search(
        r"LCOH EUR/t .* PV M EUR .* unmet t.*\n.*\neuros +optimal +1070\.1 .* 2\.1 .*unchanged", printed
    )
    assert re.search(r"LCOH \$/kg .*\n.*\none_route +optimal +2\.140\d ", printed)
    assert query(project, "SELECT count(*), count(DISTINCT fingerprint) FROM solves") == [(2, 1)]
    assert query(project, "SELECT DISTINCT round(lcoh_usd_per_kg, 3) FROM summary") == [(2.14,)]


def test_the_report_shows_each_scenario_in_its_units_and_compares_in_those_of_the_first(changed):
    page = report_of(changed[0].warehouse, "euros", "one_route")
    euros, dollars = page.findall(".//article")
    assert (figure(euros, "lcoh"), figure(dollars, "lcoh")) == ("€1,070", "$2.140")
    assert "€2.14 million" in figure(euros, "total")
    assert "0.5 EUR to the US dollar" in text(euros)
    assert sum(map(sum, traces(euros, "cost", "x").values())) == pytest.approx(1070.1, abs=0.1)
    assert chart(euros, "cost")["layout"]["xaxis"]["title"]["text"].endswith("(€ per t)")
    compared = page.find(".//section[@id='comparison']")
    assert traces(compared, "cost", "x")["Cost per t"] == pytest.approx([1070.1] * 2, abs=0.1)
    assert "$" not in text(compared)


def test_the_workbook_has_the_display_units_beside_dollars_and_kg(changed, tmp_path):
    write_export(changed[0].warehouse, tmp_path / "h2.xlsx", "xlsx")
    book = load_workbook(tmp_path / "h2.xlsx", read_only=True)
    header, *rows = book["summary"].values
    euros, dollars = (dict(zip(header, row, strict=True)) for row in rows)
    expected = {
        "lcoh_usd_per_kg": 2.14025,
        "lcoh_eur_per_t": 1070.125,
        "total_cost_eur": 2_140_248,
        "delivered_t": 2000,
    }
    assert {name: euros[name] for name in expected} == pytest.approx(expected, rel=1e-5)
    assert dollars["lcoh_eur_per_t"] is None
    assert ("summary", "delivered_t") in {row[:2] for row in book["data_dictionary"].values}


def test_a_display_that_is_removed_is_gone(changed):
    project, _ = changed
    write_scenario(project, "euros", "extends: one_route\n")
    assert "EUR" not in cli(project, "run").stdout


@pytest.mark.parametrize(
    ("display", "message"),
    [
        ({"currency": "EUR"}, "display: EUR needs `per_usd`"),
        ({"per_usd": 0.9}, "display: `per_usd` is 0.9, but the currency is USD"),
        ({"currency": "<b>", "per_usd": 1}, "display.currency: .*three letters"),
        ({"currency": "EUR", "per_usd": 0}, "display.per_usd"),
        ({"mass": "MT"}, "display.mass"),
    ],
)
def test_a_faulty_display_is_refused(display, message):
    with pytest.raises(h2.InputError, match=message):
        h2.load_scenario(CASES / "one_route", {f"display.{key}": value for key, value in display.items()})


def test_other_currencies_keep_their_precision_and_bounds_stay_true():
    yen, tonnes = Units("JPY", 150), Units("GBP", 0.8, "t")
    assert (yen.price(2.1406), yen.money(-1e7)) == ("JPY\xa0321.1", f"{MINUS}JPY\xa01.50 billion")
    assert (tonnes.price(1.2499), tonnes.price_floor(1.2499), tonnes.mass(40)) == (
        "£1,000",
        "£999",
        "0.0400 t",
    )
    assert (tonnes.mass_cell(0), tonnes.mass_cell(40), tonnes.mass_cell(2e6)) == ("0", "0.040", "2,000")
