"""The storage of the active submatrix in a Markowitz elimination.

A line is a row or a column. Line i is `index[start[i]:start[i] + length[i]]`, with `value[...]` if it has
values. The lines of length n form a doubly linked list, from `first[n]` through `next`, ending at -1.
`previous` holds `-2 - n` at the head of that list, and -1 for a line that is in no list.

Finding an item means scanning its line. For a line that meets a large share of the pivots, such as the column
of a capacity that limits every hour of a year, that makes the elimination quadratic. So `scanned` adds up the
scans of long lines, and once they have cost enough, those lines get a hash table.
"""

from __future__ import annotations

from asynplex.solver_core.factor.entry_table import EntryTable
from asynplex.solver_core.sparse.memory import Arena

LONG = 200  # entries, beyond which a scan takes longer than a look-up in the table


class CountLists:
    """The rows, or the columns, of a matrix under elimination, with a linked list for each entry count."""

    def __init__(self, size: int, has_values: bool) -> None:
        self.arena = Arena()
        self.has_values = has_values
        self.start = self.arena.ints(size)
        self.length = self.arena.ints(size)
        self.room = self.arena.ints(size)
        self.index = self.arena.ints(0)
        self.value = self.arena.doubles(0)
        self.used = 0
        self.capacity = 0
        self.first = self.arena.ints(size + 1)
        self.next = self.arena.ints(size)
        self.previous = self.arena.ints(size)
        self.table = EntryTable()
        self.hashed = self.arena.ints(size)  # equals `generation` for the lines that the table knows
        self.generation = 1
        self.scanned = 0

    def reset(self, longest: int) -> None:
        self.used = self.scanned = 0
        self.generation += 1
        for length in range(longest + 1):
            self.first[length] = -1

    def open(self, line: int, room: int) -> int:
        """Begin an empty line."""
        self.length[line] = 0
        self.room[line] = 0
        self.previous[line] = -1
        return self.make_room(line, room)

    def make_room(self, line: int, extra: int) -> int:
        """Let a line grow by `extra` items and one spare, moving it if need be. Pointers may change."""
        length = self.length[line]
        if length + extra < self.room[line]:
            return 0
        room = 2 * (length + extra) + 2
        if self.used + room > self.capacity:
            if self.used + room > 1_000_000_000:
                raise MemoryError("the factors of the basis have too many entries")
            self.capacity = 2 * (self.used + room)
            self.index = self.arena.resize_ints(self.index, self.capacity)
            self.value = self.arena.resize_doubles(self.value, self.capacity * self.has_values)
        old, new = self.start[line], self.used
        for k in range(length):
            self.index[new + k] = self.index[old + k]
        for k in range(length * self.has_values):
            self.value[new + k] = self.value[old + k]
        self.start[line] = new
        self.room[line] = room
        self.used += room
        return 0

    def append(self, line: int, item: int) -> None:
        """Add an item without a value, to a line that has room."""
        self.index[self.start[line] + self.length[line]] = item
        if self.is_hashed(line):
            self.record_place(line, self.start[line] + self.length[line])
        self.length[line] += 1

    def remove(self, line: int, item: int) -> float:
        """Take out an item that is there, and return its value."""
        k = self.find(line, item)
        self.length[line] -= 1
        last = self.start[line] + self.length[line]
        self.index[k] = self.index[last]
        if self.is_hashed(line):
            self.record_place(line, k)
        if not self.has_values:
            return 0.0
        value = self.value[k]
        self.value[k] = self.value[last]
        return value

    def find(self, line: int, item: int) -> int:
        """Where an item is in `index`. Only a hashed line may lack it, and then the result is -1."""
        k = first = self.start[line]
        if self.is_hashed(line):
            offset = self.table.get(line, item)
            return (
                first + offset
                if 0 <= offset < self.length[line] and self.index[first + offset] == item
                else -1
            )
        while self.index[k] != item:
            k += 1
        if k - first > LONG:
            self.scanned += k - first
        return k

    def is_hashed(self, line: int) -> bool:
        return self.hashed[line] == self.generation

    def record_place(self, line: int, k: int) -> None:
        """Tell the table of the item at `index[k]`. If the table is full, no line is hashed any more."""
        if not self.table.put(line, self.index[k], k - self.start[line]):
            self.generation += 1

    def hash_long_lines(self, mean: int, longest: int) -> float:
        """Make a new table of the linked lines that are far longer than the mean, and return the work."""
        entries, shortest = 0, max(LONG, 10 * mean)
        for length in range(shortest, longest + 1):
            line = self.first[length]
            while line >= 0:
                entries, line = entries + length, self.next[line]
        self.table.reset(entries)
        self.generation, self.scanned = self.generation + 1, 0
        for length in range(shortest, longest + 1):
            line = self.first[length]
            while line >= 0:
                self.hashed[line] = self.generation
                for k in range(self.start[line], self.start[line] + length):
                    self.record_place(line, k)
                line = self.next[line]
        return 20.0 * entries

    def link(self, line: int) -> None:
        """Move a line to the list for its present length."""
        self.unlink(line)
        length = self.length[line]
        head = self.first[length]
        self.next[line] = head
        self.previous[line] = -2 - length
        self.first[length] = line
        if head >= 0:
            self.previous[head] = line

    def unlink(self, line: int) -> None:
        before, after = self.previous[line], self.next[line]
        if before == -1:
            return
        if before >= 0:
            self.next[before] = after
        else:
            self.first[-2 - before] = after
        if after >= 0:
            self.previous[after] = before
        self.previous[line] = -1

    def unlink_empty(self) -> int:
        """Unlink the lines that have no entries, and return how many there were."""
        count = 0
        while self.first[0] >= 0:
            self.unlink(self.first[0])
            count += 1
        return count
