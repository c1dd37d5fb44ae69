import numpy as np
import pytest

from asynplex.solver_core.factor.factorisation import BasisFactorisation
from asynplex.solver_core.factor.factors import Factors
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.sparse.matrix import Matrix
from tests.solver_core.programs import full_matrix, program_of, sparse_normal


def backward_error(B, x, b):
    return abs(B @ x - b).max() / (abs(B).sum(axis=1).max() * abs(x).max() + abs(b).max())


def assert_solves(factors, B, rng):
    """Unit vectors come first and last, so that each kind of solve is used, and leaves nothing behind."""
    factorisation, units = BasisFactorisation(factors), np.eye(len(B))[rng.permutation(len(B))[:5]]
    for b in (*units, rng.normal(size=len(B)), *units):
        assert backward_error(B, factorisation.solve(b), b) < 1e-13
        assert backward_error(B.T, factorisation.solve_transposed(b), b) < 1e-13


def shuffled(rng, A):
    return A[rng.permutation(len(A))][:, rng.permutation(len(A))]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("size", "density"), [(1, 1), (7, 1), (60, 1), (60, 0.1), (200, 0.005), (200, 0.03)])
def test_factors_solve_their_basis(seed, size, density):
    rng = np.random.default_rng(seed)
    program = program_of(
        shuffled(rng, sparse_normal(rng, size, size, density) + np.diag(rng.uniform(1, 2, size)))
    )
    basic = rng.permutation(size)
    assert_solves(Inverter(program.matrix).factorise(basic), full_matrix(program)[:, basic], rng)


def test_a_triangular_basis_has_no_fill():
    rng = np.random.default_rng(0)
    lower = np.tril(sparse_normal(rng, 150, 150, 0.05), -1)
    program = program_of(shuffled(rng, lower + 3 * np.eye(150)))
    assert Inverter(program.matrix).factorise(np.arange(150)).count == np.count_nonzero(lower)


def test_an_arrowhead_is_eliminated_from_its_tip():
    A = 4 * np.eye(100)
    A[0], A[:, 0] = 1, 1
    assert Inverter(program_of(A).matrix).factorise(np.arange(100)).count == 2 * 99


def test_a_tiny_entry_is_passed_over_though_it_would_save_fill():
    A = np.array([[1e-9, 1, 0, 0], [1, 1, 1, 1], [0, 1, 2, 1], [0, 1, 1, 3]])
    assert_solves(Inverter(program_of(A).matrix).factorise(np.arange(4)), A, np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("band", [(0.2, 0.6, 1, 0.6, 0.2), (0.15, 0.4, 1, 2, 1, 0.4, 0.3)])
def test_small_pivots_do_not_compound_along_a_band(band, seed):
    """The band's edge offers the least fill, and each pivot there multiplies the entries further on."""
    rng = np.random.default_rng(seed)
    A = shuffled(rng, sum(entry * np.roll(np.eye(300), k, axis=1) for k, entry in enumerate(band)))
    assert_solves(Inverter(program_of(A).matrix).factorise(np.arange(300)), A, rng)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("density", [0.04, 0.15, 0.9])
def test_a_singular_basis_is_repaired_with_the_fewest_logicals(seed, density):
    rng = np.random.default_rng(seed)
    A = np.round(2 * sparse_normal(rng, 30, 30, density))
    A[:, 3], A[:, 11] = A[:, 5] - A[:, 7], 0
    program = program_of(A)
    inverter = Inverter(program.matrix)
    assert inverter.factorise(np.arange(30)) is None
    factors, basic = inverter.factorise_or_repair(np.arange(30))
    assert np.count_nonzero(basic >= 30) == 30 - np.linalg.matrix_rank(A)
    assert_solves(factors, full_matrix(program)[:, basic], rng)


def test_gaps_in_a_basis_are_filled_without_losing_a_column():
    rng = np.random.default_rng(0)
    program = program_of(shuffled(rng, np.tril(sparse_normal(rng, 40, 40, 0.05), -1) + np.eye(40)))
    given = np.r_[np.arange(30), np.full(10, -1)]
    factors, basic = Inverter(program.matrix).factorise_or_repair(given)
    assert np.array_equal(basic[:30], given[:30])
    assert_solves(factors, full_matrix(program)[:, basic], rng)


def test_packed_factors_solve_alike():
    rng = np.random.default_rng(1)
    A = sparse_normal(rng, 50, 50, 0.1) + np.eye(50)
    factors, b = Inverter(program_of(A).matrix).factorise(np.arange(50)), rng.normal(size=50)
    here, there = BasisFactorisation(factors), BasisFactorisation(Factors.unpack(factors.pack()))
    assert np.array_equal(here.solve(b), there.solve(b))
    assert np.array_equal(here.solve_transposed(b), there.solve_transposed(b))


@pytest.mark.parametrize(
    ("basic", "complaint"), [([0, 0], "twice"), ([0, 4], "outside"), ([-2, 0], "outside"), ([0], "2 items")]
)
def test_a_list_that_is_no_basis_is_refused(basic, complaint):
    with pytest.raises(ValueError, match=complaint):
        Inverter(program_of(np.eye(2)).matrix).factorise(np.array(basic))


@pytest.mark.parametrize(
    ("start", "index", "complaint"),
    [
        ([0, 1, 2], [0, 2], "outside"),
        ([0, 2, 2], [1, 0], "rising"),
        ([0, 2, 2], [1, 1], "rising"),
        ([0, 2, 1, 2], [0, 1], "ends before"),
        ([0, 1, 3], [0, 1], "span"),
        ([1, 1, 2], [0, 1], "span"),
    ],
)
def test_a_malformed_matrix_is_refused(start, index, complaint):
    with pytest.raises(ValueError, match=complaint):
        Matrix(2, np.array(start), np.array(index), np.ones(2))
