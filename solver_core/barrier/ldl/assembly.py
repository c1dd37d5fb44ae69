"""The lists that tell the numerical factorisation what to add where. They are made once for a pattern.

| List | For each block | Says |
|---|---|---|
| `entry_*` | From `entry_start` | Which entries of the matrix it holds, and where within it |
| `target` | From `target_start` | Where each product of two entries of a plain column is subtracted |
| `sum_*` | From `sum_start` | Which partial sums a panel of the top takes, and at which offsets |
| `update_*` | From `update_start` | Which earlier panels update a panel, and from which of their rows |

Parts run at the same time, so their plain columns must not write to the top of the tree. Each part has a
partial sum of its own for each entry of the top that they reach. Sum s is stored at offset `-1 - s`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.barrier.ldl.work_counter import new_longs, sort_by_key

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.graph import Graph
    from asynplex.solver_core.barrier.ldl.structure import Structure
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import Ints

GAP = 16  # unused sums before each part's, so that two threads do not write to one cache line


class Assembly:
    """The lists of one pattern. Part p owns the partial sums from `part_sums[p]`."""

    update_source: Ints
    update_row: Ints

    def __init__(self, graph: Graph, structure: Structure, counter: WorkCounter) -> None:
        self.build(graph, structure, counter)

    def build(self, graph: Graph, structure: Structure, counter: WorkCounter) -> int:
        self.arena, self.layout, self.entries = Arena(), structure.layout, graph.entries
        self.sum_count = 0
        scratch = Arena()
        with cython.nogil:
            self.list_entries(graph, structure, scratch, counter)
        scratch = Arena()
        with cython.nogil:
            self.list_targets(structure, scratch, counter)
            self.list_updates(structure, counter)
        return 0

    def list_entries(self, graph: Graph, structure: Structure, scratch: Arena, counter: WorkCounter) -> int:
        blocks, position = self.layout.block_count, structure.position
        block_of_entry, offset = scratch.blank_ints(self.entries), scratch.blank_ints(self.entries)
        for j in range(graph.size):
            for e in range(graph.entry_start[j], graph.entry_start[j + 1]):
                one, other = position[j], position[graph.entry_row[e]]
                block_of_entry[e] = structure.block_of[min(one, other)]
                origin = self.layout.blocks[block_of_entry[e]].value
                offset[e] = structure.locate(max(one, other), min(one, other)) - origin
            counter.add(5.0 + 20.0 * (graph.entry_start[j + 1] - graph.entry_start[j]))
        self.entry_start = new_longs(self.arena, blocks + 2)
        self.entry_number = self.arena.blank_ints(self.entries)
        self.entry_offset = self.arena.blank_ints(self.entries)
        sort_by_key(
            cython.NULL, self.entries, block_of_entry, self.entry_start, blocks, self.entry_number, counter
        )
        for b in range(blocks):
            for k in range(self.entry_start[b], self.entry_start[b + 1]):
                self.entry_offset[k] = offset[self.entry_number[k]]
            counter.add(3.0 * (self.entry_start[b + 1] - self.entry_start[b]))
        return 0

    def list_targets(self, structure: Structure, scratch: Arena, counter: WorkCounter) -> int:
        top = self.layout.top_value
        self.target = self.arena.blank_ints(self.layout.target_count)
        self.target_start = new_longs(self.arena, self.layout.block_count)
        self.part_sums = new_longs(self.arena, self.layout.parts + 1)
        # These three have room for the worst case, but only the pages that are written take up memory.
        most = self.layout.target_count + GAP * self.layout.parts
        latest_sum = scratch.ints(self.layout.value_count - top if self.layout.target_count else 0)
        block_of_sum = scratch.blank_ints(most)
        self.sum_offset = cython.cast(cython.p_long, self.arena.allocate(8 * most, False))
        t = 0
        for part in range(self.layout.parts):
            for _ in range(GAP):
                block_of_sum[self.sum_count] = self.layout.block_count
                self.sum_count += 1
            for b in range(self.layout.part_start[part], self.layout.part_start[part + 1]):
                block = self.layout.blocks + b
                self.target_start[b], below = t, block.height - 1
                for c in range(block.width if block.is_plain else 0):
                    rows = structure.rows + (block.rows + c * below)
                    for j in range(below):
                        for i in range(j, below):
                            offset = structure.locate(rows[i], rows[j])
                            if offset >= top:
                                if latest_sum[offset - top] <= self.part_sums[part]:
                                    latest_sum[offset - top] = self.sum_count
                                    block_of_sum[self.sum_count] = structure.block_of[rows[j]]
                                    self.sum_offset[self.sum_count] = offset
                                    self.sum_count += 1
                                offset = -1 - latest_sum[offset - top]
                            self.target[t] = offset
                            t += 1
                    counter.add(5.0 + 5.0 * below * below)
            self.part_sums[part + 1] = self.sum_count
        self.sum_offset = cython.cast(cython.p_long, self.arena.resize(self.sum_offset, 8 * self.sum_count))
        keys = self.layout.block_count + 1
        self.sum_start, self.sum_number = (
            new_longs(self.arena, keys + 2),
            self.arena.blank_ints(self.sum_count),
        )
        sort_by_key(cython.NULL, self.sum_count, block_of_sum, self.sum_start, keys, self.sum_number, counter)
        return 0

    def list_updates(self, structure: Structure, counter: WorkCounter) -> int:
        """The first pass counts each panel's updates, and the second lists them."""
        blocks = self.layout.block_count
        start = self.update_start = new_longs(self.arena, blocks + 2)
        for is_listing in range(2):
            for source in range(blocks):
                block, latest = self.layout.blocks + source, source
                if block.is_plain:
                    continue
                for i in range(block.width, block.height):
                    b = structure.block_of[structure.rows[block.rows + i]]
                    if b != latest:
                        latest = b
                        if is_listing:
                            self.update_source[start[b + 1]], self.update_row[start[b + 1]] = source, i
                        start[b + 2 - is_listing] += 1
                counter.add(10.0 + 2.0 * block.height)
            if not is_listing:
                for k in range(blocks):
                    start[k + 2] += start[k + 1]
                self.update_source = self.arena.blank_ints(start[blocks + 1])
                self.update_row = self.arena.blank_ints(start[blocks + 1])
        return 0
