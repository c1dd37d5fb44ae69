"""The search for a fill-reducing order, which spends in proportion to what a better one could save.

Minimum degree comes first, since it is quick and often the best on very sparse models. If the factorisation
would still be costly, nested dissection follows, and then minimum fill. Orders are compared by the predicted
work of a whole run of the barrier method.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from asynplex.solver_core.barrier.ldl.dissection import Dissection
from asynplex.solver_core.barrier.ldl.elimination_tree import EliminationTree
from asynplex.solver_core.barrier.ldl.graph import Graph
from asynplex.solver_core.barrier.ldl.minimum_degree import MinimumDegree
from asynplex.solver_core.barrier.ldl.supernodes import Supernodes
from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
from asynplex.solver_core.numerics.arrays import IndexArray

LONGEST_PLAIN = 16  # entries below the diagonal
FACTORISATIONS, SOLVES = 35, 210  # in a typical run of the barrier method
DISSECTION_DEPTH = 8
DISSECTION_WORK = 400.0, 80.0  # for each vertex and each entry, at each depth
# The most that each may cost, as a share of the work of a run's factorisations. Each is about its usual gain.
DISSECTION_SHARE, MINIMUM_FILL_SHARE = 0.3, 0.05


class OrderSearch:
    """The orders of one graph that have been tried. `best` has the supernodes of the best, if any."""

    def __init__(self, graph: Graph, counter: WorkCounter) -> None:
        self.graph, self.counter = graph, counter
        self.dense = dense_vertices(graph.export_degrees())
        self.best: Supernodes | None = None

    def try_order(
        self, fill_exponent: float | None, stages: IndexArray | None = None, flop_limit: float = math.inf
    ) -> None:
        """Run `MinimumDegree`, which gives up at `flop_limit`, and keep its order if that is the best."""
        stages = np.zeros(self.graph.size, np.int32) if stages is None else stages
        order = MinimumDegree(self.graph, fill_exponent, self.counter).find_order(
            stages, self.dense, flop_limit
        )
        if order is None:
            return
        found = Supernodes(EliminationTree(self.graph, order, self.counter), LONGEST_PLAIN, self.counter)
        if self.best is None or run_work(found) < run_work(self.best):
            self.best = found

    def further_orders(
        self, factor_work: float, order_work: float
    ) -> Iterator[tuple[float, IndexArray | None]]:
        """The arguments of each further order that is worth a try, if one try takes `order_work`."""
        per_vertex, per_entry = DISSECTION_WORK
        dissection_work = DISSECTION_DEPTH * (per_vertex * self.graph.size + per_entry * self.graph.entries)
        is_cheap = order_work < MINIMUM_FILL_SHARE * FACTORISATIONS * factor_work
        if dissection_work < DISSECTION_SHARE * FACTORISATIONS * factor_work:
            sparse = np.delete(np.arange(self.graph.size, dtype=np.int32), self.dense)
            stages = Dissection(self.graph, self.counter).find_stages(sparse, DISSECTION_DEPTH)
            yield 0.5, np.minimum(stages, 1)  # all separators at once, which is known as multisection
            if is_cheap:
                yield 0.5, np.maximum(stages - 3, 0)
        if is_cheap:
            yield 1.0, None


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
