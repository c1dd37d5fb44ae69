import threading

import numpy as np
import pytest
from scipy import sparse

from asynplex.solver_core.barrier.ldl.analysis import analyse
from asynplex.solver_core.barrier.ldl.factor import LdlFactor
from asynplex.solver_core.barrier.ldl.fork_join import ForkJoinPool
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped
from tests.solver_core.barrier.ldl.matrices import (
    SHAPES,
    System,
    backward_error,
    cliques,
    grid,
    scattered,
    staircase,
)

LARGE = {
    "grid": lambda rng: grid(rng, 15000),
    "staircase": lambda rng: staircase(rng, 20000, linking=5),
    "many linking rows": lambda rng: staircase(rng, 6000, linking=70),
    "forest": lambda rng: scattered(rng, 40000, per_row=0.6),
    "dense top": lambda rng: scattered(rng, 3000, per_row=3),
    "cliques": lambda rng: cliques(rng, 2000),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_residuals_are_rounding_errors_each_time_the_numbers_change(shape):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        system = shape(rng, int(rng.integers(1, 20 if seed < 15 else 400)))
        factor = system.factor()
        for _ in range(2):
            assert factor.factorise(system.diagonal) == 0
            rhs = rng.normal(size=len(system.diagonal))
            assert backward_error(system.matrix, factor.solve(rhs, np.empty_like(rhs)), rhs) < 1e-13
            system.triangle.data *= rng.uniform(-1, 1, system.triangle.nnz)
            system.diagonal[:] *= rng.uniform(1, 2, len(rhs))
            factor.set_values(system.triangle.data)


@pytest.mark.parametrize("name", LARGE)
def test_large_factors_are_right_and_the_same_for_any_number_of_threads(name):
    rng = np.random.default_rng(0)
    system = LARGE[name](rng)
    sides, results = rng.normal(size=(2, len(system.diagonal))), []
    with ForkJoinPool() as pool:
        factor = system.factor(pool=pool)
        layout = factor.analysis.layout
        assert layout.parts > 1 and (layout.top_block < layout.block_count or name == "forest")
        assert (factor.blas is not None) == (name in ("dense top", "cliques"))
        for threads in (1, 3, 2):
            pool.resize(threads)
            factor.factorise(system.diagonal)
            results += [[factor.solve(side.copy()) for side in sides], factor.solve_two(*sides.copy())]
    assert all(np.array_equal(result, results[0]) for result in results)
    assert max(backward_error(system.matrix, x, b) for x, b in zip(results[0], sides, strict=True)) < 1e-13
    assert not any(thread.name == "asynplex barrier" for thread in threading.enumerate())


def test_a_factor_too_large_for_32_bit_offsets_has_no_plain_columns(monkeypatch):
    system, rhs = grid(np.random.default_rng(0), 3000), np.ones(3000)
    assert system.analyse().layout.target_count > 0
    monkeypatch.setattr("asynplex.solver_core.barrier.ldl.analysis.LARGEST_INDEX", 10_000)
    factor = system.factor()
    factor.factorise(system.diagonal)
    assert factor.analysis.layout.target_count == 0
    assert backward_error(system.matrix, factor.solve(rhs.copy()), rhs) < 1e-13


def test_an_augmented_system_with_a_wide_range_of_scales_converges_under_refinement():
    rng, rows, columns = np.random.default_rng(0), 300, 700
    a = sparse.hstack([sparse.random(rows, columns - rows, 0.01, random_state=0), sparse.identity(rows)])
    triangle = sparse.bmat(
        [[sparse.csc_array((columns, columns)), None], [a, sparse.csc_array((rows, rows))]]
    )
    system = System(
        sparse.csc_array(triangle), np.r_[-(10 ** rng.uniform(-6, 6, columns)), np.full(rows, 1e-6)]
    )
    factor, rhs = system.factor(), rng.normal(size=rows + columns)
    assert factor.factorise(system.diagonal) == 0
    x = np.zeros_like(rhs)
    for _ in range(5):
        x += factor.solve(rhs - system.matrix @ x)
    assert backward_error(system.matrix, x, rhs) < 1e-13


@pytest.mark.parametrize("shape", SHAPES)
def test_replacing_pivots_changes_only_their_diagonal_entries(shape):
    rng, size = np.random.default_rng(2), 200
    system = shape(rng, size)
    factor, signs = system.factor(), np.sign(system.diagonal)
    wrong, replacement = np.sort(rng.choice(size, 12, replace=False)), 150.0
    system.diagonal[wrong] *= -100
    system.diagonal[wrong[0]] = np.nan
    assert factor.factorise(system.diagonal, 1e-9, replacement) == 12
    assert np.array_equal(factor.regularised(), wrong)
    assert np.array_equal(factor.pivots()[wrong], (signs * replacement)[wrong])
    factorised = np.linalg.inv([factor.solve(unit) for unit in np.eye(size)])
    factorised[wrong, wrong] = system.diagonal[wrong] = 1
    assert np.allclose(factorised, system.matrix.toarray(), atol=1e-9)


def test_each_pivot_may_have_its_own_threshold():
    factor = LdlFactor(analyse([0, 0, 0, 0], []), [1, -1, 1])
    assert factor.factorise(np.array([1.0, -2, 3]), np.array([0.5, 2, 4]), 7.0) == 2
    assert factor.pivots().tolist() == [1, -7, 7]
    assert factor.factorise(np.array([1.0, -2, 3])) == 0


def test_repeated_entries_and_entries_on_the_diagonal_add_up():
    factor = LdlFactor(analyse([0, 3, 5], [1, 0, 1, 0, 1]), [1, -1])
    factor.set_values(np.array([1.0, 5, 2, 3, -4]))
    factor.factorise(np.array([1.0, -1]))
    assert np.allclose(factor.solve(np.array([[6.0, 6], [6, -5]]) @ [1, 2]), [1, 2])


def test_an_empty_matrix_has_an_empty_solution():
    factor = LdlFactor(analyse([0], []), [])
    assert factor.factorise(np.empty(0)) == 0 and factor.solve(np.empty(0)).size == 0


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stop_from_another_thread_ends_a_factorisation_and_leaves_no_factor(threads):
    system, stop = LARGE["dense top"](np.random.default_rng(0)), StopFlag()
    with ForkJoinPool(threads) as pool:
        factor = system.factor(pool=pool, stop=stop)
        (timer := threading.Timer(0.01, stop.set)).start()
        with pytest.raises(Stopped):
            while True:
                factor.factorise(system.diagonal)
        timer.join()
    with pytest.raises(RuntimeError, match="finished factorisation"):
        factor.solve(np.ones(3000))


def test_a_pool_that_cannot_start_a_thread_works_alone(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with ForkJoinPool(2) as pool:
        assert pool.threads == 1
        with pytest.raises(ValueError, match="at least 1"):
            pool.resize(0)


def test_arrays_that_do_not_fit_are_refused():
    system = grid(np.random.default_rng(0), 9)
    factor, fixed = system.factor(), np.ones(9)
    fixed.flags.writeable = False
    factor.factorise(system.diagonal)
    for out in (np.ones(8), np.ones(18)[::2], np.ones(9, np.float32), fixed):
        with pytest.raises(ValueError, match="array"):
            factor.solve(np.ones(9), out)
    with pytest.raises(ValueError, match="expected an array"):
        factor.set_values(np.ones(3))
    with pytest.raises(ValueError, match="expected an array"):
        factor.factorise(system.diagonal, np.ones(2))
    with pytest.raises(RuntimeError, match="values"):
        LdlFactor(factor.analysis, np.ones(9)).factorise(system.diagonal)
    with pytest.raises(ValueError, match="signs"):
        LdlFactor(factor.analysis, np.zeros(9))
