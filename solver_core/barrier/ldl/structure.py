"""The symbolic factorisation: the rows of each block of L, in rising order.

Row i of L has an entry in each column on the paths of the elimination tree that lead up to i from the entries
in row i of the matrix. Taking the rows in turn therefore fills every list in order, with no sorting.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.graph import Graph
    from asynplex.solver_core.barrier.ldl.layout import Layout
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import Ints


class Structure:
    """The pattern of L. Vertex v is column `position[v]`, and column k is in block `block_of[k]`."""

    def __init__(self, graph: Graph, layout: Layout, counter: WorkCounter) -> None:
        self.build(graph, layout, counter)

    def build(self, graph: Graph, layout: Layout, counter: WorkCounter) -> int:
        self.arena, self.layout, scratch = Arena(), layout, Arena()
        self.position, self.block_of = self.arena.blank_ints(layout.size), self.arena.blank_ints(layout.size)
        self.rows = self.arena.blank_ints(layout.row_count)
        with cython.nogil:
            owner = scratch.blank_ints(layout.size)
            lists = cython.cast("RowList*", cython.NULL)
            lists = cython.cast("RowList*", scratch.allocate(layout.size * cython.sizeof(lists[0]), False))
            self.start_lists(owner, lists)
            self.fill_lists(graph, owner, lists, counter)
        return 0

    def start_lists(self, owner: Ints, lists: Any) -> None:
        """Give each plain column a list, and each supernode one, which its first column owns."""
        for b in range(self.layout.block_count):
            block = self.layout.blocks + b
            before = self.layout.blocks + max(b - 1, 0)
            for c in range(block.width):
                k = block.first + c
                self.position[self.layout.order[k]], self.block_of[k] = k, b
                lists[k].parent = lists[k].last_row = -1
                if block.is_plain:
                    owner[k], lists[k].end = k, block.rows + c * (block.height - 1)
                    continue
                if c > 0 or (b > 0 and not before.is_plain and block.rows < before.rows + before.height):
                    owner[k] = owner[k - 1]
                else:
                    owner[k] = k
                self.rows[block.rows + c] = k
                lists[owner[k]].end = block.rows + c + 1

    def fill_lists(self, graph: Graph, owner: Ints, lists: Any, counter: WorkCounter) -> int:
        for i in range(self.layout.size):
            vertex, own, steps = self.layout.order[i], owner[i], 2
            for e in range(graph.start[vertex], graph.start[vertex + 1]):
                k = self.position[graph.neighbour[e]]
                steps += 1
                if k >= own:
                    continue
                k = owner[k]
                while k != own and lists[k].last_row != i:
                    self.rows[lists[k].end] = lists[k].last_row = i
                    lists[k].end += 1
                    if lists[k].parent < 0:
                        lists[k].parent = own
                    k = lists[k].parent
                    steps += 1
            counter.add(5.0 * steps)
        return 0

    def locate(self, row: int, column: int) -> int:
        """The offset of an entry of L, which must be in the pattern."""
        block = self.layout.blocks + self.block_of[column]
        c = column - block.first
        offset: int = block.value + c * block.height
        if not block.is_plain:
            rows, length = self.rows + block.rows, block.height
        elif row == column:
            return offset
        else:
            rows, length, offset = (
                self.rows + (block.rows + c * (block.height - 1)),
                block.height - 1,
                offset + 1,
            )
        low = 0
        while length > 1:
            half = length >> 1
            low += half if rows[low + half] <= row else 0
            length -= half
        return offset + low
