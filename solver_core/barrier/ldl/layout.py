"""The final order of the pivots, and the place of each block of L in memory. block.pxd describes a block.

Any order that keeps children before their parents gives the same factor. This one takes the parts in turn,
and then the top of the tree, level by level, so that neighbours there seldom wait for each other. A part has
its plain columns first. Within each window of the postorder they are sorted by level and then by length. So
they come in long runs of one length, whose loops have no branch to mispredict and no chain of dependencies.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.solver_core.barrier.ldl.block import Block
from cython.cimports.asynplex.solver_core.barrier.ldl.costs import supernode_flops
from cython.cimports.asynplex.solver_core.barrier.ldl.work_counter import new_longs, sort_by_key

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.partition import Partition
    from asynplex.solver_core.barrier.ldl.supernodes import Supernodes
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import IndexArray, Ints

WINDOW = 4096  # columns, few enough that their entries stay in the cache
WIDEST_PANEL = 128


class Layout:
    """The blocks of L. Part p has those from `part_start[p]`, and the top has those from `top_block`.

    `blocks[block_count]` is an empty block, which says where the last one ends.
    """

    def __init__(self, supernodes: Supernodes, partition: Partition, counter: WorkCounter) -> None:
        self.build(supernodes, partition, counter)

    def build(self, supernodes: Supernodes, partition: Partition, counter: WorkCounter) -> int:
        self.arena, scratch = Arena(), Arena()
        self.size, self.parts = supernodes.tree.size, partition.parts
        self.order = self.arena.blank_ints(self.size)
        self.part_start = new_longs(self.arena, self.parts + 1)
        self.blocks: Any = cython.cast("Block*", self.arena.allocate(0, False))
        self.block_count = self.capacity = self.value_count = self.row_count = self.target_count = 0
        self.tallest = self.widest = 0  # of the panels
        self.wide_flops = 0.0  # of the supernodes that are wide enough to gain from the BLAS
        with cython.nogil:
            columns = scratch.blank_ints(self.size)
            self.sort_columns(supernodes, partition, columns, scratch, counter)
            self.form_blocks(supernodes, partition, columns, counter)
        self.top_block = self.part_start[self.parts]
        self.top_column, self.top_value = self.blocks[self.top_block].first, self.blocks[self.top_block].value
        return 0

    def export_order(self) -> IndexArray:
        return self.arena.export_ints(self.order, self.size)

    def sort_columns(
        self,
        supernodes: Supernodes,
        partition: Partition,
        columns: Ints,
        scratch: Arena,
        counter: WorkCounter,
    ) -> int:
        """Sort the tree's columns by part, then by `stage`, and then by length or by supernode."""
        size, parent, last = self.size, supernodes.tree.parent, supernodes.last
        stage, minor, level = scratch.blank_ints(size), scratch.blank_ints(size), scratch.ints(size)
        for j in range(size):
            above = parent[j]
            if partition.part[j] == self.parts:
                minor[j] = last[j]
                if last[j] == j and above >= 0:
                    level[last[above]] = max(level[last[above]], level[j] + 1)
            elif supernodes.width[j] > 0:
                stage[j], minor[j] = size, last[j]
            else:
                stage[j], minor[j] = j - j % WINDOW + level[j], supernodes.tree.count[j]
                if above // WINDOW == j // WINDOW and above >= 0 and partition.part[above] < self.parts:
                    level[above] = max(level[above], level[j] + 1)
            counter.add(10.0)
        for j in range(size):
            if partition.part[j] == self.parts:
                stage[j] = level[last[j]]
        start = new_longs(scratch, size + 3)
        sort_by_key(cython.NULL, size, minor, start, size, columns, counter)
        sort_by_key(columns, size, stage, start, size + 1, level, counter)
        sort_by_key(level, size, partition.part, start, self.parts + 1, columns, counter)
        return 0

    def form_blocks(
        self, supernodes: Supernodes, partition: Partition, columns: Ints, counter: WorkCounter
    ) -> int:
        k = 0
        for part in range(self.parts + 1):
            self.part_start[part] = self.block_count
            while k < self.size and partition.part[columns[k]] == part:
                last = supernodes.last[columns[k]]
                width, below = supernodes.width[last], supernodes.tree.count[last]
                if width > 0 or part == self.parts:
                    width = max(width, 1)
                    self.add_supernode(k, width, below)
                else:
                    while k + width < self.size and width < WINDOW:
                        j = columns[k + width]
                        if (
                            supernodes.tree.count[j] != below
                            or supernodes.width[j]
                            or partition.part[j] != part
                        ):
                            break
                        width += 1
                    self.add_block(k, width, below + 1, self.row_count, True)
                    self.row_count += width * below
                    self.target_count += width * below * (below + 1) // 2
                for i in range(k, k + width):
                    self.order[i] = supernodes.tree.order[columns[i]]
                k += width
                counter.add(20.0 + 8.0 * width)
        self.add_block(self.size, 0, 0, self.row_count, True)
        self.block_count -= 1
        return 0

    def add_supernode(self, first: int, width: int, below: int) -> int:
        """Split a supernode into panels of about equal width, which share one list of rows."""
        panels = (width + WIDEST_PANEL - 1) // WIDEST_PANEL
        step = (width + 8 * panels - 1) // (8 * panels) * 8
        done = 0
        while done < width:
            self.add_block(
                first + done, min(step, width - done), width + below - done, self.row_count + done, False
            )
            done += step
        self.row_count += width + below
        self.tallest, self.widest = max(self.tallest, width + below), max(self.widest, min(step, width))
        if width >= 16:
            self.wide_flops += supernode_flops(width, below)
        return 0

    def add_block(self, first: int, width: int, height: int, rows: int, is_plain: bool) -> int:
        if self.block_count == self.capacity:
            self.capacity = 2 * self.capacity + 64
            self.blocks = cython.cast(
                "Block*", self.arena.resize(self.blocks, self.capacity * cython.sizeof(Block))
            )
        block = self.blocks + self.block_count
        block.value, block.rows, block.first = self.value_count, rows, first
        block.width, block.height, block.is_plain = width, height, is_plain
        self.block_count += 1
        self.value_count += width * height
        return 0
