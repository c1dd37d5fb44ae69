"""The dual method's kernels, pivot by pivot, against dense linear algebra."""

import contextlib
from dataclasses import replace

import numpy as np
import pytest

from asynplex import BasisStatus
from asynplex.solver_core.dual.iterate import DualIterate
from asynplex.solver_core.dual.row_pool import RowPool
from asynplex.solver_core.dual.update import DualUpdate
from asynplex.solver_core.simplex.change import Change
from asynplex.solver_core.simplex.dual_infeasibility import dual_infeasibilities
from tests.solver_core.programs import DualWalk, bounded_program, damaged, program_of

SHAPES = [(40, 70, 0.15), (150, 400, 0.008), (6, 300, 0.9)]  # whole rows, listed rows, and long steps


def as_dense(entries):
    dense = np.zeros(entries.size)
    for index, value in entries.items():
        dense[index] = value
    return dense


@pytest.mark.parametrize("shape", SHAPES)
def test_each_pivot_is_on_the_truly_steepest_row_and_keeps_the_duals_feasible(shape):
    walk, pivots = DualWalk(bounded_program(0, *shape)), 0
    terms = walk.start.dual
    for change, _ in walk:
        status, basic = walk.record.statuses(), walk.record.basic_variables()
        inverse = np.linalg.inv(walk.basis_matrix)
        nonbasic = np.select(
            [status == BasisStatus.AT_LOWER, status == BasisStatus.AT_UPPER], [terms.lower, terms.upper]
        )
        x = -inverse @ (walk.matrix @ nonbasic)
        excess = np.maximum(np.maximum(terms.lower[basic] - x, x - terms.upper[basic]), 0.0)
        weights = (inverse**2).sum(axis=1)
        assert walk.pool.weights()[basic] == pytest.approx(np.maximum(weights, 1e-4), rel=1e-6)
        assert (excess**2 / weights)[change.position] == pytest.approx((excess**2 / weights).max(), rel=1e-6)
        reduced = terms.cost - terms.cost[basic] @ inverse @ walk.matrix
        assert (dual_infeasibilities(status, reduced) * (terms.lower < terms.upper)).max() < 1e-6
        pivots += 1
    assert pivots >= 6


def test_one_long_step_solves_a_knapsack():
    worth = np.random.default_rng(0).permutation(np.arange(1.0, 201.0))
    walk = DualWalk(program_of(np.ones((1, 200)), c=-worth, row_upper=50.5, col_upper=1.0))
    ((change, _),) = walk
    assert worth[change.entering] == 150
    assert sorted(worth[[j for j, _ in change.flips.items()]]) == list(range(1, 150))


def test_a_tiny_pivot_gives_way_to_a_fair_one_that_all_but_ties():
    A = np.array([[1e-5, 1.0], [1.0, 1e-5], [1.0, 1.0]])
    walk = DualWalk(program_of(A, c=[0.0, 0.0], row_lower=[1.0, -np.inf, -np.inf]))
    for cost, entering in (1e-8, 1), (1.0, 0):
        cost = np.array([0.0, cost, 0.0, 0.0, 0.0])
        start = replace(walk.start, reduced_cost=cost, dual=replace(walk.start.dual, cost=cost))
        iterate = DualIterate(walk.program, start, False)
        iterate.btran(0)
        assert iterate.is_attractive(0.0) and iterate.price() and iterate.chuzc()
        assert iterate.ftran().entering == entering


@pytest.mark.parametrize("shape", SHAPES)
def test_a_row_operation_gives_the_row_that_a_fresh_start_would(shape):
    walk, altered = DualWalk(bounded_program(1, *shape), has_peers=True), 0
    stale, fresh = (DualIterate(walk.program, walk.start, True) for _ in range(2))
    for change, _ in walk:
        others = [position for position, _ in change.column.items() if position != change.position]
        if others:
            stale.btran(others[0])
            stale.price()
        for follower in stale, fresh:
            follower.apply(Change.unpack(change.pack()))
        if others:
            stale.btran_step(Change.unpack(change.pack()))
            fresh.btran(others[0])
            fresh.price()
            assert stale.is_attractive(0.0) == fresh.is_attractive(0.0)
            assert (stale.value, stale.weight) == pytest.approx((fresh.value, fresh.weight), abs=1e-8)
            movable, basic = walk.start.dual.lower < walk.start.dual.upper, walk.record.basic_variables()
            basic[change.position] = change.entering
            movable[basic] = False
            assert as_dense(stale.row)[movable] == pytest.approx(as_dense(fresh.row)[movable], abs=1e-8)
            altered += 1
    assert altered >= 5


def test_damaged_payloads_are_refused_or_harmless():
    walk, rng = DualWalk(bounded_program(0, 12, 40, 0.4), has_peers=True), np.random.default_rng(0)
    change, values = next(iter(walk))
    assert change.flips is not None

    def follow(data):
        iterate, change = DualIterate(walk.program, walk.start, True), Change.unpack(data)
        iterate.btran((walk.iterate.position + 1) % 12)
        iterate.price()
        iterate.apply(change)
        iterate.btran_step(change)
        iterate.is_attractive(0.0)
        iterate.chuzc()

    def update(data):
        pool = RowPool(walk.start)
        pool.update(1, DualUpdate.unpack(data))
        assert -1 <= pool.take() < 12

    for use, payload in ((follow, change), (update, values)):
        used = 0
        for _ in range(1500):
            with contextlib.suppress(ValueError):
                use(damaged(payload.pack(), rng))
                used += 1
        assert 50 < used < 1450
