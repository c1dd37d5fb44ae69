"""The analysis of a symmetric pattern: the order of its pivots, and what its factorisation will cost.

It needs memory in proportion to the matrix, and not to the factor. So a caller can compare two patterns, or
turn down a factor that is too large, before anything of that size is allocated.
"""

from __future__ import annotations

import copy
import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from asynplex.solver_core.barrier.ldl.graph import Graph
from asynplex.solver_core.barrier.ldl.layout import Layout
from asynplex.solver_core.barrier.ldl.ordering import OrderSearch, run_work
from asynplex.solver_core.barrier.ldl.partition import Partition
from asynplex.solver_core.barrier.ldl.supernodes import Supernodes
from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
from asynplex.solver_core.numerics.arrays import IndexArray
from asynplex.solver_core.threads.stop_flag import StopFlag

LARGEST_INDEX = 2**31 - 2**20  # with room for the gaps and ends that lists add
LEAST_WORK_PER_FLOP = 0.04  # in the largest dense blocks, as in costs.pxd
MOST_GAIN = 4.0  # by which further orders may be hoped to divide the work of the first


class Analysis:
    """A pattern with an order for its pivots, and the predicted cost of factorising it.

    `nonzeros` counts the entries of L below the diagonal, and `flops` the multiply-adds of one factorisation.
    `factor_work` and `solve_work` are the counted work of one factorisation and of one solve, and `work` is
    what the analysis has taken.
    """

    def __init__(self, graph: Graph, supernodes: Supernodes, counter: WorkCounter) -> None:
        self.graph, self.is_improved = graph, False
        self.layout = Layout(supernodes, Partition(supernodes, counter), counter)
        if max(self.layout.top_value, self.layout.target_count) > LARGEST_INDEX:
            # Plain columns reach their targets by 32-bit offsets, so a factor that outgrows these has none.
            supernodes = Supernodes(supernodes.tree, -1, counter)
            self.layout = Layout(supernodes, Partition(supernodes, counter), counter)
        self.size, self.nonzeros, self.flops = graph.size, supernodes.tree.nonzeros, supernodes.tree.flops
        self.factor_work = supernodes.factor_work + 2.0 * graph.entries
        self.solve_work = supernodes.solve_work
        self.run_work = run_work(supernodes)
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
        """The best of this order and of as many others as a run of the barrier method is likely to repay."""
        if self.is_improved:
            return self
        counter = WorkCounter(stop or StopFlag())
        search = OrderSearch(self.graph, counter)
        for fill_exponent, stages in search.further_orders(self.factor_work, self.work):
            search.try_order(fill_exponent, stages, flop_limit=1.5 * self.flops)
        if search.best is not None and run_work(search.best) < self.run_work:
            analysis = Analysis(self.graph, search.best, counter)
        else:
            analysis = copy.copy(self)
        analysis.work, analysis.is_improved = self.work + counter.work, True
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
    With `thorough`, the result is already `improved`, and the limit applies to that better order. This
    releases the GIL, and may raise `Stopped`.
    """
    counter = WorkCounter(stop or StopFlag())
    graph = Graph(*checked_pattern(start, index), counter)
    search = OrderSearch(graph, counter)
    search.try_order(None, flop_limit=work_limit / LEAST_WORK_PER_FLOP * (MOST_GAIN if thorough else 1.0))
    if search.best is None:
        return None
    analysis = Analysis(graph, search.best, counter)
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
