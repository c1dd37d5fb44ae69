"""The sparse matrix that presolve edits, which is stored by rows and by columns.

Throughout presolve, a line is a column (numbered from 0) or a row (numbered from `columns`), as variables are
numbered in a `LinearProgram`. A line's entries lie, in no order, at the positions
`start[line]:start[line] + length[line]`. Every entry is stored twice: `other[p]` is the line that crosses at
position p, and `cross_position[p]` is the same entry's position in that line.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs

    from asynplex.solver_core.numerics.arrays import Doubles, Ints
    from asynplex.solver_core.sparse.memory import Arena
    from asynplex.solver_core.threads.stop_flag import StopFlag


class DynamicMatrix:
    """A sparse matrix in which entries can be added and removed, by row or by column.

    If `out_of_memory` is set, the matrix is still safe to use, but lacks entries. The rules add the entries
    that they visit to `work`. They may use `mark` as scratch space by line, and must leave it zero.
    """

    def __init__(self, columns: int, rows: int, entries: int) -> None:
        self.arena = Arena()
        self.columns = columns
        self.lines = columns + rows
        self.entries = 0
        self.used = 0
        self.capacity = 0
        self.out_of_memory = False
        self.work = 0
        self.mark = self.arena.ints(self.lines)
        self.start = self.arena.blank_ints(self.lines)
        self.length = self.arena.ints(self.lines)
        self.room = self.arena.ints(self.lines)
        self.other = self.arena.blank_ints(0)
        self.cross_position = self.arena.blank_ints(0)
        self.value = self.arena.blank_doubles(0)
        self.grow(2 * entries)
        if self.out_of_memory:
            raise MemoryError

    def lay_out(self) -> None:
        """Give each line of an empty matrix the `room` that has been set for it."""
        used = 0
        for line in range(self.lines):
            self.start[line] = used
            used += self.room[line]
        self.used = used

    def fill(self, start: Ints, index: Ints, value: Doubles, stop: StopFlag) -> None:
        """Copy a matrix held by column, or as much of it as comes before `stop` is set."""
        columns, next_clock_reading = self.columns, 0.0
        for column in range(columns):
            self.room[column] = start[column + 1] - start[column]
        for p in range(start[0], start[columns]):
            self.room[columns + index[p]] += 1
        self.lay_out()
        other, cross_position, stored, length, first = (
            self.other,
            self.cross_position,
            self.value,
            self.length,
            self.start,
        )
        for column in range(columns):
            if stop.poll(self.entries, cython.address(next_clock_reading)):
                break
            here = first[column]
            for p in range(start[column], start[column + 1]):
                row, entry = columns + index[p], value[p]
                if entry == 0:
                    continue
                there = first[row] + length[row]
                length[row] += 1
                other[here], cross_position[here], stored[here] = row, there, entry
                other[there], cross_position[there], stored[there] = column, here, entry
                here += 1
            length[column] = here - first[column]
            self.entries += length[column]

    def clear(self, line: int) -> None:
        """Remove every entry of a line."""
        for p in range(self.start[line], self.start[line] + self.length[line]):
            self.close_gap(self.other[p], self.cross_position[p])
        self.entries -= self.length[line]
        self.length[line] = 0

    def remove_entry(self, position: int) -> None:
        """The last entry of each of the two lines takes the place of the one removed."""
        cross_position = self.cross_position[position]
        line, crossing = self.other[cross_position], self.other[position]
        self.close_gap(line, position)
        self.close_gap(crossing, cross_position)
        self.entries -= 1

    def close_gap(self, line: int, position: int) -> None:
        self.length[line] -= 1
        last = self.start[line] + self.length[line]
        if last != position:
            self.other[position] = self.other[last]
            self.value[position] = self.value[last]
            self.cross_position[position] = self.cross_position[last]
            self.cross_position[self.cross_position[last]] = position

    def add_entry(self, line: int, crossing: int, value: float) -> None:
        """Both lines may move, but their entries keep their order."""
        if self.length[line] == self.room[line] and not self.make_room(line):
            return
        if self.length[crossing] == self.room[crossing] and not self.make_room(crossing):
            return
        here = self.start[line] + self.length[line]
        there = self.start[crossing] + self.length[crossing]
        self.other[here], self.cross_position[here], self.value[here] = crossing, there, value
        self.other[there], self.cross_position[there], self.value[there] = line, here, value
        self.length[line] += 1
        self.length[crossing] += 1
        self.entries += 1

    def make_room(self, line: int) -> bool:
        """Move a full line to the end with half as much room again, so that copying is amortised."""
        length = self.length[line]
        room = length + length // 2 + 4
        if room > self.capacity - self.used:
            with cython.gil:
                self.grow(cython.cast(cython.Py_ssize_t, self.used) + room)
            if self.out_of_memory:
                return False
        for k in range(length):
            old, new = self.start[line] + k, self.used + k
            self.other[new], self.cross_position[new], self.value[new] = (
                self.other[old],
                self.cross_position[old],
                self.value[old],
            )
            self.cross_position[self.cross_position[new]] = new
        self.start[line] = self.used
        self.room[line] = room
        self.used += room
        return True

    def grow(self, needed: int) -> None:
        capacity = needed + needed // 2 + 256
        if capacity >> 31:  # positions are C ints
            self.out_of_memory = True
            return
        try:
            self.other = self.arena.resize_ints(self.other, capacity)
            self.cross_position = self.arena.resize_ints(self.cross_position, capacity)
            self.value = self.arena.resize_doubles(self.value, capacity)
            self.capacity = capacity
        except MemoryError:
            self.out_of_memory = True

    def largest(self, line: int) -> float:
        largest = 0.0
        for p in range(self.start[line], self.start[line] + self.length[line]):
            largest = max(largest, fabs(self.value[p]))
        return largest
