"""INVERT of a sparse basis with a few long rows or columns, whose entries it finds through a hash table."""

import numpy as np
import pytest
from scipy import sparse

from asynplex.solver_core.factor.factorisation import BasisFactorisation
from asynplex.solver_core.factor.invert import Inverter
from tests.solver_core.factor.test_invert import backward_error
from tests.solver_core.programs import program_of

BORDER = 6


def bordered_ring(rng, size, density, has_long_rows=False):
    """A ring of stocks, each of which a few more columns add to. Entries of 1 and -1 often cancel."""
    ring = sparse.eye_array(size) - sparse.eye_array(size, k=1) - 0.5 * sparse.eye_array(size, k=1 - size)
    columns = rng.choice([-1.0, 1.0], (size, BORDER)) * (rng.random((size, BORDER)) < density)
    rows = rng.normal(size=(BORDER, size)) * (
        rng.random((BORDER, size)) < (density if has_long_rows else 2 / size)
    )
    return sparse.block_array([[ring, columns], [rows, rng.normal(size=(BORDER, BORDER))]], format="csc")


def factorised(A, rng):
    """The work of INVERT, once its factors have been checked."""
    inverter, b = Inverter(program_of(A).matrix), rng.normal(size=A.shape[0])
    for _ in range(2):  # the second must not trust the first one's table
        basic = rng.permutation(len(b))
        factorisation = BasisFactorisation(inverter.factorise(basic))
        assert backward_error(A[:, basic], factorisation.solve(b), b) < 1e-12
    return inverter.work


@pytest.mark.parametrize("density", [0.1, 0.5, 1.0])
@pytest.mark.parametrize("has_long_rows", [False, True])
def test_the_factors_solve_their_basis(density, has_long_rows):
    rng = np.random.default_rng(0)
    A = bordered_ring(rng, 4000, density, has_long_rows)
    factorised(A, rng)
    factorised(A.T.tocsc(), rng)


def test_the_work_is_in_proportion_to_the_length_of_the_columns():
    rng = np.random.default_rng(0)
    short, long = (factorised(bordered_ring(rng, size, 0.8), rng) for size in (4000, 14000))
    assert long < 5 * short


@pytest.mark.parametrize("is_dependent", [False, True])
def test_a_long_column_that_all_but_cancels(is_dependent):
    """It is nearly the sum of the others, so its largest entry shrinks as they are eliminated."""
    rng, size = np.random.default_rng(0), 5000
    path = sparse.eye_array(size, size - 1) - sparse.eye_array(size, size - 1, k=-1)
    column = path @ rng.integers(1, 1000, size - 1)
    column[0] += 0.0 if is_dependent else 2.0**-10
    inverter = Inverter(program_of(sparse.hstack([path, column[:, None]])).matrix)
    assert (inverter.factorise_or_repair(np.arange(size))[1] >= size).sum() == is_dependent


def test_long_columns_that_cancel_down_to_rounding_errors_yield_no_pivot():
    """Beside the path, each has only tiny entries, which stay until all the large ones have gone."""
    rng, size, tiny = np.random.default_rng(0), 5000, 1000
    path = sparse.eye_array(size, size - 1) - sparse.eye_array(size, size - 1, k=-1)
    sums, errors = path @ rng.integers(1, 1000, (size - 1, 2)), 1e-12 * rng.uniform(1, 2, (tiny, 2))
    A = sparse.block_array([[path, sums], [None, errors]], format="csc")
    basic = np.r_[np.arange(size + 1), np.full(tiny - 1, -1)]
    repaired = Inverter(program_of(A).matrix).factorise_or_repair(basic)[1]
    assert np.array_equal(np.sort(repaired)[: size - 1], np.arange(size - 1))
    assert (repaired > size).sum() == tiny + 1
