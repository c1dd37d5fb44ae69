"""The division of the columns of L into plain columns and supernodes, and the work that they will take.

A column is *plain* if it and all its descendants are short. Plain columns are stored and eliminated one by
one. The others form supernodes: columns that share their rows below the diagonal, and so make a dense block.
A supernode is merged with its parent if the zeros that this stores cost less than it saves, which is known as
relaxed amalgamation.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.barrier.ldl.costs import (
    iteration_work,
    plain_factor_work,
    plain_solve_work,
    supernode_factor_work,
    supernode_solve_work,
)

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.elimination_tree import EliminationTree
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import Ints


class Supernodes:
    """The supernodes of a tree. Each is known by its last column, and column j belongs to `last[j]`.

    A plain column is its own `last`, and has a `width` of 0. A supernode's columns need not be adjacent yet.
    """

    def __init__(self, tree: EliminationTree, longest_plain: int, counter: WorkCounter) -> None:
        self.build(tree, longest_plain, counter)

    def build(self, tree: EliminationTree, longest_plain: int, counter: WorkCounter) -> int:
        self.arena, self.tree = Arena(), tree
        self.last, self.width = self.arena.blank_ints(tree.size), self.arena.ints(tree.size)
        self.factor_work = self.solve_work = 0.0
        scratch = Arena()
        with cython.nogil:
            self.find_exact(longest_plain, scratch.ints(tree.size))
            self.amalgamate(counter)
        return 0

    def find_exact(self, longest_plain: int, has_merged: Ints) -> None:
        """Find the supernodes that store no zeros."""
        parent, count, width = self.tree.parent, self.tree.count, self.width
        for j in range(self.tree.size):
            self.last[j], above = j, parent[j]
            if count[j] > longest_plain:
                width[j] = max(width[j], 1)
            if width[j] > 0 and above >= 0:
                width[above] = max(width[above], 1)
                if count[j] == count[above] + 1 and not has_merged[above]:
                    has_merged[above], self.last[j] = 1, above
                    width[above] += width[j]
        for j in range(self.tree.size - 1, -1, -1):
            self.last[j] = self.last[self.last[j]]

    def amalgamate(self, counter: WorkCounter) -> int:
        parent, count, width = self.tree.parent, self.tree.count, self.width
        for j in range(self.tree.size):
            counter.add(15.0)
            if self.last[j] != j:
                continue
            if width[j] > 0 and parent[j] >= 0:
                above = self.last[parent[j]]
                apart = work_of(width[j], count[j]) + work_of(width[above], count[above])
                if work_of(width[j] + width[above], count[above]) < apart:
                    width[above] += width[j]
                    self.last[j] = above
                    continue
            self.factor_work += self.factor_work_of(j)
            self.solve_work += self.solve_work_of(j)
        for j in range(self.tree.size - 1, -1, -1):
            self.last[j] = self.last[self.last[j]]
        return 0

    def factor_work_of(self, j: int) -> float:
        width, below = self.width[j], self.tree.count[j]
        work: float = supernode_factor_work(width, below) if width else plain_factor_work(below)
        return work

    def solve_work_of(self, j: int) -> float:
        width, below = self.width[j], self.tree.count[j]
        work: float = supernode_solve_work(width, below) if width else plain_solve_work(below)
        return work


def work_of(width: float, below: float) -> float:
    """What a supernode costs in one iteration of the barrier method."""
    work: float = iteration_work(supernode_factor_work(width, below), supernode_solve_work(width, below))
    return work
