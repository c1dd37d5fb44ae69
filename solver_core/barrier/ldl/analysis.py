"""The analysis of a symmetric pattern: the order of its pivots, and what its factorisation will cost.

It needs memory in proportion to the matrix, and not to the factor. So a caller can compare two patterns, or
turn down a factor that is too large, before anything of that size is allocated.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from asynplex.solver_core.barrier.ldl.elimination_tree import EliminationTree
from asynplex.solver_core.barrier.ldl.graph import Graph
from asynplex.solver_core.barrier.ldl.layout import Layout
from asynplex.solver_core.barrier.ldl.minimum_degree import MinimumDegree
from asynplex.solver_core.barrier.ldl.partition import Partition
from asynplex.solver_core.barrier.ldl.supernodes import Supernodes
from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
from asynplex.solver_core.numerics.arrays import IndexArray
from asynplex.solver_core.threads.stop_flag import StopFlag

LARGEST_INDEX = 2**31 - 2
LONGEST_PLAIN = 12  # entries below the diagonal
LEAST_WORK_PER_FLOP = 0.025  # in the largest dense blocks, as in costs.pxd
FILL_EXPONENTS = (0.5, 1.0, 0.0, None)  # the scores of `MinimumDegree`, in the order in which they are tried
FACTORISATIONS, SOLVES = 50, 400  # in a typical run of the barrier method
ORDERING_SHARE = 0.05  # of the work of such a run, which further orderings may take


class Analysis:
    """A pattern with an order for its pivots, and the predicted cost of factorising it.

    `nonzeros` counts the entries of L below the diagonal, and `flops` the multiply-adds of one factorisation.
    `factor_work` and `solve_work` are the counted work of one factorisation and of one solve, and `work` is
    what the analysis has taken.
    """

    def __init__(self, graph: Graph, supernodes: Supernodes, counter: WorkCounter, tried: int) -> None:
        self.graph, self.tried = graph, tried  # how many of `FILL_EXPONENTS` have been tried
        self.size, self.nonzeros, self.flops = graph.size, supernodes.tree.nonzeros, supernodes.tree.flops
        self.factor_work = supernodes.factor_work + 2.0 * graph.entries
        self.solve_work = supernodes.solve_work
        self.run_work = run_work(supernodes)
        self.layout = Layout(supernodes, Partition(supernodes, counter), counter)
        self.work = counter.work

    @cached_property
    def order(self) -> IndexArray:
        """The k-th pivot is `order[k]`."""
        return self.layout.export_order()

    @property
    def bytes(self) -> int:
        """About how much memory an `LdlFactor` takes."""
        layout = self.layout
        lists = 12 * layout.row_count + 4 * layout.target_count + 40 * layout.block_count
        return 8 * layout.value_count + lists + 20 * self.graph.entries + 42 * self.size

    def improved(self, stop: StopFlag | None = None) -> Analysis:
        """The best of this and further orderings, as many as a run of the barrier method would repay."""
        counter, best, least, tried = WorkCounter(stop or StopFlag()), None, self.run_work, self.tried
        each = self.work / tried
        while tried < len(FILL_EXPONENTS) and counter.work + each < ORDERING_SHARE * least:
            found = try_ordering(self.graph, FILL_EXPONENTS[tried], 1.5 * self.flops, counter)
            tried += 1
            if found is not None and run_work(found) < least:
                best, least = found, run_work(found)
        analysis = self if best is None else Analysis(self.graph, best, counter, tried)
        analysis.work, analysis.tried = self.work + counter.work, tried
        return analysis


def analyse(
    start: ArrayLike,
    index: ArrayLike,
    stop: StopFlag | None = None,
    work_limit: float = math.inf,
    thorough: bool = False,
) -> Analysis | None:
    """Order a symmetric pattern. None if one factorisation would take more than `work_limit`.

    Column j has entries in the rows `index[start[j]:start[j + 1]]`. Each stands for itself and its mirror
    image, so it may be in either triangle. Repeated entries add up, and the diagonal need not be listed.
    With `thorough`, the result is already `improved`. This releases the GIL, and may raise `Stopped`.
    """
    counter = WorkCounter(stop or StopFlag())
    graph = Graph(*checked_pattern(start, index), counter)
    supernodes = try_ordering(graph, FILL_EXPONENTS[0], work_limit / LEAST_WORK_PER_FLOP, counter)
    if supernodes is None:
        return None
    analysis = Analysis(graph, supernodes, counter, tried=1)
    if thorough:
        analysis = analysis.improved(stop)
    return analysis if analysis.factor_work <= work_limit else None


def checked_pattern(start: ArrayLike, index: ArrayLike) -> tuple[IndexArray, IndexArray]:
    starts, rows = np.asarray(start), np.asarray(index)
    if max(starts.size, rows.size) > LARGEST_INDEX:
        raise MemoryError(f"a matrix to factorise can have at most {LARGEST_INDEX} rows and as many entries")
    if starts.size == 0 or starts[0] != 0 or starts[-1] != rows.size or (starts[1:] < starts[:-1]).any():
        raise ValueError(f"start must rise from 0 to the number of entries, which is {rows.size}")
    if rows.size and not 0 <= rows.min() <= rows.max() < starts.size - 1:
        raise ValueError(f"index must lie in range({starts.size - 1})")
    return starts.astype(np.int32, copy=False), rows.astype(np.int32, copy=False)


def try_ordering(
    graph: Graph, fill_exponent: float | None, flop_limit: float, counter: WorkCounter
) -> Supernodes | None:
    dense = dense_vertices(graph.export_degrees())
    order = MinimumDegree(graph, fill_exponent, counter).find_order(dense, flop_limit)
    if order is None:
        return None
    tree = EliminationTree(graph, order, counter)
    # Plain columns reach their targets by 32-bit offsets, so a factor that may outgrow these has none.
    is_huge = 4 * tree.nonzeros + LONGEST_PLAIN**2 * tree.size // 2 > LARGEST_INDEX
    return Supernodes(tree, -1 if is_huge else LONGEST_PLAIN, counter)


def dense_vertices(degrees: IndexArray) -> IndexArray:
    """The vertices to order last, by rising degree.

    Their degrees are far above the mean. They are also so few that a dense block of them is small beside
    their own entries, or else their degrees pass the usual limit of 10 √size.
    """
    candidates = np.flatnonzero(degrees > max(100.0, 10.0 * degrees.sum() / max(len(degrees), 1)))
    candidates = candidates[np.argsort(degrees[candidates], kind="stable")]
    limit = np.minimum(4.0 * np.arange(len(candidates), 0, -1), 10.0 * math.sqrt(len(degrees)))
    return np.asarray(candidates[degrees[candidates] > limit], np.int32)


def run_work(supernodes: Supernodes) -> float:
    return FACTORISATIONS * supernodes.factor_work + SOLVES * supernodes.solve_work
