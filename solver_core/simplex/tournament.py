"""Hyper-sparse selection: the largest of many scores, few of which change between searches.

Scores form groups of 32, and groups form blocks of 32. `group_best` and `block_best` are upper bounds on the
scores in them. Whoever raises a score must raise these too. When a score falls they are left as they are, and
the next search that meets them corrects them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.simplex.price_loops import largest_of_32

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Ints


class Tournament:
    """A tournament tree of three levels over the scores, none of which may be negative or NaN.

    `work` adds up until its owner resets it.
    """

    def __init__(self, size: int) -> None:
        self.arena = Arena()
        self.groups = size // 32 + 1
        self.blocks = self.groups // 32 + 1
        self.score = self.arena.doubles(32 * 32 * self.blocks)
        self.group_best = self.arena.doubles(32 * self.blocks)
        self.block_best = self.arena.doubles(self.blocks)
        self.work = 0.0

    def recompute_bounds(self) -> None:
        """Make every bound exact. Cheaper than raising them when many scores have changed."""
        for group in range(self.groups):
            self.group_best[group] = largest_of_32(self.score + 32 * group)
        self.recompute_block_bounds()
        self.work += 8.0 * self.groups

    def set_score(self, item: int, score: float) -> None:
        self.score[item] = score
        self.group_best[item >> 5] = max(self.group_best[item >> 5], score)
        self.block_best[item >> 10] = max(self.block_best[item >> 10], score)

    def note_changes(self, index: Ints, count: int) -> None:
        """Raise the bounds for these items' new scores."""
        score, group_best, block_best = self.score, self.group_best, self.block_best
        if count > 6 * self.groups:
            self.recompute_bounds()
        elif count > 4 * self.blocks:  # repeated stores to one block's bound would stall the processor
            for k in range(count):
                group_best[index[k] >> 5] = max(group_best[index[k] >> 5], score[index[k]])
            self.recompute_block_bounds()
        else:
            for k in range(count):
                group_best[index[k] >> 5] = max(group_best[index[k] >> 5], score[index[k]])
                block_best[index[k] >> 10] = max(block_best[index[k] >> 10], score[index[k]])

    def recompute_block_bounds(self) -> None:
        for block in range(self.blocks):
            self.block_best[block] = largest_of_32(self.group_best + 32 * block)

    def best_item(self) -> int:
        """The first item with the largest score, or -1 if all are zero."""
        while True:
            block, bound = 0, 0.0
            for k in range(self.blocks):
                if self.block_best[k] > bound:
                    block, bound = k, self.block_best[k]
            if bound == 0.0:
                return -1
            self.work += 20.0 + self.blocks
            best = 0.0
            for group in range(32 * block, 32 * block + 32):
                if self.group_best[group] > best:
                    self.group_best[group] = largest_of_32(self.score + 32 * group)
                    best = max(best, self.group_best[group])
                    self.work += 10.0
                    if best == bound:
                        item = 32 * group
                        while self.score[item] != best:
                            item += 1
                        return item
            self.block_best[block] = best
