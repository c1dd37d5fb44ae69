"""The numerical factorisation P K Pᵀ = L D Lᵀ, with the pivots in a fixed order.

A plain column subtracts its updates from later columns as soon as it is eliminated. A panel collects the
updates of earlier panels just before it is factorised, always in the same order. So no two threads write to
one block, and the result does not depend on their number. They first share the parts of the tree. Then each
takes the next panel of the top, and waits only when it needs a panel that another has not finished.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.asynplex.solver_core.barrier.ldl.factor_loops import (
    Gemm,
    Update,
    eliminate_columns,
    eliminate_run,
    update_by_blas,
    update_by_loops,
)
from cython.cimports.asynplex.solver_core.barrier.ldl.fork_join import wait_briefly
from cython.cimports.asynplex.solver_core.barrier.ldl.work_counter import new_longs
from cython.cimports.asynplex.solver_core.threads.job_queue import read_flag, set_flag
from cython.cimports.libc.string import memset

from asynplex.solver_core.barrier.ldl.fork_join import ParallelTask
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.assembly import Assembly
    from asynplex.solver_core.barrier.ldl.fork_join import ForkJoinPool
    from asynplex.solver_core.barrier.ldl.structure import Structure
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, StatusArray
    from asynplex.solver_core.threads.stop_flag import StopFlag

ROWS_AT_ONCE = 512  # of an update, so that its product stays in the cache and a stop is soon noticed
BLAS_DEPTH, BLAS_COLUMNS, BLAS_FLOPS = 8, 8, 8000  # the least for which the BLAS beats our own loops


class NumericFactor(ParallelTask):
    """The numbers of L and D. `gemm` is the address of the BLAS's `dgemm`, or 0 to do without it."""

    pivots: Any
    workspaces: Any

    def __init__(
        self, structure: Structure, assembly: Assembly, signs: StatusArray, gemm: int, stop: StopFlag
    ) -> None:
        self.arena, self.stop = Arena(), stop
        self.structure, self.assembly = structure, assembly
        self.layout = self.structure.layout
        layout, arena, sums = self.layout, self.arena, self.assembly.sum_count
        self.gemm = cython.cast(Gemm, cython.cast(cython.size_t, gemm))
        self.value = arena.doubles(sums + layout.value_count + 8) + sums
        self.entry_value: Doubles = cython.NULL  # the caller's array
        self.is_done = new_longs(arena, layout.block_count)
        self.consecutive = arena.load_ints(np.arange(layout.tallest), layout.tallest, 0, layout.tallest)
        self.pivots.order, self.pivots.pivot = layout.order, arena.doubles(layout.size)
        self.pivots.sign = cython.cast(cython.p_schar, arena.load(signs, np.int8, layout.size, 1))
        self.pivots.is_replaced = cython.cast(cython.p_schar, arena.allocate(layout.size, True))
        self.workspaces = cython.cast("Workspace*", arena.allocate(0, False))
        self.workspace_count = self.first_task = 0

    def factorise(self, diagonal: Doubles, threshold: Doubles, replacement: float, pool: ForkJoinPool) -> int:
        """Returns how many pivots were replaced. After a stop the factors are not usable."""
        self.pivots.diagonal, self.pivots.threshold, self.pivots.replacement = (
            diagonal,
            threshold,
            replacement,
        )
        self.add_workspaces(pool.threads)
        top, size, is_replaced = self.layout.top_block, self.layout.size, self.pivots.is_replaced
        memset(is_replaced, 0, size)
        memset(self.is_done + top, 0, 8 * (self.layout.block_count - top))
        self.first_task = 0
        pool.run(self, self.layout.parts)
        self.first_task = self.layout.parts
        pool.run(self, self.layout.block_count - top)
        replaced = 0
        for k in range(size):
            replaced += is_replaced[k]
        return replaced

    def export_pivots(self) -> FloatArray:
        return self.arena.export_doubles(self.pivots.pivot, self.layout.size)

    def export_replaced(self) -> Any:
        return self.arena.export(self.pivots.is_replaced, np.bool_, self.layout.size)

    def add_workspaces(self, threads: int) -> int:
        while self.workspace_count < threads:
            size = (self.workspace_count + 1) * cython.sizeof(self.workspaces[0])
            self.workspaces = cython.cast("Workspace*", self.arena.resize(self.workspaces, size))
            workspace = self.workspaces + self.workspace_count
            workspace.place_of_row = self.arena.blank_ints(self.layout.size)
            workspace.place = self.arena.blank_ints(self.layout.tallest)
            workspace.scaled = self.arena.blank_doubles(self.layout.widest * self.layout.widest)
            workspace.product = self.arena.doubles(self.layout.widest * ROWS_AT_ONCE + 4)
            workspace.work = workspace.next_reading = 0.0
            self.workspace_count += 1
        return 0

    def run_part(self, part: int, thread: int) -> None:
        task, workspace = self.first_task + part, self.workspaces + thread
        if self.is_stopped_after(0.0, workspace):
            return
        if task < self.layout.parts:
            self.factorise_part(task, workspace)
            return
        b = self.layout.top_block + part
        self.load(b)
        for k in range(self.assembly.sum_start[b], self.assembly.sum_start[b + 1]):
            s = self.assembly.sum_number[k]
            self.value[self.assembly.sum_offset[s]] += self.value[-1 - s]
        self.factorise_panel(b, workspace)
        set_flag(self.is_done + b)

    def factorise_part(self, part: int, workspace: Any) -> None:
        blocks, sums = self.layout.blocks, self.assembly.part_sums
        begin, end = self.layout.part_start[part], self.layout.part_start[part + 1]
        memset(self.value + -sums[part + 1], 0, 8 * (sums[part + 1] - sums[part]))
        for b in range(begin, end):
            self.load(b)
            if self.is_stopped_after(blocks[b].width * blocks[b].height, workspace):
                return
        for b in range(begin, end):
            block = blocks + b
            if block.is_plain:
                targets = self.assembly.target + self.assembly.target_start[b]
                eliminate_run(block, self.value, targets, cython.address(self.pivots))
            else:
                self.factorise_panel(b, workspace)
            if self.is_stopped_after(4 * block.width * block.height, workspace):
                return

    def load(self, b: int) -> None:
        """Set a block to its entries of the matrix. The diagonal is added when each pivot is taken."""
        block, offset, number = self.layout.blocks + b, self.assembly.entry_offset, self.assembly.entry_number
        value = self.value + block.value
        memset(value, 0, 8 * block.width * block.height)
        for e in range(self.assembly.entry_start[b], self.assembly.entry_start[b + 1]):
            value[offset[e]] += self.entry_value[number[e]]

    def factorise_panel(self, b: int, workspace: Any) -> None:
        panel, place, place_of_row = self.layout.blocks + b, workspace.place, workspace.place_of_row
        begin, end = self.assembly.update_start[b], self.assembly.update_start[b + 1]
        for i in range(panel.height if begin < end else 0):
            place_of_row[self.structure.rows[panel.rows + i]] = i
        update = cython.declare(Update)
        update.target, update.target_height, update.place = self.value + panel.value, panel.height, place
        for u in range(begin, end):
            number, first_row = self.assembly.update_source[u], self.assembly.update_row[u]
            source = self.layout.blocks + number
            rows, count, columns = (
                self.structure.rows + (source.rows + first_row),
                source.height - first_row,
                1,
            )
            for i in range(count):
                place[i] = place_of_row[rows[i]]
            while columns < count and place[columns] < panel.width:
                columns += 1
            update.source, update.source_height = self.value + (source.value + first_row), source.height
            update.pivot = self.pivots.pivot + source.first
            update.rows, update.columns, update.depth = count, columns, source.width
            if number >= self.layout.top_block and not self.wait_for(number):
                return
            self.apply(cython.address(update), workspace)
        self.factorise_columns(panel, 0, panel.width, workspace)

    def wait_for(self, b: int) -> bool:
        """Wait until a panel of the top is finished. False if the factorisation is stopped first."""
        spins = 0
        while not read_flag(self.is_done + b) and not self.stop.requested:
            spins += 1
            wait_briefly(spins)
        return not self.stop.requested

    def factorise_columns(self, panel: Any, begin: int, end: int, workspace: Any) -> None:
        """Factorise columns of a panel by halves, so that most of the work is in products of matrices."""
        if end - begin <= 4:
            eliminate_columns(panel, begin, end, self.value, cython.address(self.pivots))
            return
        middle = begin + (end - begin + 7) // 8 * 4
        self.factorise_columns(panel, begin, middle, workspace)
        update = cython.declare(Update)
        update.source = self.value + (panel.value + begin * panel.height + middle)
        update.target = self.value + (panel.value + middle * panel.height + middle)
        update.source_height = update.target_height = panel.height
        update.pivot, update.place = self.pivots.pivot + (panel.first + begin), self.consecutive
        update.rows, update.columns, update.depth = panel.height - middle, end - middle, middle - begin
        self.apply(cython.address(update), workspace)
        self.factorise_columns(panel, middle, end, workspace)

    def apply(self, update: Any, workspace: Any) -> None:
        per_row, begin = update.columns * update.depth, 0
        while begin < update.rows and not self.stop.requested:
            end = min(begin + ROWS_AT_ONCE, update.rows)
            if (
                update.depth >= BLAS_DEPTH
                and update.columns >= BLAS_COLUMNS
                and update.rows * per_row >= BLAS_FLOPS
                and self.gemm != cython.NULL
            ):
                update_by_blas(update, begin, end, workspace.scaled, workspace.product, self.gemm)
            else:
                update_by_loops(update, begin, end, workspace.scaled)
            self.is_stopped_after(0.1 * (end - begin) * per_row + 30.0, workspace)
            begin = end

    def is_stopped_after(self, work: float, workspace: Any) -> bool:
        workspace.work += work
        if workspace.work < workspace.next_reading:
            return self.stop.requested
        return self.stop.poll(workspace.work, cython.address(workspace.next_reading))
