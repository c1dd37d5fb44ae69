"""The solution of K x = b from the factors: forward substitution with L, and then backward with D Lᵀ.

Threads share the parts of the tree, and the large panels of its top. Each part has its own copy of each row
of the top that it reaches, stored after the `size` items of the work vector. On the way forward it sums its
updates there, and these sums are added up in a fixed order. On the way back it reads the solution from there.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.solver_core.barrier.ldl.solve_loops import (
    backward_block,
    backward_panel,
    backward_rectangle,
    forward_block,
    forward_panel,
    forward_rectangle,
)
from cython.cimports.asynplex.solver_core.barrier.ldl.work_counter import new_longs
from cython.cimports.libc.string import memcpy, memset

from asynplex.solver_core.barrier.ldl.fork_join import ParallelTask
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.fork_join import ForkJoinPool
    from asynplex.solver_core.barrier.ldl.numeric import NumericFactor
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import Doubles, Ints

GAP = 16  # unused copies before each part's, so that two threads do not write to one cache line
ENTRIES_PER_THREAD = 12_000  # of a panel, below which a share would not repay the hand-over
ENTRIES_PER_POLL = 1 << 19
FORWARD_PARTS, FORWARD_PANEL, BACKWARD_PANEL, BACKWARD_PARTS = 0, 1, 2, 3


class Substitution(ParallelTask):
    """The solves with one factor. Part p has the copies from `part_copies[p]`, and `copy_of` their rows."""

    state: Any
    given: Any
    result: Any
    panel: Any
    scratch: Doubles

    def __init__(self, factor: NumericFactor, counter: WorkCounter) -> None:
        self.build(factor, counter)

    def build(self, factor: NumericFactor, counter: WorkCounter) -> int:
        self.arena, self.factor, self.layout, self.stop = Arena(), factor, factor.layout, factor.stop
        layout, scratch = self.layout, Arena()
        self.part_copies = new_longs(self.arena, layout.parts + 1)
        self.copy_of = self.arena.ints(0)
        rows = self.arena.blank_ints(layout.row_count)
        with cython.nogil:
            memcpy(rows, factor.structure.rows, 4 * layout.row_count)
            self.number_copies(rows, scratch.ints(layout.size - layout.top_column), counter)
        self.state.value, self.state.rows = factor.value, rows
        self.state.stride = layout.size + self.part_copies[layout.parts] + GAP
        self.state.x = self.arena.blank_doubles(2 * self.state.stride)
        self.scratch_length = layout.tallest + GAP
        self.scratch_count = self.step = self.shares = 0
        return 0

    def number_copies(self, rows: Ints, latest_copy: Ints, counter: WorkCounter) -> int:
        """Make the parts' blocks refer to their copies, in place of the rows of the top."""
        copies = 0
        top = self.layout.top_column
        for part in range(self.layout.parts):
            begin, end = (
                self.layout.blocks[self.layout.part_start[part]].rows,
                self.layout.blocks[self.layout.part_start[part + 1]].rows,
            )
            self.copy_of = self.arena.resize_ints(
                self.copy_of, copies + GAP + min(end - begin, self.layout.size - top)
            )
            copies += GAP
            for e in range(begin, end):
                if rows[e] >= top:
                    if latest_copy[rows[e] - top] <= self.part_copies[part]:
                        latest_copy[rows[e] - top], self.copy_of[copies] = copies, rows[e]
                        copies += 1
                    rows[e] = self.layout.size + latest_copy[rows[e] - top]
            self.part_copies[part + 1] = copies
            counter.add(2.0 * (end - begin))
        return 0

    def solve(self, rhs1: Doubles, rhs2: Doubles, out1: Doubles, out2: Doubles, pool: ForkJoinPool) -> int:
        """`rhs2` is NULL if there is only one right-hand side."""
        self.state.sides = 1 if rhs2 == cython.NULL else 2
        self.given[0], self.given[1], self.result[0], self.result[1] = rhs1, rhs2, out1, out2
        if pool.threads > self.scratch_count:
            self.scratch = self.arena.doubles(pool.threads * self.scratch_length)
            self.scratch_count = pool.threads
        self.run_step(FORWARD_PARTS, self.layout.parts, pool)
        self.solve_top(pool)
        self.run_step(BACKWARD_PARTS, self.layout.parts, pool)
        return 0

    def run_step(self, step: int, parts: int, pool: ForkJoinPool) -> None:
        self.step = step
        pool.run(self, parts)

    def run_part(self, part: int, thread: int) -> None:
        scratch, state, panel = (
            self.scratch + thread * self.scratch_length,
            cython.address(self.state),
            self.panel,
        )
        if self.step == FORWARD_PARTS:
            self.forward_part(part, scratch)
        elif self.step == BACKWARD_PARTS:
            self.backward_part(part, scratch)
        elif self.step == FORWARD_PANEL:
            below = panel.height - panel.width
            begin, end = below * part // self.shares, below * (part + 1) // self.shares
            forward_rectangle(state, panel, panel.width + begin, panel.width + end, scratch)
        else:
            begin, end = panel.width * part // self.shares, panel.width * (part + 1) // self.shares
            backward_rectangle(state, panel, begin, end, scratch)

    def solve_top(self, pool: ForkJoinPool) -> None:
        state = cython.address(self.state)
        self.gather(self.layout.top_column, self.layout.size)
        for s in range(state.sides):
            x = state.x + s * state.stride
            for part in range(self.layout.parts):
                for c in range(self.part_copies[part] + GAP, self.part_copies[part + 1]):
                    x[self.copy_of[c]] += x[self.layout.size + c]
        for b in range(self.layout.top_block, self.layout.block_count):
            if self.is_stopped_at(b):
                return
            if self.is_shared(b, pool):
                forward_panel(state, self.panel, self.panel.width, self.scratch)
                self.run_step(FORWARD_PANEL, self.shares, pool)
            else:
                forward_block(state, self.panel, self.scratch)
        for b in range(self.layout.block_count - 1, self.layout.top_block - 1, -1):
            if self.is_stopped_at(b):
                return
            if self.is_shared(b, pool):
                self.run_step(BACKWARD_PANEL, self.shares, pool)
                backward_panel(state, self.panel, self.panel.width, self.scratch)
            else:
                backward_block(state, self.panel, self.scratch)
        self.scatter(self.layout.top_column, self.layout.size)

    def is_shared(self, b: int, pool: ForkJoinPool) -> bool:
        """Make block b the current panel, and say whether it is large enough for threads to share."""
        self.panel = self.layout.blocks + b
        entries: int = self.panel.width * (self.panel.height - self.panel.width)
        self.shares = min(pool.threads, entries // ENTRIES_PER_THREAD)
        return entries >= 2 * ENTRIES_PER_THREAD

    def forward_part(self, part: int, scratch: Doubles) -> None:
        state = cython.address(self.state)
        begin, end = self.layout.part_start[part], self.layout.part_start[part + 1]
        self.gather(self.layout.blocks[begin].first, self.layout.blocks[end].first)
        first, last = self.part_copies[part] + GAP, self.part_copies[part + 1]
        for s in range(state.sides):
            memset(state.x + (s * state.stride + self.layout.size + first), 0, 8 * (last - first))
        for b in range(begin, end):
            if self.is_stopped_at(b):
                return
            forward_block(state, self.layout.blocks + b, scratch)

    def backward_part(self, part: int, scratch: Doubles) -> None:
        state = cython.address(self.state)
        begin, end = self.layout.part_start[part], self.layout.part_start[part + 1]
        for s in range(state.sides):
            x = state.x + s * state.stride
            for c in range(self.part_copies[part] + GAP, self.part_copies[part + 1]):
                x[self.layout.size + c] = x[self.copy_of[c]]
        for b in range(end - 1, begin - 1, -1):
            if self.is_stopped_at(b):
                return
            backward_block(state, self.layout.blocks + b, scratch)
        self.scatter(self.layout.blocks[begin].first, self.layout.blocks[end].first)

    def gather(self, begin: int, end: int) -> None:
        for s in range(self.state.sides):
            x, given, order = self.state.x + s * self.state.stride, self.given[s], self.layout.order
            for k in range(begin, end):
                x[k] = given[order[k]]

    def scatter(self, begin: int, end: int) -> None:
        for s in range(self.state.sides):
            x, result, order = self.state.x + s * self.state.stride, self.result[s], self.layout.order
            for k in range(begin, end):
                result[order[k]] = x[k]

    def is_stopped_at(self, b: int) -> bool:
        """Read the flag, and also the clock if the block holds a multiple of `ENTRIES_PER_POLL`."""
        if (self.layout.blocks[b].value ^ self.layout.blocks[b + 1].value) >= ENTRIES_PER_POLL:
            self.stop.read_clock()
        return self.stop.requested
