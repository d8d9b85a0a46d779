"""A user's own rules, on a study that can be reckoned by hand: see `test_solving.py` for its numbers."""

import cvxpy as cp
import pytest

import h2_pipeline as h2
from h2_pipeline.planning import NoPlanError, audit_plan, solve_problem
from h2_pipeline.planning.accelerate import cuts
from h2_pipeline.planning.solving import build_model
from h2_pipeline_tests.planning.test_solving import BY_TRUCK_USD, PIPE_USD, YEAR, study
from h2_pipeline_tests.problems import CASES, case_problem


def either_no_truck_or_five(model):
    some = cp.Variable(boolean=True)
    return [model.total("trucks_bought") == 5 * some]


RULES = {
    "none": (lambda m: [], BY_TRUCK_USD),
    "an idle truck": (lambda m: [m.total("trucks_bought") >= 10], BY_TRUCK_USD + 7 * 100_000),
    "no truck": (lambda m: m.total("trucks_bought", mode="liquid_truck") <= 0, PIPE_USD),
    "an idle line": (
        lambda m: [m.total("pipelines_started") >= 1, m.total("shipped_kg", mode="pipeline") == 0],
        PIPE_USD + BY_TRUCK_USD,
    ),
    # 500 more trips need two more trucks, and leave a surplus at $30 a kg.
    "a surplus": (
        lambda m: [m.total("shipped_kg", mode="liquid_truck", year=[YEAR]) >= 1.5e6],
        BY_TRUCK_USD + 500 * 450 + 2 * 100_000 + 500_000 * 30,
    ),
    "more made": (
        lambda m: [m.total("produced_kg", site="Plant") >= 1.05e6],
        BY_TRUCK_USD + 50 * 450 + 50_000 * 30,
    ),
    "less CO2": (lambda m: [m.total("co2_kg") <= 300_000], PIPE_USD),
    "a budget": (lambda m: [m.total("cost_usd", component="truck_capital", year=YEAR) <= 99_999], PIPE_USD),
    "no match": (lambda m: [m.total("shipped_kg", origin="Town") <= 0], BY_TRUCK_USD),
    "piecewise": (lambda m: [cp.abs(m.total("trucks_bought") - 6) <= 2], BY_TRUCK_USD + 100_000),
    "a route named backwards": (
        lambda m: [m.total("pipelines_started", origin="Town", destination="Plant") >= 1],
        PIPE_USD,
    ),
    "own variable": (either_no_truck_or_five, BY_TRUCK_USD + 2 * 100_000),
}


@pytest.mark.parametrize("method", ["auto", "plain"])
@pytest.mark.parametrize("name", RULES)
def test_the_best_plan_under_a_rule_costs_this(name, method):
    (rule, cost_usd), problem = RULES[name], study({"solver.method": method})
    plan = solve_problem(problem, rule=rule)
    assert audit_plan(problem, plan) == []
    assert (plan.status, plan.total_cost_usd) == ("optimal", pytest.approx(cost_usd))


def test_a_forced_shortage_leaves_the_rest_to_fewer_trucks():
    plan = solve_problem(study(), rule=lambda m: [m.total("shortage_kg", site="Town") >= 270_000])
    assert plan.total_cost_usd == pytest.approx(730 * 450 + 2 * 100_000 + 270_000 * 30)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (lambda m: [m.total("pipelines_started") >= 2], "cannot be met"),
        (lambda m: [m.total("shipped_kg") <= 0], "cannot be met"),
        (lambda m: [m.total("shipped_kg", origin="Town") >= 1], "cannot be met"),
        (lambda m: [m.total("shiped_kg") <= 1], "did you mean 'shipped_kg'"),
        (lambda m: [m.total("shipped_kg", site="Town") <= 1], "no column of shipped_kg 'site'"),
        (lambda m: [m.total("shipped_kg", destination="Twon") <= 1], "did you mean 'Town'"),
        (lambda m: [m.total("shipped_kg", year=2031) <= 1], "no year 2031"),
        (lambda m: [m.total("pipelines_started", size="huge") <= 1], "no size 'huge'"),
        (lambda m: [True], "rule 1 is True"),
        (lambda m: None, "rule 1 is None"),
        (lambda m: [cp.square(m.total("trucks_bought")) <= 4], "not linear"),
        (lambda m: [m.total("trucks_bought") <= float("nan")], "not a finite number"),
        (lambda m: [m.total("trucks_bought") <= cp.Parameter()], "not a finite number"),
        (lambda m: [m.total("trucks_bought") <= cp.Variable((2, 2), symmetric=True)], "symmetric"),
        ([cp.Variable() <= 1], "give a function"),
    ],
)
def test_a_wrong_rule_is_refused(rule, words):
    with pytest.raises(NoPlanError, match=words) as raised:
        solve_problem(study(), rule=rule)
    assert raised.value.key == "constraints"


def test_the_heuristics_give_way_to_a_rule_that_needs_a_line(monkeypatch):
    """They start from a plan without lines, which such a rule forbids."""
    monkeypatch.setattr(cuts, "_FEW_STARTS", 0)
    plan = solve_problem(study(), rule=lambda m: [m.total("shipped_kg", mode="pipeline") >= 1e6])
    assert plan.total_cost_usd == pytest.approx(PIPE_USD)
    with pytest.raises(NoPlanError, match="cannot be met"):
        too_slow = study({"pipeline.construction_years": 1, "last_year": YEAR + 1})
        solve_problem(too_slow, rule=lambda m: [m.total("shipped_kg", mode="pipeline", year=YEAR) >= 1])


def test_a_fault_of_the_scenario_is_not_blamed_on_the_rule():
    with pytest.raises(NoPlanError) as raised:
        solve_problem(study({"trucks": {}, "pipeline.max_starts_per_year": 0}), rule=lambda m: [])
    assert raised.value.key == "pipeline.max_starts_per_year"


def test_the_public_function_takes_a_rule_and_refuses_an_impossible_one():
    free = h2.solve(CASES / "build_limits")
    most = len(free.pipelines) - 1
    held = h2.solve(CASES / "build_limits", constraints=lambda m: [m.total("pipelines_started") <= most])
    assert len(held.pipelines) <= most
    assert held.lcoh_usd_per_kg > free.lcoh_usd_per_kg
    with pytest.raises(h2.InputError, match="constraints: in one_route, the rule cannot be met"):
        h2.solve(CASES / "one_route", constraints=lambda m: [m.total("trucks_bought") <= -1])


@pytest.mark.parametrize("name", ["sizes_and_existing", "trunk"])
def test_a_total_is_the_sum_of_its_table(name):
    """A rule that holds each total to what the free plan's table shows leaves the optimum as it is."""
    problem = case_problem(name, {"solver.name": "highs"})
    free = solve_problem(problem)
    line, flow = free.pipelines.query("not existing").iloc[0], free.flows.iloc[-1]
    sums = [
        ("pipelines", "pipelines_started", line[["destination", "size", "open_year"]]),
        ("flows", "shipped_kg", flow[["origin", "mode"]]),
        ("flows", "co2_kg", {"year": [problem.settings.first_year, flow["year"]]}),
        ("costs", "cost_usd", {"component": ["pipeline_maintenance", "salvage"]}),
    ]

    def rule(model):
        for table, quantity, where in sums:
            rows = getattr(free, table).assign(pipelines_started=1)
            for key, value in where.items():
                rows = rows[rows[key].isin(value if isinstance(value, list) else [value])]
            total = rows[quantity].sum()
            yield cp.abs(model.total(quantity, **where) - total) <= 1e-6 * abs(total)

    assert solve_problem(problem, rule=rule).lcoh_usd_per_kg == pytest.approx(free.lcoh_usd_per_kg, rel=1e-3)


def test_two_copies_of_a_model_stand_in_one_problem():
    """Alone, the small demand would go by truck. Tied to the large one, it pays for the line too."""
    copies = [build_model(study(supply_kg=2e7, demand_kg=kg)) for kg in (1e6, 1e7)]
    tied = copies[0].total("pipelines_started") == copies[1].total("pipelines_started")
    rules = [rule for model in copies for rule in model.constraints.values()]
    both = cp.Problem(cp.Minimize(sum(model.cost_usd for model in copies)), [*rules, tied])
    assert both.solve(solver=cp.HIGHS, canon_backend="COO") == pytest.approx(2 * PIPE_USD)
