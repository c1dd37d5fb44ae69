import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from asynplex.solver_core.barrier.ldl.analysis import analyse
from asynplex.solver_core.barrier.ldl.dissection import Dissection
from asynplex.solver_core.barrier.ldl.graph import Graph
from asynplex.solver_core.barrier.ldl.minimum_degree import MinimumDegree
from asynplex.solver_core.barrier.ldl.ordering import OrderSearch
from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped
from tests.solver_core.barrier.ldl.matrices import (
    SHAPES,
    dense_column_counts,
    from_edges,
    grid,
    scattered,
    staircase,
)


def search_of(system):
    counter = WorkCounter(StopFlag())
    return OrderSearch(Graph(system.triangle.indptr, system.triangle.indices, counter), counter)


def stages_of(search, depth):
    return Dissection(search.graph, search.counter).find_stages(np.arange(search.graph.size), depth)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_counts_are_those_of_a_dense_symbolic_factorisation(shape):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        system = shape(rng, int(rng.integers(1, 160)))
        analysis = system.analyse(thorough=seed % 2 == 0)
        assert sorted(analysis.order) == list(range(len(system.diagonal)))
        counts = dense_column_counts(system.matrix, analysis.order)
        assert (analysis.nonzeros, analysis.flops) == (counts.sum(), (counts * (counts + 1) // 2).sum())


@pytest.mark.parametrize("exponent", [None, 0.5, 1.0])
@pytest.mark.parametrize("shape", SHAPES)
def test_each_score_fills_about_as_little_as_multiple_minimum_degree(shape, exponent):
    search = search_of(system := shape(np.random.default_rng(1), 900))
    search.try_order(exponent)
    peer = splu(system.matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    assert search.best.tree.nonzeros <= 1.15 * (peer.L.nnz - 900)


def test_a_tree_is_ordered_without_fill():
    rng, children = np.random.default_rng(0), np.arange(1, 3000)
    assert from_edges(rng, 3000, children, rng.integers(0, children)).analyse().nonzeros == 2999


def test_dense_rows_leave_the_work_of_the_analysis_linear():
    small, large = (staircase(np.random.default_rng(0), size, linking=5).analyse() for size in (2000, 32000))
    assert large.work < 20 * small.work and large.nonzeros < 20 * small.nonzeros
    assert sorted(large.order[-5:]) == [0, 1, 2, 3, 4]


def test_it_gives_up_exactly_when_the_limit_is_too_low():
    system = scattered(np.random.default_rng(0), 1500, per_row=4)
    needed = system.analyse().factor_work
    assert system.analyse(work_limit=needed).factor_work == needed
    assert system.analyse(work_limit=0.99 * needed) is None


def test_a_thorough_analysis_meets_a_limit_that_the_first_order_misses():
    system = scattered(np.random.default_rng(0), 2000, per_row=2)
    limit = system.analyse().improved().factor_work
    assert system.analyse(work_limit=limit) is None
    assert system.analyse(work_limit=limit, thorough=True).factor_work == limit


def test_a_low_limit_ends_the_ordering_early():
    system, works = scattered(np.random.default_rng(0), 3000, per_row=10), []
    for limit in (1e5, np.inf):
        (search := search_of(system)).try_order(None, flop_limit=limit)
        works.append(search.counter.work)
    assert works[0] < 0.3 * works[1]


def test_further_orderings_never_predict_more_work():
    gains = []
    for seed in range(6):
        first = scattered(np.random.default_rng(seed), 2000, per_row=2).analyse()
        work = first.work
        gains.append(first.run_work - (better := first.improved()).run_work)
        assert better.work > work
    assert min(gains) >= 0 and max(gains) > 0


@pytest.mark.parametrize("side", [30, 70])
def test_the_separator_of_a_grid_is_about_one_line_and_leaves_two_large_sides(side):
    system = grid(np.random.default_rng(0), side * side)
    kept = np.flatnonzero(stages_of(search_of(system), 1) == 0)
    assert side * side - len(kept) <= 1.1 * side
    sizes = np.bincount(connected_components(system.matrix[kept][:, kept])[1])
    assert sizes.max() <= 0.75 * side * side


@pytest.mark.parametrize("shape", SHAPES)
def test_a_dissection_of_any_graph_gives_an_order_of_all_its_vertices(shape):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        search = search_of(shape(rng, size := int(rng.integers(200, 1500))))
        minimum_degree = MinimumDegree(search.graph, 0.5, search.counter)
        assert sorted(minimum_degree.find_order(stages_of(search, 4), search.dense, np.inf)) == list(
            range(size)
        )


def test_dissection_beats_minimum_degree_and_minimum_fill_on_a_three_dimensional_grid():
    k = np.arange(24**3).reshape(24, 24, 24)
    pairs = [(np.delete(k, 0, axis).ravel(), np.delete(k, -1, axis).ravel()) for axis in range(3)]
    first = from_edges(np.random.default_rng(0), k.size, *np.concatenate(pairs, axis=1)).analyse()
    (search := OrderSearch(first.graph, WorkCounter(StopFlag()))).try_order(1.0)
    assert first.improved().flops < min(first.flops, search.best.tree.flops)


def test_a_stop_ends_it():
    stop = StopFlag()
    stop.set()
    with pytest.raises(Stopped):
        grid(np.random.default_rng(0), 100).analyse(stop=stop)


@pytest.mark.parametrize(
    ("start", "index", "message"),
    [([], [], "start"), ([1, 1], [0], "start"), ([0, 2, 1], [0], "start"), ([0, 1], [0, 0], "start")]
    + [([0, 1], [row], "index") for row in (-1, 1, 2**32)],
)
def test_a_malformed_pattern_is_refused(start, index, message):
    with pytest.raises(ValueError, match=message):
        analyse(start, index)
