"""An accelerator runs only where it is valid, and a false bound never passes in silence."""

import pytest

from h2_pipeline import InputError
from h2_pipeline.planning import accelerate, model, solve_problem
from h2_pipeline.planning.accelerate import Accelerator
from h2_pipeline.planning.components import COMPONENTS, Component, Fleet
from h2_pipeline.planning.plan import FalseBoundError
from h2_pipeline_tests.planning.test_solving import BY_TRUCK_USD, study


def test_plain_uses_none():
    assert solve_problem(study()).accelerators.startswith("lagrangian_pruning")
    assert solve_problem(study({"solver.method": "plain"})).accelerators == ""


def test_a_new_component_turns_off_those_that_do_not_know_it(monkeypatch):
    class Grant(Component):
        """$150,000 for each of the first five trucks: more than they cost."""

        def declare(self):
            self.costs = [("truck_capital", self.model[Fleet].stock.starts * -150_000)]

        def constraints(self):
            return {"grants": self.model.total("trucks_bought") <= 5}

    monkeypatch.setattr(model, "COMPONENTS", [*COMPONENTS, Grant])
    plan = solve_problem(study())
    assert "lagrangian_pruning" not in plan.accelerators
    assert plan.total_cost_usd == pytest.approx(BY_TRUCK_USD + 2 * 100_000 - 5 * 150_000)


def test_a_bound_that_a_plan_contradicts_is_an_error_that_names_its_accelerator(monkeypatch):
    def boast(search):
        search.add_bound(0.0, 2 * BY_TRUCK_USD, "boaster")

    monkeypatch.setattr(accelerate, "STAGES", [[Accelerator("boaster", None, lambda _: True, boast)]])
    with pytest.raises(
        FalseBoundError, match=r"boaster gave a lower bound of \$1.5/kg, but a plan costs \$0.75"
    ):
        solve_problem(study())


def test_a_plan_that_breaks_a_constraint_is_not_taken(monkeypatch):
    def cheat(search):
        shipped_kg = 0 * search.model.decisions["shipped_kg"].upper
        assert not search.submit({"shipped_kg": shipped_kg})  # no shortage either, so it would cost nothing

    monkeypatch.setattr(accelerate, "STAGES", [[Accelerator("cheat", None, lambda _: True, cheat)]])
    assert solve_problem(study()).total_cost_usd == pytest.approx(BY_TRUCK_USD)


def test_an_absent_solver_is_refused_with_those_present():
    with pytest.raises(InputError, match=r"solver.name: cvxpy finds no solver 'hal'.*highs.*scip"):
        study({"solver.name": "hal"})


def test_another_solver_of_cvxpy_gives_the_same_plan():
    plan = solve_problem(study({"solver.name": "SciPy"}))
    assert (plan.status, plan.total_cost_usd) == ("optimal", pytest.approx(BY_TRUCK_USD))
