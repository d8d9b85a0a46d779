"""Time limits and Ctrl-C."""

import signal
import subprocess
import sys
import time

import pytest

from h2_pipeline.planning import audit_plan, solve_problem
from h2_pipeline.planning.solve import dinkelbach
from h2_pipeline_tests.problems import CASES, case_problem, expected_range

SOLVERS = ["scip", "highs"]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ["texas_near", "hubs", "trunk"])
def test_without_time_there_is_still_a_plan_with_a_true_gap(name, solver):
    problem = case_problem(name, {"solver.name": solver, "solver.time_limit_s": 1e-6})
    plan = solve_problem(problem)
    least, greatest = expected_range(name, gap=0)
    assert (plan.status, plan.stop_reason) == ("time_limit", "time_limit")
    assert 0 <= plan.lower_bound_usd_per_kg <= greatest
    assert plan.lcoh_usd_per_kg >= least
    assert audit_plan(problem, plan) == []


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ["one_route", "lead_time", "ratio_not_cost"])
def test_a_gap_of_zero_can_be_proven(name, solver):
    plan = solve_problem(case_problem(name, {"solver.name": solver, "solver.gap": 0}))
    assert (plan.status, plan.gap) == ("optimal", 0)


def test_a_model_too_large_for_the_solver_says_so(monkeypatch):
    monkeypatch.setattr(dinkelbach, "MOST_COLUMNS", 10)
    problem = case_problem("texas_near", {"solver.method": "plain"})
    plan = solve_problem(problem)
    assert (plan.status, plan.stop_reason) == ("time_limit", "too_large")
    assert audit_plan(problem, plan) == []


# A trunk network with sizes keeps either solver busy for many minutes.
INTERRUPTED = """
import signal, sys
from h2_pipeline.planning import solve_problem
from h2_pipeline_tests.problems import case_problem

signal.signal(signal.SIGINT, signal.default_int_handler)
keys = {"solver.name": sys.argv[1], "solver.method": sys.argv[2], "solver.time_limit_s": 600}
problem = case_problem("texas_trunk_sizes", keys)
try:
    solve_problem(problem, progress=lambda text: print(text, flush=True))
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.parametrize(("solver", "method"), [("scip", "plain"), ("highs", "plain"), ("scip", "auto")])
def test_ctrl_c_raises_and_returns_no_plan(solver, method):
    command = [sys.executable, "-c", INTERRUPTED, solver, method]
    with subprocess.Popen(command, cwd=CASES.parents[1], stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline().startswith("solving")
            time.sleep(1)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0].splitlines()[-1] == "interrupted"
            assert child.returncode == 0
        finally:
            child.kill()
