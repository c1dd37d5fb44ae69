"""A loop over a vector, cut into blocks that threads share.

The blocks depend only on the vector's length. Each has its own partial results, which are combined in order,
so no sum depends on the number of threads.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.barrier.ldl.atomics import count_down

from asynplex.solver_core.barrier.ldl.fork_join import ForkJoinPool, ParallelTask
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles

BLOCK = 2048  # items, few enough for several loops over one block to find it in the cache
RESULTS = 16  # for each block


class BlockLoop(ParallelTask):
    """A loop over `range(count)`. A subclass gives its body in `run_block`."""

    def __init__(self, count: int, pool: ForkJoinPool, block_size: int = 0) -> None:
        self.arena = Arena()
        self.count, self.pool, self.block_size = count, pool, block_size or BLOCK
        self.blocks = (self.count + self.block_size - 1) // self.block_size
        self.results = self.arena.doubles(RESULTS * self.blocks)

    def run(self) -> None:
        self.from_front = self.from_back = self.blocks
        self.pool.run(self, self.blocks)

    def run_part(self, part: int, thread: int) -> None:
        block = self.claim_block(thread)
        first = block * self.block_size
        self.run_block(first, min(first + self.block_size, self.count), self.results + RESULTS * block)

    def claim_block(self, thread: int) -> int:
        """Threads work inwards from both ends, so that a block tends to stay in the cache of one core.

        That makes a large iteration on two threads about a tenth faster. There are as many claims as blocks,
        so the two ends never cross.
        """
        left: int = count_down(
            cython.address(self.from_back) if thread % 2 else cython.address(self.from_front)
        )
        return left - 1 if thread % 2 else self.blocks - left

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        """Do the items from `first` to just before `last`, and write the block's partial results."""

    def result(self, block: int, which: int) -> float:
        return self.results[RESULTS * block + which]

    def total(self, which: int) -> float:
        total = 0.0
        for block in range(self.blocks):
            total += self.result(block, which)
        return total

    def largest(self, which: int) -> float:
        """The largest of one result over the blocks, and at least zero."""
        largest = 0.0
        for block in range(self.blocks):
            largest = max(largest, self.result(block, which))
        return largest
