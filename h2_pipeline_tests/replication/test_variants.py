"""The shipped variants are what the manual says that they are."""

from functools import cache
from pathlib import Path

import pytest

from benchmarks.fit_paper import FILE, Values, search
from h2_pipeline.scenario import assumptions, read_scenario
from h2_pipeline.study.project import Project
from h2_pipeline.study.replication import ready_scenarios

SHIPPED = Project(Path(__file__).parents[2])
TRUCKS = ("tube_trailer", "liquid_truck", "lohc_trailer")
# The paper's table of costs, by truck type.
TRUCK_TABLE = {
    "capex_usd": (271420, 173709, 86854),
    "lifetime_years": (12, 8, 12),
    "hours_per_day": (10, 10, 10),
    "km_per_litre": (2.86, 2.86, 2.86),
    "speed_kmh": (80, 80, 80),
    "payload_kg": (500, 3500, 1500),
    "loading_hours": (2, 3, 2),
    "fuel_usd_per_litre": (0.71, 0.71, 0.71),
    "wage_usd_per_hour": (28, 26, 28),
}
IN_THE_PAPER = {
    "first_year": "2025",
    "last_year": "2050",
    "discount_rate": "0.066",
    "salvage": "false",
    "network": "direct",
    "detour_factor": "1",
    "supply.counties": "{Harris: 0.6, Nueces: 0.4}",
    "demand.regions": "[4, 12, 18]",
    "demand.largest": "4",
    "demand.population_method": "state_rate",
    "demand.commuter_share": "0.45",
    "demand.km_per_year": "22954",
    "demand.kg_per_km": "0.01",
    "demand.fcev_share": "{2025: 5e-05, 2030: 0.024, 2035: 0.086, 2040: 0.186, 2045: 0.324, 2050: 0.5}",
    "pipeline.capex_usd_per_km": "1735904",
    "pipeline.lifetime_years": "40",
    "pipeline.construction_years": "1",
    "pipeline.length_exponent": "1",
} | {
    f"trucks.{truck}.{key}": str(value)
    for key, values in TRUCK_TABLE.items()
    for truck, value in zip(TRUCKS, values, strict=True)
}
STILL_ASSUMED = {
    "supply.margin",
    "demand.projection",
    "demand.scale",
    "pipeline.base_flow_kg_per_year",
    "pipeline.base_length_km",
    "penalties.imbalance_usd_per_kg",
    *(f"trucks.{truck}.co2_kg_per_litre" for truck in TRUCKS),
    *(f"solver.{key}" for key in ("name", "method", "gap", "time_limit_s")),
}


@cache
def table(name):
    return assumptions(read_scenario(SHIPPED.scenario_file(name))).set_index("key")


def changes(name, base):
    ours, theirs = table(name)["value"].to_dict(), table(base)["value"].to_dict()
    return {key: ours.get(key) for key in {*ours, *theirs} if ours.get(key) != theirs.get(key)}


def test_published_has_the_papers_values_and_zero_for_what_it_omits():
    rows = table("published_S1")
    assert rows.loc[rows["basis"] == "published", "value"].to_dict() == IN_THE_PAPER
    others = rows.drop(list(IN_THE_PAPER))
    assert set(others.index[others["value"] != "0"]) == STILL_ASSUMED


def test_printed_adds_the_three_equations_and_a_co2_price():
    switches = {f"printed_equations.{name}": "true" for name in ("fleet", "co2", "denominator")}
    assert changes("printed_S1", "published_S1") == switches | {"penalties.co2_usd_per_kg": "0.19"}


def test_fitted_adds_two_values_as_the_script_writes_them():
    fitted = changes("fitted_S1", "published_S1")
    starts = fitted.pop("pipeline.max_starts_per_year")
    gap = fitted.pop("solver.gap")
    [usd] = set(fitted.values())
    assert set(fitted) == {f"trucks.{truck}.conditioning_usd_per_kg" for truck in TRUCKS}
    file = SHIPPED.data_raw / "scenarios" / "_fitted.yaml"
    assert file.read_text(encoding="utf-8") == FILE.format(
        truck_usd_per_kg=usd, starts_per_year=starts, gap=gap
    )


@pytest.mark.parametrize("variant", ["published", "printed", "fitted"])
def test_a_variants_scenarios_differ_only_as_the_five_do(variant):
    for name in ("S2", "S3", "S4", "S5"):
        assert changes(f"{variant}_{name}", f"{variant}_S1") == changes(name, "S1") != {}


def test_the_variants_are_valid_and_only_the_five_run_by_default():
    ready = ready_scenarios(SHIPPED)
    assert len(ready) == 20
    assert set(ready) & set(SHIPPED.default_scenarios()) == {"S1", "S2", "S3", "S4", "S5"}
    for name in ("published_S1", "published_S2", "published_S3"):
        pipeline, network = ready[name].problem.settings.pipeline, ready[name].problem.network
        least_kg = pipeline.base_flow_kg_per_year * 300 / network.pipe_routes["length_km"].max()
        assert least_kg > network.demand_kg.sum().max()  # so no pipeline can fill


@pytest.mark.parametrize("best", [Values(2, 1), Values(11, 3), Values(21, 2), Values(45, 1), Values(64, 2)])
def test_the_search_finds_the_bottom_of_a_bowl(best):
    assert search(lambda values: sum(abs(a - b) for a, b in zip(values, best, strict=True))) == best
