"""The adjacency graph of a symmetric matrix, from the pattern of one triangle.

The neighbours of vertex j are `neighbour[start[j]:start[j + 1]]`, without repeats and without j itself.
`entry_start` and `entry_row` keep the pattern as it was given, by columns.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython.cimports.asynplex.solver_core.barrier.ldl.work_counter import new_longs

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import IndexArray, Ints


class Graph:
    """The pattern of a symmetric matrix. The caller has checked that `start` rises from 0 to `len(index)`."""

    def __init__(self, start: IndexArray, index: IndexArray, counter: WorkCounter) -> None:
        self.build(start, index, counter)

    def build(self, start: IndexArray, index: IndexArray, counter: WorkCounter) -> int:
        self.arena = Arena()
        self.size, self.entries = len(start) - 1, len(index)
        self.entry_start = self.arena.load_ints(start, self.size + 1, 0, self.entries + 1)
        self.entry_row = self.arena.load_ints(index, self.entries, 0, self.size)
        self.start = new_longs(self.arena, self.size + 2)
        self.neighbour = self.arena.blank_ints(2 * self.entries)
        scratch = Arena()
        with cython.nogil:
            self.list_neighbours(counter)
            self.drop_repeats(scratch.ints(self.size), counter)
        return 0

    def export_degrees(self) -> IndexArray:
        return np.asarray(np.diff(self.arena.export(self.start, np.int64, self.size + 1)), np.int32)

    def list_neighbours(self, counter: WorkCounter) -> int:
        for j in range(self.size):
            self.start[j + 2] += self.entry_start[j + 1] - self.entry_start[j]
        for e in range(self.entries):
            self.start[self.entry_row[e] + 2] += 1
        for j in range(self.size):
            self.start[j + 2] += self.start[j + 1]
        end = self.start + 1  # of each list so far, which in the end is the start of the next
        for j in range(self.size):
            for e in range(self.entry_start[j], self.entry_start[j + 1]):
                i = self.entry_row[e]
                self.neighbour[end[i]] = j
                end[i] += 1
                self.neighbour[end[j]] = i
                end[j] += 1
            counter.add(5.0 + 5.0 * (self.entry_start[j + 1] - self.entry_start[j]))
        return 0

    def drop_repeats(self, seen_by: Ints, counter: WorkCounter) -> int:
        kept = begin = 0
        for j in range(self.size):
            end = self.start[j + 1]
            seen_by[j] = j + 1
            for e in range(begin, end):
                i = self.neighbour[e]
                if seen_by[i] != j + 1:
                    seen_by[i] = j + 1
                    self.neighbour[kept] = i
                    kept += 1
            counter.add(5.0 + end - begin)
            self.start[j + 1], begin = kept, end
        return 0
