"""What is allowed in a scenario, but is probably not what its author meant."""

from h2_pipeline.planning import Problem
from h2_pipeline.scenario import Scenario, by_year
from h2_pipeline.scenario.origins import Found
from h2_pipeline.sources.yaml_files import read_yaml


def doubts(problem: Problem) -> Found:
    yield from _loss_paid_twice(problem)
    yield from _energy_without_price(problem)


def mixed_dollars(scenario: Scenario) -> Found:
    """A file that names its `dollar_year` keeps its figures, whatever a file that extends it says."""
    year = scenario.settings.dollar_year
    priced = {origin.file for key, origin in scenario.origins.items() if "usd" in key[-1]}
    for file in (file for file in scenario.files[1:] if file in priced):
        if (own := read_yaml(file).data.get("dollar_year")) not in (None, year):
            kept = f"the costs in {file.name} stay in {own} dollars"
            yield "dollar_year", f"{kept}, since only prices `from_data` are converted; set it to {own}"


def _loss_paid_twice(problem: Problem) -> Found:
    settings, years = problem.settings, problem.settings.years
    facilities = [*settings.plants.values(), *settings.terminals.values()]
    priced = settings.plants or problem.network.production_usd_per_kg.any(axis=None)
    subsidised = any(by_year(facility.usd_per_kg, years).min() < 0 for facility in facilities)
    if priced and not subsidised and by_year(settings.penalties.loss_usd_per_kg, years).any():
        cause = "production has a price, so lost hydrogen is already paid for; set this to 0 to count it once"
        yield "penalties.loss_usd_per_kg", cause


def _energy_without_price(problem: Problem) -> Found:
    years = problem.settings.years
    for key, facility in problem.settings.facilities.items():
        for use, price in (
            ("kwh_per_kg", "electricity_usd_per_kwh"),
            ("gas_mmbtu_per_kg", "gas_usd_per_mmbtu"),
        ):
            if by_year(getattr(facility, use), years).any() and price not in facility.model_fields_set:
                yield f"{key}.{use}", f"this energy costs nothing, since {price} is not given"
