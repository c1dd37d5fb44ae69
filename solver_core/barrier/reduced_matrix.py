"""The matrix that is factorised: the augmented system, once the columns E have been eliminated from it.

With Θ = D⁻¹, and K the columns that are kept, it is

    ⎡ A_E Θ_E A_Eᵀ    A_K  ⎤    the rows, numbered from 0
    ⎣ A_Kᵀ           -D_K  ⎦    the kept columns, numbered from m.

If no column is kept, that is the normal equations. The entries off the diagonal are stored by columns, each
symmetric pair once: row i lists the later rows with which it shares an eliminated column, and a kept column
lists its own entries.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.string import memcpy

from asynplex.solver_core.barrier.block_loop import BlockLoop
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.threads.stop_flag import Stopped

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.equality_form import EqualityForm
    from asynplex.solver_core.barrier.ldl.fork_join import ForkJoinPool
    from asynplex.solver_core.numerics.arrays import Doubles, IndexArray, Ints
    from asynplex.solver_core.threads.stop_flag import StopFlag

ROWS_IN_BLOCK = 256


class ReducedPattern:
    """Where the matrix has entries, if every column longer than `longest` is kept.

    The constructor only counts the `entries`, and stops once they exceed `limit`. `arrays` then lists them.
    """

    def __init__(self, form: EqualityForm, longest: int, limit: float, stop: StopFlag) -> None:
        self.arena = Arena()
        self.matrix, self.by_rows, self.stop, self.longest = form.matrix, form.by_rows, stop, longest
        self.kept = self.arena.blank_ints(self.matrix.columns)
        self.size, self.entries, self.work = self.matrix.rows, 0, 0.0
        for j in range(self.matrix.columns):
            if self.matrix.start[j + 1] - self.matrix.start[j] > self.longest:
                self.kept[self.size - self.matrix.rows] = j
                self.size += 1
        self.start = self.arena.ints(self.size + 1)
        self.list_entries(cython.NULL, min(limit, 2.0**31 - 2.0 - self.matrix.rows))

    def arrays(self) -> tuple[IndexArray, IndexArray, IndexArray]:
        """The kept columns, the start of each column of the matrix, and the row of each entry."""
        scratch = Arena()
        index = scratch.blank_ints(self.entries)
        self.list_entries(index, self.entries)
        kept = scratch.export_ints(self.kept, self.size - self.matrix.rows)
        return kept, scratch.export_ints(self.start, self.size + 1), scratch.export_ints(index, self.entries)

    def list_entries(self, index: Ints, limit: float) -> None:
        """Fill `start`, and `index` unless it is null."""
        scratch, rows, next_reading = Arena(), self.matrix.rows, 0.0
        seen_by, listed = scratch.ints(rows), scratch.blank_ints(rows)
        self.entries, self.is_complete = 0, False
        with cython.nogil:
            for node in range(self.size):
                if node < rows:
                    source, count = listed, self.later_rows(node, seen_by, listed)
                else:
                    j = self.kept[node - rows]
                    source = self.matrix.index + self.matrix.start[j]
                    count = self.matrix.start[j + 1] - self.matrix.start[j]
                if index != cython.NULL:
                    memcpy(index + self.entries, source, 4 * count)
                self.entries += count
                if self.entries > limit or self.stop.poll(self.work, cython.address(next_reading)):
                    break
                self.start[node + 1] = self.entries
            else:
                self.is_complete = True
        if self.stop.requested:
            raise Stopped

    def later_rows(self, i: int, seen_by: Ints, listed: Ints) -> int:
        """List the rows after i that share an eliminated column with it, and return their number."""
        start, index, count, steps = self.matrix.start, self.matrix.index, 0, 0
        for p in range(self.by_rows.start[i], self.by_rows.start[i + 1]):
            j = self.by_rows.column[p]
            e = start[j + 1] - 1
            if e - start[j] < self.longest:
                while index[e] > i:
                    listed[count] = index[e]
                    count += seen_by[index[e]] != i + 1
                    seen_by[index[e]] = i + 1
                    e -= 1
            steps += 2 + start[j + 1] - e
        self.work += steps
        return count


class ReducedMatrix(BlockLoop):
    """The matrix's values. `run` computes A_E Θ_E A_Eᵀ from `theta`, which is zero for a kept column.

    `kept` lists the kept columns in rising order, and `kept_before[j]` of them come before column j.
    """

    def __init__(
        self, form: EqualityForm, start: IndexArray, index: IndexArray, kept: IndexArray, pool: ForkJoinPool
    ) -> None:
        super().__init__(len(form.row), pool, ROWS_IN_BLOCK)
        self.matrix, self.by_rows = form.matrix, form.by_rows
        self.rows, self.size, self.threads = self.matrix.rows, self.matrix.rows + len(kept), 0
        self.kept = self.arena.load_ints(kept, self.size - self.rows, 0, self.matrix.columns)
        self.start = self.arena.load_ints(start, self.size + 1, 0, len(index) + 1)
        self.index = self.arena.load_ints(index[: self.start[self.rows]], self.start[self.rows], 0, self.rows)
        self.value, self.diagonal = self.arena.doubles(len(index)), self.arena.doubles(self.size)
        self.theta = self.arena.doubles(self.matrix.columns)
        self.kept_before = self.arena.ints(self.matrix.columns + 1)
        for node in range(self.rows, self.size):
            j = self.kept[node - self.rows]
            self.kept_before[j + 1] = 1
            for e in range(self.start[node + 1] - self.start[node]):
                self.value[self.start[node] + e] = self.matrix.value[self.matrix.start[j] + e]
        for j in range(self.matrix.columns):
            self.kept_before[j + 1] += self.kept_before[j]

    def prepare_for_threads(self) -> None:
        """Give each of the pool's threads a vector of zeros, in which it sums a row."""
        threads = self.pool.threads
        if threads > self.threads:
            self.scratch = Arena()
            self.sums, self.threads = self.scratch.doubles(threads * self.rows), threads

    def run_part(self, part: int, thread: int) -> None:
        first = self.claim_block(thread) * self.block_size
        for i in range(first, min(first + self.block_size, self.rows)):
            self.assemble_row(i, self.sums + thread * self.rows)

    def assemble_row(self, i: int, sums: Doubles) -> None:
        start, index, value, diagonal = self.matrix.start, self.matrix.index, self.matrix.value, 0.0
        for p in range(self.by_rows.start[i], self.by_rows.start[i + 1]):
            j = self.by_rows.column[p]
            if self.theta[j] != 0.0:
                factor, e = self.theta[j] * self.by_rows.value[p], start[j + 1] - 1
                diagonal += factor * self.by_rows.value[p]
                while index[e] > i:
                    sums[index[e]] += factor * value[e]
                    e -= 1
        self.diagonal[i] = diagonal
        for e in range(self.start[i], self.start[i + 1]):
            self.value[e], sums[self.index[e]] = sums[self.index[e]], 0.0
