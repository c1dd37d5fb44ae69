"""A crash basis: columns take the place of logicals that would have had to leave anyway.

Rows are settled shortest first. When a row takes a column, its other columns are closed and stay nonbasic.
So the basis is triangular, and the column's value is known at once: the crash takes only one that stays
within its bounds.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.math import INFINITY, fabs

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.factor.count_lists import CountLists
from asynplex.solver_core.form.standard import Vertex
from asynplex.solver_core.numerics.tolerances import DUAL, PIVOT_THRESHOLD, PRIMAL
from asynplex.solver_core.simplex.nonbasics import Nonbasics
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.form.standard import LinearProgram
    from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = BasisStatus


def logical_vertex(program: LinearProgram) -> Vertex:
    """Every row basic, and every column at its bound nearer to zero."""
    return Vertex(*Crash(program).logical_basis(), program.cost_by_variable.copy())


class Crash:
    """Stands at the logical basis until `statuses` is called."""

    def __init__(self, program: LinearProgram) -> None:
        self.arena = Arena()
        self.matrix = program.matrix
        self.status = self.arena.ints(self.matrix.variables)
        self.cost = self.arena.borrow_doubles(program.cost, self.matrix.columns)
        self.lower = self.arena.borrow_doubles(program.lower, self.matrix.variables)
        self.upper = self.arena.borrow_doubles(program.upper, self.matrix.variables)
        self.value = self.arena.doubles(self.matrix.variables)
        self.movable = program.lower < program.upper
        for j in range(self.matrix.columns):
            if fabs(self.upper[j]) < fabs(self.lower[j]):
                self.status[j] = AT_UPPER
                self.move(j, self.upper[j])
            elif self.lower[j] > -INFINITY:
                self.status[j] = AT_LOWER
                self.move(j, self.lower[j])
            else:
                self.status[j] = AT_ZERO

    def logical_basis(self) -> tuple[StatusArray, FloatArray]:
        """The status and value of every variable."""
        return self.logical_statuses(), self.arena.export_doubles(self.value, self.matrix.variables)

    def logical_statuses(self) -> StatusArray:
        return self.arena.export_statuses(self.status, self.matrix.variables)

    def wrong_signs(self) -> int:
        """How many costs point to a bound that is not there: the logical basis's dual infeasibilities."""
        count = 0
        for j in range(self.matrix.columns):
            count += (
                fabs(self.cost[j]) > DUAL
                and fabs(self.lower[j] if self.cost[j] > 0.0 else self.upper[j]) == INFINITY
            )
        return count

    def infeasibilities(self) -> int:
        """How many rows are outside their bounds, at the basis reached."""
        count = 0
        for j in range(self.matrix.columns, self.matrix.variables):
            count += max(self.lower[j] - self.value[j], self.value[j] - self.upper[j]) > PRIMAL
        return count

    def statuses(self) -> StatusArray:
        self.open_columns = Nonbasics(self.matrix, self.logical_statuses(), self.movable, by_length=False)
        self.queue = CountLists(self.matrix.rows, False)  # unsettled rows, listed by their open columns
        self.shortest = 0
        with cython.nogil:
            self.queue.reset(self.matrix.rows)
            for row in range(self.matrix.rows - 1, -1, -1):
                self.queue.previous[row] = -1
                self.enqueue(row)
            while self.shortest <= self.matrix.rows:
                if self.queue.first[self.shortest] < 0:
                    self.shortest += 1
                else:
                    self.settle(self.queue.first[self.shortest])
        return self.arena.export_statuses(self.status, self.matrix.variables)

    def enqueue(self, row: int) -> None:
        """Equations go first: they cannot keep their logicals."""
        logical = self.matrix.columns + row
        length = self.open_columns.row_end[row] - self.open_columns.row_start[row]
        if self.lower[logical] < self.upper[logical]:
            length = self.matrix.rows
        self.queue.length[row] = min(length, self.matrix.rows)
        self.queue.link(row)
        self.shortest = min(self.shortest, self.queue.length[row])

    def settle(self, row: int) -> None:
        self.queue.unlink(row)
        logical = self.matrix.columns + row
        target = min(max(self.value[logical], self.lower[logical]), self.upper[logical])
        lack = target - self.value[logical]
        if fabs(lack) <= PRIMAL and self.lower[logical] < self.upper[logical]:
            return
        slot = self.choose_slot(row, lack)
        if slot < 0:
            return
        self.status[logical] = AT_UPPER if lack < 0.0 else AT_LOWER
        self.status[self.open_columns.variable[slot]] = BASIC
        self.move(self.open_columns.variable[slot], lack / self.open_columns.value[slot])
        while self.open_columns.row_end[row] > self.open_columns.row_start[row]:
            j = self.open_columns.variable[self.open_columns.row_end[row] - 1]
            self.open_columns.remove(j)
            for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
                if self.queue.previous[self.matrix.index[e]] != -1:
                    self.enqueue(self.matrix.index[e])

    def choose_slot(self, row: int, lack: float) -> int:
        """The open column that best makes up what the row lacks, or -1: free, then short, then cheap."""
        best, least = -1, INFINITY
        for slot in range(self.open_columns.row_start[row], self.open_columns.row_end[row]):
            j, entry = self.open_columns.variable[slot], self.open_columns.value[slot]
            x = self.value[j] + lack / entry
            if fabs(entry) < PIVOT_THRESHOLD or not self.lower[j] - PRIMAL <= x <= self.upper[j] + PRIMAL:
                continue
            price = self.cost[j] / fabs(entry) * (-1.0 if self.status[j] == AT_UPPER else 1.0)
            penalty = price / (1.0 + fabs(price)) + 0.3 * (self.matrix.start[j + 1] - self.matrix.start[j])
            penalty += 5.0 * (self.lower[j] > -INFINITY) + 0.5 * (self.upper[j] < INFINITY)
            if penalty < least:
                best, least = slot, penalty
        return best

    def move(self, j: int, step: float) -> None:
        if step == 0.0:
            return
        self.value[j] += step
        for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
            self.value[self.matrix.columns + self.matrix.index[e]] += step * self.matrix.value[e]
