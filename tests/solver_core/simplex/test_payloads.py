"""Payloads may come from another machine. Whatever their bytes, a kernel refuses them or stays in bounds."""

import contextlib

import numpy as np
import pytest

from asynplex.solver_core.factor.factorisation import BasisFactorisation
from asynplex.solver_core.factor.factors import Factors
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.primal.edge_pool import EdgePool
from asynplex.solver_core.primal.iterate import PrimalIterate
from asynplex.solver_core.primal.update import PrimalUpdate
from asynplex.solver_core.simplex.change import Change
from tests.solver_core.programs import Walk, bounded_program, damaged


def test_a_follower_of_packed_changes_agrees_bit_for_bit():
    walk = Walk(bounded_program(0))
    follower, pool = PrimalIterate(walk.program, walk.start), EdgePool(walk.start)
    for change, prices in walk:
        follower.apply(Change.unpack(change.pack()))
        pool.update(follower.basis, PrimalUpdate.unpack(prices.pack()))
        assert follower.point.progress() == walk.iterate.point.progress()
    assert np.array_equal(pool.weights(), walk.pool.weights())


def test_payloads_of_another_problem_are_refused():
    small, large = Walk(bounded_program(0, 10, 20, 0.4)), Walk(bounded_program(0))
    change, prices = next(step for step in large if step[0].position >= 0)
    with pytest.raises(ValueError, match="expected a vector"):
        small.iterate.apply(change)
    with pytest.raises(ValueError, match=r"expected a vector|does not exist"):
        small.pool.update(1, prices)
    with pytest.raises(ValueError, match="10 rows"):
        small.iterate.install(large.start.factors, 0)


def test_a_pivot_cannot_be_applied_twice():
    walk = Walk(bounded_program(0))
    change = next(change for change, _ in walk if change.position >= 0)
    with pytest.raises(ValueError, match="does not apply"):
        walk.iterate.apply(change)


def test_damaged_payloads_are_refused_or_harmless():
    walk, rng = Walk(bounded_program(0, 12, 20, 0.4)), np.random.default_rng(0)
    (change, prices), *_ = walk
    factors = Inverter(walk.program.matrix).factorise(walk.record.basic_variables())

    def follow(data):
        iterate = PrimalIterate(walk.program, walk.start)
        iterate.apply(Change.unpack(data))
        iterate.factorisation.solve_transposed(iterate.factorisation.solve(np.eye(12)[0]))

    def price(data):
        pool = EdgePool(walk.start)
        pool.update(1, PrimalUpdate.unpack(data))
        assert -1 <= pool.take() < 32

    def solve(data):
        factorisation = BasisFactorisation(Factors.unpack(data))
        factorisation.solve_transposed(factorisation.solve(np.eye(12)[0]))

    for use, payload in ((follow, change), (price, prices), (solve, factors)):
        used = 0
        for _ in range(1500):
            with contextlib.suppress(ValueError):
                use(damaged(payload.pack(), rng))
                used += 1
        assert 50 < used < 1450
