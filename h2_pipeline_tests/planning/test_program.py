"""The layer between a sparse program and the two solvers."""

import numpy as np
import pytest

from h2_pipeline.planning.program import ABSENT, Builder
from h2_pipeline.planning.solvers import solve_program

pytestmark = pytest.mark.parametrize("solver", ["scip", "highs"])


def knapsack(constant=0.0):
    """Weights 5, 4, 3 in a sack of 7, worth 10, 7, 5: the last two are best, at 12."""
    build = Builder()
    taken = build.columns(np.ones(3), whole=True)
    build.add(build.rows(np.array([7.0])), taken, [5, 4, 3])
    build.charge(taken, [-10.0, -7.0, -5.0])
    build.charge_constant(constant)
    return build.program()


def test_the_bound_includes_the_constant(solver):
    outcome = solve_program(knapsack(constant=100), solver)
    assert outcome.values.round().tolist() == [0, 1, 1]
    assert outcome.bound == pytest.approx(88)
    assert outcome.finished


def test_a_relaxed_program_takes_fractions(solver):
    assert solve_program(knapsack().relaxed(), solver).bound == pytest.approx(-10 - 7 / 2)


def test_a_fixed_whole_column_stays_fixed(solver):
    outcome = solve_program(knapsack().fixed(np.array([0, ABSENT]), 1), solver)
    assert outcome.values.round().tolist() == [1, 0, 0]
    assert outcome.bound == pytest.approx(-10)


def test_a_row_without_terms_still_counts(solver):
    build = Builder(knapsack())
    build.rows(np.array([-5.0]))
    outcome = solve_program(build.program(), solver)
    assert (outcome.values, outcome.bound, outcome.finished) == (None, np.inf, True)


def test_a_cutoff_never_proves_more_than_is_true(solver):
    assert solve_program(knapsack(constant=100), solver, cutoff=87).bound == pytest.approx(87)
    assert solve_program(knapsack(constant=100), solver, cutoff=89).bound == pytest.approx(88)


def test_no_time_gives_no_made_up_solution_and_no_proof(solver):
    random, build = np.random.default_rng(0), Builder()
    taken = build.columns(np.ones(60), whole=True)
    build.add(build.rows(np.full((5, 1), -500.0)), taken, -random.integers(1, 50, (5, 60)))
    build.charge(taken, random.uniform(1, 2, 60))
    outcome = solve_program(build.program(), solver, seconds=1e-9)
    assert outcome.values is None
    assert not outcome.finished
    assert outcome.bound <= 0


def test_a_gram_and_a_megatonne_are_equally_exact(solver):
    wanted, build = np.array([1e-3, 1e9]), Builder()
    cheap, dear = build.columns(wanted * 0.25), build.columns(wanted)
    rows = build.rows(wanted, equal=True)
    build.add(rows, cheap)
    build.add(rows, dear)
    build.charge(cheap, 1.0)
    build.charge(dear, 2.0)
    values = solve_program(build.program(), solver).values
    assert values[cheap] + values[dear] == pytest.approx(wanted, rel=1e-9)
