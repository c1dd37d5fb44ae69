import numpy as np
import pytest

from asynplex.solver_core.factor.invert import Inverter
from tests.solver_core.programs import Walk, bounded_program

SHAPES = [(40, 70, 0.15), (300, 400, 0.005), (120, 150, 0.025)]  # dense etas, hyper-sparse ones, and both


def assert_current(walk, rng):
    B, factorisation = walk.basis_matrix, walk.iterate.factorisation
    for b in (np.eye(len(B))[rng.integers(len(B))], rng.normal(size=len(B))):
        x, y = factorisation.solve(b), factorisation.solve_transposed(b)
        assert abs(B @ x - b).max() < 1e-9 * (1 + abs(x).max())
        assert abs(y @ B - b).max() < 1e-9 * (1 + abs(y).max())


@pytest.mark.parametrize("shape", SHAPES)
def test_etas_solve_every_basis_on_the_path(shape):
    walk, rng = Walk(bounded_program(0, *shape)), np.random.default_rng(0)
    for _ in walk:
        assert_current(walk, rng)
    assert walk.iterate.factorisation.etas.count > 30


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("lag", [0, 1, 7])
def test_late_factors_slip_in_beneath_newer_etas(shape, lag):
    walk, rng, waiting, pivots = Walk(bounded_program(1, *shape)), np.random.default_rng(0), {}, []
    inverter, iterate = Inverter(walk.program.matrix), walk.iterate
    for change, _ in walk:
        pivots.append(change.position >= 0)
        if iterate.basis % 10 == 0:
            waiting[iterate.basis] = inverter.factorise(walk.record.basic_variables())
        if (factored := iterate.basis - lag) in waiting:
            iterate.install(waiting.pop(factored), factored)
            assert iterate.factorisation.etas.count == sum(pivots[factored:])
        assert_current(walk, rng)
    assert iterate.factored >= 30


def test_factors_of_a_basis_not_yet_reached_are_refused():
    walk = Walk(bounded_program(0))
    with pytest.raises(ValueError, match="cannot be used"):
        walk.iterate.install(walk.start.factors, 1)


def test_error_does_not_compound_through_etas_that_always_outlive_their_factors():
    walk, rng, errors = Walk(bounded_program(0, 250, 600, 0.04)), np.random.default_rng(0), []
    inverter, iterate, factors = Inverter(walk.program.matrix), walk.iterate, walk.start.factors
    for _ in walk:
        if iterate.basis % 10 == 0:
            iterate.install(factors, iterate.basis - 10)
            factors = inverter.factorise(walk.record.basic_variables())
            b = rng.normal(size=250)
            x = iterate.factorisation.solve(b)
            errors.append(abs(walk.basis_matrix @ x - b).max() / abs(x).max())
    assert len(errors) > 60
    assert max(errors) < 1e-9
