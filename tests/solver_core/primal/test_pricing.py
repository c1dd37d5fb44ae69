from dataclasses import replace

import numpy as np
import pytest

from asynplex.solver_core.driver import primal_method
from asynplex.solver_core.primal.edge_pool import EdgePool
from asynplex.solver_core.primal.iterate import PrimalIterate
from asynplex.solver_core.simplex.dual_infeasibility import dual_infeasibilities
from tests.solver_core.programs import Walk, bounded_program, program_of, sparse_normal


def true_prices(walk):
    """Gains and weights from the dense tableau."""
    basic, costs = walk.record.basic_variables(), walk.iterate.point.costs()
    tableau = np.linalg.solve(walk.basis_matrix, walk.matrix)
    gain = dual_infeasibilities(walk.record.statuses(), costs - costs[basic] @ tableau) * walk.start.movable
    return gain, np.maximum(walk.start.reference + walk.start.reference[basic] @ tableau**2, 1e-4)


@pytest.mark.parametrize("shape", [(40, 70, 0.15), (150, 300, 0.01)])
@pytest.mark.parametrize("framework_is_whole", [True, False])
def test_steepest_edge_takes_the_truly_steepest_in_both_phases(shape, framework_is_whole, monkeypatch):
    monkeypatch.setattr(primal_method, "WEIGHT_WORK", 1e9 * framework_is_whole)
    walk, phases = Walk(bounded_program(2, *shape), crash=True), set()
    assert walk.start.reference.all() == framework_is_whole
    gain, weight = true_prices(walk)
    for change, _ in walk:
        best = (gain**2 / weight).max()
        assert gain[change.entering] ** 2 / weight[change.entering] == pytest.approx(best, rel=1e-3)
        assert walk.pool.score == pytest.approx(best, rel=1e-3)
        gain, weight = true_prices(walk)
        phases.add(walk.iterate.point.infeasible > 0)
    assert phases == {True, False}
    assert gain.max() < 1e-7


def test_free_variables_add_nothing_to_an_edge(monkeypatch):
    monkeypatch.setattr(primal_method, "WEIGHT_WORK", 1e9)
    program = bounded_program(4)
    program.lower[:8], program.upper[:8] = -np.inf, np.inf
    walk = Walk(program, crash=True)
    assert not walk.start.reference[:8].any()
    gain, weight = true_prices(walk)
    for _ in walk:
        assert walk.pool.score == pytest.approx((gain**2 / weight).max(), rel=1e-2)
        gain, weight = true_prices(walk)
    assert (walk.record.statuses()[:8] == 0).all()


def test_updates_that_arrive_out_of_order_are_applied_in_order():
    walk = Walk(bounded_program(3))
    updates = list(enumerate((prices for _, prices in walk), start=1))
    pool = EdgePool(walk.start)
    for i in np.random.default_rng(0).permutation(len(updates)):
        pool.update(*updates[i])
    assert pool.basis == len(updates)
    assert np.array_equal(pool.weights(), walk.pool.weights())


def test_a_rejection_from_a_later_basis_keeps_the_column_out_until_then():
    walk = Walk(bounded_program(3))
    change, prices = next(iter(walk))
    pool = EdgePool(walk.start)
    assert pool.take() == change.entering
    column = pool.take()
    pool.reject(column, 1, -1e6, 1.0)
    assert pool.take() != column
    pool.update(1, prices)
    assert (pool.take(), pool.score) == (column, 1e12)


def test_dantzig_names_the_largest_gains_in_order():
    walk = Walk(bounded_program(4))
    follower = PrimalIterate(
        walk.program, replace(walk.start, settings=walk.start.settings._replace(steepest=False))
    )
    for change, _ in walk:
        follower.apply(change)
        follower.btran(change)
        named = [abs(cost) for _, cost in follower.price(change).costs.items()]
        gain = np.sort(true_prices(walk)[0])[::-1][:10]
        assert named == pytest.approx(gain[gain > 1e-8].tolist(), abs=1e-9)


def test_weights_stay_exact_on_a_matrix_of_ones(monkeypatch):
    """There a weight is often exactly 2, and the vector that updates the others then has a zero."""
    monkeypatch.setattr(primal_method, "WEIGHT_WORK", 0.0)
    rng, weights = np.random.default_rng(0), []
    A = np.sign(sparse_normal(rng, 200, 400, 0.008))
    activity = A @ rng.integers(2, size=400)
    program = program_of(A, c=rng.normal(size=400), row_lower=activity, row_upper=activity, col_upper=1.0)
    walk = Walk(program, crash=True)
    for _ in walk:
        weights.append(walk.iterate.weight)
        assert walk.pool.score == pytest.approx(walk.iterate.reduced_cost**2 / weights[-1], rel=1e-3)
    assert 2.0 in weights
