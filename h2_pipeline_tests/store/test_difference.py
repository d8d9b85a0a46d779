"""Two solves, compared."""

from dataclasses import replace

from h2_pipeline.store import diff
from h2_pipeline_tests.store.plans import commit, plan, problem


def rows(frame):
    return {item: (a, b) for item, a, b in frame.itertuples(index=False)}


def test_solves_that_differ_only_by_round_off_have_no_differences(warehouse):
    noisy = plan().costs.assign(present_value_usd=lambda costs: costs["present_value_usd"] * (1 + 1e-13))
    found = diff(warehouse, commit(warehouse), commit(warehouse, "copy", costs=noisy))
    assert (rows(found.inputs), rows(found.results)) == ({}, {})
    assert list(found.inputs) == list(found.results) == ["item", "a", "b"]


def test_each_kind_of_input_is_compared(warehouse):
    changed = problem(
        {
            "pipeline.capex_usd_per_km": 850_000.01,
            "pipeline.max_starts_per_year": None,
            "penalties.co2_usd_per_kg": {2030: 0.1, 2036: 0.3},
        }
    )
    network = changed.network
    supply = network.capacity_kg.copy()
    supply[[2035, 2036]] = 1500.0
    longer = network.truck_routes.assign(length_km=[50.0, 75.5])
    changed = replace(changed, network=replace(network, capacity_kg=supply, truck_routes=longer))
    sites = plan().sites.assign(latitude=[30.25, 31.0, 31.5, 30.5])
    a, b = commit(warehouse), commit(warehouse, of=changed, hashes={"demand.csv": "bb"}, sites=sites)
    assert rows(diff(warehouse, a, replace(b, versions=b.versions | {"model": "0"})).inputs) == {
        "pipeline.capex_usd_per_km": ("850,000", "850,000.01"),
        "pipeline.max_starts_per_year": ("2", "(none)"),
        "penalties.co2_usd_per_kg": ("0.19", '{"2030": 0.1, "2036": 0.3}'),
        "input demand.csv": ("aa", "bb"),
        "version of model": (a.versions["model"], "0"),
        "site Plant": ("supply at 30.000000, -95.000000", "supply at 30.250000, -95.000000"),
        "capacity_kg of Plant, 2035 to 2036 in all": ("2,400", "3,000"),
        "truck route Hub to South, km": ("60", "75.5"),
    }


def test_each_kind_of_result_is_compared(warehouse):
    later = plan().fleet.assign(bought=[0, 2, 0, 0, 0, 0, 1])
    costs = plan().costs.query("component != 'salvage'")
    other = commit(warehouse, pipelines=plan().pipelines[1:], fleet=later, costs=costs, status="time_limit")
    assert rows(diff(warehouse, commit(warehouse), other).results) == {
        "status": ("optimal", "time_limit"),
        "new_pipelines": ("2", "1"),
        "new_pipeline_km": ("250", "50"),
        "salvage cost, present value in $": ("-3,000", "(none)"),
        "pipeline Plant to Hub (standard)": ("starts 2030, serves 2031 to 2070", "(none)"),
        "liquid_truck bought, 2035": ("1", "0"),
        "liquid_truck bought, 2036": ("0", "1"),
    }
