"""Small projects to sweep, and a pool that costs no process."""

import pandas as pd

from h2_pipeline.study.publishing import publish
from h2_pipeline.study.sweeps.reading import sweep_of_options
from h2_pipeline.study.sweeps.sweeping import run_sweep
from h2_pipeline_tests.projects import bare_project

# The worked example of the manual, `one_route`.
LENGTH_KM, DEMAND_KG, TRUCKED_KG, BY_TRUCK_USD = 292.65, 2e6, 2_097_535, 4_280_497
CONDITIONING = "trucks.liquid_truck.conditioning_usd_per_kg"


def trucked_usd_per_kg(conditioning_usd_per_kg):
    return (BY_TRUCK_USD + (conditioning_usd_per_kg - 1.62) * TRUCKED_KG) / DEMAND_KG


def piped_usd_per_kg(capex_usd_per_km):
    """Of the scenario `piped`: one year's capital and upkeep, compression, and the hydrogen lost."""
    sent_kg = DEMAND_KG / (1 - 0.005 * LENGTH_KM / 1000)
    return ((capex_usd_per_km + 100) * LENGTH_KM + 0.1 * sent_kg + 2.3 * (sent_kg - DEMAND_KG)) / DEMAND_KG


def small_project(root):
    project = bare_project(root, "one_route", "lead_time")
    write(
        project,
        "scenarios/piped.yaml",
        "extends: one_route\n"
        "pipeline: {construction_years: 0, capex_usd_per_km: 1000, maintenance_usd_per_km_year: 100}\n",
    )
    return project


def write(project, name, text):
    file = project.data_raw / name
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8")
    return file


def edit(project, name, old, new):
    text = (project.data_raw / name).read_text(encoding="utf-8")
    assert old in text
    write(project, name, text.replace(old, new))


def swept(project, scenario, *options, pool=None):
    return run_sweep(project, sweep_of_options(scenario, options, "test"), pool or InThisProcess())


def query(project, sql) -> pd.DataFrame:
    publish(project)
    with project.warehouse.connect() as database:
        return database.execute(sql).df()


class InThisProcess:
    size = 1

    def each(self, task, items, on_message=None):
        for item in items:
            try:
                outcome = task(item, lambda _: None)
            except Exception as error:
                outcome = error
            yield item, outcome


class Meddling:
    """Passes each result of a pool, with its number from 1, through `meddle`."""

    def __init__(self, meddle, pool=None):
        self._meddle, self._pool, self._count = meddle, pool or InThisProcess(), 0

    def each(self, task, items, on_message=None):
        for item, outcome in self._pool.each(task, items, on_message):
            self._count += 1
            yield item, self._meddle(self._count, outcome) or outcome
