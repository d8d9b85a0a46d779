"""What a stress test shows: the regret of holding a pipeline schedule when another case comes true."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyConnection

from h2_pipeline.report import charts, palette
from h2_pipeline.report.charts import Chart
from h2_pipeline.report.palette import Style
from h2_pipeline.report.results import rows_about
from h2_pipeline.report.sweeps import uses_printed_equations
from h2_pipeline.report.units import DOLLARS_AND_KG, Units, read_units

_MOST_BARS = 20


@dataclass(frozen=True)
class StressTest:
    scenario: str
    solved: pd.DataFrame  # the greatest regret first
    failed: pd.DataFrame
    printed_equations: bool
    chart: Chart
    units: Units


def read_stress_tests(database: DuckDBPyConnection, scenarios: Sequence[str]) -> list[StressTest]:
    """The stress tests of `scenarios`, or all."""
    rows = rows_about(database, "stress_results", scenarios, "scenario, regret_usd_per_kg DESC, case_number")
    tests, displays = [], read_units(database)
    for scenario, cases in rows.fillna({"broken_rules": "", "left_out": "", "error": ""}).groupby("scenario"):
        has_regret = cases["regret_usd_per_kg"].notna()
        solved = cases[has_regret]
        printed = uses_printed_equations(database, solved["held_solve_id"])
        units = displays.get(str(scenario), DOLLARS_AND_KG)
        chart = _regrets(solved, units)
        tests.append(StressTest(str(scenario), solved, cases[~has_regret], printed, chart, units))
    return tests


def _regrets(solved: pd.DataFrame, units: Units) -> Chart:
    if solved.empty:
        return Chart("Regret", "No case has a result.")
    worst = solved.head(_MOST_BARS)
    regret, names = worst["regret_usd_per_kg"], worst["case_name"].tolist()
    whiskers = {
        "array": charts.numbers((worst["regret_high_usd_per_kg"] - regret) * units.price_scale),
        "arrayminus": charts.numbers((regret - worst["regret_low_usd_per_kg"]) * units.price_scale),
        "color": palette.INK,
        "thickness": 1.2,
    }
    trace = charts.bars("", range(len(worst)), regret * units.price_scale, Style(palette.MIST), names)
    trace["error_x"] = whiskers
    x, height = charts.axis(f"Regret ({units.price_name})"), charts.rows_height(len(worst), 60)
    figure = charts.figure(
        [trace], x, charts.row_axis(names, 84), height, **charts.row_values(map(units.change, regret))
    )
    title = "Regret" if len(worst) == len(solved) else f"The {len(worst)} greatest regrets"
    return Chart(title, "Whiskers span what the proven gaps of the two plans allow.", figure)
