"""What is allowed in a scenario, but is probably not what its author meant."""

from collections.abc import Iterator

from h2_pipeline.network.facilities import running_usd_per_kg
from h2_pipeline.planning import Problem
from h2_pipeline.scenario import by_year
from h2_pipeline.scenario.origins import Found


def doubts(problem: Problem) -> Found:
    yield from _loss_paid_twice(problem)
    yield from _energy_without_price(problem)
    settings = problem.settings
    penalty = by_year(settings.penalties.imbalance_usd_per_kg, settings.years).max()
    for key, usd in _prices_per_kg(problem):
        if usd > penalty > 0:
            above = f"${usd:,.10g}/kg is above the ${penalty:,.10g}/kg for unmet demand"
            yield key, f"{above}; it may be a price for a tonne"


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


def _prices_per_kg(problem: Problem) -> Iterator[tuple[str, float]]:
    """Each at its highest."""
    settings, years = problem.settings, problem.settings.years
    yield "supply.production_usd_per_kg", problem.network.production_usd_per_kg.to_numpy().max(initial=0)
    yield "pipeline.station_usd_per_kg", by_year(settings.pipeline.station_usd_per_kg, years).max()
    for name, truck in settings.trucks.items():
        yield f"trucks.{name}.station_usd_per_kg", by_year(truck.station_usd_per_kg, years).max()
    for key, facility in settings.facilities.items():
        yield f"{key}.usd_per_kg", running_usd_per_kg(facility, years).max()
