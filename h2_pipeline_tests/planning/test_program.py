"""The layer between a cvxpy model and the solvers. SciPy's stands for any that is reached through cvxpy."""

import cvxpy as cp
import numpy as np
import pytest

from h2_pipeline.planning.program import compile_program
from h2_pipeline.planning.solve.solvers import solve_program
from h2_pipeline.planning.variables import ABSENT

pytestmark = pytest.mark.parametrize("solver", ["scip", "highs", "scipy"])


def knapsack(constant=0.0, further=()):
    """Weights 5, 4, 3 in a sack of 7, worth 10, 7, 5: the last two are best, at 12."""
    taken = cp.Variable(3, boolean=True)
    return compile_program(constant - [10, 7, 5] @ taken, [[5, 4, 3] @ taken <= 7, *further])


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
    outcome = solve_program(knapsack(further=[cp.Constant(0) <= -5]), solver)
    assert (outcome.values, outcome.bound, outcome.finished) == (None, np.inf, True)


def test_a_cutoff_never_proves_more_than_is_true(solver):
    assert solve_program(knapsack(constant=100), solver, cutoff=lambda: 87).bound == pytest.approx(87)
    assert solve_program(knapsack(constant=100), solver, cutoff=lambda: 89).bound == pytest.approx(88)


def test_no_time_gives_no_made_up_solution_and_no_proof(solver):
    random, taken = np.random.default_rng(0), cp.Variable(60, boolean=True)
    program = compile_program(
        random.uniform(1, 2, 60) @ taken, [random.integers(1, 50, (5, 60)) @ taken >= 500]
    )
    outcome = solve_program(program, solver, seconds=1e-9)
    assert outcome.values is None
    assert not outcome.finished
    assert outcome.bound <= 0


def test_a_gram_and_a_megatonne_are_equally_exact(solver):
    wanted = np.array([1e-3, 1e9])
    cheap, dear = (cp.Variable(2, bounds=[0, wanted * share]) for share in (0.25, 1))
    program = compile_program(cp.sum(cheap + 2 * dear), [cheap + dear == wanted])
    values = solve_program(program, solver).values
    assert values[program.columns(cheap)] + values[program.columns(dear)] == pytest.approx(wanted, rel=1e-9)
